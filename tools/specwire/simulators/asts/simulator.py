"""The ASTS Bridge server, its trading system, and the failures that a test can cause."""

import itertools
import random
import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from specwire_runtime.session.machine import Clock

from ...project.packages import load_package
from ..matching import Engine
from ..standin import Answer, Call, StandIn, Wait
from .cells import Row
from .codes import Code, Failure
from .connection import CALLS, LOCAL, TABLES, Connection, answer_with
from .desk import Desk, Reply, Request
from .interface import Interface, version_of
from .market import SECURITIES, Market, Security
from .packages import interface_of
from .readers import Press, Style
from .tables import OpenTables

USER = "MU0000100001"
_TIMEOUT = 30.0
_REFUSALS = {
    Code.INVALIDCONNECT: "there is no such connection",
    Code.BADPTR: "a pointer is null, or a size is wrong",
    Code.THREAD_ERROR: "another thread was in a call on the connection",
}


class _Fault(NamedTuple):
    function: str
    code: Code
    done: bool


class AstsSimulator(StandIn):
    """`logins` gives each user's password, or None for any.

    It serves the tables and transactions of `package`, or else those of `interface`. `rows` is
    `whole`, `partial`, or `mixed` by the seed. A table's part of a refresh ends after `packet`
    bytes. A request takes `latency` seconds, and `idle` seconds without one cut a connection.
    """

    sources = Path(__file__).with_name("native")
    file_name = "libmtesrl.so"

    def __init__(
        self,
        package: ModuleType | None = None,
        *,
        interface: Interface | None = None,
        logins: Mapping[str, str | None] | None = None,
        securities: Sequence[Security] = SECURITIES,
        seed: int = 0,
        depth: int = 5,
        trades: float = 0,
        rows: Style = "mixed",
        packet: int = 60_000,
        latency: float = 0,
        idle: float = 60,
        clock: Clock | None = None,
    ) -> None:
        super().__init__(clock)
        self.interface = interface or interface_of(package or load_package("moex_asts"))
        self.passwords = dict({USER: None} if logins is None else logins)
        for login in self.passwords:
            if not re.fullmatch("[!-~]{1,12}", login):
                raise ValueError(f"a user is 1 to 12 ASCII characters, which {login!r} is not")
        if rows not in ("mixed", "whole", "partial") or packet < 1:
            raise ValueError("rows is mixed, whole or partial, and packet is 1 or more")
        self.latency, self.idle = latency, idle
        self.strict_snapshots = True
        """While false, a snapshot of an earlier trading session is taken without a word."""
        self.connections: list[Connection] = []
        """Every one that was made, oldest first."""
        self.requests: list[Request] = []
        """Every transaction that reached the trading system, a refused one too."""
        self.watchers: list[Callable[[Call, Connection | None], object]] = []
        """Told of each call once it has its result, with the connection that it used or made."""
        self.gone: set[int] = set()
        """The programs that have ended."""
        self.down: set[str] = set()
        """The addresses that do not answer."""
        self.session = self.clock.time_ns() // 10**9 % 10**9
        """The Session_Id of MTEGetServInfo."""
        self._securities, self._seed, self._depth = securities, seed, depth
        self._style, self._packet, self._trades = rows, packet, trades
        self._dice = random.Random(seed)
        self._handles: dict[tuple[int, int], Connection] = {}
        self._faults: list[_Fault] = []
        self._mute = self._paused = False
        self._next_trade = self.clock.monotonic()
        self.reset()

    def reset(self) -> None:
        self.session += 1
        self.market = Market(
            self.interface, self._securities, self.passwords, self.clock, self._seed, self._depth
        )

    @property
    def engine(self) -> Engine:
        return self.market.engine

    def rows(self, table: str) -> list[Row]:
        """What a table holds now, with every field of the interface; None is a null."""
        self.market.quote()
        names = [field.name for field in self.interface.tables[table].outputs]
        return [{name: row.get(name) for name in names} for row in self.market.ledger.rows(table)]

    def publish(self, table: str, *rows: Row) -> None:
        """Merge rows by key. In a table that clears on update they replace all, or their book."""
        self.market.put(table, *rows)

    def hit(self, security: str, buy: bool, price: Decimal, quantity: int) -> int:
        """Another firm sends an order that does not rest. Returns the lots that traded."""
        return self.market.hit(security, buy, price, quantity)

    def trade(self) -> None:
        """Another firm takes a few lots at some security's best price."""
        number, buy = self._dice.randrange(len(self._securities)), self._dice.random() < 0.5
        for price, _ in self.engine.levels(number, not buy)[:1]:
            self.market.hit(number, buy, price, self._dice.randint(1, 20))

    def drop(self) -> None:
        """Cut every connection: its next request gets -7, and later ones -5."""
        self._fail(Code.READ)

    def fail_next(self, function: str = "", code: int = Code.READ, *, done: bool = False) -> None:
        """The next request of a function or a transaction fails; with `done`, after its work.

        The start of a function's name will do, so `fail_next("MTEExecTrans", done=True)` loses
        any transaction's reply. The connection is lost too, unless `code` is -8 or -19.
        """
        self._faults.append(_Fault(function, Code(code), done))

    def go_silent(self) -> None:
        """Requests get no answer, and fail after their connection's TIMEOUT."""
        self._mute = True

    def pause(self) -> None:
        """The trading system is away: requests get -19, and connections survive."""
        self._paused = True

    def resume(self) -> None:
        """End a silence, which cuts the connections, or a pause; and bring every server back."""
        if self._mute:
            self.drop()
        self._mute = self._paused = False
        self.down.clear()

    def restart(self, *, keep_state: bool = True) -> None:
        """The trading system restarts, so requests get -20. Passwords are always kept.

        Without `keep_state` a new trading session begins, with no orders or trades.
        """
        self._mute = self._paused = False
        self._fail(Code.NOTLOGGEDIN)
        if not keep_state:
            self.reset()

    def fail_over(self) -> None:
        """The servers in use stop for good. Any other address in HOST is a reserve server."""
        self.down |= {each.host for each in self._handles.values() if each.alive}
        self.drop()

    def change_interface(self, interface: Interface) -> None:
        """Restart with other tables and transactions, as from `interface.with_field(...)`."""
        self.interface = interface
        self.restart(keep_state=False)

    def advance(self, now: float) -> float:
        for connection in self._handles.values():
            if self.idle and connection.alive and now > connection.last_request + self.idle:
                connection.failure = Code.READ
        if not self._trades:
            return super().advance(now)
        if now >= self._next_trade:
            self._next_trade = now + 1 / self._trades
            self.trade()
        return self._next_trade

    def ended(self, program: int) -> None:
        for key in [key for key in self._handles if key[0] == program]:
            connection = self._handles.pop(key)
            connection.abandoned, connection.failure = connection.alive, Code.NOTCONNECTED
        self.gone.add(program)

    def answer(self, call: Call) -> Answer | Wait:
        made, connection = len(self.connections), self._handles.get(
            (call.program, call.arguments[0])
        )
        answer = self._answer(call, connection)
        if not isinstance(answer, Wait) and isinstance(answer[0], int):
            call.result = answer[0]
            for watcher in self.watchers:
                watcher(call, self.connections[-1] if self.connections[made:] else connection)
        return answer

    def _answer(self, call: Call, connection: Connection | None) -> Answer | Wait:
        if call.function == "refused":
            handle, function, code = call.arguments
            call.function, call.arguments = function.decode(), (handle,)
            self.trace.breach(call, CALLS, f"{call.function}: {_REFUSALS[code]}")
            return (code,)
        connecting = call.function in ("MTEConnect", "MTEConnectEx")
        if call.function not in LOCAL and (connecting or connection and connection.alive):
            settings = connection.settings if connection else _settings(call.text(0))
            until = call.time + (_timeout(settings) if self._mute else self.latency)
            if self.clock.monotonic() < until:
                return Wait(until)
        try:
            if connecting:
                return self._connect(call)
            if connection is None:
                raise Failure(Code.INVALIDCONNECT, _REFUSALS[Code.INVALIDCONNECT], mistake=True)
            return self._serve(connection, call)
        except Failure as failure:
            if failure.mistake:
                rule = CALLS if connection is None else TABLES
                self.trace.breach(call, rule, f"{call.function}: {failure}")
            return answer_with(failure.code, [Reply(failure.code, 0, str(failure))])

    def _fail(self, code: Code) -> None:
        for connection in self._handles.values():
            connection.failure = connection.failure or code

    def _take_fault(self, call: Call) -> _Fault | None:
        transaction = call.text(1) if call.function.startswith("MTEExecTrans") else None
        for fault in self._faults:
            if call.function.startswith(fault.function) or transaction == fault.function:
                self._faults.remove(fault)
                return fault
        return None

    def _connect(self, call: Call) -> Answer:
        settings = _settings(call.text(0))
        password = settings.pop("PASSWORD", "")
        for name in ("HOST", "SERVER", "USERID", "INTERFACE"):
            if not settings.get(name):
                raise Failure(Code.CONFIG, f"the settings lack {name}", mistake=True)
        hosts = f"{settings.get('PREFERREDHOST', '')},{settings['HOST']}".replace(" ", "")
        host = next((each for each in hosts.split(",") if each and each not in self.down), "")
        if not host or self._mute:
            raise Failure(Code.SRVUNAVAIL, f"no server answers at {settings['HOST']}")
        if fault := self._take_fault(call):
            raise Failure(fault.code, "the connection could not be made")
        if self._paused:
            raise Failure(Code.TEUNAVAIL, "the trading system is unavailable")
        if version_of(settings["INTERFACE"]) > self.interface.version > 0:
            raise Failure(Code.CONFIG, f"the server has no interface {settings['INTERFACE']}")
        login = settings["USERID"]
        if login not in self.passwords or self.passwords[login] not in (None, password):
            raise Failure(Code.LOGON, "the user or the password is wrong")
        handle = next(n for n in itertools.count() if (call.program, n) not in self._handles)
        if handle >= call.arguments[1]:
            text = f"{handle} connections were left without MTEDisconnect"
            raise Failure(Code.CONFIG, text, mistake=True)
        market = self.market
        press = Press(market.ledger, market.decimals, self._style, self._dice)
        tables = OpenTables(market, press, self.session, self._packet)
        russian = settings.get("LANGUAGE", "").lower() == "russian"
        desk = Desk(market, login, self.passwords, russian)
        connection = Connection(call, settings, host, market, tables, desk, self.session)
        self._handles[call.program, handle] = connection
        self.connections.append(connection)
        return answer_with(handle, [Reply(Code.OK, 206, "(206) Connection established")])

    def _serve(self, connection: Connection, call: Call) -> Answer:
        function, queue = call.function, connection.tables.queue
        if function == "MTERefresh":
            connection.tables.queue = []
            if not queue and connection.alive:
                raise Failure(Code.PKTNOTSTARTED, "no MTEAddTable came first", mistake=True)
        elif queue and function != "MTEAddTable":
            raise Failure(Code.PKTINPROGRESS, "it came before MTERefresh", mistake=True)
        if function == "MTEDisconnect":
            self._handles.pop((call.program, call.arguments[0])).disconnected = True
            return (0,)
        if function == "MTEConnectionStatus":
            lost = connection.failure not in (None, Code.NOTLOGGEDIN)
            return (Code.SRVUNAVAIL if lost else Code.TEUNAVAIL if self._paused else Code.OK,)
        fault = None
        if function not in LOCAL:
            self._check(connection)
            connection.last_request = self.clock.monotonic()
            fault = self._take_fault(call)
            self.market.quote()
        elif function == "MTEAddTable" and connection.failure is Code.NOTCONNECTED:
            self._check(connection)
        if fault is None:
            return self._carry_out(connection, call, queue)
        if fault.done:
            self._carry_out(connection, call, queue)
            connection.lost_reply = True
        if fault.code is Code.NOTLOGGEDIN:
            connection.failure = fault.code
        elif fault.code not in (Code.TSMR, Code.TEUNAVAIL):
            connection.failure = Code.NOTCONNECTED
        raise Failure(fault.code, "the request got no answer from the trading system")

    def _carry_out(
        self, connection: Connection, call: Call, queue: list[tuple[int, int]]
    ) -> Answer:
        connection.blame = lambda rule, text: self.trace.breach(call, rule, text)
        connection.strict_snapshots = self.strict_snapshots
        before = len(connection.requests)
        answer = connection.serve(call, queue)
        self.requests += connection.requests[before:]
        return answer

    def _check(self, connection: Connection) -> None:
        code = connection.failure or (Code.READ if self._mute else None)
        if code is Code.NOTLOGGEDIN:
            raise Failure(code, "the server has a new session with the trading system")
        if code:
            connection.failure = Code.NOTCONNECTED
            raise Failure(code, "the connection is lost")
        if self._paused:
            connection.last_request = self.clock.monotonic()
            raise Failure(Code.TEUNAVAIL, "the trading system is unavailable")


def _settings(text: str) -> dict[str, str]:
    pairs = (line.partition("=") for line in re.split("[\r\n]+", text))
    return {name.strip().upper(): value for name, _, value in pairs if name}


def _timeout(settings: Mapping[str, str]) -> float:
    given = settings.get("TIMEOUT", "")
    return int(given) / 1000 if re.fullmatch("[0-9]{1,9}", given) else _TIMEOUT
