"""Takes our own sessions through the tests. It judges nothing: the observer does, from the wire."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from specwire_protocols import moex_fix, moex_twime
from specwire_protocols.moex_fix.session import DIALECT
from specwire_runtime.fix.initiator import Initiator
from specwire_runtime.orders import Order, Orders
from specwire_runtime.session import Reconnect, SessionError, State
from specwire_runtime.session.base import Session
from specwire_runtime.session.machine import Link
from specwire_runtime.session.options import Options
from specwire_runtime.session.requests import Pending
from specwire_runtime.twime.codes import GATEWAY_PAGE, RECOVERY_PAGE
from specwire_runtime.twime.session import TwimeSession

from .expectations import Context, moscow_date
from .order_trail import CLOSERS, OPENERS
from .requests import Requests
from .results import Result, Sheet, Verdict
from .scenarios import CLIENT, COPY, GATEWAY, RECOVERY, TWIME, Step
from .settings import Settings
from .stage import Stage, pause
from .wiretap import Event, Tapped

PATIENCE = 15.0
_HEARTBEAT = 5


class Stuck(Exception):
    """A step cannot be taken."""


class _Own(Tapped):
    channel = GATEWAY

    def channel_of(self, link: Link, first: Any) -> str:
        return self.channel


class _Fix(_Own, Initiator):
    pass


class _Twime(_Own, TwimeSession):
    pass


def orders_of(session: Session) -> Orders[Any]:
    if isinstance(session, TwimeSession):
        return session.tracking.orders
    assert isinstance(session, Initiator) and session.trading
    return session.trading.orders


def ask(stage: Stage, session: Session, message: Any) -> Any:
    """Send a request when the session allows it, and return the answer or raise."""
    stage.wait(lambda: session.can_send() or session.closed, PATIENCE)
    pause(stage, min(max(session.ready_at(message) - stage.clock.monotonic(), 0), PATIENCE) + 0.001)
    return _outcome(stage, session.request(message))


def _outcome(stage: Stage, pending: Pending) -> Any:
    if not stage.wait(lambda: pending.done, PATIENCE):
        raise Stuck(f"{pending.what} had no answer in {PATIENCE:g} s")
    return pending.result()


class Performer:
    """`folder` holds the journals, which carry the sequence numbers over a logout."""

    def __init__(
        self,
        protocol: str,
        settings: Settings,
        stage: Stage,
        folder: Path,
        listener: Callable[[Event], object],
    ) -> None:
        self._package = moex_twime if protocol == TWIME else moex_fix
        self._settings, self._stage, self._folder = settings, stage, folder
        self._listener = listener
        self._requests = Requests(self._package, settings, stage.clock)
        self._sessions: dict[str, Session] = {}
        self._unreachable: dict[str, str] = {}
        self._placed: list[tuple[str, Any]] = []
        """Each order's test and ClOrdID."""

    def perform(self, sheet: Sheet) -> dict[Result, str]:
        """Go through every test that is not skipped, and return why any could not be finished."""
        troubles = {}
        for result in sheet.results:
            if result.verdict is not Verdict.SKIPPED:
                try:
                    self.attempt(result)
                except (Stuck, SessionError, ValueError) as error:
                    troubles[result] = str(error)
        return troubles

    def attempt(self, result: Result, only: str = "") -> None:
        """`only` keeps to one channel."""
        steps = [step for step in result.test.steps if only in ("", step.channel)]
        for channel in dict.fromkeys(step.channel for step in reversed(steps)):
            self._session(channel)
        for step in steps:
            if step.sender == CLIENT:
                pause(self._stage, step.pause)
                self._take(step, result.test.number)
        self._stage.wait(lambda: only or result.verdict is not Verdict.WAITING, PATIENCE)

    def leave(self) -> list[str]:
        """Cancel the orders that still rest, and log out. Returns what could not be cancelled."""
        left = []
        for order in self._orders(()):
            try:
                self._send(Step("", CLIENT, "OrderCancelRequest"), order)
            except (Stuck, SessionError) as error:
                left.append(f"order {order.order_id} may still be open: {error}")
        for channel in list(self._sessions):
            self._close(channel)
        return left

    def close(self) -> None:
        for session in self._sessions.values():
            session.release()

    def _take(self, step: Step, test: str) -> None:
        session = self._session(step.channel)
        if step.name in CLOSERS:
            self._close(step.channel)
        elif isinstance(session, TwimeSession) and step.name == "RetransmitRequest":
            values = self._requests.demanded(step, self._context(session, None))
            try:
                first, count = values.get("from_seq_no") or 0, values.get("count") or 1
                fetch = session.retransmit(first, min(count, RECOVERY_PAGE))
            except ValueError as error:
                raise Stuck(f"there is too little to ask for: {error}") from None
            _outcome(self._stage, fetch)
        elif step.name in (*OPENERS, "Heartbeat", "Sequence"):
            pass  # A session sends these of its own accord.
        elif session.codec.schema.messages[step.name].session:
            raise Stuck(f"our client does not send {step.name} on demand")
        elif step.orders or step.by:
            if not (orders := self._orders(step.orders)):
                whose = f" of test {' or '.join(step.orders)}" * bool(step.orders)
                raise Stuck(f"no order{whose} is open for the {step.name}")
            self._send(step, orders[-1])
        else:
            self._send(step, None, test)

    def _orders(self, tests: tuple[str, ...]) -> list[Order[Any]]:
        if GATEWAY not in self._sessions:
            return []
        orders = orders_of(self._sessions[GATEWAY])
        names = [name for test, name in self._placed if test in tests or not tests]
        return [orders[name] for name in names if name in orders and not orders[name].done]

    def _context(self, session: Session, order: Order[Any] | None) -> Context:
        last = session.numbering.order.newest if isinstance(session, TwimeSession) else 0
        today = moscow_date(self._stage.clock.time_ns())
        return Context(self._settings.account, today, last, order.price if order else None)

    def _send(self, step: Step, order: Order[Any] | None, test: str = "") -> None:
        session = self._session(step.channel)
        message = self._requests.make(step, order, self._context(session, order))
        if step.name.startswith("NewOrder"):
            self._placed.append((test, message.cl_ord_id))
        ask(self._stage, session, message)

    def _session(self, channel: str) -> Session:
        if channel in self._unreachable:
            raise Stuck(self._unreachable[channel])
        if channel not in self._sessions:
            session = self._sessions[channel] = self._start(channel)
            self._stage.add(session)
            self._stage.wait(lambda: session.state in (State.ACTIVE, State.CLOSED), 2 * PATIENCE)
        session = self._sessions[channel]
        if session.state is not State.ACTIVE:
            self._unreachable[channel] = f"there is no session: {session.error or 'no answer'}"
            raise Stuck(self._unreachable[channel])
        return session

    def _start(self, channel: str) -> Session:
        settings, clock = self._settings, self._stage.clock
        options: Options = {
            "journal": self._folder / channel,
            "heartbeat": _HEARTBEAT,
            "reconnect": Reconnect(rounds=0),
        }
        address = settings.addresses.get(channel) or settings.addresses[GATEWAY]
        session: _Fix | _Twime
        if self._package is moex_twime:
            page = RECOVERY_PAGE if channel == RECOVERY else GATEWAY_PAGE
            session = _Twime(
                moex_twime, address, login=settings.login, page=page, options=options, clock=clock
            )
        else:
            sender = settings.copy_login if channel == COPY else settings.login
            interval = settings.logon_interval
            session = _Fix(DIALECT, address, options, clock, sender=sender, logon_interval=interval)
        session.channel = channel
        session.tap(self._package, self._listener)
        return session

    def _close(self, channel: str) -> None:
        session = self._sessions[channel]
        session.stop()
        self._stage.wait(lambda: session.closed, PATIENCE)
        self._sessions.pop(channel).release()
