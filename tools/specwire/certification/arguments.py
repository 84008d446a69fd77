"""The command line's texts as settings. What does not fit the suite is wrong usage."""

import re
from decimal import Decimal
from types import ModuleType

from specwire_generator.language.problems import UsageError
from specwire_protocols import moex_fix, moex_twime, spb_risk
from specwire_runtime import ValidationError
from specwire_runtime.session.machine import Address

from ..simulators.message_factory import Factory
from .results import Sheet, Verdict
from .scenarios import COPY, KINDS, RECOVERY, TWIME, Suite
from .settings import Quote, Settings

_PRICE = r"(-?[0-9]{1,10}(?:\.[0-9]{1,5})?)"
_INSTRUMENT = re.compile(rf"({'|'.join(KINDS)})=([!-9;-~]{{1,25}}):{_PRICE}:{_PRICE}(?::{_PRICE})?")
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


def read_services(
    texts: list[str], suite: Suite, mode: str, host: str, *, listen: bool
) -> dict[str, Address]:
    known: tuple[str, ...] = _LISTENING.get(mode, ())
    if suite.protocol:
        known = (RECOVERY,) * (suite.protocol == TWIME) + (COPY,) * (suite.uses(COPY) > listen)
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


def read_quotes(texts: list[str], *, twime: bool) -> dict[str, Quote]:
    quotes: dict[str, Quote] = {}
    for text in texts:
        found = _INSTRUMENT.fullmatch(text)
        if not found:
            shape = f"KIND=NAME:BID:OFFER[:STEP], where KIND is {', '.join(KINDS)}"
            raise UsageError(f"--instrument {text}: write {shape}")
        kind, name, *numbers = found.groups("1")
        bid, offer, step = map(Decimal, numbers)
        if twime and not (name.isdigit() and int(name) < 2**31 - 1):
            raise UsageError(f"--instrument {text}: TWIME names an instrument by its SecurityID")
        if not (bid < offer and step > 0):
            raise UsageError(f"--instrument {text}: BID must be below OFFER, and STEP above 0")
        quote = Quote(int(name) if twime else name, bid, offer, step)
        if kind in quotes or quote.name in (other.name for other in quotes.values()):
            raise UsageError(f"--instrument {text}: that kind or name is given twice")
        quotes[kind] = quote
    return quotes


def check_names(settings: Settings, protocol: str) -> None:
    """Refuse a login or an account that the protocol could not carry."""
    login, account = settings.login, settings.account
    package: ModuleType
    samples: list[tuple[str, str, dict[str, object]]]
    if "twime" in protocol:
        package = moex_twime
        samples = [
            ("--login", "Establish", {"credentials": login, "keepalive_interval": 1000}),
            ("--account", "OrderMassCancelByBFLimitRequest", {"account": account}),
        ]
    elif "spb" in protocol:
        package, samples = spb_risk, [("--login", "Hello", {"login": login})]
    else:
        package = moex_fix
        header: dict[str, object] = {
            "target_comp_id": "FG",
            "msg_seq_num": 1,
            "sending_time": 10**18,
        }
        samples = [
            (option, "Heartbeat", header | {"sender_comp_id": name})
            for option, name in (("--login", login), ("--copy-login", settings.copy_login))
        ]
        if len(account) != 3:
            raise UsageError("--account: the FIX Gate takes a client code of three characters")
        if login == settings.copy_login:
            raise UsageError("--login and --copy-login must differ")
    for text in (login, account, settings.copy_login):
        if not (text.isascii() and text.isprintable()):
            raise UsageError(f"{text!r}: a login or an account is printable ASCII")
    for option, name, values in samples:
        try:
            package.encode(Factory(package)(name, **values))
        except ValidationError as error:
            raise UsageError(f"{option}: {error}") from None


def fit_to_host(sheet: Sheet, settings: Settings, *, optional: bool) -> None:
    """Skip the optional tests that were not asked for, and refuse to start without the rest."""
    for result in sheet.results:
        steps = result.test.steps
        kinds = [s.instrument or "future" for s in steps if s.name.startswith("NewOrder")]
        lacking = [f"--instrument {k}=NAME:BID:OFFER" for k in kinds if k not in settings.quotes]
        if RECOVERY not in settings.addresses and any(s.channel == RECOVERY for s in steps):
            lacking.append("--service recovery=[HOST:]PORT")
        if not result.test.optional and lacking:
            raise UsageError(f"test {result.test.number} needs {lacking[0]}")
        if result.test.optional and (lacking or not optional):
            result.set(Verdict.SKIPPED, f"it needs {lacking[0] if optional else '--optional'}")
