"""A test passes when the simulator accepts its request, and fails on a repeated transfer."""

from specwire_runtime.session import SessionError

from ...simulators.web import WebSimulator
from ...simulators.web.services import MARKETS, PARTY
from ...web import Clearing, Spfi
from ...web.table import MARKET, shipped
from ..evidence import moment
from ..results import Result, Sheet, Verdict
from ..steps import Scenario

_MOST_EVIDENCE = 20


class Exam:
    def __init__(self, suite: str, simulator: WebSimulator) -> None:
        self._suite, self._simulator = suite, simulator
        self._calls = {
            (api, call.name): call
            for api in ("sign-in", suite)
            for call in shipped(api).calls.values()
        }
        tests = (Scenario(call.test, call.title, call.optional) for call in self._calls.values())
        self.sheet = Sheet(suite, shipped(suite).title, [Result(test) for test in tests])
        self._judged = 0
        self._lost: set[str] = set()

    def awaited(self) -> list[Result]:
        """The tests that a right request would still pass."""
        unpassed = (result for result in self.sheet.results if result.verdict is not Verdict.PASSED)
        return [result for result in unpassed if result.test.number not in self._lost]

    def judge(self) -> bool:
        """Takes in the new requests, and says whether there were any."""
        news = self._simulator.seen[self._judged :]
        self._judged += len(news)
        for seen in news:
            outcome = f"{seen.status}: {seen.fault}" if seen.fault else str(seen.status)
            call = self._calls.get((seen.api, seen.call))
            if call is None:
                self.sheet.notices.append(f"a request of no test here was answered {outcome}")
                continue
            result = self.sheet[call.test]
            if not seen.fault or len(result.evidence) < _MOST_EVIDENCE:
                line = f"{moment(seen.time_ns)} {call.method} {call.path} ({call.name}): {outcome}"
                result.evidence[_MOST_EVIDENCE:] = [line]
            if seen.repeat or call.test in self._lost:
                self._lost.add(call.test)
                result.set(Verdict.FAILED, "the same transfer came twice, and both were taken")
            elif not seen.fault:
                result.set(Verdict.PASSED)
            elif result.verdict is Verdict.PASSED:
                self.sheet.notices.append(f"{call.test} was sent again, and answered {outcome}")
            else:
                result.set(Verdict.FAILED, f"answered {outcome}")
        return bool(news)

    def run_own_client(self) -> None:
        kind = Clearing if self._suite == "clearing" else Spfi
        with kind(self._simulator.urls[self._suite], self._simulator.account()) as client:
            for call in shipped(self._suite).calls.values():
                arguments: list[str | bytes] = []
                if call.query or MARKET in call.path:
                    arguments = [next(iter(MARKETS))]
                elif call.type and call.role:
                    arguments = [PARTY]
                elif call.method == "POST" and not call.message:
                    arguments = [b"<Simulated/>"]
                try:
                    getattr(client, call.name)(*arguments)
                except SessionError as error:
                    self.judge()
                    self.sheet[call.test].set(Verdict.FAILED, str(error))
                self.judge()
