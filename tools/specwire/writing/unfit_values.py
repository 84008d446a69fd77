"""Reports the values that their columns cannot hold, in one order with the engine and without.

They are reported after each stretch of messages, a type at a time, in the order of the types' first
messages in that stretch.
"""

from bisect import bisect_left
from operator import methodcaller
from typing import Any

from ..reading.capture import Fault, Report
from ..reading.placed_messages import Row, fault_at
from .arrow_cells import Cells
from .columns import Layout, stretch_of

_as_number = methodcaller("as_py")


class UnfitValues:
    def __init__(self, cells: Cells, report: Report) -> None:
        self._cells, self._report = cells, report
        self._faults: list[tuple[str, int, Fault]] = []
        self._stretch = range(0)
        self._firsts: dict[str, int] = {}
        """By type, the number of its first message in the stretch."""

    def find(self, layout: Layout, numbers: list[int], rows: list[Row]) -> None:
        """Halves the rows just expanded, until it is known which messages hold such values."""
        causes, self._cells.unfit = self._cells.unfit, []
        if len(rows) == 1:
            faults = (fault_at(rows[0], f"{layout.name}.{cause}") for cause in causes)
            self._faults += ((layout.name, numbers[0], fault) for fault in faults)
        elif causes:
            for part in (slice(len(rows) // 2), slice(len(rows) // 2, None)):
                layout.expand("", numbers[part], rows[part], self._cells)
                self.find(layout, numbers[part], rows[part])

    def _follow(self, stretch: range, columns: dict[str, Any]) -> None:
        if stretch != self._stretch:
            self._stretch, self._firsts = stretch, {}
        for name, numbers in columns.items():
            at = bisect_left(numbers, stretch.start, key=_as_number)
            if at < len(numbers):
                self._firsts.setdefault(name, numbers[at].as_py())

    def end_batch(self, columns: dict[str, Any], last: int) -> None:
        """`columns` has the `_message` column of each type in it."""
        if self._faults:
            self._follow(stretch_of(self._faults[0][1]), columns)
            if last >= self._stretch[-1]:
                self.report()
        self._follow(stretch_of(last + 1), columns)

    def report(self) -> None:
        faults, self._faults = self._faults, []
        for *_, fault in sorted(faults, key=lambda each: (self._firsts[each[0]], each[1])):
            self._report(fault)
