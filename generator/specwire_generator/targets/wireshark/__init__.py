"""A Lua dissector for the fixed-offset encodings: tables of layouts, and one reader for them."""

from pathlib import Path
from typing import ClassVar

from ...language.problems import UsageError
from ...model import Enum, Field, Kind, Protocol, Record
from ..python.names import Scope, snake_case
from ..templating import environment

Table = dict[str, object]


def lua(value: object) -> str:
    """A Lua literal. Keys that hold None or False are left out."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return str(value)
    if isinstance(value, list):
        return "{" + ", ".join(map(lua, value)) + "}"
    if isinstance(value, dict):
        given = (
            f"{key} = {lua(item)}"
            for key, item in value.items()
            if item is not None and item is not False
        )
        return "{" + ", ".join(given) + "}"
    plain = (
        chr(b) if 32 <= b < 127 and b not in b'"\\' else f"\\{b:03}" for b in str(value).encode()
    )
    return f'"{"".join(plain)}"'


class Dissector:
    """An encoding's hook for the tables that `reader.lua` walks. Without one it has no dissector.

    Records and enums are numbered; a field refers to them by number.
    """

    MODULE: ClassVar[str] = "dissector"
    GROUPS_FOLLOW: ClassVar[bool] = False
    """Groups and variable text come after the block in order, with no pointers to them."""

    def __init__(self, protocol: Protocol) -> None:
        self.protocol = protocol
        self.records: dict[Record, int] = {}
        self.layouts: list[tuple[Table, list[Table]]] = []
        self.enums: dict[Enum, int] = {enum: n for n, enum in enumerate(protocol.enums, 1)}

    def schema_id(self) -> int | None:
        """What the frame's field with role=schema must hold."""
        return None

    def frame_keys(self) -> Table:
        """How much of the frame its sizes count, and the version where it states none."""
        return {}

    def own_keys(self, field: Field) -> Table:
        """Further keys of a field's table."""
        return {}

    def record(self, record: Record) -> int:
        if record not in self.records:
            scope = Scope(("unknown_bytes",))
            fields = [
                self._field(f, scope)
                for f in record.fields
                if not f.reserved and f.constant is None
            ]
            constants = [
                {"name": f.name, "role": f.role or None, "value": f.constant}
                for f in record.fields
                if isinstance(f.constant, int)
            ]
            facts: Table = {"name": record.name, "size": record.size, "constants": constants}
            self.layouts.append((facts, fields))
            self.records[record] = len(self.layouts)
        return self.records[record]

    def _field(self, field: Field, scope: Scope) -> Table:
        type, length = field.type, field.parts.get("length")
        null = None
        if field.null_number is not None:
            size = 1 if type.kind is Kind.TEXT else type.size
            null = field.null_number.to_bytes(size, signed=field.null_number < 0)[
                :: 1 if self.protocol.big_endian else -1
            ].hex()
        return {
            "name": field.name,
            "key": scope.claim(snake_case(field.attribute or field.name)).rstrip("_"),
            # Wireshark has no wider number.
            "kind": "bytes" if type.size > 8 and type.high else type.kind.value,
            "spaces": type.spaces or None,
            "offset": field.offset,
            "size": field.entry_size,
            "signed": type.signed and type.kind in (Kind.INTEGER, Kind.TIME, Kind.DECIMAL),
            "exponent": type.exponents[0] if type.kind is Kind.DECIMAL else None,
            "exponent_sign": type.exponent_sign or None,
            "per_second": {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}.get(type.unit),
            "null": null,
            "role": field.role or None,
            "enum": self.enums[field.enum] if field.enum else None,
            "record": self.record(field.record) if field.record else None,
            "group": field.repeated and not field.count,
            "count": field.count or None,
            "variable": field.variable,
            "length_size": length.type.size if length else None,
            **self.own_keys(field),
            "about": field.description or None,
        }


def _members(enum: Enum) -> list[Table]:
    scope = Scope(())
    return [
        {
            "name": member.name,
            "key": scope.claim(snake_case(member.name)).rstrip("_"),
            # As text: Lua's numbers may not hold 64 bits.
            "value": f"{member.value:016x}" if enum.flags else str(member.value),
        }
        for member in enum.members
    ]


def supports(protocol: Protocol) -> bool:
    return protocol.encoding.hook(Dissector) is not Dissector


def render(protocol: Protocol, name: str) -> dict[str, str]:
    if not supports(protocol) or protocol.frame is None:
        raise UsageError(
            f"{protocol.name} is {protocol.encoding}; "
            "dissectors are for fixed layouts, such as binary and SBE"
        )
    plan = protocol.encoding.hook(Dissector)(protocol)
    scope = Scope(("frame", "message", "unknown_bytes", "malformed"))
    frame = plan.record(protocol.frame)
    messages = [
        {
            "id": message.msgid,
            "key": scope.claim(snake_case(message.name)),
            "record": plan.record(message),
        }
        for message in protocol.messages
    ]
    text = (
        environment(Path(__file__).parent, lua=lua)
        .get_template("dissector.lua.j2")
        .render(
            protocol=protocol,
            name=name.lower(),
            frame=frame,
            groups_follow=plan.GROUPS_FOLLOW,
            schema_id=plan.schema_id(),
            frame_keys=plan.frame_keys(),
            messages=messages,
            layouts=plan.layouts,
            enums=[({"flags": enum.flags}, _members(enum)) for enum in protocol.enums],
        )
    )
    return {f"{name}.lua": text}
