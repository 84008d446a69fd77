"""Which changes break the wire of SBE."""

from collections.abc import Hashable

from ...diff.changes import Level
from ...diff.wire_rules import Pair
from ...model import Field, Protocol
from ..fixed.diff_rules import FixedRules
from .model import SbeField, SbeProtocol


class SbeRules(FixedRules):
    ENTRY_SIZE_IS_SENT = True

    @staticmethod
    def settings(protocol: Protocol) -> list[str]:
        schema_id = SbeProtocol.of(protocol).schema_id
        return [f"schema {schema_id}"] * bool(schema_id)

    def form(self, field: Field) -> Hashable:
        dimension = SbeField.of(field).dimension
        header = dimension.fields if dimension else field.parts.values()
        return super().form(field), tuple((p.name, p.type.name, p.offset) for p in header)

    def addition(self, pair: Pair, field: Field) -> tuple[Level, str]:
        if field.trailing:
            return Level.wire, "an old decoder cannot find the end of the message"
        return super().addition(pair, field)

    def takes_old_size(self, pair: Pair) -> bool:
        """It does if only fields of a later version lie beyond it."""
        needed = [f.offset + f.size for f in pair.after if f.size and not f.versioned]
        return max(needed, default=0) <= pair.old.size
