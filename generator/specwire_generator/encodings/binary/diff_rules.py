"""Which changes break the wire of the binary encoding."""

from ...model import Record
from ..fixed.diff_rules import FixedRules


class BinaryRules(FixedRules):
    def behaviour(self, message: Record) -> list[str]:
        # The mark decides what is in the frame.
        return ["not numbered"] * message.session
