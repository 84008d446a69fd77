"""The tests with no script: a program may meet them at any time, and any call may fail them."""

from ...simulators.asts import AstsSimulator
from ...simulators.asts.codes import Code
from ...simulators.asts.connection import TRANSACTIONS, Connection
from ...simulators.asts.interface import version_of
from ...simulators.standin import Call
from ..results import Sheet, Verdict
from .pace import ASKED, Pace
from .sheet import CYCLE, DISCONNECT, INTERFACE, LOGGING, ORDERS, PASSWORD, RATE, TABLES

_REFRESHES = 3


class Conduct:
    """A failure stands. So does a pass, until a call fails it."""

    def __init__(self, sheet: Sheet, simulator: AstsSimulator, cycle: float) -> None:
        self._pace = Pace()
        self._sheet, self._simulator, self._cycle = sheet, simulator, cycle
        self._start = simulator.clock.monotonic()
        self._refreshes = 0
        for number, awaited in {
            TABLES: f"an open table, and {_REFRESHES} refreshes",
            DISCONNECT: "a connection",
            ORDERS: "an ORDER that is accepted",
            INTERFACE: "a connection",
            PASSWORD: "a CHANGE_PASSWORD that is accepted",
            LOGGING: "a connection",
        }.items():
            sheet[number].detail = awaited
        self._judge_pace()
        simulator.watchers.append(self._see)

    def describe(self, call: Call) -> str:
        """Only a table's or a transaction's name is shown: other texts may hold a password."""
        named = call.function.startswith(("MTEOpenTable", "MTEExecTrans")) and call.arguments[1:]
        said = f"{call.function}({call.text(1)[:40] if named else ''}) = {call.result}"
        return f"{call.time - self._start:.3f} s  program {call.program}: {said}"

    def review(self) -> None:
        """Judge what no call tells of: a program's end."""
        result, connections = self._sheet[DISCONNECT], self._simulator.connections
        last = [each for each in connections if each.program == connections[-1].program]
        if any(each.abandoned for each in last):
            result.set(Verdict.WAITING, "MTEDisconnect: the program ended with a connection open")
        elif last and last[-1].disconnected and not last[-1].failure:
            if any(each.alive for each in last):
                result.set(Verdict.WAITING, "MTEDisconnect of its other connection")
            else:
                result.set(Verdict.PASSED)
        elif last:
            result.set(Verdict.WAITING, "MTEDisconnect, once the other tests are over")

    def _see(self, call: Call, connection: Connection | None) -> None:
        self._judge_breaches(call)
        connecting = call.function in ("MTEConnect", "MTEConnectEx")
        if connection is None:
            if connecting:
                self._sheet.notices.append(f"{call.function} gave {Code(call.result or 0).name}")
        elif connecting:
            self._judge_settings(call, connection.settings)
        elif call.result == Code.OK and call.function == "MTERefresh" and connection.poll:
            self._pace.see(connection, connection.poll)
            self._judge_pace()
            self._refreshes += 1
            if self._refreshes == _REFRESHES:
                self._set(TABLES, call)
        elif call.result == Code.OK and call.function.startswith("MTEExecTrans"):
            if number := {"ORDER": ORDERS, "CHANGE_PASSWORD": PASSWORD}.get(call.text(1)):
                self._set(number, call)
        elif call.result == Code.TRANSREJECTED and call.function.startswith("MTEExecTrans"):
            self._sheet.notices.append(
                f"{call.text(1)}: {connection.requests[-1].replies[-1].text}"
            )
        elif call.result == Code.OK and call.function == "MTEDisconnect":
            self._sheet[DISCONNECT].evidence = [self.describe(call)]
        self.review()

    def _judge_breaches(self, call: Call) -> None:
        for breach in reversed(self._simulator.trace.breaches):
            if breach.call is not call:
                break
            if call.result == Code.CONFIG:
                self._sheet.notices.append(breach.text)
            elif breach.rule != TRANSACTIONS:
                self._set(TABLES, call, breach.text)
            elif call.text(1) == "CHANGE_PASSWORD":
                self._set(PASSWORD, call, breach.text)
            else:
                self._set(ORDERS, call, breach.text)

    def _judge_settings(self, call: Call, settings: dict[str, str]) -> None:
        name, latest = settings["INTERFACE"], self._simulator.interface.version
        old = latest and version_of(name) != latest
        self._set(INTERFACE, call, f"INTERFACE is {name}, but the latest is {latest}" * bool(old))
        logging = settings.get("LOGGING", "not given").replace(" ", "")
        wrong = f"LOGGING is {settings.get('LOGGING', 'not given')}" * (logging != "2,1")
        self._set(LOGGING, call, wrong)

    def _judge_pace(self) -> None:
        pace, cycle, rate = self._pace, self._sheet[CYCLE], self._sheet[RATE]
        if pace.worked and pace.worked >= self._cycle:
            cycle.set(Verdict.PASSED)
            cycle.evidence = [f"refreshes through {pace.worked:.0f} s"]
        else:
            done = 30 * (pace.worked // 30)
            cycle.detail = f"{self._cycle:g} s of refreshes" + f"; {done:g} are over" * bool(done)
        rate.evidence = list(pace.shown.values())
        lacking = [f"every {asked:g} s" for asked in ASKED if asked not in pace.shown]
        if pace.excess:
            rate.set(Verdict.FAILED, pace.excess)
        elif lacking:
            rate.detail = f"a spell of refreshes {', and one '.join(lacking)}"
        else:
            rate.set(Verdict.PASSED)

    def _set(self, number: str, call: Call, fault: str = "") -> None:
        result, verdict = self._sheet[number], Verdict.FAILED if fault else Verdict.PASSED
        if result.verdict not in (Verdict.FAILED, verdict):
            result.set(verdict, fault)
            result.evidence = [self.describe(call)]
