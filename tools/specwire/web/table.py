"""The calls of each API, from their spec table."""

import os
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from specwire_generator.language.options import Options
from specwire_generator.language.parser import WEB_KEYWORDS, parse
from specwire_generator.language.problems import Place, Problem, SpecError
from specwire_generator.language.sources import WEB_APIS, decode_text, read_bytes
from specwire_generator.language.syntax import FORMAT, Row

MARKET = "{Market}"
_PATH = re.compile(rf"/(?:[\w./~-]|{re.escape(MARKET)})*", re.ASCII)


@dataclass(frozen=True)
class Call:
    name: str
    method: str
    path: str
    title: str
    test: str
    optional: bool
    query: str
    """The parameter that takes the market."""
    message: str
    type: str
    role: str


@dataclass(frozen=True)
class Api:
    title: str
    calls: dict[str, Call]


@cache
def shipped(name: str) -> Api:
    return _read(WEB_APIS / "moex.spec", name)


def load(name: str, file: str | os.PathLike[str] | None) -> Api:
    """The shipped table, with the rows of a user's file in place of those of the same names."""
    api = shipped(name)
    if file is None:
        return api
    return Api(api.title, api.calls | _read(Path(file), name, api).calls)


def _read(path: Path, name: str, like: Api | None = None) -> Api:
    problems: list[Problem] = []
    tables = parse(decode_text(read_bytes(path), str(path)), str(path), problems, WEB_KEYWORDS)
    found = [table for table in tables if table.cells[1].text == name]
    if len(found) != 1:
        raise SpecError([*problems, Problem(Place(str(path)), f"it needs one table `api {name}`")])
    if (format := found[0].value("format")) and format.text != str(FORMAT):
        cause = f"this release reads spec format {FORMAT}, not {format.text}; upgrade specwire"
        raise SpecError([Problem(format.place, cause)])
    calls: dict[str, Call] = {}
    for row in found[0].rows:
        call = _call(row, problems)
        if call.name in calls:
            problems.append(Problem(row.place, f"{call.name} has two rows"))
        elif like and (cause := _misfit(call, like)):
            problems.append(Problem(row.place, cause))
        calls[call.name] = call
    if problems:
        raise SpecError(problems)
    return Api(found[0].description, calls)


def _call(row: Row, problems: list[Problem]) -> Call:
    name, method, path = row.cells
    options = Options(row, problems)
    if method.text not in ("GET", "POST", "PUT"):
        options.report(method, "the method is GET, POST or PUT")
    if not _PATH.fullmatch(path.text):
        options.report(path, f"a path starts with /, and has letters, digits, ._~-/ and {MARKET}")
    cells = {key: options.cell(key) for key in ("test", "query", "message", "type", "role")}
    texts = {key: cell.text if cell else "" for key, cell in cells.items()}
    optional = options.flag("optional")
    options.finish()
    return Call(name.text, method.text, path.text, row.description, optional=optional, **texts)


def _misfit(call: Call, api: Api) -> str:
    def needs(each: Call) -> tuple[bool, ...]:
        market = MARKET in each.path or each.query
        return tuple(map(bool, (market, each.message, each.type, each.role)))

    if call.name not in api.calls:
        return f"{call.name!r} is not one of: {', '.join(api.calls)}"
    if needs(call) != needs(api.calls[call.name]):
        return f"{call.name} has a market, a message, a type and a role just where ours has"
    return ""
