"""The HTML report: one page, with no script and nothing to fetch."""

import datetime
from html import escape

from specwire_runtime.text import printable

from .reports import detail_of, stated, summary, title_of
from .results import Result, Sheet, Verdict

_STYLE = """
:root { color-scheme: light dark; --rule: #8885; --faint: #8881; }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem;
  overflow-wrap: anywhere; }
h1 { margin-bottom: .2rem; } h2 { margin-top: 2.2rem; } h3 { font-size: 1rem; margin: 0; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .1rem 1.2rem; }
dt { opacity: .7; } dd { margin: 0; }
nav a { display: inline-block; margin: 0 .3rem .3rem 0; text-decoration: none; }
article { border-top: 1px solid var(--rule); padding: .7rem 0; break-inside: avoid; }
article p { margin: .3rem 0; }
.mark { color: #fff; background: #666; border-radius: .25rem; padding: .1rem .5rem;
  font-size: .85rem; font-weight: 600; white-space: nowrap; print-color-adjust: exact; }
.passed { background: #1a7f37; } .failed { background: #c1121f; }
.not-shown { background: #9a6700; }
ol { font: 12px/1.5 ui-monospace, monospace; margin: .4rem 0 0; padding: 0; list-style: none; }
ol li { padding: .2rem .5rem; white-space: pre-wrap; }
ol li:nth-child(odd) { background: var(--faint); }
"""
_HEAD = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
"""
_CAUTION = (
    "This is a rehearsal by the procedure of 15 November 2019: only the exchange certifies. "
    "A test that is not shown has not passed. The times of messages are in UTC."
)


def _text(text: str) -> str:
    return escape(printable(text))


def _mark(verdict: Verdict) -> str:
    return f'class="mark {verdict.name.lower().replace("_", "-")}"'


def _test(result: Result, anchor: str) -> str:
    verdict = f"<span {_mark(result.verdict)}>{result.verdict.value}</span>"
    heading = f"{_text(result.test.number)} {escape(title_of(result))}"
    detail = f"<p>{escape(detail_of(result))}</p>" * bool(result.detail)
    lines = "".join(f"<li>{_text(line)}</li>\n" for line in result.evidence)
    evidence = f"<ol>\n{lines}</ol>" * bool(lines)
    return f'<article id="{anchor}"><h3>{verdict} {heading}</h3>{detail}{evidence}</article>'


def _section(sheet: Sheet, number: int, now: datetime.datetime) -> list[str]:
    facts = [*stated(sheet, now).items(), *(("warning", each) for each in sheet.warnings)]
    tests = [(result, f"t{number}-{at}") for at, result in enumerate(sheet.results)]
    links = (
        f'<a href="#{anchor}" {_mark(r.verdict)}>{_text(r.test.number)} {r.verdict.value}</a>'
        for r, anchor in tests
    )
    return [
        f"<section><h2>{_text(sheet.title)}</h2><dl>",
        *(f"<dt>{_text(label)}</dt><dd>{_text(text)}</dd>" for label, text in facts),
        f"</dl><nav>{''.join(links)}</nav>",
        *(_test(result, anchor) for result, anchor in tests),
        "</section>",
    ]


def page(sheets: list[Sheet], now: datetime.datetime) -> bytes:
    names = _text(", ".join(sheet.name for sheet in sheets))
    lines = [
        f"{_HEAD}<title>Certification: {names}</title><style>{_STYLE}</style></head><body>",
        "<h1>Certification report</h1>",
        f"<p><strong>{summary(sheets)}.</strong></p><p>{_CAUTION}</p>",
        *(line for at, sheet in enumerate(sheets) for line in _section(sheet, at, now)),
        "</body></html>\n",
    ]
    return "\n".join(lines).encode(errors="backslashreplace")
