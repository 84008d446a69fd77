"""Numbers, stamps and encodes the messages of each feed."""

import time
from collections import deque
from collections.abc import Callable
from types import ModuleType

from specwire_runtime.feed.options import RECOVERY
from specwire_runtime.session.machine import Clock

from ...project.feed_templates import ROWS, Fields, Templates

_HISTORY = 100_000
_MESSAGE_TYPES = {
    **dict.fromkeys(("OLR", "TLR", "MSR"), "X"),
    **dict.fromkeys(("OLS", "TLS", "MSS"), "W"),
    "ISF": "f",
    "IDF": "d",
}


class Publisher:
    def __init__(
        self,
        package: ModuleType,
        market: str | None,
        clock: Clock,
        send: Callable[[str, bytes], None],
    ) -> None:
        self._encode = package.encode
        self._clock = clock
        self._send = send
        self.templates = Templates(package)
        markets = self.templates.markets
        if market is not None and markets and market not in markets:
            raise ValueError(f"the templates have no market {market}, only {', '.join(markets)}")
        self.market = market or (markets[0] if markets else "FOND")
        found = ((f, self.templates.find(t, f, self.market)) for f, t in _MESSAGE_TYPES.items())
        self._infos = {feed: info for feed, info in found if info}
        self.feeds = tuple(self._infos)
        """Those that the templates allow."""
        self.numbers = dict.fromkeys(self.feeds, 0)
        self.last_update = dict.fromkeys(self.feeds, 0)
        """MsgSeqNum of the latest message that was no heartbeat."""
        self.last_named: dict[tuple[str, str, str], int] = {}
        """The same for each feed, symbol and board."""
        self.last_sent = dict.fromkeys(self.feeds, clock.monotonic())
        self.history = {f: deque[bytes](maxlen=_HISTORY) for f in self.feeds if f in RECOVERY}
        self._microseconds = 0

    def renumber(self) -> None:
        for feed in self.feeds:
            self.numbers[feed] = self.last_update[feed] = 0
        self.last_named.clear()
        for history in self.history.values():
            history.clear()

    def sending_time(self) -> int:
        """yyMMddHHmmssuuuuuu, and never the same twice."""
        self._microseconds = max(self._microseconds + 1, self._clock.time_ns() // 1000)
        seconds, fraction = divmod(self._microseconds, 10**6)
        return int(time.strftime("%y%m%d%H%M%S", time.gmtime(seconds))) * 10**6 + fraction

    def encode(self, message_type: str, number: int, fields: Fields, feed: str = "") -> bytes:
        """Empty if there is no such template."""
        info = self.templates.find(message_type, feed, self.market)
        if info is None:
            return b""
        header = {34: number, 52: self.sending_time(), 49: "KASE", 1128: "9", 347: "UTF-8"}
        data: bytes = self._encode(self.templates.build(info, {**header, **fields}), check=False)
        return data

    def publish(self, feed: str, fields: Fields, message_type: str = "") -> None:
        """By default, the type of message that the feed is for."""
        if feed not in self.numbers:
            return
        number = self.numbers[feed] + 1
        data = self.encode(message_type or _MESSAGE_TYPES[feed], number, fields, feed)
        if not data and message_type == "0" and _MESSAGE_TYPES[feed] == "X":
            # With no heartbeat template, an update with no entries keeps the feed alive.
            data = self.encode("X", number, {}, feed)
        self.last_sent[feed] = self._clock.monotonic()
        if not data:
            return
        self.numbers[feed] = number
        if not message_type:
            self.last_update[feed] = number
            for row in fields.get(ROWS, ()) if _MESSAGE_TYPES[feed] == "X" else ():
                self.last_named[feed, row[55], row[336]] = number
        if feed in self.history:
            self.history[feed].append(data)
        self._send(feed, data)

    def recall(self, feed: str, first: int, last: int) -> list[bytes] | None:
        history, newest = self.history[feed], self.numbers[feed]
        if not newest - len(history) < first <= last <= newest:
            return None
        return [history[number - newest - 1] for number in range(first, last + 1)]
