"""An XML file, read safely, and the making of rows from its elements."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import PurePath

from lxml import etree

from .includes import Includes, from_disk
from .problems import Place, Problem, SpecError
from .sources import decode_text, marked_charset
from .syntax import FORMAT, MAX_DEPTH, Cell, Option, Row

Element = etree._Element
Setting = str | int | bool | None

_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*\?>")
_CHARSET = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_START_TAG = re.compile(r"<[^<>!?]+\sxmlns[^<>]+\sxmlns[^<>]+>")
_NAMESPACE = re.compile(r"""(?<=\s)(xmlns(?::[\w.-]+)?)\s*=\s*(?:"[^"]*"|'[^']*')""")


def looks_like_xml(data: bytes) -> bool:
    start = data[:1024].decode(marked_charset(data) or "latin-1", "ignore")
    return start.lstrip("\ufeff \t\r\n").startswith("<")


def tag(element: Element) -> str:
    return element.tag.rpartition("}")[2].rpartition(":")[2]


def children(element: Element, *names: str) -> Iterator[Element]:
    """Child elements, whatever their namespace; all of them where no name is given."""
    for child in element:
        if isinstance(child.tag, str) and (not names or tag(child) in names):
            yield child


def _drop_repeated_namespaces(start_tag: re.Match[str]) -> str:
    seen: set[str] = set()

    def once(declaration: re.Match[str]) -> str:
        repeated = declaration[1] in seen
        seen.add(declaration[1])
        return "" if repeated else declaration[0]

    return _NAMESPACE.sub(once, start_tag[0])


def _text(data: bytes, file: str) -> str:
    """A byte-order mark wins, then valid UTF-8, then the declaration, then windows-1251.

    Editors change a file's bytes and leave its declaration as it was.
    """
    try:
        return decode_text(data, file)
    except SpecError:
        declared = _CHARSET.match(data)
        try:
            charset = codecs.lookup(declared[1].decode() if declared else "utf-8").name
            "".encode(charset)
        except LookupError:
            raise SpecError([Problem(Place(file), "the declared encoding is unknown")]) from None
        return decode_text(data, file, "cp1251" if charset.startswith("utf") else charset)


class Document:
    def __init__(
        self, data: bytes, file: str, problems: list[Problem], includes: Includes | None = None
    ) -> None:
        self.file, self.problems = file, problems
        self._included: dict[Element, Document] = {}
        text = re.sub(r"\r+\n|\r", "\n", _text(data, file))
        self._lines = text.split("\n")
        text = _DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), text)
        text = _START_TAG.sub(_drop_repeated_namespaces, text)
        parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)
        try:
            self.root = etree.fromstring(text.encode(), parser)
        except etree.XMLSyntaxError as error:
            place = self._place(error.lineno or 1, (error.offset or 0) + 1)
            raise SpecError([Problem(place, f"bad XML: {error.msg}")]) from None
        if "<!ENTITY" in text and self.root.getroottree().docinfo.internalDTD is not None:
            raise SpecError([Problem(self._place(1), "XML entities are not read; expand them")])
        for element in list(self.root.iter("{*}include")):
            self._include(element, includes)
        if self.root.xpath("/*" * (MAX_DEPTH + 2)):
            cause = f"elements nest deeper than {MAX_DEPTH} levels"
            raise SpecError([Problem(self._place(1), cause)])

    def _include(self, element: Element, includes: Includes | None) -> None:
        """Put the root of the file that it names in its place."""
        href, parent = element.get("href", "").strip(), element.getparent()
        try:
            if includes is None or parent is None:
                raise ValueError("it is not followed here; paste the file in")
            if not href or element.get("xpointer") or element.get("parse", "xml") != "xml":
                raise ValueError("only a whole XML file can be, by href")
            if len(includes.open) > MAX_DEPTH:
                raise ValueError(f"includes nest deeper than {MAX_DEPTH} levels")
            name, data = includes.read(href)
        except ValueError as error:
            cause = f"XInclude of {href!r} is refused: {error}"
            raise SpecError([*self.problems, Problem(self.place(element), cause)]) from None
        includes.open.append(name)
        other = Document(data, str(includes.folder / name), self.problems, includes)
        includes.open.pop()
        parent.replace(element, other.root)
        self._included |= other._included | {other.root: other}

    def _place(self, line: int, column: int = 0) -> Place:
        text = self._lines[line - 1] if 0 < line <= len(self._lines) else ""
        return Place(self.file, line, column or len(text) - len(text.lstrip()) + 1, text)

    def place(self, element: Element) -> Place:
        holders = (element, *element.iterancestors()) if self._included else ()
        document = next((self._included[e] for e in holders if e in self._included), self)
        return document._place(element.sourceline or 1)  # type: ignore[arg-type]

    def report(self, element: Element, cause: str) -> None:
        self.problems.append(Problem(self.place(element), cause))

    def warn(self, element: Element, cause: str) -> None:
        self.problems.append(Problem(self.place(element), cause, warning=True))

    def need(self, element: Element, attribute: str) -> str:
        value = element.get(attribute, "").strip()
        if not value:
            self.report(element, f"<{tag(element)}> needs the attribute {attribute!r}")
        return value or "?"

    def row(self, element: Element, *cells: str | int, **settings: Setting) -> Row:
        """A row placed at the element. A setting of None or False is left out."""
        place = self.place(element)
        row = Row([Cell(str(cell), place) for cell in cells])
        row.description = element.get("description", "")
        self.set(row, **settings)
        return row

    @staticmethod
    def set(row: Row, **settings: Setting) -> None:
        for name, value in settings.items():
            if value is not None and value is not False:
                values = () if value is True else (Cell(str(value), row.place),)
                row.options.append(Option(Cell(name, row.place), values))

    def heading(self, name: str | None, revision: str, encoding: str, **settings: Setting) -> Row:
        """The protocol line. With no name given, the file's serves."""
        name = re.sub(r"[^a-z0-9]+", "_", (name or PurePath(self.file).stem).lower()).strip("_")
        cells = ("protocol", name or "imported", revision, encoding)
        return self.row(self.root, *cells, **settings, format=FORMAT)


def included_bytes(data: bytes, file: str) -> list[bytes]:
    """The contents of the files that an XML file includes, as far as they can be read."""
    includes = Includes(file, from_disk)
    with suppress(SpecError):
        Document(data, file, [], includes)
    return includes.contents
