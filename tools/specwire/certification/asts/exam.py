"""The script: the usual cycle, the five failures, and the program's end."""

from collections.abc import Callable
from typing import Protocol

from specwire_runtime.session.machine import NEVER

from ...simulators.asts import ACCOUNT, AstsSimulator
from ...simulators.asts.codes import Code
from ...simulators.asts.connection import Connection
from ...simulators.matching import Order
from ...simulators.standin import Call
from ..native.exam import Exam, Failure, Subject
from ..results import Sheet, Verdict
from ..stage import Stage
from .conduct import Conduct
from .sheet import CYCLE, DISCONNECT

_CYCLE = 300.0
_SWEEP = 10**6


class BridgeSubject(Subject, Protocol):
    def work(self, seconds: float) -> None:
        """Start, and do all that the tests with no script ask for, but for disconnecting."""

    def leave(self) -> None: ...


class BridgeExam(Exam[AstsSimulator]):
    subject: BridgeSubject | None

    def __init__(
        self,
        sheet: Sheet,
        stage: Stage,
        simulator: AstsSimulator,
        subject: BridgeSubject | None,
        longest_wait: float | None = None,
    ) -> None:
        self._cycle = _CYCLE if longest_wait is None else min(_CYCLE, longest_wait)
        self._conduct = Conduct(sheet, simulator, self._cycle)
        super().__init__(sheet, stage, simulator, subject, longest_wait)
        self._unaided: set[int] = set()
        """The programs, one of which must outlive the current failure."""
        self._doubt: bytes | None = None
        """The ORDER whose reply was lost, until the program has been sent its row."""
        self._repeated: Call | None = None
        simulator.watchers.append(self._see)

    def run(self) -> None:
        sheet, subject = self.sheet, self.subject

        def over() -> bool:
            waiting = {r.test.number for r in sheet.results if r.verdict is Verdict.WAITING}
            return waiting <= {DISCONNECT} and not self._online()

        try:
            if subject:
                subject.work(self._cycle)
            else:
                self.stage.wait(lambda: sheet[CYCLE].verdict is Verdict.PASSED, NEVER)
            self.recover()
            if subject:
                subject.leave()
            self.stage.wait(over, self.human)
        finally:
            self._conduct.review()
            self.simulator.watchers.clear()

    def describe(self, call: Call) -> str:
        return self._conduct.describe(call)

    def programs(self) -> set[int]:
        return {each.program for each in self.simulator.connections} - self.simulator.gone

    def lacks(self) -> str:
        if not self._online():
            down = ", ".join(sorted(self.simulator.down))
            return f"a connection with an address other than {down}" if down else "a connection"
        informed = any(
            reader.table.name == "ORDERS" and not connection.tables.behind(reader)
            for connection in self._online()
            for reader in connection.tables.readers.values()
        )
        return "" if informed else "ORDERS, opened and refreshed up to its last change"

    def trade(self) -> None:
        engine = self.simulator.engine
        if self.subject and not engine.open_orders():
            self.subject.order()
        self.expect(lambda: "" if engine.open_orders() else "an order that rests", self.human)
        self.agree()

    def cause(self, failure: str) -> None:
        simulator = self.simulator
        if failure == "miss":
            return self._fill()
        self._unaided = set() if failure == "fail-over" else self.programs()
        if failure == "cut":
            simulator.drop()
            simulator.fail_next("ORDER", done=True)
        elif failure == "fail-over":
            simulator.fail_over()
        else:
            simulator.restart(keep_state=failure == "restart")

    def check_recovery(self) -> None:
        unaided, repeated = self._unaided, self._repeated
        self._unaided, self._repeated = set(), None
        if repeated:
            self.cite(self.describe(repeated))
            raise Failure("an ORDER whose reply was lost was sent again, with no look at ORDERS")
        if unaided and not unaided & self.programs():
            raise Failure("the program ended, and had to be started again")

    def restart_program(self, meanwhile: Callable[[], object] = lambda: None) -> None:
        self._unaided = set()
        super().restart_program(meanwhile)

    def _online(self) -> list[Connection]:
        return [connection for connection in self.simulator.connections if connection.alive]

    def _fill(self) -> None:
        """After a reload no order is left, so another terminal of the firm enters one."""
        engine = self.simulator.engine
        if not engine.open_orders():
            instrument, login = engine.instruments[0], next(iter(self.simulator.passwords))
            engine.submit(Order(login, "", ACCOUNT, instrument, True, instrument.price, 5))
        for order in engine.open_orders():
            number = order.instrument.security_id
            self.simulator.market.hit(number, not order.buy, order.price, _SWEEP)

    def _see(self, call: Call, connection: Connection | None) -> None:
        if call.function.startswith("MTEExecTrans") and call.arguments[1:2] == (b"ORDER",):
            if call.result == Code.OK and call.arguments[2] == self._doubt:
                self._repeated, self._doubt = call, None
            elif call.result == Code.READ and connection and connection.lost_reply:
                self._doubt = call.arguments[2]
        elif self._doubt is not None and not self.lacks():
            self._doubt = None
