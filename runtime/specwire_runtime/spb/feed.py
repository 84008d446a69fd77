"""Fills one table, and knows whether it is current."""

from collections.abc import Callable, Hashable
from enum import Enum, auto
from typing import Final

from ..schema import Topic
from .codes import MODULES_DIFFER, day_of
from .interface import Header, Instrument, Messages, Row, TopicReport
from .notices import Notices
from .view import Table, content, row_key

_LONGEST_LAG: Final = 600 * 10**9
"""The most by which a gateway that lacks a row is taken to be behind another."""


class Flow(Enum):
    STOPPED = auto()
    SLICING = auto()
    SLICING_FLAWED = auto()
    WHOLE = auto()
    FLAWED = auto()
    """Updates arrive, but a row is missing or in doubt."""


class Change(Enum):
    START = auto()
    END = auto()
    FLAW = auto()
    STOP = auto()


_ALWAYS: Final = {Change.START: Flow.SLICING, Change.STOP: Flow.STOPPED}
_MOVES: Final = {
    Flow.STOPPED: _ALWAYS,
    Flow.SLICING: {**_ALWAYS, Change.END: Flow.WHOLE, Change.FLAW: Flow.SLICING_FLAWED},
    Flow.SLICING_FLAWED: {**_ALWAYS, Change.END: Flow.FLAWED},
    Flow.WHOLE: {**_ALWAYS, Change.FLAW: Flow.FLAWED},
    Flow.FLAWED: _ALWAYS,
}


class Rows:
    """The newest statement of each key, as it came."""

    def __init__(self) -> None:
        self.by_key: dict[Hashable, Row] = {}
        self.instruments: dict[int, tuple[Hashable, Instrument]] = {}
        self.notices: dict[int, dict[Hashable, Row]] = {}


class Feed:
    """A slice is gathered aside, so that the table never shows half of one."""

    def __init__(
        self, topic: Topic, messages: Messages, on_update: Callable[[Row], object] | None = None
    ) -> None:
        self.topic = topic
        self.name = topic.name
        self.table: Table[Row] = Table(topic)
        self.flow = Flow.STOPPED
        self.first = 0
        self.last = 0
        """The bounds of a snapshot's topic_seq; 0 is none."""
        self.slices = 0
        """How many the user has been shown."""
        self.flawed_slices = 0
        """How many in a row had a flaw."""
        self.gathered = 0
        """The rows so far of the slice itself, without the updates that come between them."""
        self._messages = messages
        self._notices = Notices(messages)
        self._shown: frozenset[type] = frozenset(topic.messages)
        self.kinds = self._shown
        if self._shown.intersection(messages.instruments):
            self.kinds = self._shown | self._notices.kinds
        self._on_update = on_update
        self._session_current = False
        self._rows = Rows()
        self._slice: Rows | None = None
        self._covered = 0
        self._began = 0
        """The slice holds all up to the number `_covered`, and began at this time."""

    def set_current(self, current: bool) -> None:
        self._session_current = current
        self.table.live = current and self.flow is Flow.WHOLE

    def flaw(self) -> None:
        self._move(Change.FLAW)

    def stop(self) -> None:
        self._slice = None
        self._move(Change.STOP)

    def begin(self, report: TopicReport) -> None:
        self._slice, self.gathered = Rows(), 0
        self._covered, self._began = report.topic_lastseq, report.gate_header.system_time
        self._move(Change.START)

    def add(self, row: Row) -> None:
        header, gathering = row.header, self._slice
        if header.topic_seq < self.first or 0 < self.last < header.topic_seq:
            return
        rows = self._rows if gathering is None else gathering
        shown = type(row) in self._shown
        key = row_key(self.topic, row) if shown else self._notices.key(row)
        old = rows.by_key.get(key)
        if old is not None and not self._replaces(header, old.header):
            return
        self._put(rows, key, row)
        if gathering is not None:
            if old is None and header.topic_seq <= self._covered:
                self.gathered += 1
            return
        changed: list[Row] = []
        if shown:
            changed.append(self._amended(row))
            self.table._rows[key] = changed[0]
        if type(row) in self._notices.kinds:
            changed += self._noticed(row)
        self._announce(changed)

    def complete(self, report: TopicReport) -> None:
        fresh, before = self._slice or Rows(), self.table._rows
        self._slice, self._covered = None, min(self._covered, report.topic_lastseqsent)
        self._rows = self._merged(fresh, report)
        shown = {
            key: self._amended(row)
            for key, row in self._rows.by_key.items()
            if type(row) in self._shown
        }
        self.table._rows = shown
        self.slices += 1
        self._move(Change.END)
        self.flawed_slices = self.flawed_slices + 1 if self.flow is Flow.FLAWED else 0
        self._announce([row for key, row in shown.items() if self._differs(row, before.get(key))])

    def _move(self, change: Change) -> None:
        self.flow = _MOVES[self.flow].get(change, self.flow)
        self.set_current(self._session_current)

    def _replaces(self, new: Header, old: Header) -> bool:
        """The higher number wins. Where the times say otherwise, the numbers may have restarted."""
        later = new.system_time - old.system_time
        covered = self._slice is None and new.topic_seq <= self._covered
        if new.topic_seq <= old.topic_seq:
            agreed = later <= 0
        else:
            agreed = later > -MODULES_DIFFER and not (covered and new.system_time > self._began)
        if agreed:
            return new.topic_seq > old.topic_seq and not covered
        self.flaw()
        return later > MODULES_DIFFER

    def _put(self, rows: Rows, key: Hashable, row: Row) -> None:
        rows.by_key[key] = row
        if type(row) in self._notices.kinds:
            instrument = self._notices.subject(row)[0]
            rows.notices.setdefault(instrument, {})[key] = row
            found = rows.instruments.get(instrument)
            if found is not None and rows is self._rows:
                self._check_order(row.header, found[1].header)
        elif isinstance(row, self._messages.instruments):
            rows.instruments[row.instrument_id] = key, row
            if rows is self._rows:
                for notice in rows.notices.get(row.instrument_id, {}).values():
                    self._check_order(notice.header, row.header)

    def _check_order(self, notice: Header, row: Header) -> None:
        later = notice.system_time - row.system_time
        if later < -MODULES_DIFFER if notice.topic_seq > row.topic_seq else later > 0:
            self.flaw()

    def _merged(self, fresh: Rows, report: TopicReport) -> Rows:
        """The slice, with what we know beyond it, in the order in which the keys first came."""
        merged, headers = Rows(), [row.header for row in fresh.by_key.values()]
        times = [header.system_time for header in headers] or [report.gate_header.system_time]
        lowest = min([header.topic_seq for header in headers], default=report.topic_lastseq + 1)
        earliest, today = min(times), day_of(max(times))
        latest = max(times) if headers else 0
        contents: set[Hashable] | None = None
        for key, old in self._rows.by_key.items():
            was, new = old.header, fresh.by_key.get(key)
            if new is not None:
                now = new.header
                ahead = was.topic_seq > now.topic_seq and was.system_time > now.system_time
                merged.by_key[key] = old if ahead else new
                if ahead:
                    # This gateway lags, so its other rows may be old too.
                    self.flaw()
            elif _lags(report, latest, was):
                merged.by_key[key] = old
                self.flaw()
            elif self.topic.updates == "append":
                # The gateway may hold only the end of the day's history.
                before = was.topic_seq < lowest and was.system_time <= earliest
                if before and day_of(was.system_time) == today:
                    if contents is None:
                        contents = {content(row) for row in fresh.by_key.values()}
                    if content(old) not in contents:
                        merged.by_key[key] = old
            elif type(old) in self._notices.kinds and was.topic_seq > report.topic_lastseq:
                found = fresh.instruments.get(self._notices.subject(old)[0])
                if found is not None and _follows(was, found[1].header, report):
                    merged.by_key[key] = old
                    self.flaw()
        for key, row in fresh.by_key.items():
            merged.by_key.setdefault(key, row)
        for key, row in list(merged.by_key.items()):
            self._put(merged, key, row)
        return merged

    def _amended(self, row: Row) -> Row:
        if self._rows.notices and isinstance(row, self._messages.instruments):
            notices = self._rows.notices.get(row.instrument_id, {})
            return self._notices.applied(row, notices.values())
        return row

    def _noticed(self, notice: Row) -> list[Row]:
        """Bring the instrument's row up to date, and return it if it has changed."""
        found = self._rows.instruments.get(self._notices.subject(notice)[0])
        if found is None:
            return []
        row = self._amended(found[1])
        if row == self.table._rows[found[0]]:
            return []
        self.table._rows[found[0]] = row
        return [row]

    def _differs(self, row: Row, old: Row | None) -> bool:
        if old is None:
            return True
        new, was = row.header, old.header
        if (new.topic_seq, new.system_time) != (was.topic_seq, was.system_time):
            return True
        kinds = self._messages.instruments
        return isinstance(row, kinds) and isinstance(old, kinds) and _terms(row) != _terms(old)

    def _announce(self, rows: list[Row]) -> None:
        on_update = self._on_update
        if on_update is not None:
            for row in rows:
                on_update(row)


def _lags(report: TopicReport, latest: int, ours: Header) -> bool:
    """Whether a slice, whose rows end at the time `latest`, stops short of a row that we hold."""
    now, made = report.gate_header.system_time, ours.system_time
    recent = now - made < _LONGEST_LAG and day_of(made) == day_of(now)
    return recent and ours.topic_seq > report.topic_lastseq and made > latest


def _follows(notice: Header, row: Header, report: TopicReport) -> bool:
    """Whether a notice that we hold is newer than a fresh slice's row, and of the slice's day."""
    today = day_of(notice.system_time) == day_of(report.gate_header.system_time)
    return today and notice.topic_seq > row.topic_seq and notice.system_time > row.system_time


def _terms(row: Instrument) -> object:
    """What notices change."""
    return row.status, row.exchange_instrument, row.limit_up, row.limit_down, row.borrowing_status
