"""The Markdown page."""

from pathlib import Path

from ...model import Protocol
from ..markdown import escape
from ..python.usage import Usage
from ..templating import environment
from .sections import Reference


def render(protocol: Protocol) -> dict[str, str]:
    reference = protocol.encoding.hook(Reference)(Usage(protocol))
    shared = [r for r in protocol.records() if not r.owner and r not in protocol.messages]
    chapters = {
        "Frame": reference.record(protocol.frame) if protocol.frame else [],
        "Messages": [
            section for record in protocol.messages for section in reference.record(record)
        ],
        "Components": [section for record in shared for section in reference.record(record)],
        "Enums and flags": [reference.enum(enum) for enum in protocol.enums],
        "Topics": [reference.topics(protocol.topics)] * bool(protocol.topics),
        "Error codes": [reference.errors(protocol.errors)] * bool(protocol.errors),
    }
    template = environment(Path(__file__).parent, md=escape).get_template("reference.md.j2")
    chapters = {title: sections for title, sections in chapters.items() if sections}
    return {"reference.md": template.render(protocol=protocol, chapters=chapters)}
