"""The messages that change part of an Instrument row (4.8)."""

import copy
from collections.abc import Hashable, Iterable

from .codes import OWN_MARKETS
from .interface import Instrument, Messages, Row


class Notices:
    def __init__(self, messages: Messages) -> None:
        self._messages = messages
        self.kinds: frozenset[type] = frozenset(
            [*messages.status_notices, *messages.limits_notices, *messages.borrowing_notices]
        )

    def subject(self, notice: Row) -> tuple[int, int]:
        """The instrument's id, and the pool's."""
        messages = self._messages
        if isinstance(notice, messages.status_notices):
            return notice.instrument.instrument_id, notice.instrument.market_id
        if isinstance(notice, messages.limits_notices):
            return notice.instrument_id, 0
        assert isinstance(notice, messages.borrowing_notices)
        return notice.instrument_id, 0

    def key(self, notice: Row) -> Hashable:
        """For a table that applies notices without showing them."""
        return type(notice), self.subject(notice)

    def applied(self, row: Instrument, notices: Iterable[Row]) -> Instrument:
        """A copy with the notices that are newer than the row. With none, the row itself."""
        newer = [notice for notice in notices if notice.header.topic_seq > row.header.topic_seq]
        if newer:
            row = copy.deepcopy(row)
            for notice in sorted(newer, key=_number):
                self._apply(row, notice)
        return row

    def _apply(self, row: Instrument, notice: Row) -> None:
        messages = self._messages
        if isinstance(notice, messages.status_notices):
            market = notice.instrument.market_id
            if market in OWN_MARKETS:
                row.status.trading_status = notice.trading_status
            for listing in row.exchange_instrument:
                if listing.instrument.market_id == market:
                    listing.status.trading_status = notice.trading_status
        elif isinstance(notice, messages.limits_notices):
            row.limit_up = notice.limit_up
            row.limit_down = notice.limit_down
        elif isinstance(notice, messages.borrowing_notices):
            row.borrowing_status = notice.borrowing_status


def _number(row: Row) -> int:
    return row.header.topic_seq
