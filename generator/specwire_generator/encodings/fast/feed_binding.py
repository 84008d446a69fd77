"""Binds the market data handler to FAST templates of the ASTS family, by their FIX tags."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...model import Field, Kind
from ...targets.python.bindings import Binding
from ...targets.python.classes import Attribute, Class, Package

_MESSAGE_TYPE, _SENDER, _NUMBER, _SENT, _ENTRY_TYPE = 35, 49, 34, 52, 269
_BOARD, _ROUTE_FIRST, _LAST_FRAGMENT = 336, 7944, 893
_NEEDED = (_ENTRY_TYPE, 278, 55, _BOARD, 83, 270, 271)
"""What an update's entries must have for this to be such a feed."""

# How a value of each kind becomes what the runtime takes.
_TEXT = {Kind.TEXT: '{} or ""', Kind.BYTES: "packets.text({})", Kind.INTEGER: "packets.text({})"}
_INTEGER = {Kind.INTEGER: "{} or 0"}
_DECIMAL = {Kind.DECIMAL: "{}", Kind.INTEGER: "packets.decimal({})"}
_YES = {Kind.INTEGER: "{} == 1", Kind.TEXT: '{} in ("Y", "1")'}

_Wanted = Mapping[str, tuple[int, Mapping[Kind, str]]]
"""By the runtime's parameter: a tag and its conversions."""

_ENTRY: _Wanted = {
    "action": (279, _INTEGER),
    "type": (_ENTRY_TYPE, _TEXT),
    "id": (278, _TEXT),
    "symbol": (55, _TEXT),
    "board": (_BOARD, _TEXT),
    "rpt_seq": (83, _INTEGER),
    "price": (270, _DECIMAL),
    "size": (271, _DECIMAL),
    "time": (273, _INTEGER),
    "microseconds": (9412, _INTEGER),
    "order_status": (10505, _TEXT),
    "order_type": (40, _TEXT),
    "amount": (5791, _DECIMAL),
    "aggressor": (10504, _TEXT),
    "day_flag": (286, _TEXT),
}
_STATUS: _Wanted = {"board": (_BOARD, _TEXT), "period": (625, _TEXT), "status": (326, _INTEGER)}
_SNAPSHOT: _Wanted = {
    "symbol": (55, _TEXT),
    "board": (_BOARD, _TEXT),
    "rpt_seq": (83, _INTEGER),
    "processed": (369, _INTEGER),
    "first": (_ROUTE_FIRST, _YES),
    "last": (_LAST_FRAGMENT, _YES),
    "link": (340, _INTEGER),
}
_SECURITY: _Wanted = {
    "symbol": (55, _TEXT),
    "total": (911, _INTEGER),
    "isin": (48, _TEXT),
    "name": (107, _TEXT),
    "currency": (15, _TEXT),
    "price_step": (969, _DECIMAL),
}
_PACKETS: dict[object, tuple[str, _Wanted]] = {
    "X": ("Update", {}),
    "W": ("Snapshot", _SNAPSHOT),
    "0": ("Heartbeat", {}),
    "f": ("StatusChange", {"symbol": (55, _TEXT), **_STATUS}),
    "h": ("Link", {"status": (340, _INTEGER), "text": (58, _TEXT)}),
    "d": ("Security", _SECURITY),
    "A": ("Logon", {}),
    "5": ("Logout", {"text": (58, _TEXT)}),
}


@dataclass
class Conversion:
    cls: Class
    packet: str
    arguments: list[str]


def _find(cls: Class, tag: int) -> Attribute | None:
    return next((a for a in cls.attributes if a.field.tag == tag and not a.field.record), None)


def _constant(cls: Class, tag: int) -> object:
    attribute = _find(cls, tag)
    return attribute.field.constant if attribute else None


def _value(cls: Class, variable: str, tag: int, forms: Mapping[Kind, str]) -> str:
    attribute = _find(cls, tag)
    if attribute is None or attribute.field.type.kind not in forms:
        return ""
    form = forms[attribute.field.type.kind]
    if not attribute.field.optional:
        form = form.partition(" or ")[0]
    return form.format(f"{variable}.{attribute.name}")


def _arguments(cls: Class, variable: str, wanted: _Wanted) -> list[str]:
    values = {name: _value(cls, variable, *source) for name, source in wanted.items()}
    return [f"{name}={value}" for name, value in values.items() if value]


def _holds(field: Field, tag: int) -> bool:
    fields = field.record.fields if field.record else []
    return any(inner.tag == tag or _holds(inner, tag) for inner in fields)


def _rows(package: Package, cls: Class, variable: str, tag: int) -> tuple[Class, str] | None:
    """The sequence that leads to a tag: the class of its rows, and an expression for them."""
    for attribute in cls.attributes:
        field = attribute.field
        if field.record and field.repeated and _holds(field, tag):
            rows = f"{variable}.{attribute.name}{' or []' * field.optional}"
            return package.classes[field.record], rows
    return None


def _entries(package: Package, cls: Class) -> str:
    found = _rows(package, cls, "message", _ENTRY_TYPE)
    if found is None:
        return "[]"
    arguments = ", ".join(["row", *_arguments(found[0], "row", _ENTRY)])
    return f"[packets.Entry({arguments}) for row in {found[1]}]"


def _listings(package: Package, cls: Class) -> str:
    """The board is in the message itself, or in the rules of its market segments."""
    variable, loops = "message", ""
    lot: list[str] = []
    for inner in ("segment", "rule", ""):
        lot = _arguments(cls, variable, {"lot": (561, _DECIMAL)}) or lot
        if _find(cls, _BOARD):
            arguments = ", ".join(lot + _arguments(cls, variable, _STATUS))
            return f"[packets.Listing({arguments}){loops}]"
        found = _rows(package, cls, variable, _BOARD)
        if found is None:
            break
        cls, variable, loops = found[0], inner, f"{loops} for {inner} in {found[1]}"
    return "[]"


def _conversion(package: Package, cls: Class) -> Conversion:
    packet, wanted = _PACKETS.get(_constant(cls, _MESSAGE_TYPE), ("Packet", {}))
    arguments = [_value(cls, "message", tag, _INTEGER) or "0" for tag in (_NUMBER, _SENT)]
    if packet in ("Update", "Snapshot"):
        arguments.append(_entries(package, cls))
    elif packet == "Security":
        arguments += ["message", _listings(package, cls)]
    arguments += _arguments(cls, "message", wanted)
    if packet == "Snapshot" and not _find(cls, _ROUTE_FIRST) and not _find(cls, _LAST_FRAGMENT):
        arguments += ["first=True", "last=True"]
    return Conversion(cls, packet, arguments)


def _is_update(package: Package, cls: Class) -> bool:
    found = _rows(package, cls, "", _ENTRY_TYPE)
    if found is None or _constant(cls, _MESSAGE_TYPE) != "X" or not _find(cls, _NUMBER):
        return False
    return all(_find(found[0], tag) for tag in _NEEDED)


def plan(package: Package) -> Binding | None:
    updates = [cls for cls in package.messages if _is_update(package, cls)]
    if not updates:
        return None
    # Updates are tried first, being nearly all of the traffic.
    classes = updates + [cls for cls in package.messages if cls not in updates]
    conversions = [_conversion(package, cls) for cls in classes]
    senders = (_constant(cls, _SENDER) for cls in classes)
    context: dict[str, object] = {
        "conversions": conversions,
        "exchange": next((str(sender) for sender in senders if sender), "KASE"),
        "replays": {"Logon", "Logout"} <= {conversion.packet for conversion in conversions},
    }
    return Binding("_feed", "feed.py.j2", ("feed_handler", "listen"), context)
