"""QuickFIX data dictionaries."""

from ...language.importing import Offer, XmlImporter
from ...language.syntax import Row
from ...language.xml_document import Element, children, tag
from .builder import FRAMING_TAGS

_TYPES = {
    "INT": "Int",
    "DAYOFMONTH": "Int",
    "TAGNUM": "Int",
    "NUMINGROUP": "Int",
    "LENGTH": "Length",
    "SEQNUM": "SeqNum",
    "CHAR": "char",
    "BOOLEAN": "Boolean",
    "UTCTIMESTAMP": "UTCTimestamp",
    "LOCALMKTDATE": "LocalMktDate",
    "DATA": "data",
    "XMLDATA": "data",
    **dict.fromkeys(("FLOAT", "QTY", "PRICE", "PRICEOFFSET", "AMT", "PERCENTAGE"), "float"),
}
_ENVELOPE = {"header": "StandardHeader", "trailer": "StandardTrailer"}


class QuickFixImporter(XmlImporter):
    READS = "a QuickFIX dictionary"
    ROOTS = ("fix",)

    def __init__(self, offer: Offer) -> None:
        super().__init__(offer)
        document = self.document
        self._fields = {document.need(e, "name"): e for e in self._section("fields", "field")}
        self._enums: dict[str, Row] = {}
        self._lengths = {
            name: length
            for name, element in self._fields.items()
            for length in (f"{name}Len", f"{name}Length")
            if self._type(element) == "data" and length in self._fields
        }

    def _section(self, section: str, name: str) -> list[Element]:
        holders = children(self.document.root, section)
        return [element for holder in holders for element in children(holder, name)]

    @staticmethod
    def _type(definition: Element) -> str:
        return _TYPES.get(definition.get("type", "").upper(), "String")

    def tables(self) -> list[Row]:
        document, root = self.document, self.document.root
        version = f"{root.get('major', '4')}.{root.get('minor', '4')}"
        begin = "FIXT.1.1" if version.startswith("5") else f"{root.get('type', 'FIX')}.{version}"
        tables, envelope = [], {}
        for element in children(root, *_ENVELOPE):
            name = _ENVELOPE[tag(element)]
            tables.append(self._table(element, "component", name, role=tag(element)))
            envelope[tag(element)] = [document.row(element, "-", name, "include")]
        for element in self._section("components", "component"):
            tables.append(self._table(element, "component", document.need(element, "name")))
        for element in self._section("messages", "message"):
            name, msgid = document.need(element, "name"), document.need(element, "msgtype")
            table = self._table(element, "message", name, msgid=msgid)
            document.set(table, session=element.get("msgcat") == "admin")
            table.rows = envelope.get("header", []) + table.rows + envelope.get("trailer", [])
            tables.append(table)
        heading = document.heading(None, version, "fix", begin=begin)
        return [heading, *self._enums.values(), *tables]

    def _table(self, element: Element, keyword: str, name: str, **settings: str) -> Row:
        table = self.document.row(element, keyword, name, **settings)
        table.rows = self._members(element)
        return table

    def _members(self, parent: Element) -> list[Row]:
        rows = []
        members = list(children(parent, "field", "group", "component"))
        lengths = {self._lengths.get(member.get("name", "")) for member in members}
        for element in members:
            name = self.document.need(element, "name")
            optional = element.get("required", "N").upper() != "Y"
            if tag(element) == "component":
                rows.append(self.document.row(element, "-", name, "include", optional=optional))
            elif name not in self._fields:
                self.document.report(element, f"field {name!r} is not defined under <fields>")
            elif name not in lengths and name not in FRAMING_TAGS.values():
                rows.append(self._field(element, name, optional))
        return rows

    def _field(self, element: Element, name: str, optional: bool) -> Row:
        definition = self._fields[name]
        number = self.document.need(definition, "number")
        type = "group" if tag(element) == "group" else self._enum(name) or self._type(definition)
        row = self.document.row(element, number, name, type, optional=optional)
        row.rows = self._members(element)
        self.document.set(
            row,
            multiple=name in self._enums and "MULTIPLE" in definition.get("type", "").upper(),
            length=(
                self._fields[self._lengths[name]].get("number") if name in self._lengths else None
            ),
            secret=name in ("Password", "NewPassword"),
        )
        return row

    def _enum(self, name: str) -> str | None:
        definition = self._fields[name]
        values, type = list(children(definition, "value")), self._type(definition)
        if not values or type not in ("Int", "char", "String"):
            return None
        if name not in self._enums:
            self._enums[name] = table = self.document.row(definition, "enum", name, type)
            labels: set[str] = set()
            for element in values:
                value = element.get("enum", "")
                label = element.get("description") or value
                row = self.document.row(
                    element, value, f"{label}_{value}" if label in labels else label
                )
                row.description = ""
                labels.add(label)
                table.rows.append(row)
        return name
