"""What the commands share."""

import io
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated, BinaryIO

import typer

from specwire_generator.language.problems import UsageError

from ..version import __version__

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
    print(text, file=sys.stderr)


def say(text: str) -> None:
    """Print as UTF-8, whatever the locale: the output may be a file to read back."""
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode(errors="backslashreplace"))
    sys.stdout.buffer.flush()


def require_files(names: list[str]) -> None:
    for name in names:
        if name != "-" and (not os.path.exists(name) or os.path.isdir(name)):
            raise UsageError(f"{name}: no such file")


@contextmanager
def open_input(name: str) -> Iterator[io.BufferedReader]:
    with open(
        sys.stdin.fileno() if name == "-" else name, "rb", 1 << 16, closefd=name != "-"
    ) as file:
        assert isinstance(file, io.BufferedReader)
        yield file


@contextmanager
def open_output(path: Path | None, inputs: list[str]) -> Iterator[BinaryIO]:
    """Standard output, or a file that appears only once it is complete."""
    if path is None:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif path.exists() and any(name != "-" and path.samefile(name) for name in inputs):
        raise UsageError(f"{path} is an input too")
    elif path.exists() and not path.is_file():
        with path.open("wb") as device:
            yield device
    elif not path.parent.is_dir():
        raise UsageError(f"{path.parent}: no such folder")
    else:
        path = path.resolve()
        with tempfile.TemporaryDirectory(prefix=".specwire-", dir=path.parent) as scratch:
            with Path(scratch, path.name).open("wb") as file:
                yield file
            Path(scratch, path.name).replace(path)


class Findings:
    """Prints faults as they are found, and turns them into the exit status."""

    def __init__(self) -> None:
        self.count = 0

    def report(self, where: str, text: object) -> None:
        self.count += 1
        complain(f"{where}: {text}")

    def exit(self) -> None:
        raise typer.Exit(1 if self.count else 0)
