"""SBE 1.0 message schemas."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ...language.importing import Offer, XmlImporter
from ...language.options import parse_integer
from ...language.syntax import MAX_DEPTH, Cell, Row
from ...language.xml_document import Element, Setting, children, tag
from ...targets.python.names import snake_case
from .xml_checks import DEFINITIONS, check
from .xml_values import SIZES, Settings, content, default_null, limits

_ROLES = {"blocklength": "size", "templateid": "msgid", "schemaid": "schema", "version": "version"}
_ROLES |= {"numgroups": "groups", "numvardatafields": "data"}
_ROLES |= {
    whole + size: "length"
    for whole in ("message", "msg", "frame", "total")
    for size in ("length", "len", "size")
}
_MAX_HEADER_FIELDS = 1000


@dataclass(frozen=True)
class Usage:
    """How a row refers to a type."""

    type: str
    size: int
    settings: Settings = field(default_factory=dict)
    """Options for the row. Those of a named type are in the `types` table."""
    kind: str = "value"
    """Or enum, set, composite, data, constant, or floating: a decimal that sends its exponent."""
    primitive: str = ""
    length: int = 1
    exponent: int = 0
    optional: bool = False
    has_null: bool = False


def _since(element: Element) -> int | None:
    return parse_integer(element.get("sinceVersion", "").strip()) or None


def _meaning(element: Element) -> object:
    attributes = {key: value for key, value in element.items() if key != "description"}
    return (
        tag(element),
        attributes,
        content(element).strip(),
        list(map(_meaning, children(element))),
    )


def _within(element: Element, holder: str, *names: str) -> Iterator[Element]:
    """An included file brings its own <types>, so holders may nest."""
    for child in children(element, holder, *names):
        yield from _within(child, holder, *names) if tag(child) == holder else [child]


class SbeImporter(XmlImporter):
    READS = "an SBE schema"
    ROOTS = ("messageSchema",)

    def __init__(self, offer: Offer) -> None:
        super().__init__(offer)
        document = self.document
        check(document, document.root)
        self._definitions: dict[str, Element] = {}
        for element in _within(document.root, "types", *DEFINITIONS):
            name = document.need(element, "name")
            first = self._definitions.setdefault(name, element)
            if first is not element and _meaning(first) != _meaning(element):
                document.report(element, f"{name!r} is already defined at {document.place(first)}")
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
            root.get("version", "0").strip(),
            "sbe",
            **{order: True},
            schema=root.get("id", "0").strip(),
        )
        header = root.get("headerType", "messageHeader")
        messages = list(_within(root, "messages", "message"))
        frame = self._frame(header, messages)
        for name in self._definitions:
            if name != header:
                self._named(name, root)
        tables = list(map(self._message, messages))
        aliases = [self._aliases] if self._aliases.rows else []
        return [heading, *frame, *aliases, *self._tables, *tables]

    def _number(self, element: Element, attribute: str, default: int) -> int:
        text = element.get(attribute)
        number = default if text is None else parse_integer(text.strip())
        if number is None or number < 0 <= default:
            self.document.report(element, f"{attribute} {text!r} is not an integer from 0 up")
            return default
        return number

    def _described(self, element: Element, *cells: str | int, **settings: Setting) -> Row:
        row = self.document.row(element, *cells, **settings)
        self._number(element, "sinceVersion", 0)
        if version := element.get("deprecated"):
            row.description = f"{row.description} (deprecated since version {version})".lstrip()
        return row

    # The header.

    def _frame(self, name: str, messages: list[Element]) -> list[Row]:
        document, element = self.document, self._definitions.get(name)
        if element is None or tag(element) != "composite":
            if element is None and name == "messageHeader":
                cause = "no composite is named messageHeader; the usual four uint16 are taken"
                document.warn(document.root, cause)
            else:
                document.report(document.root, f"the header {name!r} is no composite of the schema")
            return []
        table = document.row(element, "frame")
        self._block(table, list(children(element, *DEFINITIONS, "ref")), None, "frame")
        taken = {snake_case(f.get("name", "")) for message in messages for f in children(message)}
        rows, table.rows = table.rows, []
        for row, own_name in self._flattened(rows, ""):
            if len(table.rows) == _MAX_HEADER_FIELDS:
                document.report(element, f"the header has more than {_MAX_HEADER_FIELDS} fields")
                break
            role = _ROLES.get(own_name.lower().replace("_", ""))
            document.set(row, role=role)
            if not role and not row.has("reserved") and snake_case(row.cells[1].text) in taken:
                # A message has a field of that name, and keeps it.
                row.cells[1] = Cell(f"header_{row.cells[1].text}", row.place)
            table.rows.append(row)
        return [table]

    def _flattened(self, rows: list[Row], prefix: str) -> Iterator[tuple[Row, str]]:
        """A composite within the header gives its members. Each row comes with its own name."""
        components = {t.cells[1].text: t for t in self._tables if t.keyword == "component"}
        for row in rows:
            offset, name, type = row.cells
            if type.text in components:
                yield from self._flattened(components[type.text].rows, f"{prefix}{name.text}_")
            else:
                cells = [
                    Cell("-", row.place) if prefix else offset,
                    Cell(prefix + name.text, row.place),
                    type,
                ]
                yield replace(row, cells=cells, options=list(row.options)), name.text

    # Types.

    def _named(self, name: str, user: Element) -> Usage:
        if name not in self._definitions:
            return Usage(name, SIZES.get(name, 0), primitive=name)
        if name in self._pending or len(self._pending) > MAX_DEPTH:
            self.document.report(user, f"type {name!r} holds itself, or nests too deeply")
            return Usage("uint8", 1)
        if name not in self._usages:
            self._pending.append(name)
            element = self._definitions[name]
            if self._number(element, "offset", 0):
                self.document.warn(
                    element, "an offset counts only within a composite; it is left out"
                )
            usage = self._define(element, name)
            if usage.type != name:
                self._aliases.rows.append(
                    self._described(element, name, usage.type, **usage.settings)
                )
                usage = replace(usage, type=name, settings={})
            self._usages[name] = usage
            self._pending.pop()
        return self._usages[name]

    def _define(self, element: Element, name: str) -> Usage:
        if tag(element) == "type":
            return self._primitive(element)
        if tag(element) == "composite":
            return self._composite(element, name)
        return self._enum(element, name)

    def _primitive(self, element: Element, exponent: int = 0) -> Usage:
        type = self.document.need(element, "primitiveType")
        length = self._number(element, "length", 1)
        charset = element.get("characterEncoding")
        if type not in SIZES and type != "?":
            self.document.report(element, f"{type!r} is not a primitive type")
        if charset and type == "uint8" and length > 1:
            type = "char"
        settings: Settings = {"charset": charset} if type == "char" else {}
        usage = Usage(type, SIZES.get(type, 0) * length, settings, "value", type, length, exponent)
        if element.get("presence") == "constant":
            return self._constant(element, usage)
        if length != 1:
            usage = replace(usage, type=f"{type}[{length}]")
        usage = self._restricted(element, usage)
        words = f"{element.get('name')} {element.get('semanticType')}".lower()
        in_nanoseconds = "nanosecond" in element.get("description", "").lower()
        if usage.type == "uint64" and "timestamp" in words and in_nanoseconds:
            usage.settings["time"] = "ns"
        return usage

    def _constant(self, element: Element, usage: Usage) -> Usage:
        type, text, settings = usage.type, content(element), usage.settings
        if reference := element.get("valueRef"):
            (type, _, text), settings = reference.rpartition("."), {}
        elif not text and usage.kind == "constant":
            return usage
        elif not text.strip() and (usage.primitive != "char" or tag(element) != "type"):
            if text != " ":
                self.document.report(element, "a constant needs its value, or a valueRef")
        if type == "char":
            type = f"char[{max(usage.length, len(text.encode()), 1)}]"
        return Usage(type, 0, settings | {"constant": text}, "constant")

    def _restricted(self, element: Element, usage: Usage) -> Usage:
        """With the presence, null and range that a type, or a field that has it, states."""
        presence, kind = element.get("presence"), usage.kind
        stated = limits(element, usage.primitive, usage.length, usage.exponent)
        usable = {"value": tuple(stated), "enum": ("null",), "floating": ("null",)}.get(kind, ())
        if stated.keys() - usable:
            self.document.warn(element, "a null or a range cannot be held here, and is left out")
        if presence == "required" and usage.optional:
            self.document.warn(
                element, "its type is optional, so the field is taken as optional too"
            )
        if presence in ("required", "optional") and kind == "constant":
            self.document.warn(element, "its type is a constant, so the field is one too")
        settings = usage.settings | {name: stated[name] for name in usable if name in stated}
        optional = presence == "optional" and kind not in ("constant", "data")
        if optional and kind == "set":
            # A set has no null: it may only have no bits.
            return replace(usage, settings=settings | {"empty": True})
        has_null = usage.has_null or "null" in settings
        if optional:
            settings = {"optional": True} | settings
            if kind == "composite":
                settings["null"] = "first"
            elif usage.length > 1 and usage.primitive != "char" and not has_null:
                settings["null"], has_null = default_null(usage.primitive), True
        return replace(
            usage, settings=settings, optional=usage.optional or optional, has_null=has_null
        )

    def _enum(self, element: Element, name: str) -> Usage:
        kind, base = tag(element), self.document.need(element, "encodingType")
        usage = Usage(name, SIZES.get(base, 0), kind=kind, primitive=base)
        if base in self._definitions and tag(self._definitions[base]) == "type":
            encoding = self._primitive(self._definitions[base])
            if encoding.kind == "constant":
                self.document.report(element, f"the encodingType {base!r} cannot be a constant")
            base, usage = encoding.type, replace(
                usage, size=encoding.size, primitive=encoding.primitive
            )
            if kind == "enum":
                inherited = {key: encoding.settings.get(key) for key in ("optional", "null")}
                settings: Settings = {key: value for key, value in inherited.items() if value}
                usage = replace(usage, settings=settings, optional=encoding.optional)
        table = self._described(element, "flags" if kind == "set" else "enum", name, base)
        for child in children(element, "validValue", "choice"):
            # A value may be a single space.
            value = content(child).strip() or content(child)[:1]
            if not value:
                self.document.report(child, f"<{tag(child)}> needs its value")
            if kind == "set" and (bit := parse_integer(value)) is not None:
                value = hex(1 << bit) if 0 <= bit < 64 else f"bit {bit}"
            label = self.document.need(child, "name")
            table.rows.append(self._described(child, value, label, since=_since(child)))
        self._tables.append(table)
        if element.get("presence") == "constant":
            self.document.report(
                element, "an enum is no constant; a field of it may be, by valueRef"
            )
        return self._restricted(element, usage)

    def _composite(self, element: Element, name: str) -> Usage:
        members = list(children(element, *DEFINITIONS, "ref"))
        parts = [
            self._definitions.get(m.get("type", ""), m) if tag(m) == "ref" else m for m in members
        ]
        names = [member.get("name", "").lower() for member in members]
        simple = len(parts) == 2 and all(tag(part) == "type" for part in parts)
        if simple and (names == ["length", "vardata"] or self._number(parts[1], "length", 1) == 0):
            return self._data(members, *parts)
        if simple and sorted(names) == ["exponent", "mantissa"]:
            # A <ref> with attributes of its own, or an offset, leaves the two as separate fields.
            own = {key for m in members if tag(m) == "ref" for key in m.keys()}
            if own.isdisjoint(("presence", "nullValue", "minValue", "maxValue", "offset")):
                mantissa, exponent = (parts[names.index(n)] for n in ("mantissa", "exponent"))
                if decimal := self._decimal(mantissa, exponent, names[0] == "mantissa"):
                    return decimal
        table = self._described(element, "component", name)
        size = self._block(table, members, None, name)
        self._tables.append(table)
        return Usage(name, size, kind="composite")

    def _data(self, members: list[Element], length: Element, octets: Element) -> Usage:
        type = self.document.need(length, "primitiveType")
        for member, packed in zip(members, (0, SIZES.get(type, 0)), strict=True):
            if self._number(member, "offset", packed) != packed:
                self.document.report(member, "data follows its length at once, with no padding")
        if length.get("presence") == "constant" or SIZES.get(octets.get("primitiveType", "")) != 1:
            self.document.report(
                members[0], "variable data is a length on the wire, then single bytes"
            )
        settings: Settings = {"length": type, "charset": octets.get("characterEncoding")}
        settings |= {bound: length.get(f"{bound}Value") for bound in ("min", "max")}
        return Usage("data", 0, settings, "data")

    def _decimal(self, mantissa: Element, exponent: Element, in_order: bool) -> Usage | None:
        if any(
            part.get("offset") is not None or part.get("length", "1") != "1"
            for part in (mantissa, exponent)
        ):
            return None
        if mantissa.get("presence") == "constant" or "int" not in mantissa.get("primitiveType", ""):
            return None
        if exponent.get("presence") == "constant":
            power = parse_integer(content(exponent))
            if power is None or not -128 <= power <= 127:
                return None
            usage = self._primitive(mantissa, power)
            return replace(usage, settings=usage.settings | {"exponent": power})
        if not in_order or exponent.get("primitiveType") != "int8":
            return None
        usage = self._primitive(mantissa)
        for part in (mantissa, exponent):
            if part.get("minValue") is not None or part.get("maxValue") is not None:
                self.document.warn(part, "with an exponent on the wire, this range is not checked")
        settings = {
            key: value for key, value in usage.settings.items() if key not in ("min", "max")
        }
        # The standard gives a null exponent to its own int64 decimal, and to any optional int8.
        has_null = usage.primitive == "int64" or exponent.get("presence") == "optional"
        null = exponent.get("nullValue", "-128" if has_null else None)
        settings |= {"exponent": "int8", "exponent-null": null}
        return replace(usage, size=usage.size + 1, settings=settings, kind="floating")

    # Blocks.

    def _message(self, element: Element) -> Row:
        name = self.document.need(element, "name")
        msgid = self.document.need(element, "id")
        table = self._described(element, "message", name, msgid=msgid, since=_since(element))
        self._block(table, list(children(element, "field", "group", "data")), element, name)
        return table

    def _block(self, table: Row, members: list[Element], holder: Element | None, name: str) -> int:
        """Add the members as rows, with padding where offsets or blockLength leave room."""
        offset = 0
        trailing = []
        for member in members:
            if tag(member) in ("group", "data"):
                trailing.append(self._trailing(member))
                continue
            usage = self._usage(member, name)
            if holder is None and _since(member):
                cause = "a composite cannot grow, so this member is read from every sender"
                self.document.warn(member, cause)
            offset = self._pad(table, member, offset, self._number(member, "offset", offset))
            row = self._row(member, offset if usage.size else "-", usage.type)
            self.document.set(row, **usage.settings)
            table.rows.append(row)
            offset += usage.size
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
        if tag(member) in DEFINITIONS:
            return self._define(member, f"{owner}_{member.get('name')}")
        usage = self._named(self.document.need(member, "type"), member)
        if member.get("valueRef") and member.get("presence") != "constant":
            self.document.warn(member, "it has a valueRef, so it is taken as a constant")
        if member.get("valueRef") or member.get("presence") == "constant":
            return self._constant(member, usage)
        usage = self._restricted(member, usage)
        if usage.has_null and not usage.optional:
            self.document.warn(member, "it is not optional, so its nullValue is read as a value")
        return usage

    def _row(self, element: Element, position: int | str, type: str) -> Row:
        name = self.document.need(element, "name")
        settings = {"id": element.get("id"), "since": _since(element)}
        return self._described(element, position, name, type, **settings)

    def _trailing(self, element: Element) -> Row:
        if tag(element) == "data":
            type = self.document.need(element, "type")
            if self._named(type, element).kind != "data" and (
                type in self._definitions or type in SIZES
            ):
                self.document.report(element, f"{type!r} is no composite of a length and data")
            return self._row(element, "-", type)
        row = self._row(element, "-", "group")
        self.document.set(row, dimension=element.get("dimensionType", "groupSizeEncoding"))
        self._block(
            row, list(children(element, "field", "group", "data")), element, row.cells[1].text
        )
        return row
