"""Scenario files, read by the grammar of the specs and checked against their protocol."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from specwire_generator.language.options import Options, parse_integer
from specwire_generator.language.parser import SCENARIO_KEYWORDS, parse
from specwire_generator.language.problems import Place, Problem, SpecError, UsageError, suggest
from specwire_generator.language.sources import SCENARIOS, decode_text, read_bytes
from specwire_generator.language.syntax import FORMAT, Cell, Row
from specwire_runtime.schema import RecordInfo

from .asked import Asked
from .expectations import read_expectations
from .gateway import Gateway
from .own_names import read_step
from .registry import GATEWAYS, RUNNERS
from .steps import CLIENT, GATEWAY, SYSTEM, Scenario, Step

_DRILLS = ("fix", "drop-copy", "twime", "spb-risk", "feed")
_TRADERS = ("fix", "twime")
_ACTIONS = {
    CLIENT: ("logon", "order", "subscribe", "stop", "catch-up", "agree"),
    SYSTEM: ("order", "trade", "cut", "restart", "reload", "fail-over"),
}
_ONLY_IN = {
    (CLIENT, "order"): _TRADERS,
    (CLIENT, "subscribe"): ("spb-risk",),
    (SYSTEM, "order"): ("drop-copy",),
}
_ORDER_FIELDS = ("OrigClOrdID", "ClOrdID", "OrderID")


@dataclass(frozen=True)
class Suite:
    name: str
    title: str
    protocol: str
    gateway: Gateway | None
    """A recovery suite has none."""
    modes: tuple[str, ...]
    tests: list[Scenario] = field(default_factory=list)

    def select(self, mode: str, longest_wait: float | None = None) -> list[Scenario]:
        """The tests of one mode, with no wait longer than the one given."""
        cap = float("inf") if longest_wait is None else longest_wait

        def steps(test: Scenario) -> tuple[Step, ...]:
            kept = (step for step in test.steps if not step.modes or mode in step.modes)
            return tuple(replace(s, after=min(s.after, cap), pause=min(s.pause, cap)) for s in kept)

        chosen = (test for test in self.tests if not test.modes or mode in test.modes)
        return [replace(test, steps=kept) for test in chosen if (kept := steps(test))]

    def uses(self, channel: str) -> bool:
        return any(step.channel == channel for test in self.tests for step in test.steps)


def load_gateway(protocol: str, asked: Asked | None = None) -> Gateway:
    gateway: Gateway = GATEWAYS[protocol].load()(asked or Asked(""))
    return gateway


def load_suite(argument: str, asked: Asked | None = None) -> Suite:
    """A shipped suite by its name, or a scenario file."""
    shipped = {path.stem: path for path in sorted(SCENARIOS.glob("*.spec"))}
    path = shipped.get(argument, Path(argument))
    if not path.is_file():
        names = sorted({*shipped, *RUNNERS})
        hint = suggest(argument, names) or f"; the suites are {', '.join(names)}"
        raise UsageError(f"{argument!r} is neither a suite nor a scenario file{hint}")
    return read_suite(decode_text(read_bytes(path), str(path)), str(path), asked)


def read_suite(text: str, file: str, asked: Asked | None = None) -> Suite:
    problems: list[Problem] = []
    tables = parse(text, file, problems, SCENARIO_KEYWORDS)
    headings = [table for table in tables if table.keyword == "suite"]
    rows = [table for table in tables if table.keyword == "test"]
    if not headings or not rows:
        cause = "a scenario file has a line `suite NAME`, and at least one `test NUMBER`"
        raise SpecError([*problems, Problem(Place(file), cause)])
    problems += (Problem(extra.place, "a file has one suite line") for extra in headings[1:])
    suite = _suite(headings[0], problems, asked)
    reader = _Reader(suite, [row.cells[1].text for row in rows], problems)
    for row in rows:
        suite.tests.append(reader.test(row))
    if problems:
        raise SpecError(problems)
    return suite


def _among(options: Options, cells: tuple[Cell, ...], known: tuple[str, ...]) -> tuple[str, ...]:
    for cell in cells:
        if cell.text not in known:
            options.report(cell, f"{cell.text!r} is not one of: {', '.join(known) or 'none here'}")
    return tuple(cell.text for cell in cells)


def _suite(row: Row, problems: list[Problem], asked: Asked | None) -> Suite:
    options = Options(row, problems)
    if (format := options.cell("format")) and parse_integer(format.text) != FORMAT:
        cause = f"this release reads spec format {FORMAT}, not {format.text}; upgrade specwire"
        raise SpecError([Problem(format.place, cause)])
    protocol = options.choice("protocol", GATEWAYS)
    if row.has("protocol") and not protocol:
        raise SpecError(problems)
    gateway = load_gateway(protocol, asked) if protocol else None
    modes = _among(options, options.cells("modes"), gateway.modes if gateway else _DRILLS)
    if not protocol and not modes:
        options.report(row.cells[1], "a suite has protocol=, or for recovery modes=")
    options.text("source")
    options.finish()
    return Suite(row.cells[1].text, row.description, protocol, gateway, modes)


class _Reader:
    def __init__(self, suite: Suite, numbers: list[str], problems: list[Problem]) -> None:
        self._suite, self._numbers, self._problems = suite, tuple(numbers), problems

    def test(self, row: Row) -> Scenario:
        options, number = Options(row, self._problems), row.cells[1]
        if any(test.number == number.text for test in self._suite.tests):
            options.report(number, f"there is a test {number.text} already")
        if not row.rows:
            options.report(number, f"test {number.text} has no step")
        optional = options.flag("optional")
        modes = _among(options, options.cells("modes"), self._suite.modes)
        options.finish()
        steps = tuple(self._step(step, modes or self._suite.modes) for step in row.rows)
        return Scenario(number.text, row.description, optional, modes, steps)

    def _step(self, row: Row, modes: tuple[str, ...]) -> Step:
        options, (number, sender, name) = Options(row, self._problems), row.cells
        _among(options, (sender,), (CLIENT, SYSTEM))
        own = _among(options, options.cells("modes"), self._suite.modes)
        step = Step(number.text, sender.text, name.text, own)
        if (gateway := self._suite.gateway) is None:
            _among(options, (name,), _ACTIONS.get(sender.text, (name.text,)))
            allowed = _ONLY_IN.get((sender.text, name.text))
            if allowed and not set(own or modes) <= set(allowed):
                options.report(name, f"this action needs modes={','.join(allowed)}")
            if row.when:
                options.report(name, "an action takes no condition")
        elif gateway.users_file:
            needs = [cell.text for cell in options.cells("needs")]
            step = self._common(step, options, gateway)
            step = read_step(step, row.when, needs, gateway.schema, self._problems)
        elif (info := gateway.schema.messages.get(name.text)) and info.msgid is not None:
            step = self._message(step, row, options, gateway, info)
        else:
            hint = suggest(name.text, gateway.schema.messages)
            options.report(name, f"{self._suite.protocol} has no message {name.text!r}{hint}")
            return step
        options.finish()
        return step

    def _message(
        self, step: Step, row: Row, options: Options, gateway: Gateway, info: RecordInfo
    ) -> Step:
        if (step.sender, info.sender) in ((CLIENT, "server"), (SYSTEM, "client")):
            options.report(row.cells[1], f"the {step.sender} does not send {info.name}")
        names = {each.name for each in info.fields}
        return replace(
            self._common(step, options, gateway),
            orders=_among(options, options.cells("order"), self._numbers),
            by=options.choice("by", [name for name in _ORDER_FIELDS if name in names]),
            pause=self._count(options, "pause"),
            take=self._count(options, "take"),
            expectations=read_expectations(row.when, gateway.schema, info, self._problems),
        )

    def _common(self, step: Step, options: Options, gateway: Gateway) -> Step:
        return replace(
            step,
            channel=options.choice("on", gateway.channels, GATEWAY),
            instrument=options.choice("instrument", gateway.kinds),
            after=self._count(options, "after"),
            checks=_among(options, options.cells("check"), tuple(gateway.checks)),
        )

    @staticmethod
    def _count(options: Options, name: str) -> int:
        cell = options.cell(name)
        value = (options.number(cell) or 0) if cell else 0
        if cell and not 0 <= value <= 86400:
            options.report(cell, f"{name} is from 0 to 86400")
        return value
