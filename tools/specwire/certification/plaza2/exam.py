"""The script: what the exchange's side does, and what the program must then do."""

import itertools
import time
from collections.abc import Callable
from typing import Protocol

from ...simulators.plaza2 import Plaza2Simulator
from ...simulators.plaza2.cgate import POLL_LIMIT
from ...simulators.plaza2.constants import Message, Rule, State
from ...simulators.plaza2.exchange import Command, Fate
from ...simulators.plaza2.market import DEALS, ORDLOG, TRADE
from ...simulators.plaza2.objects import Connection, Handle, Listener
from ...simulators.plaza2.publishing import Publisher
from ...simulators.plaza2.records import Table
from ...simulators.plaza2.trading import LOGIN
from ...simulators.standin import Call
from ..native.exam import PATIENCE, Exam, Failure, Subject, Unshown
from ..results import Sheet
from ..stage import Stage, pause
from .watch import Watch

FLOOD_ROWS = 300_000
LEAST_RATE = 100_000
_IDLE = 300.0
_OUTAGE = 10.0
_TO_NOTICE = 1.0
_SETTLING = 3.0
_ADVISED_PAUSE = 10.0
_SERVICE_FIELDS = ("replID", "replRev", "replAct")
_SWEEP = 10**6


class Plaza2Subject(Subject, Protocol):
    def complaints(self) -> list[str] | None:
        """What it has said of schemes since it started; None if that cannot be seen."""


def _refuse(fault: str) -> None:
    if fault:
        raise Failure(fault)


class Plaza2Exam(Exam[Plaza2Simulator]):
    subject: Plaza2Subject | None

    def __init__(
        self,
        sheet: Sheet,
        stage: Stage,
        simulator: Plaza2Simulator,
        subject: Plaza2Subject | None,
        longest_wait: float | None = None,
    ) -> None:
        super().__init__(sheet, stage, simulator, subject, longest_wait)
        groups = {result.test.number.partition("-")[0] for result in sheet.results}
        self._reads, self._trades = "replication" in groups, "commands" in groups
        self._watch = Watch(simulator)
        self._moved, self._prompts = False, itertools.count(1)
        simulator.lose_network("")
        simulator.stop_router("reserve")

    def run(self) -> None:
        self._start()
        self._judge_trace()
        if self._trades:
            self._send_commands()
        self._stay_idle()
        self._lose_network()
        self._lose_router()
        if self._reads:
            self._take_flood()
            self._clear()
        self.recover()
        self._judge_trace()
        if self._trades:
            self._judge_commands()
        if self._reads:
            self._change_schemes()
        lacked = (b.text for b in self.simulator.trace.breaches if b.rule == Rule.NOT_PLAYED)
        self.sheet.warnings += dict.fromkeys(lacked)

    # What `Exam` asks for.

    def describe(self, call: Call) -> str:
        return self._watch.describe(call)

    def programs(self) -> set[int]:
        return set(self.simulator.cgate.programs)

    def lacks(self) -> str:
        if not self._watch.connections(State.ACTIVE):
            host, port = self.simulator.addresses["reserve"]
            return "an active connection" + f" to the reserve router, {host}:{port}" * self._moved
        lacking = self._watch.lacking_streams() if self._reads else ""
        return lacking or (self._watch.lacking_publisher() if self._trades else "")

    def trade(self) -> None:
        if self._trades:
            self._command(lambda command: command.executed)
            self.expect(lambda: "" if self.simulator.idle() else "the reading of its reply")

    def cause(self, failure: str) -> None:
        simulator = self.simulator
        if failure == "cut":
            # In the middle of a transaction, and with a command's outcome unknown.
            if self._trades:
                self._mishandle("unanswered")
            self.wait(self.lacks, _SETTLING)
            self.cause("miss")
            resumed = [name for name in (TRADE, DEALS, ORDLOG) if name in self._watch.streams()]
            simulator.drop_after(2, next(iter(resumed), None))
            self.wait(lambda: "" if simulator.idle() else "the next transaction", _SETTLING)
            simulator.drop_after(0)
            simulator.drop()
        elif failure == "fail-over":
            self._moved = True
            simulator.start_router("reserve")
            simulator.stop_router("")
        elif failure == "miss":
            future = simulator.engine.instruments[0]
            simulator.hit(future.symbol, True, future.price + 10 * future.tick, 1)
            for order in simulator.engine.open_orders(LOGIN)[-1:]:
                simulator.hit(order.instrument.symbol, not order.buy, order.price, _SWEEP)
            simulator.exchange.market.announce(8, "broker_recalc_finished")
        else:
            simulator.restart(keep_state=failure == "restart")

    def check_recovery(self) -> None:
        _refuse(self._watch.wrong_reopening(self.began) or self._watch.repeated_order(self.began))

    # The connection.

    def _start(self) -> None:
        with self.test("connection-5"):
            if self.subject:
                self.subject.start()
            self.expect(lambda: "" if self.programs() else "your program: start it", self.human)
            waiting = self._watch.connections
            self.expect(lambda: "" if waiting(State.OPENING) else "a connection to the router")
            self._outage("with no network")
        with self.test("connection-6"):
            self.simulator.restore_network()
            self.expect(self.lacks)
            self.hold(_SETTLING, "for it to open all that it needs")
            self.agree()

    def _outage(self, what: str) -> None:
        """It has a moment to notice. From then on it may try its connection, and nothing else."""
        pause(self.stage, _TO_NOTICE)
        noticed = self.now
        if self.subject and self._trades:
            self.subject.order()
        self.hold(_OUTAGE, what)
        _refuse(self._watch.used_while_away(self.calls(since=noticed)))
        if not self.calls("cg_conn_getstate", "cg_conn_close", "cg_conn_open"):
            raise Failure("it never asked for its connection's state")

    def _stay_idle(self) -> None:
        with self.test("connection-3"):
            self.expect(self.lacks)
            self.hold(_IDLE, "with nothing to read")
            self.refuse_breaches(Rule.POLLING)
            connections = self._watch.connections(State.ACTIVE)
            if not connections or self.calls("cg_conn_close"):
                raise Failure("its connection did not last")
            if self.longest_wait <= POLL_LIMIT:
                raise Unshown(f"the wait was cut, and a router waits {POLL_LIMIT:g} s")
            longest = max(max(c.longest_pause, self.now - c.polled) for c in connections)
            self.cite(f"the longest pause between calls of cg_conn_process was {longest:.3f} s")
            if longest > _ADVISED_PAUSE:
                self.sheet.notices.append(f"it paused {longest:.0f} s, where 10 s are advised")

    def _lose_network(self) -> None:
        with self.test("connection-7"):
            self.simulator.lose_network()
            self.cause("miss")
            self._outage("with no network")
        lost = self.began
        self.simulator.restore_network()
        if self._reads:
            with self.test("replication-6"):
                self.expect(self._watch.lacking_streams)
                openings = (o.call for o in self.simulator.cgate.openings if o.call.time >= lost)
                self.cite(*map(self.describe, openings))
                _refuse(self._watch.wrong_reopening(lost))
                for stream in sorted(self._watch.taken_anew(lost)):
                    self.sheet.notices.append(f"{stream} was read whole again; resuming is faster")
                if not self.lacks():
                    self.agree()
        if self._trades:
            with self.test("commands-7"):
                self.expect(self._watch.lacking_publisher)
                self.trade()

    def _lose_router(self) -> None:
        with self.test("connection-8"):
            self.simulator.stop_router("")
            self._outage("with no router")
            failed = self._watch.connections
            self.expect(
                lambda: "cg_conn_close of the failed connection" * bool(failed(State.ERROR))
            )
        with self.test("connection-4"):
            self.simulator.start_router("")
            self.agree()
            self.trade()

    def _judge_trace(self) -> None:
        """The rules that hold all along."""
        lists: list[tuple[str, type[Handle], Rule, Rule]] = [
            ("connection", Connection, Rule.CONNECTION_URL, Rule.CONNECTION_USE),
            *[("replication", Listener, Rule.LISTENER_URL, Rule.LISTENER_USE)] * self._reads,
            *[("commands", Publisher, Rule.PUBLISHER_URL, Rule.PUBLISHER_USE)] * self._trades,
        ]
        for name, kind, *rules in lists:
            for number, rule in enumerate(rules, 1):
                with self.test(f"{name}-{number}"):
                    self.refuse_breaches(rule)
                    self.cite(*(uses := self._watch.uses(kind)))
                    if not uses:
                        raise Failure(f"it made no {kind.__name__.lower()}")
        if self._reads:
            with self.test("replication-3"):
                self.refuse_breaches(Rule.STREAM_SCHEME)
                if all(opening.servers_scheme for opening in self.simulator.cgate.openings):
                    raise Unshown("it takes every scheme from the server")

    def _judge_commands(self) -> None:
        """Not before `_send_commands`: a test that has its verdict shows no more prompts."""
        for test, rule in (("commands-3", Rule.RATE), ("commands-4", Rule.COMMAND_SCHEME)):
            with self.test(test):
                self.refuse_breaches(rule)

    # Commands.

    def _command(self, counts: Callable[[Command], object]) -> Command:
        prompt = f"order {next(self._prompts)}: have your program send one"
        self.expect(self._watch.lacking_publisher)
        commands, asked = self.simulator.exchange.commands, self.now
        earlier = commands[-1] if commands else None

        def found() -> Command | None:
            for command in reversed(commands):
                if command is earlier:
                    break
                if command.name != "CODHeartbeat" and counts(command):
                    return command
            return None

        def lacks() -> str:
            self.refuse_breaches(Rule.COMMAND_SCHEME, since=asked)
            return "" if found() else prompt

        if self.subject:
            self.subject.order()
        self.expect(lacks, self.human)
        command = found()
        assert command
        return command

    def _mishandle(self, fate: Fate) -> Command:
        self.simulator.exchange.fates.clear()
        self.simulator.mishandle(fate)
        try:
            return self._command(lambda command: command.fate == fate)
        finally:
            self.simulator.exchange.fates.clear()

    def _survive(self, what: str) -> None:
        self.hold(_SETTLING, f"after {what}")
        _refuse(self._watch.failed_callback(self.calls()))
        self.trade()
        _refuse(self._watch.repeated_order(self.began))
        if not self.lacks():
            self.agree()

    def _send_commands(self) -> None:
        with self.test("commands-4"):
            self.refuse_breaches(Rule.COMMAND_SCHEME)
            self.trade()
        with self.test("commands-3"):
            self._press()
        with self.test("commands-5"):
            command = self._mishandle("unanswered")
            publisher = self.simulator.cgate.made[command.call.arguments[0]]
            assert isinstance(publisher, Publisher)
            self.hold(publisher.timeout, "for the command to time out")
            publisher.expire(self.now + publisher.timeout)
            self._survive("the timeout")
            if all(call.arguments[1] != Message.TIMEOUT for call in self.calls("callback")):
                raise Failure("it asks for no reply to its command, or does not listen for one")
        with self.test("commands-6"):
            self._mishandle("flood")
            self._survive("reply 99")
            self._mishandle("error after")
            self._survive("reply 100")

    def _press(self) -> None:
        """A limit shows only when the program has more to send than it allows."""
        rate, commands = self.simulator.exchange.rate, self.simulator.exchange.commands
        count = 2 * rate + 1
        self.expect(self._watch.lacking_publisher)
        if self.subject:
            for _ in range(count):
                self.subject.order()

        def lacks() -> str:
            self.refuse_breaches(Rule.RATE)
            if len(commands) >= count and commands[-1].call.time - commands[-count].call.time < 4:
                return ""
            return f"{count} commands within 4 s: give your program that many orders at once"

        if not self.wait(lacks, PATIENCE):
            raise Unshown(f"it never had more than {rate} commands a second to send")
        self.hold(_SETTLING, "for the rest of the commands")
        self.refuse_breaches(Rule.RATE)

    # Streams.

    def _take_flood(self) -> None:
        with self.test("replication-7"):
            if ORDLOG not in self._watch.streams():
                raise Unshown(f"it does not read {ORDLOG}")
            self.expect(self._watch.lacking_streams)
            # Simulated time stands still while a subject works, but this process's own does not.
            spent = time.process_time if self.subject else lambda: 0.0
            start, cpu = self.now, spent()
            self.simulator.flood(FLOOD_ROWS)
            try:
                self.expect(self._watch.lacking_streams)
                rate = FLOOD_ROWS / max(self.now - start, spent() - cpu, 1e-6)
                self.cite(f"{FLOOD_ROWS:,} rows, at {rate:,.0f} a second")
                _refuse(self._watch.failed_callback(self.calls()))
                if rate < LEAST_RATE:
                    raise Failure(f"it took {rate:,.0f} rows a second")
            finally:
                self.simulator.clear_deleted(ORDLOG, "orders_log", 2**62)

    def _tables(self, streams: set[str]) -> list[tuple[str, Table]]:
        served = self.simulator.exchange.streams
        return [(name, t) for name in sorted(streams & served.keys()) for t in served[name].scheme]

    def _clear(self) -> None:
        simulator = self.simulator

        def clear_some() -> None:
            for stream, table in self._tables(self._watch.streams()):
                newest = simulator.exchange.streams[stream].tables[table.name].revision
                simulator.clear_deleted(stream, table.name, newest // 2 + 1)

        def clear_all() -> None:
            for stream, table in self._tables(self._watch.streams()):
                if table.name in ("orders_log", "heartbeat", "orders_aggr"):
                    simulator.clear_deleted(stream, table.name)

        with self.test("replication-8"):
            for change in (clear_some, clear_all, simulator.reload):
                for step in (change, simulator.drop, lambda: self.cause("miss")):
                    step()
                    seen = self.agree()
                    _refuse(self._watch.failed_callback(self.calls()))
                    _refuse(self._watch.wrong_reopening(self.began))
            if not seen:
                raise Unshown("its calls were right, but they do not show which rows it dropped")

    def _change_schemes(self) -> None:
        """Last, since a program may rightly stop at a scheme that it cannot read."""
        simulator = self.simulator
        openings = [each for each in simulator.cgate.openings if each.mode != "snapshot"]
        tables = self._tables({each.stream for each in openings if each.servers_scheme})
        with self.test("replication-4"):
            if not tables:
                raise Unshown("it has its own scheme for every stream")
            for stream, table in tables:
                simulator.change_scheme(stream, table.name, {"added_field": "c9"})
                simulator.change_scheme(stream, "added_table", {"value": "i4"})
            for stream in {stream for stream, _ in tables}:
                simulator.put(stream, "added_table", value=1)
            self.cause("miss")
            self.agree()
            _refuse(self._watch.failed_callback(self.calls()))
            _refuse(self._watch.unread_scheme(self.began))
        with self.test("replication-5"):
            if not tables:
                raise Unshown("it has its own scheme for every stream")
            changes = ("removed fields", "changed types", "removed tables")
            unseen = [change for change in changes if not self._break_schemes(change, tables)]
            if unseen:
                raise Unshown(f"no call shows a report of {', '.join(unseen)}: look in its log")
        simulator.restore_schemes()

    def _break_schemes(self, change: str, tables: list[tuple[str, Table]]) -> bool:
        """Whether it was seen to notice. Which fields it needs is not known, so all change."""
        simulator, subject = self.simulator, self.subject
        simulator.restore_schemes()
        if subject:
            self.restart_program()
        self.expect(lambda: self.lacks() and f"{self.lacks()}; restart it if need be", self.human)
        pause(self.stage, 0.001)
        start, running = self.now, self.programs()
        for stream, table in tables:
            own = {n: kind for n, kind in table.types.items() if n not in _SERVICE_FIELDS}
            fields: dict[str, str | None] | None = None
            if change == "changed types":
                fields = {name: "i8" if kind[0] == "c" else "c9" for name, kind in own.items()}
            elif change == "removed fields":
                fields = dict.fromkeys(own)
            else:
                simulator.change_scheme(stream, "added_table", {"value": "i4"})
            simulator.change_scheme(stream, table.name, fields)

        def reopened() -> bool:
            return any(o.call.time >= start and o.active for o in simulator.cgate.openings)

        self.expect(lambda: "" if reopened() else f"the reopening of a stream, with {change}")
        self.stage.wait(lambda: not running & self.programs(), min(_SETTLING, self.longest_wait))
        calls = self.calls(since=start)
        functions = {call.function for call in calls}
        if not running & self.programs() and "cg_env_close" not in functions:
            raise Failure(f"it crashed at {change}")
        _refuse(self._watch.unread_scheme(start))
        if subject and (complaints := subject.complaints()) is not None:
            if not complaints:
                raise Failure(f"it did not report {change}")
            self.cite(complaints[0])
            return True
        read = min((c.time for c in calls if c.function == "cg_lsn_getscheme"), default=self.now)
        logged = bool(self.calls("cg_log_errorstr", "cg_log_warningstr", since=read))
        opened = (o for o in simulator.cgate.openings if o.call.time >= start and o.active)
        return logged or any(each.scheme_read and each.given_up for each in opened)
