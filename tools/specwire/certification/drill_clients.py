"""Our own sessions, as the clients of the recovery suite."""

from pathlib import Path
from typing import Any

from specwire_protocols import moex_twime, spb_risk
from specwire_protocols.moex_fix.session import DIALECT
from specwire_runtime.fix.initiator import Initiator
from specwire_runtime.session import State
from specwire_runtime.session.base import Session
from specwire_runtime.session.options import Options
from specwire_runtime.session.requests import Pending
from specwire_runtime.spb.session import SpbSession
from specwire_runtime.twime.session import TwimeSession

from .drill import gateway_of
from .exchange import BACKUP, Exchange, SpbExchange
from .expectations import Context, moscow_date
from .gateways.fix import FixExchange
from .gateways.twime import TwimeExchange
from .performer import PATIENCE, ask
from .settings import Settings
from .stage import Simulated
from .steps import CLIENT, GATEWAY, RECOVERY, Step

_TOPICS = ("Trades", "Pos.PositionUpdate")


class SessionSubject:
    """It reconnects and catches up unaided. `stop` is a kill, and only its journal survives."""

    def __init__(
        self, mode: str, settings: Settings, stage: Simulated, exchange: Exchange, folder: Path
    ) -> None:
        self.session: Session | None = None
        self.options: Options = {"journal": folder / mode}
        if mode != "spb-risk":  # There the entry server names the backup.
            self.options["backups"] = [exchange.addresses[BACKUP]]
        self._mode, self._settings, self._stage, self._exchange = mode, settings, stage, exchange
        if gateway := gateway_of(mode):
            self._requests = gateway.requests(gateway.package, settings, stage.clock)
            self._orders_of = gateway.performer.orders_of
        self._tables: dict[str, Pending] = {}

    def start(self) -> Session:
        settings, addresses, clock = self._settings, self._exchange.addresses, self._stage.clock
        shared: dict[str, Any] = {"login": settings.login, "options": self.options, "clock": clock}
        if self._mode == "spb-risk":
            return SpbSession(spb_risk, addresses["entry"], password="", **shared)
        if self._mode == "twime":
            recovery = addresses[RECOVERY]
            return TwimeSession(moex_twime, addresses[GATEWAY], recovery=recovery, **shared)
        sender = settings.copy_login if self._mode == "drop-copy" else settings.login
        return Initiator(DIALECT, addresses[GATEWAY], self.options, clock, sender=sender)

    def act(self, action: str) -> None:
        session, stage = self.session, self._stage
        if session is None:
            if action == "logon":
                self.session, self._tables = self.start(), {}
                stage.add(self.session)
        elif action == "stop":
            stage.kill(session)
            self.session = None
        elif action == "subscribe" and isinstance(session, SpbSession):
            self._tables = {name: session.topics.subscribe(name) for name in _TOPICS}
            stage.wait(lambda: all(pending.done for pending in self._tables.values()), PATIENCE)
        elif action == "order" and not self._orders_of(session).open():
            stage.wait(lambda: session.state is State.ACTIVE, PATIENCE)
            context = Context(self._settings.account, moscow_date(stage.clock.time_ns()), 0, None)
            order = self._requests.make(Step("", CLIENT, "NewOrderSingle"), None, context)
            ask(stage, session, order)

    def differences(self) -> list[str]:
        session, exchange = self.session, self._exchange
        if session is None or session.state is not State.ACTIVE:
            return ["a session"]
        if isinstance(exchange, SpbExchange):
            return [
                f"the exchange's rows in the client's table {name}"
                for name, table in self._tables.items()
                if not table.done or _rows(table.result()) != _rows(exchange.rows(name))
            ]
        assert isinstance(exchange, FixExchange | TwimeExchange)
        theirs = {(o.order_id, o.filled, o.leaves) for o in exchange.engine.orders()}
        ours = {
            (o.order_id or 0, sum(fill.quantity for fill in o.fills), o.leaves)
            for o in self._orders_of(session)
        }
        return [
            f"agreement on order {order[0]}: the {'client' if order in ours else 'exchange'} "
            f"has {order[1]} filled and {order[2]} left"
            for order in sorted(ours ^ theirs)
        ]

    def release(self) -> None:
        if self.session:
            self.session.release()


def _rows(rows: Any) -> list[tuple[str, int, int]]:
    return sorted(
        (type(row).__name__, row.header.topic_seq, row.header.system_time) for row in rows
    )
