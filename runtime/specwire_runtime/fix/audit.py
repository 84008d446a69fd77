"""Checks that the gate's numbering is still ours, where another program may have reset it.

Once the new numbers have passed ours nothing in a logon shows that, and the reports below our
number would never be fetched. So the last report that we had is asked for again, and compared.
"""

from enum import Enum, auto


class Finding(Enum):
    UNDECIDED = auto()
    SAME = auto()
    RENUMBERED = auto()


class Audit:
    def __init__(self, report: int, last: int) -> None:
        self.report = report
        """The number of our last application message, or 0 if there was none."""
        self.last = last
        """What follows it, up to this number, were session messages."""
        self.asked = False

    @property
    def first(self) -> int:
        return self.report or 1

    def message(self, seq: int, known: bool) -> Finding:
        """An application message has come again. `known` is whether we have had its like."""
        if not self.first <= seq <= self.last:
            return Finding.UNDECIDED
        return Finding.SAME if known and seq == self.report else Finding.RENUMBERED

    def gap_fill(self, first: int, following: int) -> Finding:
        if first <= self.report < following:
            return Finding.RENUMBERED
        return Finding.SAME if not self.report and following > self.last else Finding.UNDECIDED
