"""`certify`."""

import logging
import math
import signal
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from specwire_generator.language.problems import UsageError
from specwire_runtime.text import printable

from .common import app, complain, open_output

if TYPE_CHECKING:
    from ..certification.exchange import Exchange
    from ..certification.running import Run
    from ..certification.stage import Real

_LOOPBACK = "127.0.0.1"


def _option(help: str, metavar: str | None = None, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, show_default=False, **more)


@app.command()
def certify(
    name: Annotated[
        str,
        typer.Argument(
            metavar="SUITE", help="fix, drop-copy, twime, recovery, or a scenario file."
        ),
    ],
    listen: Annotated[
        bool, _option("Play the exchange for your own program.", None, "--listen")
    ] = False,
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
        _option("With --host: KIND=NAME:BID:OFFER, for future, option and spread.", "TEXT"),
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
    log: Annotated[Path | None, _option("TWIME: write the exchange's log here.", "PATH")] = None,
) -> None:
    """Run Moscow Exchange's certification with our client, or rehearse it with yours."""
    from ..certification import arguments, reports
    from ..certification.running import Run
    from ..certification.scenarios import COPY, GATEWAY, TWIME, load_suite
    from ..certification.settings import Settings

    suite = load_suite(name)
    remote = not listen and (host is not None or port is not None)
    if remote and not suite.protocol:
        raise UsageError("a real exchange cannot be made to fail: leave out --host, or --listen")
    copies = suite.uses(COPY)
    for wrong, cause in (
        (remote and not (host and port), "give both --host and --port of your test environment"),
        (remote and not (login and account), "--host needs your --login and --account"),
        (remote and copies and not copy_login, "--host needs your --copy-login"),
        (not remote and (instrument or optional), "--instrument and --optional go with --host"),
        (not (remote or listen) and service, "--service goes with --host or --listen"),
        (not (remote or listen) and timeout is not None, "--timeout goes with --host or --listen"),
        (trader and not (listen and copies), "--trader goes with drop-copy --listen"),
        (log and suite.protocol != TWIME, "--log is for TWIME, the one whose log is asked for"),
        (log and junit and log.resolve() == junit.resolve(), "--log and --junit are one file"),
        (not math.isfinite((wait or 0) + (timeout or 0)), "a time must be a finite number"),
        ("" in (host, login, copy_login, account), "a host, a login or an account is empty"),
    ):
        if wrong:
            raise UsageError(cause)
    for path in filter(None, (junit, log)):
        if path.is_dir() or not path.parent.is_dir():
            raise UsageError(f"{path} is a folder, or is in none")
        if path.exists() and Path(name).is_file() and path.samefile(name):
            raise UsageError(f"{path} is an input too")

    runs = []
    for each in arguments.choose_modes(suite, mode, one=listen or remote):
        settings = Settings.simulated(suite.protocol or each)
        settings.login, settings.account = login or settings.login, account or settings.account
        settings.copy_login, settings.longest_wait = copy_login or settings.copy_login, wait
        arguments.check_names(settings, suite.protocol or each)
        runs.append(Run(suite, each, settings))
    first, host = runs[0], host or _LOOPBACK
    addresses = arguments.read_services(service or [], suite, first.mode, host, listen=listen)
    if remote:
        first.settings.quotes = arguments.read_quotes(
            instrument or [], twime=suite.protocol == TWIME
        )
        first.settings.addresses = addresses | {GATEWAY: (host, port or 0)}
        arguments.fit_to_host(first.sheet, first.settings, optional=optional)

    # The failures are of our own making, and the table says what came of them.
    logging.getLogger("specwire.session").addHandler(logging.NullHandler())
    warnings = []
    with ExitStack() as stack:
        if log:
            written = stack.enter_context(closing(reports.TwimeLog(log)))
            first.listeners.append(written)
        if listen or remote:
            stage = stack.enter_context(_real(host, addresses | {"": (host, port or 0)}, timeout))
            stage.on_tick = stack.enter_context(closing(reports.Checklist(first.sheet))).refresh
            if listen:
                first.listen(stage, lambda exchange: _introduce(first, exchange), trader)
            else:
                kinds = {quote.name: kind for kind, quote in first.settings.quotes.items()}
                warnings += first.drive(stage, kinds)
        else:
            for run in runs:
                run.simulate()

    sheets = [run.sheet for run in runs]
    for sheet in sheets:
        sheet.close()
    reports.print_tables(sheets)
    if wait is not None:
        print(f"waits were cut to {wait:g} s: the exchange expects them in full")
    if junit:
        with open_output(junit, []) as output:
            output.write(reports.junit(sheets))
    if log and written.error:
        warnings.append(f"{log} is incomplete: {written.error.strerror}")
    for warning in warnings:
        complain(f"specwire: {printable(warning)}")
    raise typer.Exit(int(bool(warnings) or not all(sheet.passed for sheet in sheets)))


@contextmanager
def _real(host: str, addresses: dict[str, Any], timeout: float | None) -> Iterator["Real"]:
    """Ctrl-C and SIGTERM end the run as its timeout does, so that the reports are still made."""
    from ..certification.stage import Real

    with closing(Real(host, addresses)) as stage, ExitStack() as handlers:
        if timeout is not None:
            stage.deadline = stage.clock.monotonic() + timeout
        for number in (signal.SIGINT, signal.SIGTERM):
            before = signal.signal(number, lambda *_: setattr(stage, "deadline", 0))
            handlers.callback(signal.signal, number, before)
        yield stage


def _introduce(run: "Run", exchange: "Exchange") -> None:
    from ..certification.exchange import FixExchange, SpbExchange
    from ..certification.scenarios import COPY
    from .simulate.launch import announce

    for index, (service, address) in enumerate(exchange.addresses.items()):
        announce(*address, service if index else "")
    settings = run.settings
    if isinstance(exchange, SpbExchange):
        return print(f"login {settings.login}, with any password", flush=True)
    facts = [f"login {settings.login}", f"account {settings.account}"]
    if run.suite.uses(COPY) or run.mode == "drop-copy":
        facts.append(f"Drop Copy login {settings.copy_login} on the same port")
    if isinstance(exchange, FixExchange):
        facts += ["TargetCompID FG", f"{settings.logon_interval:g} s between logons"]
    print(", ".join(facts))
    quotes = (f"{k} {q.name} {q.bid}/{q.offer}" for k, q in sorted(settings.quotes.items()))
    print(f"{', '.join(quotes)}; 10 to 50 contracts a price level", flush=True)
