"""How an encoding reads an exchange's own file as spec tables."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

from .includes import Fetch, Includes
from .problems import Problem
from .syntax import Row
from .xml_document import Document, looks_like_xml, tag


@dataclass
class Offer:
    """A file of any kind, shown to each importer in turn."""

    data: bytes
    name: str
    problems: list[Problem]
    beside: list["Offer"] = field(default_factory=list, repr=False, compare=False)
    """The other files of the same spec."""
    fetch: Fetch | None = None
    """Reads the files that it includes."""

    @cached_property
    def xml(self) -> Document | None:
        """Parsed once for all importers. Broken XML raises SpecError."""
        if not looks_like_xml(self.data):
            return None
        includes = Includes(self.name, self.fetch) if self.fetch else None
        return Document(self.data, self.name, self.problems, includes)


class Importer:
    """An encoding's hook. This one takes no file."""

    MODULE: ClassVar[str] = "importer"
    READS: ClassVar[str] = ""
    """The kind of file, as an error message names it."""

    def __init__(self, offer: Offer) -> None:
        self.offer = offer

    @classmethod
    def prepare(cls, offer: Offer) -> None:
        """A chance to mend a file of its own kind, before any importer is asked to take it."""

    @classmethod
    def accepts(cls, offer: Offer) -> bool:
        return False

    def tables(self) -> list[Row]:
        raise NotImplementedError


class XmlImporter(Importer):
    ROOTS: ClassVar[tuple[str, ...]]
    """The root elements of the files that it takes."""

    def __init__(self, offer: Offer) -> None:
        super().__init__(offer)
        assert offer.xml
        self.document = offer.xml

    @classmethod
    def accepts(cls, offer: Offer) -> bool:
        return offer.xml is not None and tag(offer.xml.root) in cls.ROOTS
