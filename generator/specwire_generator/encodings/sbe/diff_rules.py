"""Which changes break the wire of SBE."""

from collections.abc import Hashable
from dataclasses import replace

from ...diff.changes import Level
from ...diff.wire_rules import Pair
from ...model import Field, Kind, Protocol
from ...targets.python.usage import Reach
from ...targets.python.validators import wire_bounds
from ..fixed.diff_rules import FixedRules
from .model import SbeField, SbeProtocol, dimension_part
from .nulls import default_null


class SbeRules(FixedRules):
    ENTRY_SIZE_IS_SENT = True

    @staticmethod
    def settings(protocol: Protocol) -> list[str]:
        schema_id = SbeProtocol.of(protocol).schema_id
        return [f"schema {schema_id}"] * bool(schema_id)

    def form(self, field: Field) -> Hashable:
        field = SbeField.of(field)
        header = field.dimension.fields if field.dimension else field.parts.values()
        if field.variable:
            # The longest data is a limit; the type of its length is the layout.
            field = replace(field, type=replace(field.type, length=None))
        return super().form(field), tuple(
            (p.name, p.type.name, p.offset, p.constant) for p in header
        )

    def details(self, field: Field) -> str:
        dimension = SbeField.of(field).dimension
        return (
            ", ".join(map(self.frame_field, dimension.fields))
            if dimension
            else super().details(field)
        )

    def shared_type(self, field: Field) -> str:
        dimension = SbeField.of(field).dimension
        return dimension.name if dimension else super().shared_type(field)

    def refuses_more(self, old: Field, new: Field) -> bool:
        counts = [dimension_part(d, "count") for f in (old, new) if (d := SbeField.of(f).dimension)]
        bounds = [wire_bounds(count) for count in counts if count]
        fewer = len(bounds) == 2 and (bounds[1][0] > bounds[0][0] or bounds[1][1] < bounds[0][1])
        return fewer or SbeField.of(new).shortest > SbeField.of(old).shortest

    def null_text(self, field: Field) -> str:
        field = SbeField.of(field)
        if field.null is None and field.null_bytes:
            return f"null 0x{field.null_bytes[: field.null_size].hex()}"
        return super().null_text(field)

    def null_breaks(self, old: Field, new: Field, reach: Reach) -> bool:
        """A required field never holds a null at the edge of its type, but may hold another."""
        if old.optional == new.optional or (reach.read if new.optional else reach.sent):
            return True
        field = SbeField.of(new if new.optional else old)
        if field.null is None:
            return field.type.kind is Kind.FLOAT and field.null_bytes is not None
        required = old if new.optional else new
        if required.enum:
            null = chr(field.null) if field.type.kind is Kind.TEXT else field.null
            return required.enum.flags or any(m.value == null for m in required.enum.members)
        if field.type.kind is Kind.TEXT:
            return field.null != 0
        low, high = wire_bounds(required)
        return low <= field.null <= high and field.null not in (
            default_null(field),
            field.type.high,
        )

    def old_client_omits(self, field: Field) -> bool:
        return SbeField.of(field).since_version > int(self.old.protocol.revision)

    def addition(self, pair: Pair, field: Field) -> tuple[Level, str]:
        if field.trailing:
            return Level.wire, "in a stream, an old decoder may not find the end of the message"
        return super().addition(pair, field)

    def takes_old_size(self, pair: Pair) -> bool:
        """It does if only fields of a later version lie beyond it."""
        needed = [f.offset + f.size for f in pair.after if f.size and not f.versioned]
        return max(needed, default=0) <= pair.old.size
