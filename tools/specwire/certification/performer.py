"""Takes our own sessions through the tests. It judges nothing: the observer does, from the wire."""

from pathlib import Path
from typing import Any

from specwire_runtime.orders import Order, Orders
from specwire_runtime.session import Reconnect, SessionError, State
from specwire_runtime.session.base import Session
from specwire_runtime.session.machine import Address, Link
from specwire_runtime.session.options import Options
from specwire_runtime.session.requests import Pending

from .expectations import Context, moscow_date
from .order_trail import CLOSERS, OPENERS
from .requests import Requests
from .results import Result, Sheet, Verdict
from .settings import Settings
from .stage import Stage, pause
from .steps import CLIENT, GATEWAY, Step
from .wiretap import Listener, Tapped

PATIENCE = 15.0
_HEARTBEAT = 5


class Stuck(Exception):
    """A step cannot be taken."""


class OwnSession(Tapped, Session):
    """Put it before a gateway's session among the bases."""

    channel = GATEWAY

    def channel_of(self, link: Link, first: Any) -> str:
        return self.channel


def ask(stage: Stage, session: Session, message: Any) -> Any:
    """Send a request when the session allows it, and return the answer or raise."""
    stage.wait(lambda: session.can_send() or session.closed, PATIENCE)
    pause(stage, min(max(session.ready_at(message) - stage.clock.monotonic(), 0), PATIENCE) + 0.001)
    return outcome(stage, session.request(message))


def outcome(stage: Stage, pending: Pending) -> Any:
    if not stage.wait(lambda: pending.done, PATIENCE):
        raise Stuck(f"{pending.what} had no answer in {PATIENCE:g} s")
    return pending.result()


class Performer:
    """A gateway's subclass says how to `start` a session, and may `take` a step its own way.

    `folder` holds the journals, which carry the sequence numbers over a logout.
    """

    def __init__(
        self, requests: Requests, settings: Settings, stage: Stage, folder: Path, listener: Listener
    ) -> None:
        self.requests, self.settings, self.stage = requests, settings, stage
        self._folder, self._listener = folder, listener
        self.sessions: dict[str, Session] = {}
        self._unreachable: dict[str, str] = {}
        self._placed: list[tuple[str, Any]] = []
        """Each order's test and ClOrdID."""

    def start(self, channel: str, address: Address, options: Options) -> OwnSession:
        raise NotImplementedError

    @staticmethod
    def orders_of(session: Session) -> Orders[Any]:
        raise NotImplementedError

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
            self.session(channel)
        for step in steps:
            if step.sender == CLIENT:
                pause(self.stage, step.pause)
                self.take(step, result.test.number)
        self.stage.wait(lambda: only or result.verdict is not Verdict.WAITING, PATIENCE)

    def leave(self) -> list[str]:
        """Cancel the orders that still rest, and log out. Returns what could not be cancelled."""
        left = []
        try:
            orders = self._orders(())
        except Stuck as error:
            orders, left = [], [f"orders may still be open: {error}"]
        for order in orders:
            try:
                self.send(Step("", CLIENT, "OrderCancelRequest"), order)
            except (Stuck, SessionError) as error:
                left.append(f"order {order.order_id} may still be open: {error}")
        for channel in list(self.sessions):
            self.log_out(channel)
        return left

    def close(self) -> None:
        for session in self.sessions.values():
            session.release()

    def take(self, step: Step, test: str) -> None:
        session = self.session(step.channel)
        if step.name in CLOSERS:
            self.log_out(step.channel)
        elif step.name in (*OPENERS, "Heartbeat", "Sequence"):
            pass  # A session sends these of its own accord.
        elif session.codec.schema.messages[step.name].session:
            raise Stuck(f"our client does not send {step.name} on demand")
        elif step.orders or step.by:
            if not (orders := self._orders(step.orders)):
                whose = f" of test {' or '.join(step.orders)}" * bool(step.orders)
                raise Stuck(f"no order{whose} is open for the {step.name}")
            self.send(step, orders[-1])
        else:
            self.send(step, None, test)

    def _orders(self, tests: tuple[str, ...]) -> list[Order[Any]]:
        if not self._placed:
            return []
        orders = self.orders_of(self.sessions.get(GATEWAY) or self.session(GATEWAY))
        names = [name for test, name in self._placed if test in tests or not tests]
        return [orders[name] for name in names if name in orders and not orders[name].done]

    def context(self, session: Session, order: Order[Any] | None) -> Context:
        today = moscow_date(self.stage.clock.time_ns())
        return Context(self.settings.account, today, 0, order.price if order else None)

    def send(self, step: Step, order: Order[Any] | None, test: str = "") -> None:
        session = self.session(step.channel)
        message = self.requests.make(step, order, self.context(session, order))
        if step.name.startswith("NewOrder"):
            self._placed.append((test, message.cl_ord_id))
        ask(self.stage, session, message)

    def session(self, channel: str) -> Session:
        if channel in self._unreachable:
            raise Stuck(self._unreachable[channel])
        if channel not in self.sessions:
            session = self.sessions[channel] = self._start(channel)
            self.stage.add(session)
            self.stage.wait(lambda: session.state in (State.ACTIVE, State.CLOSED), 2 * PATIENCE)
        session = self.sessions[channel]
        if session.state is not State.ACTIVE:
            self._unreachable[channel] = f"there is no session: {session.error or 'no answer'}"
            raise Stuck(self._unreachable[channel])
        return session

    def _start(self, channel: str) -> Session:
        options: Options = {
            "journal": self._folder / channel,
            "heartbeat": _HEARTBEAT,
            "reconnect": Reconnect(rounds=0),
        }
        addresses = self.settings.addresses
        session = self.start(channel, addresses.get(channel) or addresses[GATEWAY], options)
        session.channel = channel
        session.tap(self.requests.package, self._listener)
        return session

    def log_out(self, channel: str) -> None:
        session = self.sessions[channel]
        session.stop()
        self.stage.wait(lambda: session.closed, PATIENCE)
        self.sessions.pop(channel).release()
