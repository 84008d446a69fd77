"""SBE 1.0 message schemas."""

from decimal import Decimal

from ...language.importing import Offer, XmlImporter
from ...language.options import parse_integer
from ...language.syntax import MAX_DEPTH, Row
from ...language.xml_document import Element, Setting, children, tag

_SIZES = {"char": 1, "float": 4, "double": 8}
_SIZES |= {f"{u}int{size * 8}": size for u in ("", "u") for size in (1, 2, 4, 8)}
_ROLES = {"blockLength": "size", "templateId": "msgid", "schemaId": "schema", "version": "version"}
_DEFINITIONS = ("type", "enum", "set", "composite")

Usage = tuple[str, dict[str, Setting], int]
"""How a field refers to a type: its name in the tables, options, and size in bytes."""


def _since(element: Element) -> int | None:
    return parse_integer(element.get("sinceVersion", "")) or None


class SbeImporter(XmlImporter):
    READS = "an SBE schema"
    ROOTS = ("messageSchema",)

    def __init__(self, offer: Offer) -> None:
        super().__init__(offer)
        document = self.document
        self._definitions = {
            document.need(element, "name"): element
            for types in children(document.root, "types")
            for element in children(types, *_DEFINITIONS)
        }
        self._usages: dict[str, Usage] = {}
        self._pending: list[str] = []
        self._aliases = document.row(document.root, "types")
        self._aliases.description = ""
        self._tables: list[Row] = []

    def tables(self) -> list[Row]:
        document, root = self.document, self.document.root
        order = "big-endian" if root.get("byteOrder") == "bigEndian" else "little-endian"
        heading = document.heading(
            root.get("package"),
            root.get("version", "0"),
            "sbe",
            **{order: True},
            schema=root.get("id", "0"),
        )
        header = root.get("headerType", "messageHeader")
        frame = [self._frame(self._definitions[header])] if header in self._definitions else []
        for name in self._definitions:
            if name != header:
                self._named(name, root)
        holders = [root, *children(root, "messages")]
        messages = [self._message(e) for holder in holders for e in children(holder, "message")]
        aliases = [self._aliases] if self._aliases.rows else []
        return [heading, *frame, *aliases, *self._tables, *messages]

    def _frame(self, element: Element) -> Row:
        table = self.document.row(element, "frame")
        self._block(table, list(children(element)), None, "frame")
        for row in table.rows:
            role = _ROLES.get(row.cells[1].text)
            self.document.set(row, role=role, reserved=not role and not row.has("reserved"))
        return table

    def _number(self, element: Element, attribute: str, default: int) -> int:
        text = element.get(attribute)
        number = default if text is None else parse_integer(text.strip())
        if number is None:
            self.document.report(element, f"{attribute} {text!r} is not an integer")
        return default if number is None else number

    # Types.

    def _named(self, name: str, user: Element) -> Usage:
        if name not in self._definitions:
            return name, {}, _SIZES.get(name, 0)
        if name in self._pending or len(self._pending) > MAX_DEPTH:
            self.document.report(user, f"type {name!r} holds itself, or nests too deeply")
            return "uint8", {}, 1
        if name not in self._usages:
            self._pending.append(name)
            element = self._definitions[name]
            type, settings, size = self._define(element, name)
            if type != name:
                self._aliases.rows.append(self.document.row(element, name, type, **settings))
                type, settings = name, {}
            self._usages[name] = (type, settings, size)
            self._pending.pop()
        return self._usages[name]

    def _define(self, element: Element, name: str) -> Usage:
        if tag(element) == "type":
            return self._primitive(element)
        if tag(element) == "composite":
            return self._composite(element, name)
        return self._enum(element, name)

    def _primitive(self, element: Element) -> Usage:
        type = self.document.need(element, "primitiveType")
        length = self._number(element, "length", 1)
        charset = element.get("characterEncoding")
        if charset and type == "uint8" and length > 1:
            type = "char"
        settings: dict[str, Setting] = {"charset": charset if type == "char" else None}
        if element.get("presence") == "constant":
            text = (element.text or "").strip() or element.text or ""
            if reference := element.get("valueRef"):
                type, _, text = reference.partition(".")
            elif type == "char":
                type = f"char[{max(length, len(text.encode()), 1)}]"
            return type, settings | {"constant": text}, 0
        size = _SIZES.get(type, 0) * length
        if length != 1:
            type = f"{type}[{length}]"
        settings["optional"] = element.get("presence") == "optional"
        if "int" in type and length == 1:
            settings["null"] = element.get("nullValue") if settings["optional"] else None
            settings["min"], settings["max"] = element.get("minValue"), element.get("maxValue")
            words = f"{element.get('name')} {element.get('semanticType')}".lower()
            in_nanoseconds = "nanosecond" in element.get("description", "").lower()
            if type == "uint64" and "timestamp" in words and in_nanoseconds:
                settings["time"] = "ns"
        return type, settings, size

    def _enum(self, element: Element, name: str) -> Usage:
        base = self.document.need(element, "encodingType")
        settings: dict[str, Setting] = {}
        if base in self._definitions:
            base, inherited, _ = self._primitive(self._definitions[base])
            if tag(element) == "enum":
                settings = {key: inherited.get(key) for key in ("optional", "null")}
        table = self.document.row(element, "flags" if tag(element) == "set" else "enum", name, base)
        for child in children(element, "validValue", "choice"):
            # A value may be a single space.
            value = (child.text or "").strip() or (child.text or "")[:1]
            if tag(element) == "set" and (bit := parse_integer(value)) is not None:
                value = hex(1 << bit) if 0 <= bit < 64 else f"bit {bit}"
            label = self.document.need(child, "name")
            table.rows.append(self.document.row(child, value, label, since=_since(child)))
        self._tables.append(table)
        return name, settings, _SIZES.get(base, 0)

    def _composite(self, element: Element, name: str) -> Usage:
        members = list(children(element, *_DEFINITIONS, "ref"))
        parts = [
            (
                self._definitions.get(member.get("type", ""), member)
                if tag(member) == "ref"
                else member
            )
            for member in members
        ]
        names = [member.get("name", "").lower() for member in members]
        plain = all(tag(part) == "type" and part.get("offset") is None for part in parts)
        if names == ["length", "vardata"]:
            charset = parts[1].get("characterEncoding")
            return "data", {"length": parts[0].get("primitiveType"), "charset": charset}, 0
        if plain and sorted(names) == ["exponent", "mantissa"]:
            mantissa, exponent = (parts[names.index(n)] for n in ("mantissa", "exponent"))
            constant = exponent.get("presence") == "constant"
            if constant or (names[0] == "mantissa" and exponent.get("primitiveType") == "int8"):
                return self._decimal(mantissa, (exponent.text or "").strip() if constant else None)
        table = self.document.row(element, "component", name)
        size = self._block(table, members, None, name)
        self._tables.append(table)
        return name, {}, size

    def _decimal(self, mantissa: Element, exponent: str | None) -> Usage:
        type, settings, size = self._primitive(mantissa)
        power = parse_integer(exponent or "")
        for bound in ("min", "max"):
            units = parse_integer(str(settings.pop(bound, "")))
            if units is not None and power is not None and abs(power) < 128:
                settings[bound] = format(Decimal(f"{units}E{power}"), "f")
        settings["exponent"] = "int8" if exponent is None else exponent
        return type, settings, size + (exponent is None)

    # Blocks.

    def _message(self, element: Element) -> Row:
        name = self.document.need(element, "name")
        msgid = self.document.need(element, "id")
        table = self.document.row(element, "message", name, msgid=msgid, since=_since(element))
        self._block(table, list(children(element)), element, name)
        return table

    def _block(self, table: Row, members: list[Element], holder: Element | None, name: str) -> int:
        """Add the members as rows, with padding where offsets or blockLength leave room."""
        offset = 0
        trailing = []
        for member in members:
            if tag(member) in ("group", "data"):
                trailing.append(self._trailing(member))
                continue
            type, settings, size = self._usage(member, name)
            offset = self._pad(table, member, offset, self._number(member, "offset", offset))
            row = self._row(member, offset if size else "-", type)
            self.document.set(row, **settings)
            table.rows.append(row)
            offset += size
        if holder is not None:
            offset = self._pad(table, holder, offset, self._number(holder, "blockLength", offset))
        self.document.set(table, size=offset)
        table.rows += trailing
        return offset

    def _pad(self, table: Row, element: Element, offset: int, wanted: int) -> int:
        if wanted > offset:
            type = f"uint8[{wanted - offset}]"
            table.rows.append(self.document.row(element, offset, "padding", type, reserved=True))
            table.rows[-1].description = ""
        return wanted

    def _usage(self, member: Element, owner: str) -> Usage:
        if tag(member) in _DEFINITIONS:
            return self._define(member, f"{owner}_{member.get('name')}")
        name = self.document.need(member, "type")
        type, settings, size = self._named(name, member)
        if member.get("presence") == "optional":
            settings = settings | {"optional": True}
        if reference := member.get("valueRef"):
            type, _, value = reference.partition(".")
            return type, {"constant": value}, 0
        return type, settings, size

    def _row(self, element: Element, position: int | str, type: str) -> Row:
        name = self.document.need(element, "name")
        settings = {"id": element.get("id"), "since": _since(element)}
        return self.document.row(element, position, name, type, **settings)

    def _trailing(self, element: Element) -> Row:
        if tag(element) == "data":
            return self._row(element, "-", self.document.need(element, "type"))
        row = self._row(element, "-", "group")
        self.document.set(row, dimension=element.get("dimensionType", "groupSizeEncoding"))
        self._block(row, list(children(element)), element, row.cells[1].text)
        return row
