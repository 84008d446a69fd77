"""The runner of scenario files, live: simulated, under `--listen`, or against `--host`."""

import logging
from contextlib import ExitStack, closing

from specwire_generator.language.problems import UsageError
from specwire_runtime.session.machine import Address

from . import arguments
from .asked import LOOPBACK, Asked, on_interrupt
from .drill import gateway_of
from .exchange import Exchange
from .reports import Checklist
from .results import Facts, Sheet
from .running import Run
from .scenarios import Suite
from .stage import Real
from .steps import COPY, GATEWAY
from .twime_log import TwimeLog


def run(asked: Asked, suite: Suite) -> list[Sheet]:
    remote = not asked.listen and (asked.host is not None or asked.port is not None)
    if suite.gateway and suite.gateway.users_file:
        raise UsageError(f"{suite.name} has no simulator: record your run, and give --from FILE")
    _check(asked, suite, remote)
    modes = arguments.choose_modes(suite, asked.mode, one=asked.listen or remote)
    runs = [Run(suite, mode, arguments.read_settings(asked, suite, mode)) for mode in modes]
    first, host = runs[0], asked.host or LOOPBACK
    main, settings = (host, asked.port or 0), first.settings
    addresses = arguments.read_services(asked.service, suite, first.mode, host, listen=asked.listen)
    for each in runs:
        each.sheet.facts = _facts(each, remote)
    if remote:
        settings.quotes = arguments.read_quotes(asked.instrument, first.gateway)
        settings.kinds = {quote.name: kind for kind, quote in settings.quotes.items()}
        settings.addresses = {GATEWAY: main} | addresses
        first.sheet.facts.host = _hosts(settings.addresses)
        arguments.fit_to_host(first.sheet, first.gateway, settings, optional=asked.optional)

    # The failures are of our own making, and the table says what came of them.
    logging.getLogger("specwire.session").addHandler(logging.NullHandler())
    with ExitStack() as stack:
        if asked.log:
            log = stack.enter_context(closing(TwimeLog(asked.log, first.gateway.schema)))
            first.listeners.append(log)
        if asked.listen or remote:
            stage = stack.enter_context(closing(Real(host, addresses | {"": main})))
            if asked.timeout is not None:
                stage.deadline = stage.clock.monotonic() + asked.timeout
            stack.enter_context(on_interrupt(lambda: setattr(stage, "deadline", 0)))
            stage.on_tick = stack.enter_context(closing(Checklist(first.sheet))).refresh
            if asked.listen:
                first.listen(stage, lambda exchange: _introduce(first, exchange), asked.trader)
            else:
                first.sheet.warnings += first.drive(stage)
        else:
            for each in runs:
                each.simulate()
    if asked.log and log.error:
        first.sheet.warnings.append(f"{asked.log} is incomplete: {log.error.strerror}")
    return [each.sheet for each in runs]


def _check(asked: Asked, suite: Suite, remote: bool) -> None:
    real, copies = remote or asked.listen, suite.uses(COPY)
    mode = asked.mode or next(iter(suite.modes), "")
    used = {step.channel for test in suite.select(mode) for step in test.steps}
    for wrong, cause in (
        (
            remote and not suite.protocol,
            "a real exchange cannot be made to fail: leave out --host, or --listen",
        ),
        (
            remote and not (asked.host and asked.port),
            "give both --host and --port of your test environment",
        ),
        (remote and not (asked.login and asked.account), "--host needs your --login and --account"),
        (remote and COPY in used and not asked.copy_login, "--host needs your --copy-login"),
        (
            not remote and (asked.instrument or asked.optional),
            "--instrument goes with --host or --from, and --optional with --host",
        ),
        (not real and asked.service, "--service goes with --host or --listen"),
        (not real and asked.timeout is not None, "--timeout goes with --host or --listen"),
        (asked.trader and not (asked.listen and copies), "--trader goes with drop-copy --listen"),
    ):
        if wrong:
            raise UsageError(cause)


def _facts(run: Run, remote: bool) -> Facts:
    facts = Facts(run.logins or "none", "none: in memory, on simulated time", not remote)
    if run.settings.account:
        facts.more["account"] = run.settings.account
    facts.more["client"] = "specwire's own"
    facts.shortened = run.shortened
    return facts


def _address(address: Address) -> str:
    host, port = address
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def _hosts(addresses: dict[str, Address]) -> str:
    named = (f"{name} " * bool(at) + _address(a) for at, (name, a) in enumerate(addresses.items()))
    return ", ".join(named)


def _introduce(run: Run, exchange: Exchange) -> None:
    facts, settings = run.sheet.facts, run.settings
    facts.host, facts.more["client"] = _hosts(exchange.addresses), "your program"
    lines = [
        f"{service} at {_address(address)}" if at else f"listening on {_address(address)}"
        for at, (service, address) in enumerate(exchange.addresses.items())
    ]
    if gateway := run.suite.gateway or gateway_of(run.mode):
        lines += gateway.introduce(settings, run.channels)
    else:
        lines.append(f"login {settings.login}, with any password")
    print("\n".join(lines), flush=True)
