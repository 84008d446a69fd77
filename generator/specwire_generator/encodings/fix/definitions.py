"""The <fields> of a QuickFIX dictionary: each field's tag, type and values."""

import re
from dataclasses import dataclass

from ...language.options import parse_integer
from ...language.problems import suggest
from ...language.syntax import Row
from ...language.xml_document import Document, Element, children
from .builder import DEFAULT_CHARSET, FRAMING_TAGS, FixBuilder

_TEXTS = """STRING CURRENCY EXCHANGE COUNTRY LANGUAGE MONTHYEAR DATE TIME UTCDATE UTCDATEONLY
    UTCTIMEONLY LOCALMKTTIME TZTIMEONLY TZTIMESTAMP XID XIDREF MULTIPLEVALUESTRING
    MULTIPLESTRINGVALUE MULTIPLECHARVALUE""".split()
_TYPES = {
    "LENGTH": "Length",
    "SEQNUM": "SeqNum",
    "CHAR": "char",
    "BOOLEAN": "Boolean",
    "UTCTIMESTAMP": "UTCTimestamp",
    "LOCALMKTDATE": "LocalMktDate",
    **dict.fromkeys(("INT", "DAYOFMONTH", "TAGNUM", "NUMINGROUP"), "Int"),
    **dict.fromkeys(("DATA", "XMLDATA"), "data"),
    **dict.fromkeys(("FLOAT", "QTY", "PRICE", "PRICEOFFSET", "AMT", "PERCENTAGE"), "float"),
    **dict.fromkeys(_TEXTS, "String"),
}


def name_of(document: Document, element: Element) -> str:
    """QuickFIX asks for the attribute, but takes an empty one."""
    name = element.get("name")
    return document.need(element, "name") if name is None else name.strip()


@dataclass(eq=False)
class Definition:
    element: Element
    name: str
    tag: int | None
    """None where the dictionary gives no usable number."""
    declared: str
    type: str
    length: "Definition | None" = None
    """Of a data field."""
    enum: Row | None = None

    @property
    def allows_others(self) -> bool:
        """QuickFIX/J's word that its values are not all."""
        return self.element.get("allowOtherValues", "").strip().lower() == "true"

    @property
    def frames(self) -> bool:
        """Whether the codec writes it."""
        return self.tag in FRAMING_TAGS or self.name in FRAMING_TAGS.values()


class Definitions:
    """Every definition is read, and its slips reported, whether or not a message uses it."""

    def __init__(self, document: Document, char_is_text: bool) -> None:
        self._document, self._char_is_text = document, char_is_text
        self.by_name: dict[str, Definition] = {}
        for section in children(document.root, "fields"):
            for element in children(section, "field"):
                self._define(element)
        self._by_tag: dict[int, Definition] = {}
        for field in self.by_name.values():
            if field.tag and (first := self._by_tag.setdefault(field.tag, field)) is not field:
                self._warn(field, f"has tag {field.tag}, and so has {first.name}")
        self._pair_lengths()
        for field in self.by_name.values():
            self._read_values(field)

    def _warn(self, field: Definition, cause: str, element: Element | None = None) -> None:
        self._document.warn(field.element if element is None else element, f"{field.name} {cause}")

    def _define(self, element: Element) -> None:
        name, declared = name_of(self._document, element), element.get("type", "").upper()
        field = Definition(element, name, None, declared, _TYPES.get(declared, "String"))
        if declared not in _TYPES:
            hint = suggest(declared, _TYPES)
            self._warn(field, f"has the unknown type {declared!r}, and is read as text{hint}")
        elif field.type == "char" and self._char_is_text:
            field.type = "String"
        number = element.get("number", "").strip()
        if match := re.match(r"\+?0*([1-9][0-9]{0,8})(?![0-9])", number):
            field.tag = int(match[1])
        if not match or match[0] != number:
            outcome = f"read as tag {field.tag}" if match else "left out"
            self._warn(field, f"has the number {number!r}, and is {outcome}")
        if earlier := self.by_name.get(name):
            line = earlier.element.sourceline
            self._warn(field, f"is defined again; this replaces the definition on line {line!r}")
        self.by_name[name] = field

    def _pair_lengths(self) -> None:
        """By name; or the LENGTH listed before it; or, as in QuickFIX, the tag below its own."""
        data = [field for field in self.by_name.values() if field.type == "data" and field.tag]
        data = [field for field in data if not field.frames]
        taken: set[int | None] = {None, *FRAMING_TAGS, *(field.tag for field in data)}

        def pair(field: Definition, length: Definition | None, *types: str) -> None:
            if length and not field.length and length.tag not in taken:
                if not types or length.type in types:
                    field.length = length
                    taken.add(length.tag)

        for field in data:
            for ending in ("Length", "Len"):
                pair(field, self.by_name.get(field.name + ending))
        if unpaired := {field.name: field for field in data if not field.length}:
            for use in self._document.root.iter("{*}field"):
                if use.get("name") in unpaired and use.get("number") is None:
                    before = next(use.itersiblings("{*}field", preceding=True), use)
                    length = self.by_name.get(before.get("name", ""))
                    pair(unpaired[use.get("name", "")], length, "Length")
        for field in unpaired.values():
            pair(field, self._by_tag.get((field.tag or 0) - 1), "Length", "Int")
            if not field.length:
                field.type = "String"
                self._warn(field, "is data with no length field, and is read as text")

    def _read_values(self, field: Definition) -> None:
        values = list(children(field.element, "value"))
        if field.type not in ("Int", "char", "String"):
            usual = ("Y", "N") if field.type == "Boolean" else ()
            if odd := [value for value in values if value.get("enum") not in usual]:
                self._warn(field, f"is {field.declared}, so its values are not used", odd[0])
            return
        values = [value for value in values if self._is_text(field, value)]
        for element in values:
            if not _holds(field.type, value := element.get("enum", "")):
                cause = f"is {field.declared}, which cannot hold {value!r}; it is read as text"
                self._warn(field, cause, element)
                field.type = "String"
        if values:
            field.enum = self._document.row(field.element, "enum", field.name, field.type)
            field.enum.rows = self._members(field, values)

    def _is_text(self, field: Definition, element: Element) -> bool:
        value = element.get("enum", "")
        try:
            value.encode(DEFAULT_CHARSET)
        except UnicodeEncodeError:
            cause = f"has the value {value!r}, which is not {DEFAULT_CHARSET} text and is left out"
            self._warn(field, cause, element)
            return False
        return True

    def _members(self, field: Definition, values: list[Element]) -> list[Row]:
        rows: dict[object, Row] = {}
        labels: set[str] = set()
        for element in values:
            text = element.get("enum", "")
            value = parse_integer(text) if field.type == "Int" else text
            if value in rows:
                first = rows[value].cells[1].text
                self._warn(field, f"lists the value {text!r} again; it stays {first}", element)
                continue
            if str(value) != text:
                self._warn(field, f"is an integer, so {text!r} is sent as {value}", element)
            label = element.get("description") or text
            while label in labels:
                label = f"{label}_{text}"
            labels.add(label)
            rows[value] = self._document.row(element, text, label)
            rows[value].description = ""
        return list(rows.values())


def _holds(type: str, text: str) -> bool:
    if type == "Int":
        number, limits = parse_integer(text), FixBuilder.TYPES[type]
        return number is not None and (limits.low or 0) <= number <= (limits.high or 0)
    return type == "String" or len(text) <= 1
