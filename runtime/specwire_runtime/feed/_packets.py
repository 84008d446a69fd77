"""Messages in the one form that the handler reads, whatever their templates.

Generated packages construct these, so a change must keep their calls working.
An absent field is "", 0 or None.
"""

from collections.abc import Callable
from decimal import Decimal
from typing import Final, final

from mypy_extensions import mypyc_attr

NEW: Final = 0
CHANGE: Final = 1
DELETE: Final = 2
EMPTY_BOOK: Final = "J"
LINK_DOWN: Final = 101
RESTARTED: Final = 103


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Entry:
    """One row of an update or a snapshot. `source` is the decoded row itself."""

    def __init__(
        self,
        source: object,
        action: int = NEW,
        type: str = "",
        id: str = "",
        symbol: str = "",
        board: str = "",
        rpt_seq: int = 0,
        price: Decimal | None = None,
        size: Decimal | None = None,
        time: int = 0,
        microseconds: int = 0,
        order_status: str = "",
        order_type: str = "",
        amount: Decimal | None = None,
        aggressor: str = "",
        day_flag: str = "",
    ) -> None:
        self.source = source
        self.action = action
        self.type = type
        self.id = id
        self.symbol = symbol
        self.board = board
        self.rpt_seq = rpt_seq
        self.price = price
        self.size = size
        self.time = time
        self.microseconds = microseconds
        self.order_status = order_status
        self.order_type = order_type
        self.amount = amount
        self.aggressor = aggressor
        self.day_flag = day_flag
        self.number = 0
        """MsgSeqNum of its message, once it is queued."""


def time_of_day(time: int, microseconds: int) -> int:
    """Nanoseconds since midnight, from HHMMSSsss and the microseconds of that second."""
    seconds = time // 10_000_000 * 3600 + time // 100_000 % 100 * 60 + time // 1000 % 100
    return seconds * 1_000_000_000 + (microseconds or time % 1000 * 1000) * 1000


def microseconds_between(earlier: int, later: int) -> int:
    """Of two SendingTimes. Any change of date counts as one day."""
    (day, start), (other_day, end) = _day_and_time(earlier), _day_and_time(later)
    return end - start + (0 if day == other_day else 86_400_000_000)


def _day_and_time(sent: int) -> tuple[int, int]:
    # Before 2017 it was yyyyMMddHHmmssSSS; every other form ends in HHmmssuuuuuu.
    if sent // 1_000_000_000_000_000 == 20:
        day, time = sent // 1_000_000_000, sent % 1_000_000_000 * 1000
    else:
        day, time = sent // 1_000_000_000_000, sent % 1_000_000_000_000
    return day, time_of_day(time // 1000, time % 1_000_000) // 1000


def text(value: bytes | int | None) -> str:
    """A field that one template has as a string, and another as bytes or a number."""
    if isinstance(value, bytes):
        return value.decode("utf-8", "backslashreplace")
    return "" if value is None else str(int(value))


def decimal(value: int | None) -> Decimal | None:
    return None if value is None else Decimal(value)


@mypyc_attr(acyclic=True)
class Packet:
    """A message that only takes up a number. `sent` is SendingTime, which only grows."""

    def __init__(self, number: int, sent: int) -> None:
        self.number = number
        self.sent = sent


@final
class Heartbeat(Packet):
    pass


@final
class Logon(Packet):
    pass


@final
class Logout(Packet):
    def __init__(self, number: int, sent: int, text: str = "") -> None:
        super().__init__(number, sent)
        self.text = text


@final
class Unknown(Packet):
    def __init__(self, number: int, template: int) -> None:
        super().__init__(number, 0)
        self.template = template


@final
class Link(Packet):
    def __init__(self, number: int, sent: int, status: int = 0, text: str = "") -> None:
        super().__init__(number, sent)
        self.status = status
        self.text = text


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Update(Packet):
    def __init__(self, number: int, sent: int, entries: list[Entry]) -> None:
        super().__init__(number, sent)
        self.entries = entries


@final
class Snapshot(Packet):
    """One fragment of an instrument's snapshot, or all of them joined."""

    def __init__(
        self,
        number: int,
        sent: int,
        entries: list[Entry],
        symbol: str = "",
        board: str = "",
        rpt_seq: int = 0,
        processed: int = 0,
        first: bool = False,
        last: bool = False,
        link: int = 0,
    ) -> None:
        super().__init__(number, sent)
        self.entries = entries
        self.symbol = symbol
        self.board = board
        self.rpt_seq = rpt_seq
        self.processed = processed
        self.first = first
        self.last = last
        self.link = link
        self.previous_cycle = 0
        """A SendingTime no later than the start of the cycle before its own."""
        self.due = processed
        """The update after which it is to be applied."""


@final
class StatusChange(Packet):
    def __init__(
        self,
        number: int,
        sent: int,
        symbol: str = "",
        board: str = "",
        period: str = "",
        status: int = 0,
    ) -> None:
        super().__init__(number, sent)
        self.symbol = symbol
        self.board = board
        self.period = period
        self.status = status


@final
class Listing:
    """What a definition says of one board."""

    def __init__(
        self, lot: Decimal | None = None, board: str = "", period: str = "", status: int = 0
    ) -> None:
        self.lot = lot
        self.board = board
        self.period = period
        self.status = status


@final
class Security(Packet):
    def __init__(
        self,
        number: int,
        sent: int,
        source: object,
        listings: list[Listing],
        symbol: str = "",
        total: int = 0,
        isin: str = "",
        name: str = "",
        currency: str = "",
        price_step: Decimal | None = None,
    ) -> None:
        super().__init__(number, sent)
        self.source = source
        self.listings = listings
        self.symbol = symbol
        self.total = total
        self.isin = isin
        self.name = name
        self.currency = currency
        self.price_step = price_step


@final
class Dialect:
    """What a generated package tells the handler."""

    def __init__(self, read: Callable[[bytes], Packet], exchange: str, replays: bool) -> None:
        self.read = read
        """Decodes a datagram, or raises DecodeError."""
        self.exchange = exchange
        self.replays = replays
        """Whether it has the templates of a replay session."""
