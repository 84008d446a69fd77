"""From files to a checked model: parse or import, pick a revision, build, check."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from .encodings import ENCODINGS
from .language.importing import Importer, Offer, XmlImporter
from .language.includes import Fetch, from_disk
from .language.options import parse_integer
from .language.parser import ENVELOPE_KEYWORDS, parse
from .language.problems import (
    Place,
    Problem,
    SpecError,
    UsageError,
    faults_in,
    suggest,
    warnings_in,
)
from .language.revisions import known_revisions, select
from .language.sources import DICTIONARIES, Source, decode_text, locate, read_bytes
from .language.syntax import FORMAT, Row
from .language.xml_document import looks_like_xml, tag
from .model import Protocol
from .model.builder import Builder
from .model.checks import check


@dataclass
class Spec:
    """The tables of a protocol, over all its revisions."""

    heading: Row
    tables: list[Row]
    revisions: list[str]
    problems: list[Problem]
    used: list[Row] = field(default_factory=list)
    """Those of the tables that a `use` line brought in."""
    from_xml: bool = False
    _found: dict[str, list[Problem]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.heading.cells[1].text

    @property
    def current(self) -> str:
        return self.heading.cells[2].text

    @property
    def packaged(self) -> list[str]:
        """Other revisions that are generated beside the current one."""
        rows = [row for table in self.tables if table.keyword == "revisions" for row in table.rows]
        return [row.keyword for row in rows if row.has("packaged")]

    def _build(self, revision: str) -> Protocol:
        problems = list(self.problems)
        tables = select(self.tables, revision, self.revisions[-1], problems)
        encoding = ENCODINGS[self.heading.cells[3].text]
        builder = encoding.hook(Builder)(encoding, self.heading, revision, tables, problems)
        protocol = builder.build()
        protocol.from_xml = self.from_xml
        problems += check(protocol)
        self._found[revision] = problems
        return protocol

    def _problems(self, revisions: list[str]) -> list[Problem]:
        for revision in revisions:
            if revision not in self._found:
                self._build(revision)
        return [problem for revision in revisions for problem in self._found[revision]]

    def faults(self) -> list[Problem]:
        """Every fault, in every revision."""
        return faults_in(self._problems(self.revisions))

    def warnings(self, revision: str | None = None) -> list[Problem]:
        """Those of one revision, or of all."""
        return warnings_in(self._problems([revision] if revision else self.revisions))

    def protocol(self, revision: str | None = None) -> Protocol:
        if revision is not None and revision not in self.revisions:
            known = ", ".join(self.revisions)
            raise UsageError(f"{self.name} has no revision {revision!r}; it has {known}")
        protocol = self._build(revision or self.current)
        if faults := faults_in(self._found[protocol.revision]):
            raise SpecError(faults)
        return protocol


def _importers() -> list[type[Importer]]:
    return [encoding.hook(Importer) for encoding in ENCODINGS.values()]


def importable_kinds(base: type[Importer] = Importer) -> str:
    """What the importers take, as an error message lists it."""
    *kinds, last = (kind.READS for kind in _importers() if issubclass(kind, base) and kind.READS)
    return f"{', '.join(kinds)} or {last}"


def is_importable(data: bytes, file: str) -> bool:
    """Whether a file is an exchange's own, and not spec tables."""
    offer = Offer(data, file, [])
    for importer in _importers():
        importer.prepare(offer)
    return looks_like_xml(data) or any(importer.accepts(offer) for importer in _importers())


def _tables(offer: Offer) -> list[Row]:
    for importer in _importers():
        if importer.accepts(offer):
            return importer(offer).tables()
    if document := offer.xml:
        cause = f"<{tag(document.root)}> is not the root of {importable_kinds(XmlImporter)}"
        raise SpecError([Problem(document.place(document.root), cause)])
    return parse(decode_text(offer.data, offer.name), offer.name, offer.problems)


def _used_tables(table: Row, problems: list[Problem]) -> list[Row]:
    name = table.cells[1]
    known = {path.stem: path for path in DICTIONARIES.glob("*.spec")}
    if name.text not in known:
        cause = f"unknown dictionary {name.text!r}{suggest(name.text, known)}"
        problems.append(Problem(name.place, cause))
        return []
    return _tables(Offer(read_bytes(known[name.text]), str(known[name.text]), problems))


def _heading(tables: list[Row], file: str, problems: list[Problem]) -> Row:
    for table in tables:
        if table.keyword in ENVELOPE_KEYWORDS:
            cause = "an envelope is no protocol: it has a file of its own, which --header takes"
            raise SpecError([Problem(table.place, cause)])
    headings = [table for table in tables if table.keyword == "protocol"]
    problems += (Problem(extra.place, "a spec has one protocol line") for extra in headings[1:])
    if not headings:
        cause = "no valid line `protocol NAME revision REVISION encoding ENCODING`"
        raise SpecError([*problems, Problem(Place(file), cause)])
    format, encoding = headings[0].value("format"), headings[0].cells[3]
    if format and parse_integer(format.text) != FORMAT:
        cause = f"this release reads spec format {FORMAT}, not {format.text}; upgrade specwire"
        raise SpecError([Problem(format.place, cause)])
    if encoding.text not in ENCODINGS:
        cause = f"unknown encoding {encoding.text!r}; known: {', '.join(ENCODINGS)}"
        raise SpecError([*problems, Problem(encoding.place, cause)])
    return headings[0]


def parse_spec(files: Iterable[tuple[str, bytes]], fetch: Fetch | None = None) -> Spec:
    """A spec from the names and contents of its files. `fetch` reads those that they include."""
    problems: list[Problem] = []
    offers = [Offer(data, file, problems, fetch=fetch) for file, data in files]
    for offer in offers:
        offer.beside = [other for other in offers if other is not offer]
        for importer in _importers():
            importer.prepare(offer)
    tables = [table for offer in offers for table in _tables(offer)]
    heading = _heading(tables, offers[-1].name if offers else "", problems)
    used = [row for t in tables if t.keyword == "use" for row in _used_tables(t, problems)]
    tables += used
    revisions = known_revisions(tables, heading.cells[2].text, problems)
    return Spec(heading, tables, revisions, problems, used, any(o.xml for o in offers))


def _shown(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def read_spec(source: Source) -> Spec:
    return parse_spec(((_shown(path), read_bytes(path)) for path in source.files), from_disk)


def load(argument: str) -> Protocol:
    """The model of what a PROTOCOL argument names."""
    source = locate(argument)
    return read_spec(source).protocol(source.revision)
