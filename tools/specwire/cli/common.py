"""What the commands share."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import StrEnum
from pathlib import Path
from typing import Annotated, BinaryIO

import typer

from specwire_generator.language.problems import UsageError

from ..reading.capture.tally import Tally, counted
from ..reading.pipes import stoppable
from ..version import __version__
from ..writing.scratch import scratch_folder

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

PROTOCOL_HELP = "A shipped name, NAME@REVISION, a spec file or folder, or an exchange's XML."
ProtocolArgument = Annotated[str, typer.Argument(metavar="PROTOCOL", help=PROTOCOL_HELP)]


class Framing(StrEnum):
    preamble = "preamble"
    none = "none"


FramingOption = Annotated[
    Framing, typer.Option(help="FAST: a sequence number before each message, or a bare stream.")
]


def _show_version(asked: bool) -> None:
    if asked:
        from specwire_protocols import kase_fast

        print(f"specwire {__version__} ({'compiled' if kase_fast.COMPILED else 'pure'})")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the build."),
    ] = False,
) -> None:
    """Typed, fast codecs from exchanges' message tables."""


def complain(text: str) -> None:
    try:
        print(text, file=sys.stderr)
    except OSError:
        # The terminal has hung up, or Ctrl-C has ended a `tee`. That must not cost the output.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


def say(text: str) -> None:
    """Print as UTF-8, whatever the locale: the output may be a file to read back."""
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode(errors="backslashreplace"))
    sys.stdout.buffer.flush()


def require_files(names: list[str]) -> None:
    for name in names:
        if name != "-" and (not os.path.exists(name) or os.path.isdir(name)):
            cause = "no such file" + ": it is a folder" * Path(name).is_dir()
            raise UsageError(f"{name}: {cause}")


def has_pipe(names: list[str]) -> bool:
    return any(name == "-" or not os.path.isfile(name) for name in names)


def _is_input(path: Path, inputs: list[str]) -> bool:
    for name in inputs:
        with suppress(OSError, ValueError):
            given = os.fstat(sys.stdin.fileno()) if name == "-" else os.stat(name)
            if os.path.samestat(given, path.stat()) and (name != "-" or path.is_file()):
                return True
    return False


@contextmanager
def open_output(path: Path | None, inputs: list[str]) -> Iterator[BinaryIO]:
    """Standard output, which `-` also names, or a file that appears only once it is complete."""
    if path is None or str(path) == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif _is_input(path, inputs):
        raise UsageError(f"{path} is an input too")
    elif path.exists() and not path.is_file():
        with path.open("wb") as device:
            yield device
    elif not path.parent.is_dir():
        raise UsageError(f"{path.parent}: no such folder")
    else:
        given, path = path, path.resolve()
        with scratch_folder(path.parent, ".specwire-", from_pipe=has_pipe(inputs)) as scratch:
            with Path(scratch, path.name).open("wb") as file:
                yield file
            replacing = path.exists() and path.stat().st_size
            Path(scratch, path.name).replace(path)
        if replacing:
            complain(f"{given}: replaced the file that was there")


class Findings:
    """Prints faults as they are found, sums up each input, and gives the exit status."""

    def __init__(self) -> None:
        self.count = 0
        self._tallies: dict[str, Tally] = {}

    def tally(self, name: str) -> Tally:
        return self._tallies.setdefault(name, Tally())

    def report(self, where: str, text: object) -> None:
        self.count += 1
        if where in self._tallies:
            self._tallies[where].faults += 1
        complain(f"{where}: {text}")

    def _sum_up(self) -> None:
        for name, tally in self._tallies.items():
            if tally.is_blank:
                self.report(name, "no message was found")
        self._show_tallies()

    def _show_tallies(self) -> None:
        total = Tally()
        for name, tally in self._tallies.items():
            total.add(tally)
            complain(f"{name}: {tally}")
        if len(self._tallies) > 1:
            complain(f"specwire: {counted(len(self._tallies), 'input')}: {total}")

    @contextmanager
    def reading(self, unfinished: str = "") -> Iterator[None]:
        """Around a command's work. `unfinished` says what an interruption costs."""
        with stoppable() as stop:
            try:
                yield
            except KeyboardInterrupt:
                complain(f"specwire: interrupted{unfinished and '; '}{unfinished}")
                self._show_tallies()
                raise typer.Exit(128 + (stop.signal or signal.SIGINT)) from None
            except OSError as error:
                if not isinstance(error, BrokenPipeError):
                    self._show_tallies()
                raise
        if stop.signal:
            complain("specwire: interrupted; what the pipe gave until then is kept")
        self._sum_up()
        raise typer.Exit(128 + stop.signal if stop.signal else int(self.count > 0))

    def exit(self) -> None:
        self._sum_up()
        raise typer.Exit(1 if self.count else 0)
