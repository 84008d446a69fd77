"""Given a FAST protocol's bare name, `decode` and `book` pick its revision, and say which."""

import importlib
import io
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from types import ModuleType
from typing import Any

from specwire_generator.language.problems import UsageError
from specwire_generator.language.sources import locate

from ..project.packages import load_package, schema_of, shipped_names, shipped_revisions
from ..project.traits import traits_of
from ..reading.package_decoder import Codec
from ..reading.pipes import open_input
from ..reading.placed_messages import Options, Row
from ..reading.revisions import Rewound, choose, unknown_template
from .common import Findings, complain

_UNKNOWN = re.compile(r"template (\d+) is not in the spec")
_MAX_ADVICE = 5


class Revisions(Findings):
    """Opens the inputs, each for its own revision, and adds advice to what is found in them."""

    def __init__(self, protocol: str, options: Options, package: ModuleType | None = None) -> None:
        super().__init__()
        self._protocol, self._options = protocol, options
        self._source, self._usual = locate(protocol), package or load_package(protocol)
        self._is_fast = traits_of(schema_of(self._usual)).templated
        self._is_open = self._is_fast and self._source.shipped and not self._source.revision
        self._chosen: dict[str, ModuleType] = {}
        self._codecs: dict[ModuleType, Codec] = {}
        self._pipes: dict[str, tuple[io.BufferedReader, ExitStack]] = {}
        self._advised: set[tuple[str, int]] = set()

    @cached_property
    def _shipped(self) -> list[ModuleType]:
        return shipped_revisions(self._source.path.name) if self._source.shipped else []

    def _others(self) -> list[ModuleType]:
        return [each for each in self._shipped if self._is_open and each is not self._usual]

    def _name(self, package: ModuleType) -> str:
        return f"{self._source.path.name}@{package.REVISION}"

    def _say(self, where: str, package: ModuleType) -> None:
        if self._is_open and len(shipped_names(self._source.path.name)) > 1:
            complain(f"{where}: read as {self._name(package)}")

    def package(self, name: str) -> ModuleType:
        if not self._is_fast:
            return self._usual
        if name not in self._chosen:
            with ExitStack() as stack:
                stream = stack.enter_context(open_input(name))
                trial, head = choose(self._usual, self._others, stream, self._options)
                if name == "-" or not os.path.isfile(name):
                    self._pipes[name] = io.BufferedReader(Rewound(head, stream)), stack.pop_all()
            self._chosen[name] = trial.package
            self._say(name, trial.package)
            for template in sorted(trial.unknown):
                self._note(name, template)
        return self._chosen[name]

    def codec(self, name: str) -> Codec:
        package = self.package(name)
        if package not in self._codecs:
            self._codecs[package] = Codec(package, self._options.framing)
        return self._codecs[package]

    def common(self, names: list[str]) -> Codec:
        """For one table of all the inputs."""
        if len({self.named(name) for name in names}) > 1:
            raise UsageError("the inputs are of different revisions: write them to --out FOLDER")
        return self.codec(names[0])

    def named(self, name: str) -> str:
        """The PROTOCOL argument for this input."""
        package = self.package(name)
        return self._protocol if package is self._usual else self._name(package)

    def protocol(self, name: str) -> str:
        """The same for a job. It opens its input anew, so a named pipe cannot be looked into."""
        readable = name == "-" or (os.path.isfile(name) and os.access(name, os.R_OK))
        return self.named(name) if readable else self._protocol

    def rewound(self, stream: io.BufferedIOBase) -> io.BufferedIOBase:
        """A job's input, with the start that was taken from it."""
        return self._pipes["-"][0] if "-" in self._pipes and stream.fileno() == 0 else stream

    @contextmanager
    def open(self, name: str) -> Iterator[io.BufferedReader]:
        self.package(name)
        stream, stack = self._pipes.pop(name, (None, ExitStack()))
        with stack:
            yield stream or stack.enter_context(open_input(name))

    def _having(self, template: int) -> ModuleType | None:
        for package in self._shipped:
            if any(info.msgid == template for info in schema_of(package).messages.values()):
                return package
        return None

    def _advice(self, where: str, template: int) -> str:
        """Empty if it has been given, or if there has been too much of it."""
        if (where, template) in self._advised or len(self._advised) >= _MAX_ADVICE:
            return ""
        self._advised.add((where, template))
        if package := self._having(template):
            return f"it is of another revision, {self._name(package)}"
        return (
            "no revision has it, so generate from the exchange's template file: "
            "`specwire generate FILE.xml`, or give FILE.xml as the PROTOCOL"
        )

    def _note(self, where: str, template: int) -> None:
        if advice := self._advice(where, template):
            complain(f"{where}: template {template} is unknown; {advice}")

    def report(self, where: str, text: object) -> None:
        found = _UNKNOWN.search(str(text)) if self._is_fast else None
        advice = found and self._advice(where, int(found[1]))
        super().report(where, f"{text}; {advice}" if advice else text)

    def noting(self, name: str, rows: Iterator[Row]) -> Iterator[Row]:
        """The same rows. In a capture an unknown template is a row, and no fault."""
        unknown = self.package(name).UnknownMessage if self._is_fast else None
        for row in rows:
            if type(row[0]) is unknown and (template := unknown_template(row[0])) is not None:
                self._note(name, template)
            yield row

    def dialect(self, where: str) -> Any:
        """For a live feed: it changes to the revision that has a template which it lacks."""
        from specwire_runtime.feed._packets import (
            Dialect,
            Packet,
            Security,
            Snapshot,
            Unknown,
            Update,
        )

        def of(package: ModuleType) -> Dialect:
            dialect: Dialect = importlib.import_module(f"{package.__name__}._feed")._DIALECT
            return dialect

        current, said = of(self._usual), False

        def read(data: bytes) -> Packet:
            nonlocal current, said
            packet = current.read(data)
            if isinstance(packet, Unknown):
                package = self._having(packet.template) if self._is_open else None
                if package is None:
                    self._note(where, packet.template)
                else:
                    current, said = of(package), True
                    self._say(where, package)
                    return current.read(data)
            elif not said and isinstance(packet, Update | Snapshot | Security):
                said = True
                self._say(where, self._usual)
            return packet

        return Dialect(read, current.exchange, current.replays)
