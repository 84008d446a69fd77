"""The recovery suite: the exchange's side causes each failure, and watches what the client does."""

from collections import deque
from collections.abc import Callable
from decimal import Decimal
from typing import Protocol

from specwire_runtime.session import SessionError
from specwire_runtime.session.machine import NEVER

from ..project.packages import schema_of
from ..simulators.matching import Order
from .evidence import evidence_line
from .exchange import BACKUP, Exchange, SpbExchange
from .gateway import Gateway
from .gateways.fix import FixExchange
from .gateways.twime import TwimeExchange
from .order_trail import CLOSERS, Trail, order_id
from .performer import Stuck
from .results import Result, Sheet, Verdict
from .scenarios import load_gateway
from .settings import Settings
from .stage import Stage
from .steps import CLIENT, COPY, GATEWAY, SYSTEM
from .wiretap import CLOSED, Connection, Event

_OWN_PATIENCE = 180.0
_CATCH_UP = 15.0
_SWEEP = 10**6
_EVIDENCE = 200


class Venue(Protocol):
    """The exchange's side of a drill."""

    breach: str
    """What the client did that fails the test at once."""
    evidence: deque[str]
    """The latest of the present test's messages."""

    def act(self, action: str) -> None: ...

    def lacks(self, action: str) -> str:
        """What the client has yet to do for a step, or nothing."""


class Subject(Protocol):
    """A client of our own. Under `--listen` there is none."""

    def act(self, action: str) -> None: ...

    def differences(self) -> list[str]:
        """Where its state is not the exchange's."""


def gateway_of(mode: str) -> Gateway | None:
    protocol = {"fix": "moex_fix", "drop-copy": "moex_fix", "twime": "moex_twime"}.get(mode)
    return load_gateway(protocol) if protocol else None


def settings_of(mode: str) -> Settings:
    gateway = gateway_of(mode)
    return gateway.settings() if gateway else Settings("RISK01" * (mode != "feed"), "", "", {})


def drill(sheet: Sheet, stage: Stage, venue: Venue, subject: Subject | None) -> None:
    for result in sheet.results:
        result.detail = "the tests before it"
    for result in sheet.results:
        venue.breach = ""
        venue.evidence.clear()
        try:
            for step in result.test.steps:
                venue.evidence.append(f"[step {step.number}: {step.sender} {step.name}]")
                if step.sender == SYSTEM:
                    venue.act(step.name)
                else:
                    _await(result, step.name, stage, venue, subject)
            result.set(Verdict.PASSED)
        except (Stuck, SessionError) as error:
            result.set(Verdict.FAILED, str(error))
        finally:
            result.evidence = list(venue.evidence)


def _await(result: Result, action: str, stage: Stage, venue: Venue, own: Subject | None) -> None:
    def done() -> bool:
        lacking = venue.lacks(action)
        if own and action == "agree":
            lacking = "; ".join(own.differences()[:3])
        result.detail = lacking or result.detail
        return bool(venue.breach or not lacking)

    # A person may take any time over a step, but not a program over what it has missed.
    limit = _CATCH_UP if action in ("catch-up", "agree") else _OWN_PATIENCE if own else NEVER
    if own:
        own.act(action)
    if not stage.wait(done, limit):
        raise Stuck(f"missing after {limit:g} s: {result.detail}")
    if venue.breach:
        raise Stuck(venue.breach)


class SessionVenue:
    """FIX, Drop Copy, TWIME or SPB. Of the client it knows only what comes over the wire."""

    def __init__(self, mode: str, settings: Settings, stage: Stage, notices: list[str]) -> None:
        self.breach = ""
        self.exchange: Exchange
        self._login, self._account, self._notices = settings.login, settings.account, notices
        self._channel = COPY if mode == "drop-copy" else GATEWAY
        self._online: Connection | None = None
        self._leaving: Connection | None = None
        self._missed: set[str] = set()
        """The orders whose fill, or the SPB notices, that the client has not been sent."""
        self._requests: set[object] = set()
        self._fresh: set[object] | None = None
        """The orders sent since a failure, until one of them has rested."""
        self._serial = 0
        self.evidence: deque[str] = deque(maxlen=_EVIDENCE)
        gateway = gateway_of(mode)
        self._trail = (gateway.trail if gateway else Trail)({})
        self._hint = self._ended = ""
        if mode == "twime":
            self.exchange = TwimeExchange(settings, stage.clock, self._see)
        elif mode == "spb-risk":
            self.exchange = SpbExchange(settings, stage.clock, self._see)
        else:
            copy = "orders" * (mode == "drop-copy")
            self.exchange = FixExchange(settings, stage.clock, self._see, copy)
        self.exchange.offer_backup()
        stage.serve(self.exchange)

    def act(self, action: str) -> None:
        exchange = self.exchange
        failures: dict[str, Callable[[], object]] = {
            "cut": exchange.drop,
            "restart": exchange.restart,
            "reload": lambda: exchange.restart(keep_state=False),
            "fail-over": exchange.switch,
        }
        if action in failures:
            failures[action]()
            self._online, self._fresh = None, set()
            self._missed.clear()
            renumbered = action == "reload" or (exchange.switched and self._is_fix)
            self._hint = "; the exchange's numbers began again at 1" * renumbered
        elif isinstance(exchange, SpbExchange):
            self._serial += 1
            exchange.trade()
            exchange.notify(self._login, exchange.make("CashExerciseReport", amount=self._serial))
            self._missed.add(f"CashExerciseReport for {self._serial}")
        elif action == "order":
            self._enter()
        else:
            self._fill()

    def lacks(self, action: str) -> str:
        exchange = self.exchange
        if action == "stop":
            self._leaving = self._leaving or self._online
            if self._online and self._online is self._leaving:
                return "the end of your program: kill it, and start it again"
            self._leaving, self._hint, self._fresh = None, "", set()
            self._missed.clear()
        elif action == "logon" and not self._online:
            if not exchange.switched:
                return "a logon" + f" (the last connection ended: {self._ended})" * bool(
                    self._ended
                )
            host, port = exchange.addresses[BACKUP]
            knocks = "; it tried the failed server" * exchange.knocked
            return f"a logon at the backup server, {host}:{port}{knocks}"
        elif action == "order":
            fresh = self._fresh
            if not any(fresh is None or each.cl_ord_id in fresh for each in self._resting()):
                return f"{'an' if fresh is None else 'a new'} order that rests in the book"
            self._fresh = None
        elif action == "subscribe" and isinstance(exchange, SpbExchange):
            connection = exchange.accounts[self._login].connection
            return "" if connection and connection.subscribed else "a subscription to any topic"
        elif action == "catch-up" and self._missed:
            what = min(self._missed)
            return f"a request for the {what}, which came while the client was away{self._hint}"
        return ""

    @property
    def _is_fix(self) -> bool:
        return isinstance(self.exchange, FixExchange)

    def _resting(self) -> list[Order]:
        assert isinstance(self.exchange, FixExchange | TwimeExchange)
        return self.exchange.engine.open_orders(self._login)

    def _enter(self) -> None:
        assert isinstance(self.exchange, FixExchange)
        engine, self._serial = self.exchange.engine, self._serial + 1
        future = engine.instruments[0]
        price = future.price - Decimal(5)
        engine.submit(Order(self._login, f"drill{self._serial}", "A000001", future, True, price, 5))

    def _fill(self) -> None:
        assert isinstance(self.exchange, FixExchange | TwimeExchange)
        if not (resting := self._resting()):
            raise Stuck("no order was left in the book, to be filled while the client was away")
        order = resting[-1]
        self._missed.add(f"fill of order {order.order_id}")
        self.exchange.hit(order.instrument.symbol, not order.buy, order.price, _SWEEP)

    def _see(self, event: Event) -> None:
        mine = event.connection.channel == self._channel
        if event.name not in ("Heartbeat", "Sequence"):
            self.evidence.append(evidence_line(schema_of(self.exchange.tapped), event))
        if event.name == CLOSED:
            if event.connection.channel == "entry" and event.trouble == "answered":
                return
            self._notices.append(f"a connection ended: {event.trouble}")
            self._ended = event.trouble
            self._online = None if event.connection is self._online else self._online
        elif event.message is None:
            self._notices.append(f"the {event.sender} sent an unreadable message: {event.trouble}")
        elif event.sender == CLIENT:
            self._check_order(event)
        elif mine and event.name in ("Logon", "EstablishmentAck"):
            self._online = event.connection
        elif event.name == "CashExerciseReport":
            self._missed.discard(f"CashExerciseReport for {event.get('amount')}")
        elif event.name not in CLOSERS and (said := self._trail.refusal(event)):
            self._notices.append(f"the exchange sent {said}")
        elif event.get("last_qty") or event.get("cum_qty"):
            if mine or self._channel == GATEWAY:
                self._missed.discard(f"fill of order {order_id(event)}")

    def _check_order(self, event: Event) -> None:
        if event.name.startswith("NewOrder"):
            name = event.get("cl_ord_id")
            if name in self._requests:
                self.breach = f"{event.name} {name} was sent twice"
            if (account := event.get("account")) != self._account:
                self.breach = f"{event.name} {name}: Account is {account}, not {self._account}"
            self._requests.add(name)
            if self._fresh is not None:
                self._fresh.add(name)
