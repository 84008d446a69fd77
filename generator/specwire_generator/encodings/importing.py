"""Reads an exchange's own XML as spec tables."""

from ..language.problems import Problem, SpecError
from ..language.syntax import Row
from ..language.xml_document import Document, looks_like_xml, tag
from .fast.importer import FastImporter
from .fix.importer import QuickFixImporter
from .sbe.importer import SbeImporter

__all__ = ["import_xml", "looks_like_xml"]


def import_xml(data: bytes, file: str, problems: list[Problem]) -> list[Row]:
    document = Document(data, file, problems)
    match tag(document.root):
        case "templates" | "template":
            return FastImporter(document).tables()
        case "messageSchema":
            return SbeImporter(document).tables()
        case "fix":
            return QuickFixImporter(document).tables()
    cause = (
        f"<{tag(document.root)}> is not the root of FAST templates, "
        "an SBE schema or a QuickFIX dictionary"
    )
    raise SpecError([Problem(document.place(document.root), cause)])
