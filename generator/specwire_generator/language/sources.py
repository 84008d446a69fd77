"""Finds and reads what a PROTOCOL argument names."""

import codecs
import os
from dataclasses import dataclass
from pathlib import Path

from .problems import Place, Problem, SpecError, UsageError, suggest

MAX_SPEC_BYTES = 16 << 20

_HERE = Path(__file__).resolve().parents[1]
SHIPPED = _HERE / "spec" if (_HERE / "spec").is_dir() else _HERE.parents[1] / "spec"
DICTIONARIES = SHIPPED / "dictionaries"
SCENARIOS = SHIPPED / "certification"
ENVELOPES = SHIPPED / "envelopes"
WEB_APIS = SHIPPED / "web"


@dataclass(frozen=True)
class Source:
    path: Path
    revision: str | None = None
    shipped: bool = False
    joined: tuple[Path, ...] = ()
    """The files after a `+`, as in FIX50SP2.xml+FIXT11.xml."""

    @property
    def files(self) -> list[Path]:
        if not self.path.is_dir():
            return [self.path, *self.joined]
        return self._named("*.spec") or [f for f in self._named("*.ini") if _is_scheme(f)]

    def _named(self, pattern: str) -> list[Path]:
        return sorted(file for file in self.path.glob(pattern) if not file.name.startswith("."))


def _is_scheme(file: Path) -> bool:
    """Plaza II schemes lie in a folder, often beside the library's settings."""
    return file.is_file() and b"dbscheme" in read_bytes(file).replace(b"\0", b"").lower()


def _is_shipped(name: str) -> bool:
    folder, others = SHIPPED / name, (DICTIONARIES, ENVELOPES, SCENARIOS, WEB_APIS)
    return name in os.listdir(SHIPPED) and folder not in others and any(folder.glob("*.spec"))


def shipped_names() -> list[str]:
    return sorted(filter(_is_shipped, os.listdir(SHIPPED)))


def _two_files(name: str) -> tuple[Path, Path] | None:
    """`FIRST+SECOND`. The second is looked for beside the first too."""
    for at in (at for at, letter in enumerate(name) if letter == "+"):
        first, rest = Path(name[:at]), name[at + 1 :]
        if first.is_file():
            for second in (first.parent / rest, Path(rest))[:: -1 if "/" in rest else 1]:
                if second.is_file():
                    return first, second
            raise UsageError(f"{rest!r} is not a file, here or beside {first}")
    return None


def locate(argument: str) -> Source:
    """A shipped name or a path, either of them with an optional `@revision`.

    A bare shipped name always means the shipped spec: write `./name` for a folder.
    """
    name, at, revision = argument.rpartition("@")
    if not at or Path(argument).exists():
        name, revision = argument, ""
    if _is_shipped(name):
        return Source(SHIPPED / name, revision or None, shipped=True)
    if not Path(name).exists() and (pair := _two_files(name)):
        return Source(pair[0], revision or None, joined=pair[1:])
    if not name or not Path(name).exists():
        hint = suggest(name, shipped_names()) or "; see `specwire list`"
        raise UsageError(f"{name!r} is neither a shipped protocol nor a file{hint}")
    source = Source(Path(name), revision or None)
    if not source.files:
        raise UsageError(f"{name} holds no .spec file, and no Plaza II scheme")
    return source


def read_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        data = file.read(MAX_SPEC_BYTES + 1)
    if len(data) > MAX_SPEC_BYTES:
        cause = f"the file is larger than {MAX_SPEC_BYTES >> 20} MiB"
        raise SpecError([Problem(Place(str(path)), cause)])
    return data


def marked_charset(data: bytes) -> str | None:
    """The character set that a byte-order mark, or UTF-16's zero bytes, give away."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if data.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return None


def decode_text(data: bytes, file: str, charset: str = "utf-8") -> str:
    charset = marked_charset(data) or charset
    try:
        return data.decode(charset).lstrip("\ufeff").rstrip("\x1a")
    except UnicodeDecodeError as error:
        start = error.start
        place = Place(file, data.count(b"\n", 0, start) + 1, start - data.rfind(b"\n", 0, start))
        cause = f"byte 0x{data[start]:02x} is not {charset} text; save the file as UTF-8"
        raise SpecError([Problem(place, cause)]) from None
