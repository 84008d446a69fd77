"""The command line's texts as settings. What does not fit the suite is wrong usage."""

import re
from dataclasses import replace
from decimal import Decimal

from specwire_generator.language.problems import UsageError
from specwire_protocols import spb_risk
from specwire_runtime import ValidationError
from specwire_runtime.session.machine import Address

from ..simulators.message_factory import Factory
from .asked import Asked
from .drill import gateway_of, settings_of
from .gateway import Gateway
from .results import Sheet, Verdict
from .scenarios import Suite
from .settings import Quote, Settings
from .steps import GATEWAY

_PRICE = r"(-?[0-9]{1,10}(?:\.[0-9]{1,5})?)"
_INSTRUMENT = re.compile(rf"([\w-]+)=([!-9;-~]{{1,25}}):{_PRICE}:{_PRICE}(?::{_PRICE})?")
_SERVICE = re.compile(r"(\w+)=(?:\[?(.+?)\]?:)?([0-9]{1,5})")
_LISTENING = {
    "fix": ("backup",),
    "drop-copy": ("backup",),
    "twime": ("recovery", "backup"),
    "spb-risk": ("gateway", "backup"),
}


def choose_modes(suite: Suite, mode: str | None, *, one: bool) -> list[str]:
    if mode is not None and mode not in suite.modes:
        known = f"its modes are {', '.join(suite.modes)}" if suite.modes else "it has none"
        raise UsageError(f"{suite.name} has no mode {mode!r}; {known}")
    if mode is None and one and not suite.protocol:
        raise UsageError(f"say with --mode what your program speaks: {', '.join(_LISTENING)}")
    if mode == "feed" and one:
        raise UsageError("--listen cannot judge a feed's client: its books never show on the wire")
    return [mode] if mode else list(suite.modes[: 1 if one else None]) or [""]


def read_settings(asked: Asked, suite: Suite, mode: str) -> Settings:
    """Those of a live run. A login or an account that the protocol could not carry is refused."""
    usual = suite.gateway.settings() if suite.gateway else settings_of(mode)
    settings = replace(
        usual,
        login=asked.login or usual.login,
        copy_login=asked.copy_login or usual.copy_login,
        account=asked.account or usual.account,
        longest_wait=asked.wait,
    )
    for text in (settings.login, settings.account, settings.copy_login):
        if not (text.isascii() and text.isprintable()):
            raise UsageError(f"{text!r}: a login or an account is printable ASCII")
    if gateway := suite.gateway or gateway_of(mode):
        gateway.check_settings(settings)
    elif mode == "spb-risk":
        try:
            spb_risk.encode(Factory(spb_risk)("Hello", login=settings.login))
        except ValidationError as error:
            raise UsageError(f"--login: {error}") from None
    return settings


def read_services(
    texts: list[str], suite: Suite, mode: str, host: str, *, listen: bool
) -> dict[str, Address]:
    known: tuple[str, ...] = _LISTENING.get(mode, ())
    if gateway := suite.gateway:
        used = [name for name in gateway.channels if name != GATEWAY and suite.uses(name)]
        known = tuple(dict.fromkeys((*gateway.own_ports, *used * (not listen))))
    return read_addresses(texts, known, host, listen=listen)


def read_addresses(
    texts: list[str], known: tuple[str, ...], host: str, *, listen: bool
) -> dict[str, Address]:
    addresses = {}
    for text in texts:
        found = _SERVICE.fullmatch(text)
        if not found or not (not listen) <= int(found[3]) < 65536:
            raise UsageError(f"--service {text}: write NAME=PORT or NAME=HOST:PORT")
        if found[1] not in known:
            raise UsageError(
                f"--service {text}: the services here are {', '.join(known) or 'none'}"
            )
        addresses[found[1]] = found[2] or host, int(found[3])
    return addresses


def _instrument(gateway: Gateway, name: str, text: str) -> str | int:
    try:
        return gateway.instrument(name)
    except ValueError as error:
        raise UsageError(f"--instrument {text}: {error}") from None


def read_quotes(texts: list[str], gateway: Gateway) -> dict[str, Quote]:
    quotes: dict[str, Quote] = {}
    for text in texts:
        found = _INSTRUMENT.fullmatch(text)
        if not found or found[1] not in gateway.kinds:
            shape = f"KIND=NAME:BID:OFFER[:STEP], where KIND is {', '.join(gateway.kinds)}"
            raise UsageError(f"--instrument {text}: write {shape}")
        kind, name, *numbers = found.groups("1")
        bid, offer, step = map(Decimal, numbers)
        quote = Quote(_instrument(gateway, name, text), bid, offer, step)
        if not (bid < offer and step > 0):
            raise UsageError(f"--instrument {text}: BID must be below OFFER, and STEP above 0")
        if kind in quotes or quote.name in (other.name for other in quotes.values()):
            raise UsageError(f"--instrument {text}: that kind or name is given twice")
        quotes[kind] = quote
    return quotes


def read_kinds(texts: list[str], gateway: Gateway) -> dict[str | int, str]:
    """For a recording, where prices do not matter, and a kind may have many instruments."""
    kinds: dict[str | int, str] = {}
    for text in texts:
        kind, _, rest = text.partition("=")
        if kind not in gateway.kinds or not (name := re.sub(f"(:{_PRICE}){{2,3}}$", "", rest)):
            shape = f"KIND=NAME, where KIND is {', '.join(gateway.kinds)}"
            raise UsageError(f"--instrument {text}: write {shape}")
        if kinds.setdefault(_instrument(gateway, name, text), kind) != kind:
            raise UsageError(f"--instrument {text}: that name is given twice")
    return kinds


def fit_to_host(sheet: Sheet, gateway: Gateway, settings: Settings, *, optional: bool) -> None:
    """Skip the optional tests that were not asked for, and refuse to start without the rest."""
    for result in sheet.results:
        steps = result.test.steps
        kinds = [s.instrument or gateway.kinds[0] for s in steps if s.name.startswith("NewOrder")]
        lacking = [f"--instrument {k}=NAME:BID:OFFER" for k in kinds if k not in settings.quotes]
        for channel in gateway.own_ports:
            if channel not in settings.addresses and any(s.channel == channel for s in steps):
                lacking.append(f"--service {channel}=[HOST:]PORT")
        if not result.test.optional and lacking:
            raise UsageError(f"test {result.test.number} needs {lacking[0]}")
        if result.test.optional and (lacking or not optional):
            result.set(Verdict.SKIPPED, f"it needs {lacking[0] if optional else '--optional'}")
