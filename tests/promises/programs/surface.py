"""Prints the public names, each with what a caller may rely on.

With the manual's folder it finds them: each `__all__`, and the members that the manual names.
With a JSON file of an earlier answer it describes the same names again.
"""

import dataclasses
import enum
import importlib
import inspect
import json
import pkgutil
import re
import sys
import typing
from decimal import Decimal
from pathlib import Path

import specwire
import specwire_protocols
from specwire.simulators.fix import FixSimulator
from specwire.simulators.server import Server
from specwire.simulators.spb import SpbSimulator
from specwire.simulators.twime import TwimeSimulator
from specwire_protocols import moex_fast, moex_fix, moex_twime, spb_risk
from specwire_runtime import DecodeError, ValidationError
from specwire_runtime.feed import Line, MarketConfig, ReplayOptions

RUNTIME = ["specwire_runtime" + part for part in ("", ".session", ".feed", ".spb")]
NAMED = {
    "specwire.simulators.fix": ["FixSimulator"],
    "specwire.simulators.server": ["Server"],
    "specwire.simulators.spb": ["SpbSimulator"],
    "specwire.simulators.twime": ["TwimeSimulator"],
    "specwire_runtime.orders": ["Fill", "Order", "Orders", "OrderState"],
}
PROTOCOLS = {f"__{name}__" for name in "aenter aexit aiter await enter exit".split()}
PROTOCOLS |= {f"__{name}__" for name in "contains getitem iter len".split()}
# Users get these from a session or a handler, and never make one.
HANDED_OUT = set("""Counters FeedClient FeedHandler Gateway Instrument OrderBook Orders
    ReplaySession Statistics Status Table Tape feed.Order feed.Trade""".split())


def raised(kind, action):
    try:
        action()
    except kind as error:
        return error


def feed_objects():
    def entry(kind, number):
        return kind(
            md_update_action=moex_fast.MDUpdateAction.New,
            md_entry_type=moex_fast.MDEntryType("0" if number == 1 else "z"),
            md_entry_id="1",
            symbol="SBER",
            trading_session_id="TQBR",
            rpt_seq=1,
            md_entry_px=Decimal(1),
            md_entry_size=Decimal(1),
        )

    handler = moex_fast.feed_handler(replay=ReplayOptions())
    bid = entry(moex_fast.X_OLR_FOND_GroupMDEntries, 1)
    trade = entry(moex_fast.X_TLR_FOND_GroupMDEntries, 2)
    for feed, number, rows in (("OLR", 1, [bid]), ("TLR", 1, [trade]), ("OLR", 3, [])):
        message = getattr(moex_fast, f"X_{feed}_FOND")(
            msg_seq_num=number, sending_time=261001090000000000 + number, group_md_entries=rows
        )
        handler.receive(feed, moex_fast.encode(message), 0.0)
    handler.tick(0.1)
    instrument = handler.instruments["SBER", "TQBR"]
    config = MarketConfig("FOND", {"OLR": (Line("A", "127.0.0.1", 16001),)})
    return {
        "handler": handler,
        "replay": handler.start_replay(0.1),
        "counters": handler.counters,
        "instrument": instrument,
        **{name: getattr(instrument, name) for name in ("book", "trades", "statistics", "status")},
        "order": instrument.book.orders["1"],
        "trade": instrument.trades.last,
        "client": moex_fast.listen(config),
    }


def live_objects():
    """What has attributes that its class does not show. Nothing here is started."""
    address = "127.0.0.1", 1
    return {f"feed {name}": value for name, value in feed_objects().items()} | {
        "fix gateway": moex_fix.connect(*address, sender_comp_id="A"),
        "fix acceptor": moex_fix.accept(*address, sender_comp_id="A", target_comp_id="B"),
        "twime gateway": moex_twime.connect(*address, login="A"),
        "spb gateway": spb_risk.connect(*address, login="A", password="B"),
        "fix simulator": FixSimulator(),
        "twime simulator": TwimeSimulator(),
        "spb simulator": SpbSimulator(),
        "engine": FixSimulator().engine,
        "server": Server(TwimeSimulator()),
        "decoder": spb_risk.Decoder(),
        "decode error": raised(DecodeError, lambda: spb_risk.decode(b"\0")),
        "fix error": raised(DecodeError, lambda: moex_fix.decode(b"8=FIX.4.4\x019=x\x01")),
        "validation error": raised(
            ValidationError, lambda: spb_risk.encode(spb_risk.Logout(login="Я"))
        ),
        "read error": raised(specwire.ReadError, lambda: list(specwire.read(spb_risk, b"\0"))),
    }


def shown(value):
    return re.sub(r" at 0x\w+", "", repr(value))


def signature(function):
    """Each parameter's name, kind and default. Compiled code may not say."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        [each.name, each.kind.name, None if each.default is each.empty else shown(each.default)]
        for each in parameters
        if each.name != "self" and not each.name.startswith("_")
    ]


def fields(kind):
    def default(field):
        if field.default_factory is not dataclasses.MISSING:
            return shown(field.default_factory())
        return None if field.default is dataclasses.MISSING else shown(field.default)

    return [
        [field.name, "KEYWORD_ONLY" if field.kw_only else "POSITIONAL_OR_KEYWORD", default(field)]
        for field in dataclasses.fields(kind)
        if not field.name.startswith("_")
    ]


def members(owner, names):
    found = {}
    for name in names:
        try:
            member = getattr(owner, name)
        except AttributeError:
            # A dataclass's field with no default is no attribute of its class.
            if name in getattr(owner, "__dataclass_fields__", ()):
                found[name] = {}
        else:
            is_method = inspect.isroutine(member) and name not in PROTOCOLS
            found[name] = {"parameters": signature(member)} if is_method else {}
    return found


def keywords(function):
    """The keys of a `**options: Unpack[SomeTypedDict]`."""
    for hint in getattr(function, "__annotations__", {}).values():
        if typing.get_origin(hint) is typing.Unpack:
            return dict.fromkeys(typing.get_args(hint)[0].__annotations__, True)
    return {}


def describe(path, value, names):
    if typing.get_args(value):
        return {"union": {getattr(a, "__name__", a): True for a in typing.get_args(value)}}
    if inspect.isroutine(value):
        return {"parameters": signature(value), "keywords": keywords(value)}
    if isinstance(value, dict):
        return {"keys": dict.fromkeys(map(str, value), True)}
    if not isinstance(value, type):
        return {} if path.endswith(("COMPILED", "__version__")) else {"value": shown(value)}
    public = ("builtins", "enum")
    bases = [b for b in value.__mro__[1:] if b.__module__ in public or issubclass(b, Exception)]
    found = {"bases": {base.__name__: True for base in bases}, "members": members(value, names)}
    if typing.is_typeddict(value):
        found["keywords"] = dict.fromkeys(value.__annotations__, True)
    elif issubclass(value, enum.Enum):
        found["values"] = {name: member.value for name, member in value.__members__.items()}
    elif hasattr(value, "_fields"):
        found["tuple"] = [[name, shown(value._field_defaults.get(name))] for name in value._fields]
    elif any(path.endswith(f".{name}") for name in HANDED_OUT):
        pass
    elif dataclasses.is_dataclass(value) and not value.__dataclass_params__.init:
        # Its defaults are in its own __init__, which shows them only when it is not compiled.
        found["parameters"] = signature(value) if inspect.isfunction(value.__init__) else None
    elif dataclasses.is_dataclass(value):
        found["parameters"] = fields(value)
    elif inspect.isfunction(value.__init__) or not issubclass(value, Exception):
        found["parameters"] = signature(value)
    return found


def public_names(manual):
    """Each path, with the names of its members."""

    def words(*pages):
        text = "".join((manual / f"{page}.md").read_text(encoding="utf-8") for page in pages)
        return set(re.findall(r"\w+", " ".join(re.findall(r"(?s)```.*?```|`[^`]+`", text))))

    feed, rest = words("market-data"), words("python", "captures", "sessions", "fix-sessions")

    def named(path, value):
        names = set(dir(value)) | set(getattr(value, "__dataclass_fields__", ()))
        if isinstance(value, type):
            foreign = [b for b in value.__mro__ if not b.__module__.startswith("specwire")]
            names -= {name for base in foreign for name in dir(base)}
        if path.startswith("specwire_protocols") and not path.endswith("coder"):
            return sorted(name for name in names if name in PROTOCOLS or name[0] != "_")
        said = feed if re.match(r"(specwire_runtime\.)?feed\b", path) else rest
        return sorted(
            name for name in names if name in PROTOCOLS or name in said and name[0] != "_"
        )

    shipped = pkgutil.iter_modules(specwire_protocols.__path__, "specwire_protocols.")
    modules = ["specwire", *RUNTIME, *(found.name for found in shipped)]
    listed = {name: importlib.import_module(name).__all__ for name in modules} | NAMED
    paths = [f"{module}.{name}" for module, names in listed.items() for name in names]
    return {path: named(path, find(path)) for path in [*paths, *LIVE]}


def find(path):
    if path in LIVE:
        return LIVE[path]
    module, _, name = path.rpartition(".")
    return getattr(importlib.import_module(module), name)


def defaults(value):
    """What a session takes for the options that are not given."""
    session = getattr(value, "_session", None)
    names = ("heartbeat", "timeout", "queue_size") if hasattr(session, "journal") else ()
    return {name: getattr(session, name) for name in names}


def surface(wanted):
    for path, names in wanted.items():
        try:
            value = find(path)
        except (ImportError, AttributeError):
            continue
        if path in LIVE:
            yield path, {"members": members(value, names), "defaults": defaults(value)}
        else:
            module, _, name = path.rpartition(".")
            exported = module in NAMED or name in sys.modules[module].__all__
            yield path, describe(path, value, names) | {"exported": exported}


LIVE = live_objects()
given = Path(sys.argv[1])
if given.is_dir():
    wanted = public_names(given)
else:
    wanted = {path: each.get("members", ()) for path, each in json.loads(given.read_text()).items()}
print(json.dumps(dict(surface(wanted))))
