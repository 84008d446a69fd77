"""The table, the live checklist, JUnit XML and TWIME's log."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

from rich.console import Console, Group
from rich.live import Live
from rich.table import Column, Table
from rich.text import Text

from specwire_protocols.moex_twime.schema import SCHEMA
from specwire_runtime.schema import Schema
from specwire_runtime.text import printable
from specwire_runtime.twime.describing import describe

from .results import Result, Sheet, Verdict
from .wiretap import Event

_STYLES = {Verdict.PASSED: "green", Verdict.FAILED: "bold red", Verdict.SKIPPED: "dim"}
_SHOWN_NOTICES = 3
_LONGEST = 600
_NUMBER_OR_TEXT = re.compile(r'"(?:[^"\\]|\\.)*"|(?<==)(\d{19,})')


def _detail(result: Result) -> str:
    return printable(result.detail[:_LONGEST])


def _title(result: Result) -> str:
    return printable(result.test.title) + " (optional)" * result.test.optional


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
        text = Text(_title(result))
        if brief and result.verdict is Verdict.WAITING and result is not following:
            text.append(f": {_detail(result)}", "dim")
            text.no_wrap, text.overflow = True, "ellipsis"
        elif result.detail:
            text.append(f"\n  {_detail(result)}", "cyan" if result is following else "")
        verdict = Text(result.verdict.value, _STYLES.get(result.verdict, ""))
        table.add_row(printable(result.test.number), verdict, text)
    return table


def print_tables(sheets: list[Sheet]) -> None:
    console = _console()
    for sheet in sheets:
        with console.capture() as captured:
            console.print(_table(sheet))
        lines = "\n".join(line.rstrip() for line in captured.get().splitlines())
        print(lines.encode(console.encoding, "backslashreplace").decode(console.encoding) + "\n")
    counts = Counter(result.verdict for sheet in sheets for result in sheet.results)
    tally = ", ".join(f"{counts[v]} {v.value.lower()}" for v in Verdict if counts[v])
    passed = all(sheet.passed for sheet in sheets)
    print(f"{tally}: {'every' if passed else 'not every'} mandatory test passed", flush=True)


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
        notices = [f"note: {printable(notice[:_LONGEST])}" for notice in sheet.notices]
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
        start = f"{printable(result.test.number)} {result.verdict.value}: {_title(result)}"
        return start + f": {_detail(result)}" * bool(result.detail)

    def _print(self, lines: Iterable[str]) -> None:
        encoding = self._console.encoding
        for line in lines:
            print(line.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def junit(sheets: list[Sheet]) -> bytes:
    """An optional test that failed is a skipped one here, so that CI agrees with the status."""
    root = ElementTree.Element("testsuites", name="specwire certify")
    for sheet in sheets:
        suite = ElementTree.SubElement(root, "testsuite", name=printable(sheet.name))
        for result in sheet.results:
            name = f"{printable(result.test.number)} {_title(result)}"
            case = ElementTree.SubElement(
                suite, "testcase", classname=printable(sheet.name), name=name
            )
            if result.verdict is not Verdict.PASSED:
                kind = "skipped" if result.test.optional else "failure"
                ElementTree.SubElement(case, kind, message=_detail(result))
    for element in (root, *root):
        for attribute, tag in (("tests", "testcase"), ("failures", "failure"), ("skipped",) * 2):
            element.set(attribute, str(len(list(element.iter(tag)))))
        element.set("errors", "0")
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def log_line(schema: Schema, event: Event) -> str:
    """As in the procedure's example, where a number too big for an int64 ends in L."""
    return _NUMBER_OR_TEXT.sub(
        lambda found: found[0] + "L" * (int(found[1] or 0) >= 2**63),
        printable(describe(schema, event.message, event.frame)),
    )


class TwimeLog:
    """Each message of either side, written as it passes. An older log stays until the first."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("a", encoding="utf-8", newline="\n")
        self._stale = path.is_file()
        self.error: OSError | None = None

    def __call__(self, event: Event) -> None:
        if event.message is not None and not self.error:
            try:
                if self._stale:
                    self._stale = False
                    self._file.truncate(0)
                print(log_line(SCHEMA, event), file=self._file, flush=True)
            except OSError as error:
                self.error = error

    def close(self) -> None:
        with suppress(OSError):  # Each line was flushed, so `error` has it already.
            self._file.close()
