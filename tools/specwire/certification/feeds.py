"""The market data feed in the recovery suite: its simulator, and our handler as the client."""

from collections import deque

from specwire_protocols import moex_fast
from specwire_runtime.feed import FeedHandler, Instrument, ReplayOptions

from ..simulators.feed.exchange import FeedSimulator
from ..simulators.feed.market import Security
from ..simulators.feed.receiver import Receiver
from ..simulators.feed.wire import Datagram
from .stage import Simulated, pause

_RATE = 20
_OUTAGE = 5.0
_BACKUP_SEED = 100


class FeedVenue:
    """A feed has no session: it is enough that the client's data ends up as the market's."""

    def __init__(self, stage: Simulated) -> None:
        self.breach = ""
        self.evidence: deque[str] = deque()
        self.receiver: Receiver | None = None
        self._stage = stage
        self._away = False
        self._start(0)

    def _start(self, seed: int) -> None:
        self.exchange = FeedSimulator(moex_fast, seed=seed, rate=_RATE, clock=self._stage.clock)
        self.exchange.subscribers.append(self._carry)
        self._stage.serve(self.exchange)

    def _carry(self, datagram: Datagram) -> None:
        if self.receiver and not self._away:
            self.receiver.hear(datagram)

    def act(self, action: str) -> None:
        pause(self._stage, _OUTAGE)
        self._away = action != "trade"
        if action in ("restart", "reload"):
            self.exchange.restart(keep_state=action == "restart", renumber=action == "reload")
        elif action == "fail-over":
            self.exchange.go_silent()
            self._start(_BACKUP_SEED)

    def lacks(self, action: str) -> str:
        if action == "catch-up":
            instruments = self.receiver.handler.instruments if self.receiver else {}
            for security in self.exchange.market.securities:
                ours = instruments.get((security.symbol, security.board))
                if not ours or any(part.stale for part in (ours.book, ours.trades, ours.status)):
                    return f"the recovery of {security.symbol}, which is stale or unknown"
        return ""


class FeedSubject:
    def __init__(self, stage: Simulated, venue: FeedVenue) -> None:
        self._stage, self._venue = stage, venue

    def start(self) -> FeedHandler:
        return moex_fast.feed_handler(replay=ReplayOptions())

    def act(self, action: str) -> None:
        venue, address = self._venue, self._venue.exchange.addresses[""]
        if action == "stop":
            venue.receiver = None
        elif action == "logon" and venue.receiver is None:
            venue.receiver = Receiver(self.start(), address, self._stage.clock)
            self._stage.add(venue.receiver)
        elif action == "logon" and venue.receiver and venue.receiver.replay_server != address:
            # The procedure allows the switch to be made by hand.
            venue.receiver.replay_server = address
            venue.receiver.handler.reset()

    def differences(self) -> list[str]:
        receiver = self._venue.receiver
        instruments = receiver.handler.instruments if receiver else {}
        return [
            f"the exchange's {part} of {security.symbol}"
            for security in self._venue.exchange.market.securities
            for part in _unlike(instruments.get((security.symbol, security.board)), security)
        ]


def _unlike(ours: Instrument | None, theirs: Security) -> list[str]:
    if ours is None:
        return ["definition"]
    same = {
        "book": {o.id: (o.price, o.size) for o in ours.book.orders.values()}
        == {row[278]: (row.get(270), row[271]) for row in theirs.rows("OLR")},
        "trades": [trade.id for trade in ours.trades] == [row[278] for row in theirs.rows("TLR")],
        "statistics": {kind: (s.price, s.size) for kind, s in ours.statistics.today.items()}
        == {row[269]: (row.get(270), row.get(271)) for row in theirs.rows("MSR")},
        "status": (ours.status.period, ours.status.trading_status) == theirs.phase,
    }
    return [part for part, agrees in same.items() if not agrees]
