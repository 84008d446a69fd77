"""`certify`."""

import datetime
import inspect
import math
import os
from collections.abc import Iterator
from itertools import chain, combinations
from pathlib import Path
from typing import Annotated, Any

import typer

from specwire_generator.language.problems import UsageError
from specwire_runtime.text import printable

from ..certification.asked import Asked
from ..certification.registry import GATEWAYS, RUNNERS, Entry, added_options
from .common import app, complain, open_output, require_files

_ADDED = {f"added_{at}": option for at, option in enumerate(added_options().values())}


def _option(help: str, metavar: str | None = None, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, show_default=False, **more)


def certify(
    name: Annotated[
        str, typer.Argument(metavar="SUITE", help="A suite, such as twime, or a scenario file.")
    ],
    rest: Annotated[list[str] | None, typer.Argument(metavar="", hidden=True)] = None,
    listen: Annotated[
        bool, _option("Play the exchange for your own program.", None, "--listen")
    ] = False,
    recordings: Annotated[
        list[str] | None,
        _option("Judge a recorded run: captures, logs or journals.", "FILE...", "--from"),
    ] = None,
    host: Annotated[
        str | None, _option("Your test gateway; with --listen, the address to bind.", "ADDRESS")
    ] = None,
    port: Annotated[int | None, _option("Its port.", "N", min=0, max=65535)] = None,
    mode: Annotated[
        str | None,
        _option("drop-copy: orders, trades. recovery: fix, drop-copy, twime, spb-risk, feed."),
    ] = None,
    login: Annotated[str | None, _option("The trading login.", "NAME")] = None,
    copy_login: Annotated[str | None, _option("The Drop Copy login.", "NAME")] = None,
    account: Annotated[str | None, _option("The account to trade on.", "CODE")] = None,
    instrument: Annotated[
        list[str] | None,
        _option("With --host: KIND=NAME:BID:OFFER. With --from: KIND=NAME.", "TEXT"),
    ] = None,
    service: Annotated[
        list[str] | None, _option("Another address: NAME=PORT or NAME=HOST:PORT.", "TEXT")
    ] = None,
    optional: Annotated[
        bool, _option("With --host: run the optional tests too.", None, "--optional")
    ] = False,
    trader: Annotated[
        bool, _option("With drop-copy --listen: we send the orders.", None, "--trader")
    ] = False,
    wait: Annotated[
        float | None, _option("Shorten the waits between logons to this.", "SECONDS", min=0)
    ] = None,
    timeout: Annotated[
        float | None, _option("With --listen or --host: stop after this.", "SECONDS", min=0)
    ] = None,
    junit: Annotated[Path | None, _option("Write JUnit XML here.", "PATH")] = None,
    report: Annotated[
        Path | None, _option("Write a page with each test's messages here.", "FILE.html")
    ] = None,
    log: Annotated[Path | None, _option("TWIME: write the exchange's log here.", "PATH")] = None,
    **added: Any,
) -> None:
    """Run Moscow Exchange's certification with our client, or judge yours, live or recorded."""
    from ..certification import reports

    extra = {
        _ADDED[key].name: [] if value is True else [value] if isinstance(value, str) else value
        for key, value in added.items()
        if value not in (None, False, [])
    }
    asked = Asked(
        name,
        listen=listen,
        host=host,
        port=port,
        mode=mode,
        login=login,
        copy_login=copy_login,
        account=account,
        instrument=instrument or [],
        service=service or [],
        optional=optional,
        trader=trader,
        wait=wait,
        timeout=timeout,
        log=log,
        recordings=[*recordings, *(rest or [])] if recordings else [],
        command=[] if recordings else rest or [],
        extra=extra,
    )
    if not math.isfinite((wait or 0) + (timeout or 0)):
        raise UsageError("a time must be a finite number")
    if "" in (host, login, copy_login, account):
        raise UsageError("a host, a login or an account is empty")
    require_files(asked.recordings)
    _check_outputs({"--log": log, "--junit": junit, "--report": report}, asked)

    if name in RUNNERS:
        _check_options(asked, RUNNERS[name], list(_given(asked)))
        sheets = list(RUNNERS[name].load()(asked))
    else:
        from ..certification import live, recorded
        from ..certification.scenarios import load_suite

        suite = load_suite(name, asked)
        _check_options(
            asked, GATEWAYS.get(suite.protocol, Entry("")), ["COMMAND"] * bool(asked.command)
        )
        if log and not (suite.gateway and suite.gateway.has_log):
            raise UsageError("--log is for TWIME, the one whose log is asked for")
        sheets = (recorded if recordings else live).run(asked, suite)

    now = datetime.datetime.now(datetime.UTC)
    for sheet in sheets:
        sheet.close()
    reports.print_tables(sheets, now)
    if junit:
        with open_output(junit, []) as output:
            output.write(reports.junit(sheets, now))
    if report:
        from ..certification.report_page import page

        with open_output(report, []) as output:
            output.write(page(sheets, now))
    warnings = [warning for sheet in sheets for warning in sheet.warnings]
    for warning in warnings:
        complain(f"specwire: {printable(warning)}")
    raise typer.Exit(int(bool(warnings) or not all(sheet.passed for sheet in sheets)))


def _given(asked: Asked) -> Iterator[str]:
    """The common options that have a value."""
    special = {"recordings": "--from", "command": "COMMAND"}
    blank = Asked(asked.suite, extra=asked.extra)
    for name, value in vars(asked).items():
        if value != getattr(blank, name):
            yield special.get(name) or f"--{name.replace('_', '-')}"


def _check_options(asked: Asked, entry: Entry, given: list[str]) -> None:
    known = (*entry.takes, *(option.name for option in entry.adds))
    for option in (*given, *asked.extra):
        if option not in known:
            what = f"the argument {asked.command[0]!r}" if option == "COMMAND" else option
            raise UsageError(f"{asked.suite} does not take {what}")


def _check_outputs(outputs: dict[str, Path | None], asked: Asked) -> None:
    paths = {option: path for option, path in outputs.items() if path}
    inputs = [
        asked.suite,
        *asked.recordings,
    ]
    for value in chain.from_iterable(asked.extra.values()):
        inputs += [value, *value.split("+")]
    inputs += (f"{name}-wal" for name in asked.recordings)
    for (first, one), (second, other) in combinations(paths.items(), 2):
        if one.resolve() == other.resolve():
            raise UsageError(f"{first} and {second} are one file")
    for path in paths.values():
        if path.is_dir() or not path.parent.is_dir():
            raise UsageError(f"{path} is a folder, or is in none")
        if path.exists() and any(os.path.isfile(each) and path.samefile(each) for each in inputs):
            raise UsageError(f"{path} is an input too")


def _signature() -> inspect.Signature:
    """That of `certify`, with the registry's options in place of `**added`."""
    *parameters, _ = inspect.signature(certify).parameters.values()
    for key, (name, metavar, help) in _ADDED.items():
        kind: Any = (list[str] if metavar.endswith("...") else str) | None if metavar else bool
        annotation = Annotated[kind, _option(help, metavar.removesuffix("...") or None, name)]
        default = None if metavar else False
        keyword = inspect.Parameter.KEYWORD_ONLY
        parameters.append(inspect.Parameter(key, keyword, default=default, annotation=annotation))
    return inspect.Signature(parameters)


vars(certify)["__signature__"] = _signature()
app.command()(certify)
