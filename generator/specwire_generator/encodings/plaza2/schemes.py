"""Reads schemes from the exchange's `.ini` files, and from its inline strings."""

import base64
import difflib
import re
import zlib
from dataclasses import dataclass, field

from ...language.problems import Place, Problem, SpecError
from ...language.sources import MAX_SPEC_BYTES, marked_charset
from ...language.syntax import Cell
from ...language.xml_document import Document, tag
from .types import CHARSET

INLINE = "|STRING|"
_SECTION = re.compile(r"(?:^|[\r\n])[ \t]*\[[ \t]*(?:dbscheme|table)[ \t]*:", re.IGNORECASE)
_RELEASE = re.compile(r"Spectra release: *([A-Za-z0-9.]+)")
_STREAM = re.compile(r"\b\w[\w#]*_REPL\b", re.ASCII)
_VALUE = re.compile(r'(?:"[^"]*"|[^;])*')


@dataclass
class Column:
    name: Cell
    type: Cell
    default: Cell | None = None
    description: str = ""


@dataclass
class Table:
    name: Cell
    columns: list[Column] = field(default_factory=list)
    settings: dict[str, Cell] = field(default_factory=dict)
    description: str = ""


@dataclass
class Scheme:
    name: Cell
    stream: str = ""
    """What the comments above it call its stream."""
    release: str = ""
    tables: list[Table] = field(default_factory=list)
    unlisted: list[Table] = field(default_factory=list)
    """Tables that have a section, but that a user has taken off the scheme's list."""


def _text(data: bytes) -> str:
    try:
        return data.decode(marked_charset(data) or "utf-8")
    except UnicodeDecodeError:
        # A file that was edited with several programs may have lines of each kind.
        lines = data.splitlines(keepends=True)
        return "".join(map(_text, lines)) if len(lines) > 1 else data.decode(CHARSET, "replace")


def holds_schemes(data: bytes) -> bool:
    text = _text(data)
    return text.lstrip().startswith(INLINE) or _SECTION.search(text) is not None


def read_schemes(data: bytes, file: str, name: str, problems: list[Problem]) -> list[Scheme]:
    """`name` is for an inline scheme, which has none of its own."""
    text = _text(data)
    if text.lstrip().startswith(INLINE):
        return [_inline(text, Cell(name, Place(file)), problems)]
    return _Ini(file, problems).read(text)


def _inline(text: str, name: Cell, problems: list[Problem]) -> Scheme:
    packed = "".join(text.split()).removeprefix(INLINE)
    try:
        if not packed.startswith("X"):
            raise ValueError("it does not start with X")
        if INLINE in packed:
            raise ValueError("a second one follows it; give each a file of its own")
        unpacker = zlib.decompressobj()
        xml = unpacker.decompress(base64.urlsafe_b64decode(packed[1:] + "=="), MAX_SPEC_BYTES)
        if not unpacker.eof:
            raise ValueError("it is cut short, or too large")
    except (ValueError, zlib.error) as error:
        raise SpecError([Problem(name.place, f"the inline scheme is damaged: {error}")]) from None
    document = Document(xml.rstrip(b"\0"), name.place.file, problems, None)
    scheme = Scheme(name)
    for element in (each for each in document.root if tag(each) == "table"):
        table = Table(Cell(document.need(element, "name"), name.place))
        scheme.tables.append(table)
        if msgid := element.get("msgid"):
            table.settings["msgid"] = Cell(msgid, name.place)
        for part in element:
            if tag(part) == "field":
                cells = (Cell(document.need(part, key), name.place) for key in ("name", "type"))
                default = Cell(part.get("default", ""), name.place)
                column = Column(next(cells), next(cells), default if default.text else None)
                table.columns.append(column)
            elif tag(part) == "extra":
                table.settings[part.get("name", "")] = Cell(part.get("value", ""), name.place)
    return scheme


class _Ini:
    def __init__(self, file: str, problems: list[Problem]) -> None:
        self._file, self._problems = file, problems
        self._schemes: dict[str, Scheme] = {}
        self._tables: dict[tuple[str, str], Table] = {}
        self._section: Scheme | Table | None = None
        self._comments: list[str] = []
        """Those since the last line that was no comment and not empty."""

    def read(self, text: str) -> list[Scheme]:
        for number, line in enumerate(re.split(r"\r\n|\r|\n", text.rstrip("\x1a")), 1):
            content = line.strip()
            if content.startswith((";", "#")):
                self._comments.append(content[1:].strip())
            elif content:
                found = _VALUE.match(content)
                place = Place(self._file, number, len(line) - len(line.lstrip()) + 1, line)
                self._line(Cell(found[0].strip() if found else content, place))
                self._comments = []
        for (owner, name), lone in self._tables.items() if not self._schemes else ():
            self._report(lone.name, f"there is no section [dbscheme:{owner}] to list {name}")
        release = _RELEASE.search(text)
        for name, scheme in self._schemes.items():
            scheme.release = release[1] if release else ""
            listed = {table.name.text for table in scheme.tables}
            sections = (table for (owner, _), table in self._tables.items() if owner == name)
            scheme.unlisted = [table for table in sections if table.name.text not in listed]
            scheme.tables = [table for t in scheme.tables if (table := self._defined(name, t))]
        return list(self._schemes.values())

    def _report(self, cell: Cell, cause: str) -> None:
        self._problems.append(Problem(cell.place, cause))

    def _defined(self, scheme: str, listed: Table) -> Table | None:
        table = self._tables.get((scheme, listed.name.text))
        if table is None:
            self._report(listed.name, f"there is no section [table:{scheme}:{listed.name.text}]")
        else:
            table.description = listed.description or table.description
        return table

    def _description(self) -> str:
        """The comment just above, unless it is a rule, a scheme's title, or garbled."""
        last = self._comments[-1] if self._comments else ""
        is_text = re.search(r"\w", last) and "\ufffd" not in last and "=" not in last
        return last if is_text and not last.startswith("Схема") else ""

    def _line(self, line: Cell) -> None:
        if line.text.startswith("["):
            return self._heading(line)
        key, equals, value = (part.strip() for part in line.text.partition("="))
        section, key = self._section, key.lower()
        listing = "table" if isinstance(section, Scheme) else "field"
        if section and not equals:
            self._report(line, "a line is KEY=VALUE, a [section], or a comment after `;`")
        elif isinstance(section, Scheme) and key == "table":
            section.tables.append(Table(Cell(value, line.place), description=self._description()))
        elif isinstance(section, Table) and key == "field":
            self._column(section, Cell(value, line.place))
        elif section and difflib.get_close_matches(key, [listing], 1, 0.8):
            # Other unknown keys are passed over, but this one would take a field or table with it.
            self._report(line, f"unknown key {key!r}; did you mean {listing!r}?")
        elif isinstance(section, Table):
            section.settings[key] = Cell(value, line.place)

    def _heading(self, line: Cell) -> None:
        kind, *names = (part.strip() for part in line.text.strip("[]").split(":"))
        self._section = None
        if kind.lower() == "dbscheme" and len(names) == 1 and names[0] not in self._schemes:
            streams = _STREAM.findall(" ".join(self._comments))
            scheme = Scheme(Cell(names[0], line.place), streams[-1] if streams else "")
            self._section = self._schemes[names[0]] = scheme
        elif kind.lower() == "table" and len(names) == 2 and tuple(names) not in self._tables:
            table = Table(Cell(names[1], line.place), description=self._description())
            self._section = self._tables[names[0], names[1]] = table
        elif (kind.lower(), len(names)) in (("dbscheme", 1), ("table", 2)):
            self._report(line, f"the section {line.text} is given twice")
        elif kind.lower() in ("dbscheme", "table"):
            self._report(line, "a section is [dbscheme:SCHEME] or [table:SCHEME:TABLE]")

    def _column(self, table: Table, value: Cell) -> None:
        parts = [part.strip() for part in value.text.split(",", 3)]
        if len(parts) < 2 or not all(parts[:2]):
            return self._report(value, "a field is field=NAME,TYPE or field=NAME,TYPE,,DEFAULT")
        name, type = (Cell(part, value.place) for part in parts[:2])
        column = Column(name, type, description=self._description())
        if len(parts) == 4 and parts[3]:
            column.default = Cell(parts[3].removeprefix('"').removesuffix('"'), value.place)
        table.columns.append(column)
