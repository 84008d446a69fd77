"""Holds a schema's elements and attributes against those that SBE 1.0 defines."""

from ...language.problems import suggest
from ...language.xml_document import Document, Element, children, tag

DEFINITIONS = ("type", "enum", "set", "composite")

_ANY = "name description semanticType sinceVersion deprecated"
_VALUE = "presence nullValue minValue maxValue valueRef offset epoch timeUnit"
_BLOCK = ("field", "group", "data")
_GRAMMAR: dict[str, tuple[str, tuple[str, ...]]] = {
    "messageSchema": (
        "package id version semanticVersion byteOrder headerType",
        ("types", "messages", "message"),
    ),
    "types": ("package", (*DEFINITIONS, "types")),
    "messages": ("", ("message", "messages")),
    "type": (f"primitiveType length characterEncoding {_VALUE}", ()),
    "composite": ("offset", (*DEFINITIONS, "ref")),
    "ref": (f"type {_VALUE}", ()),
    "enum": ("encodingType offset presence nullValue", ("validValue",)),
    "set": ("encodingType offset", ("choice",)),
    "validValue": ("", ()),
    "choice": ("", ()),
    "message": ("id blockLength", _BLOCK),
    "group": ("id blockLength dimensionType", _BLOCK),
    "field": (f"id type {_VALUE}", ()),
    "data": ("id type presence epoch timeUnit", ()),
}
_CHOICES = {
    "presence": ("required", "optional", "constant"),
    "byteOrder": ("littleEndian", "bigEndian"),
}


def check(document: Document, element: Element) -> None:
    """What might move or change a byte is a fault; anything else that is not read, a warning."""
    kind = tag(element)
    attributes, parts = _GRAMMAR[kind]
    known = f"{_ANY} {attributes}".split()
    for key, value in element.items():
        name = str(key)
        if name in known and name in _CHOICES and value not in _CHOICES[name]:
            document.report(element, f"{name} is one of {', '.join(_CHOICES[name])}, not {value!r}")
        elif name == "alignment" or (name == "offset" and name not in known):
            document.report(element, f"SBE 1.0 gives <{kind}> no {name}, so its place is unknown")
        elif name not in known and not name.startswith("{"):
            cause = f"SBE 1.0 gives <{kind}> no attribute {name!r}, and it is left out"
            document.warn(element, cause + suggest(name, known))
    if kind == "data" and element.get("presence") == "constant":
        document.report(element, "variable data cannot be a constant")
    latest = 0
    for child in children(element):
        if tag(child) not in parts:
            cause = f"<{tag(child)}> does not belong in <{kind}>"
            if tag(child) in _GRAMMAR or kind in ("composite", "message", "group"):
                document.report(child, cause + suggest(tag(child), parts))
            else:
                document.warn(child, f"{cause}, and is left out{suggest(tag(child), parts)}")
            continue
        check(document, child)
        if parts is _BLOCK:
            if _BLOCK.index(tag(child)) < latest and child.get("presence") != "constant":
                document.report(child, "fields come first, then groups, then data")
            latest = max(latest, _BLOCK.index(tag(child)))
