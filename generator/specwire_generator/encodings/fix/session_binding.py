"""`connect` and `accept`, for a FIX protocol that has the session messages."""

from ...model import Kind
from ...targets.python.bindings import Binding
from ...targets.python.classes import Class, Package
from .model import FixProtocol, FixRecord
from .session_fields import BODIES, HEADER, Unfit, by_tag, fitted, is_plain, view_of

_NAMES = {
    "A": "Logon",
    "5": "Logout",
    "0": "Heartbeat",
    "1": "TestRequest",
    "2": "ResendRequest",
    "4": "SequenceReset",
    "3": "Reject",
}
_ESSENTIAL = {"A": (108,), "0": (112,), "1": (112,), "2": (7, 16), "4": (123, 36), "3": (45,)}
_SUB_IDS = {
    50: "sender_sub_id",
    57: "target_sub_id",
    142: "sender_location_id",
    143: "target_location_id",
}

# The order tracker goes by these attribute names, so each tag must have its usual one.
_ABOUT = {11: "cl_ord_id", 54: "side", 55: "symbol"}
_CHANGE = {**_ABOUT, 37: "order_id", 41: "orig_cl_ord_id"}
_ORDER = {**_ABOUT, 1: "account", 38: "order_qty", 44: "price", 432: "expire_date"}
_SPECTRA_ONLY = (198, 432, 527, 555, 790, 797, 880, 20038)
_GATE = {
    "D": _ORDER,
    "F": _CHANGE,
    "G": _CHANGE,
    "q": {11: "cl_ord_id"},
    "H": {**_ABOUT, 37: "order_id", 790: "ord_status_req_id"},
    "9": {
        11: "cl_ord_id",
        37: "order_id",
        39: "ord_status",
        41: "orig_cl_ord_id",
        58: "text",
        102: "cxl_rej_reason",
        198: "secondary_order_id",
    },
    "j": {45: "ref_seq_num", 58: "text", 372: "ref_msg_type", 380: "business_reject_reason"},
    "r": {
        11: "cl_ord_id",
        58: "text",
        531: "mass_cancel_response",
        532: "mass_cancel_reject_reason",
    },
    "8": {
        **_ORDER,
        **_CHANGE,
        14: "cum_qty",
        17: "exec_id",
        31: "last_px",
        32: "last_qty",
        39: "ord_status",
        58: "text",
        60: "transact_time",
        97: "poss_resend",
        103: "ord_rej_reason",
        150: "exec_type",
        151: "leaves_qty",
        198: "secondary_order_id",
        336: "trading_session_id",
        378: "exec_restatement_reason",
        527: "secondary_exec_id",
        555: "legs",
        790: "ord_status_req_id",
        797: "copy_msg_indicator",
        880: "trd_match_id",
        9945: "orig_order_id",
        20038: "first_order_id",
    },
}
_ASTS = {
    "D": ("new_order", {**_ABOUT, 1: "account", 38: "order_qty", 386: "trading_sessions"}),
    "F": ("cancel", {11: "cl_ord_id", 37: "order_id", 41: "orig_cl_ord_id"}),
    "G": ("replace", {11: "cl_ord_id", 37: "order_id", 41: "orig_cl_ord_id"}),
    "q": ("mass_cancel", {11: "cl_ord_id"}),
    "8": (
        "report",
        {
            **{tag: name for tag, name in _GATE["8"].items() if tag not in _SPECTRA_ONLY},
            40: "ord_type",
            84: "cxl_qty",
            278: "md_entry_id",
            636: "working_indicator",
            5979: "request_time",
            9580: "parent_id",
            9947: "ord_cancel_reason",
            18181: "pre_matched_cum_qty",
        },
    ),
    "9": (
        "cancel_reject",
        {37: "order_id", 39: "ord_status", 84: "cxl_qty", 102: "cxl_rej_reason"},
    ),
    "r": ("mass_cancel_report", _GATE["r"]),
    "j": ("business_reject", _GATE["j"]),
    "AE": ("trade_report", {17: "exec_id", 552: "sides", 829: "trd_sub_type", 9580: "parent_id"}),
    "h": ("link_status", {340: "trad_ses_status"}),
    "A": ("", {554: "password", 925: "new_password", 6936: "language_id"}),
}


def _asts(classes: dict[str, Class]) -> dict[str, str]:
    """The name of each of MFIX's messages, by its role."""
    for kind, (_, tags) in _ASTS.items():
        for tag, name in tags.items():
            if not _holds(classes.get(kind), {tag: name}):
                raise Unfit(f"reports=asts needs tag {tag}, as {name}, in MsgType {kind}")
    return {role: classes[kind].name for kind, (role, _) in _ASTS.items() if role}


def _holds(cls: Class | None, tags: dict[int, str]) -> bool:
    return cls is not None and tags.items() <= {(a.field.tag, a.name) for a in cls.stored}


def _is_gate(classes: dict[str, Class]) -> bool:
    if not all(_holds(classes.get(kind), tags) for kind, tags in _GATE.items()):
        return False
    return any(a.field.tag == 38 and a.field.type.kind is Kind.INTEGER for a in classes["D"].own)


def _given(begin_string: str, application: str) -> dict[str, dict[int, tuple[str, Kind, bool]]]:
    """The tags that each maker fills: an expression, its kind, and whether it may be None."""
    text, number, flag = Kind.TEXT, Kind.INTEGER, Kind.BOOLEAN
    # Before FIX 4.2, "all that follow" is 999999.
    last = "last or 999999" if begin_string in ("FIX.4.0", "FIX.4.1") else "last"
    version = {1137: (repr(application), text, False)} if begin_string.startswith("FIXT") else {}
    return {
        "A": {
            98: ("0", number, False),
            108: ("interval", number, False),
            141: ("flag", flag, True),
            **version,
        },
        "5": {58: ("text", text, True)},
        "0": {112: ("request", text, True)},
        "1": {112: ("request", text, False)},
        "2": {7: ("first", number, False), 16: (last, number, False)},
        "4": {123: ("True", flag, False), 36: ("following", number, False)},
        "3": {
            45: ("seq", number, False),
            371: ("tag", number, True),
            372: ("kind", text, False),
            373: ("reason", number, True),
            58: ("text", text, False),
        },
    }


def _check(classes: dict[str, Class]) -> None:
    if missing := [f"{name} ({kind})" for kind, name in _NAMES.items() if kind not in classes]:
        raise Unfit(f"it lacks {', '.join(missing)}")
    header = [need.tag for need in HEADER if not need.optional]
    for kind in _NAMES:
        for tag in (*header, *_ESSENTIAL.get(kind, ())):
            if not by_tag(classes[kind], tag):
                raise Unfit(f"{classes[kind].record.name} lacks tag {tag}")


def _header_names(cls: Class) -> list[str | None]:
    return [a.name if (a := by_tag(cls, need.tag)) else None for need in HEADER]


def _context(package: Package, begin_string: str, classes: dict[str, Class]) -> dict[str, object]:
    _check(classes)
    logon, application = classes["A"], FixProtocol.of(package.protocol).application
    header = _header_names(logon)
    classes = {kind: cls for kind, cls in classes.items() if _header_names(cls) == header}
    if odd := [name for kind, name in _NAMES.items() if kind not in classes]:
        raise Unfit(f"the header of {odd[0]} is not that of Logon")
    calls, demands = {}, []
    for kind, given in _given(begin_string, application).items():
        cls = classes[kind]
        arguments = [
            f"{attribute.name}={fitted(package, attribute, *value)}"
            for tag, value in given.items()
            if (attribute := by_tag(cls, tag))
        ]
        calls[kind] = f"messages.{cls.name}({', '.join(arguments)})"
        unfilled = [a.field.name for a in cls.stored if not a.default and a.field.tag not in given]
        if kind == "A":
            demands = unfilled
        elif unfilled:
            raise Unfit(f"{cls.record.name} requires {unfilled[0]}, which a session cannot fill in")
    views = {}
    if not all(is_plain(classes[kind], need) for kind in BODIES for need in HEADER + BODIES[kind]):
        views[""] = [view_of(package, logon, need) for need in HEADER]
        views |= {k: [view_of(package, classes[k], need) for need in BODIES[k]] for k in BODIES}
    texts = {a.field.tag for a in logon.stored if a.field.type.kind is Kind.TEXT}
    rules = FixProtocol.of(package.protocol).session
    asts = _asts(classes) if rules.reports else {}
    gate = not asts and _is_gate(classes)
    side = by_tag(classes["H"], 54) if gate else None
    return {
        "begin_string": begin_string,
        "classes": classes,
        "calls": calls,
        "demands": demands,
        "views": views,
        "sub_ids": {t: n for t, n in _SUB_IDS.items() if t in texts and by_tag(classes["0"], t)},
        "application": application if begin_string.startswith("FIXT") and 1137 in texts else None,
        "has_reset": by_tag(logon, 141) is not None,
        "rules": rules,
        "asts": asts,
        "gate": gate,
        "side": side and fitted(package, side, "side", Kind.TEXT, False),
    }


def _bind(package: Package) -> Binding:
    versions: dict[str, dict[str, Class]] = {}
    for cls in package.messages:
        record = FixRecord.of(cls.record)
        versions.setdefault(record.begin_string, {})[str(record.msgid)] = cls
    reasons = {}
    for begin_string, classes in versions.items():
        try:
            context = _context(package, begin_string, classes)
        except Unfit as reason:
            reasons[begin_string] = reason
        else:
            # A message or a field of the dictionary's own keeps its name.
            taken = {cls.name for cls in package.known} | {e.name for e in package.enums.values()}
            exports = tuple(name for name in ("Gateway", "accept", "connect") if name not in taken)
            return Binding("session", "session.py.j2", exports, context)
    raise reasons[max(versions, key=lambda begin_string: len(versions[begin_string]))]


def plan(package: Package) -> Binding | None:
    try:
        return _bind(package)
    except Unfit:
        return None


def why_not(package: Package) -> list[str]:
    try:
        _bind(package)
    except Unfit as reason:
        return [f"no `connect` or `accept`: {reason}"]
    return []
