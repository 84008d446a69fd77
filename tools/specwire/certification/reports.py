"""The table, the live checklist and JUnit XML."""

import datetime
from collections import Counter
from collections.abc import Iterable
from xml.etree import ElementTree

from rich.console import Console, Group
from rich.live import Live
from rich.table import Column, Table
from rich.text import Text

from specwire_runtime.text import printable

from ..version import __version__
from .evidence import without_passwords
from .results import Result, Sheet, Verdict

_STYLES = {
    Verdict.PASSED: "green",
    Verdict.FAILED: "bold red",
    Verdict.NOT_SHOWN: "yellow",
    Verdict.SKIPPED: "dim",
}
_EXCHANGES = {
    True: "simulated by specwire",
    False: "the host's, not simulated by this run",
    None: "not known: a recording does not show whether it was simulated",
}
_SHOWN_NOTICES = 3
_LONGEST = 600


def detail_of(result: Result) -> str:
    return printable(without_passwords(result.detail)[:_LONGEST])


def title_of(result: Result) -> str:
    return printable(result.test.title) + " (optional)" * result.test.optional


def stated(sheet: Sheet, now: datetime.datetime) -> dict[str, str]:
    """The facts that every kind of report has, by their labels."""
    facts = sheet.facts
    found = {
        "date": f"{now:%Y-%m-%d %H:%M:%S} UTC",
        "product": f"specwire {__version__}",
        "login": facts.login or "not shown",
        "host": facts.host or "not shown",
        "exchange": _EXCHANGES[facts.simulated],
        "waits": facts.shortened or "none was shortened",
    }
    return {label: printable(text) for label, text in (found | facts.more).items()}


def summary(sheets: list[Sheet]) -> str:
    counts = Counter(result.verdict for sheet in sheets for result in sheet.results)
    tally = ", ".join(f"{counts[v]} {v.value.lower()}" for v in Verdict if counts[v])
    passed = all(sheet.passed for sheet in sheets)
    shown = " that can be shown" * any(r.beyond for sheet in sheets for r in sheet.results)
    return f"{tally}: {'every' if passed else 'not every'} mandatory test{shown} passed"


def _console() -> Console:
    console = Console(highlight=False, markup=False, emoji=False)
    if not console.is_terminal:
        console.width = 10_000
    return console


def _table(sheet: Sheet, *, brief: bool = False) -> Table:
    """A brief one has a line for each test, but for those that failed and the next one."""
    columns = (
        Column("test", no_wrap=True),
        Column("result", no_wrap=True),
        Column(printable(sheet.title)),
    )
    table = Table(*columns, box=None, pad_edge=False)
    following = next((r for r in sheet.results if r.verdict is Verdict.WAITING), None)
    for result in sheet.results:
        text = Text(title_of(result))
        if brief and result.verdict is Verdict.WAITING and result is not following:
            text.append(f": {detail_of(result)}", "dim")
            text.no_wrap, text.overflow = True, "ellipsis"
        elif result.detail:
            text.append(f"\n  {detail_of(result)}", "cyan" if result is following else "")
        verdict = Text(result.verdict.value, _STYLES.get(result.verdict, ""))
        table.add_row(printable(result.test.number), verdict, text)
    return table


def print_tables(sheets: list[Sheet], now: datetime.datetime) -> None:
    console = _console()
    for sheet in sheets:
        with console.capture() as captured:
            console.print(_table(sheet))
            for label, text in stated(sheet, now).items():
                console.print(f"  {label}: {text}", style="dim")
        lines = "\n".join(line.rstrip() for line in captured.get().splitlines())
        print(lines.encode(console.encoding, "backslashreplace").decode(console.encoding) + "\n")
    print(summary(sheets), flush=True)


class Checklist:
    """Redraws a table in a terminal. Elsewhere it prints a line for each change."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._console = sheet, _console()
        self._shown: dict[Result, tuple[Verdict, str]] = {}
        self._notices: list[str] = []
        self._live: Live | None = None

    def refresh(self) -> None:
        sheet = self._sheet
        changed = [r for r in sheet.results if self._shown.get(r) != (r.verdict, r.detail)]
        notices = [
            f"note: {printable(without_passwords(notice)[:_LONGEST])}" for notice in sheet.notices
        ]
        sheet.notices.clear()
        self._shown |= {result: (result.verdict, result.detail) for result in changed}
        if not self._console.is_terminal:
            self._print([*notices, *map(self._line, changed)])
        elif changed or notices:
            self._notices = [*self._notices, *notices][-_SHOWN_NOTICES:]
            if self._live is None:
                self._live = Live(console=self._console, auto_refresh=False, transient=True)
                self._live.start()
            lines = (Text(notice, "yellow") for notice in self._notices)
            self._live.update(Group(_table(sheet, brief=True), *lines), refresh=True)

    def close(self) -> None:
        if self._shown:
            self.refresh()
        if self._live:
            self._live.stop()
        elif self._shown:
            print()

    @staticmethod
    def _line(result: Result) -> str:
        start = f"{printable(result.test.number)} {result.verdict.value}: {title_of(result)}"
        return start + f": {detail_of(result)}" * bool(result.detail)

    def _print(self, lines: Iterable[str]) -> None:
        encoding = self._console.encoding
        for line in lines:
            print(line.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def junit(sheets: list[Sheet], now: datetime.datetime) -> bytes:
    """An optional test that failed is a skipped one here, so that CI agrees with the status."""
    root = ElementTree.Element("testsuites", name="specwire certify")
    for sheet in sheets:
        suite = ElementTree.SubElement(root, "testsuite", name=printable(sheet.name))
        suite.set("timestamp", f"{now:%Y-%m-%dT%H:%M:%S}")
        properties = ElementTree.SubElement(suite, "properties")
        for label, text in stated(sheet, now).items():
            if label != "date":
                ElementTree.SubElement(properties, "property", name=label, value=text)
        for result in sheet.results:
            name = f"{printable(result.test.number)} {title_of(result)}"
            case = ElementTree.SubElement(
                suite, "testcase", classname=printable(sheet.name), name=name
            )
            if result.verdict is not Verdict.PASSED:
                kind = "failure" if result.needed else "skipped"
                unshown = "not shown: " * (result.verdict is Verdict.NOT_SHOWN)
                element = ElementTree.SubElement(case, kind, message=unshown + detail_of(result))
                element.text = "\n".join(map(printable, result.evidence)) or None
    for element in (root, *root):
        for attribute, tag in (("tests", "testcase"), ("failures", "failure"), ("skipped",) * 2):
            element.set(attribute, str(len(list(element.iter(tag)))))
        element.set("errors", "0")
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True)) + b"\n"
