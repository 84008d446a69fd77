"""Tells which of the messages that a backup server sends have been seen, and if it has them all.

A backup numbers the day's messages anew and gives them new ExecIDs (section 3.2.5), so they are
known by their content. A new day looks the same at first, but brings none of them back.
"""

from typing import Final

from ..orders.events import day_of
from .codes import ExecType
from .interface import Report
from .statements import first_sent

_EVENTS: Final = frozenset(
    [ExecType.New, ExecType.Trade, ExecType.Replaced, ExecType.Canceled, ExecType.Expired]
)


def mark_of(report: Report) -> int:
    """Positive for the trading system's own events, which a backup must have."""
    day = day_of(report.transact_time or first_sent(report))
    ids = (report.cl_ord_id, report.order_id, report.ord_status_req_id, report.secondary_exec_id)
    sizes = (report.cum_qty, report.leaves_qty, report.last_qty, report.side)
    mark = hash((day, report.trading_session_id, report.exec_type, ids, sizes))
    return abs(mark) if report.exec_type in _EVENTS else -abs(mark)


def mark_of_other(*values: object) -> int:
    return -abs(hash(values))


class Replays:
    def __init__(self) -> None:
        self._seen: dict[int, int] = {}
        self._awaited: dict[int, int] | None = None
        """While a replay lasts: what has been seen, and has not come again."""
        self._news = False
        self._holes = False

    @property
    def under_way(self) -> bool:
        return self._awaited is not None

    def begin(self) -> None:
        self._awaited = dict(self._seen)
        self._news = self._holes = False

    def is_repeat(self, mark: int, flagged: bool) -> bool:
        """`flagged` is PossResend. A message that is no repeat is remembered."""
        awaited = self._awaited
        if awaited is not None and awaited.get(mark):
            awaited[mark] -= 1
            self._holes = self._holes or (self._news and mark > 0)
            return True
        count = self._seen.get(mark, 0)
        if flagged and count:
            return True
        self._seen[mark] = count + 1
        self._news = self._news or mark > 0
        return False

    def end(self) -> bool:
        """Whether it was the same day's events, all of them, with the new ones after the old."""
        awaited, self._awaited = self._awaited or {}, None
        events = [mark for mark in awaited if mark > 0]
        whole = len(events) > 0 and not self._holes and not any([awaited[m] for m in events])
        for mark in events:
            self._seen[mark] -= awaited[mark]
            if not self._seen[mark]:
                del self._seen[mark]
        return whole
