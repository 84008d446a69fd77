"""Which changes break the wire of a fixed layout."""

from ...diff.changes import Level
from ...diff.wire_rules import Pair, WireRules
from ...model import Field


class FixedRules(WireRules):
    FIXED_OFFSETS = True

    def addition(self, pair: Pair, field: Field) -> tuple[Level, str]:
        """What it shifts, and the new size, are judged afterwards."""
        return Level.api if pair.reach.sent and not field.optional else Level.compatible, ""
