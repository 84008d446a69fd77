"""`connect` and `accept`, for a FIX protocol that has the session messages."""

from functools import partial

from ...model import Kind
from ...targets.python.bindings import Binding
from ...targets.python.classes import Class, Package
from .model import FixRecord

# The runtime goes by these attribute names, so each tag must have its usual one.
_HEADER = {
    49: "sender_comp_id",
    56: "target_comp_id",
    34: "msg_seq_num",
    43: "poss_dup_flag",
    52: "sending_time",
    122: "orig_sending_time",
}
_SESSION = {
    "A": {98: "encrypt_method", 108: "heart_bt_int", 141: "reset_seq_num_flag"},
    "5": {58: "text"},
    "0": {112: "test_req_id"},
    "1": {112: "test_req_id"},
    "2": {7: "begin_seq_no", 16: "end_seq_no"},
    "4": {123: "gap_fill_flag", 36: "new_seq_no"},
    "3": {
        45: "ref_seq_num",
        371: "ref_tag_id",
        372: "ref_msg_type",
        373: "session_reject_reason",
        58: "text",
    },
}
_ABOUT = {11: "cl_ord_id", 54: "side", 55: "symbol"}
_CHANGE = {**_ABOUT, 37: "order_id", 41: "orig_cl_ord_id"}
_ORDER = {**_ABOUT, 1: "account", 38: "order_qty", 44: "price", 432: "expire_date"}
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


def _holds(cls: Class | None, tags: dict[int, str]) -> bool:
    return cls is not None and tags.items() <= {(a.field.tag, a.name) for a in cls.stored}


def _has(classes: dict[str, Class], needs: dict[str, dict[int, str]]) -> bool:
    return all(_holds(classes.get(kind), tags) for kind, tags in needs.items())


def _typed(package: Package, classes: dict[str, Class], kind: str, tag: int, value: str) -> str:
    """An expression that makes a plain value fit a field: as its enum's member, if it has one."""
    field = next(a.field for a in classes[kind].own if a.field.tag == tag)
    return f"{package.element_type(field)}({value})" if field.enum else value


def plan(package: Package) -> Binding | None:
    versions: dict[str, dict[str, Class]] = {}
    for cls in package.messages:
        if _holds(cls, _HEADER):
            record = FixRecord.of(cls.record)
            versions.setdefault(record.begin_string, {})[str(record.msgid)] = cls
    for begin_string, classes in versions.items():
        # FIXT's Logon needs an application version, which this session does not negotiate.
        if begin_string.startswith("FIX.") and _has(classes, _SESSION):
            gate = _has(classes, _GATE) and any(
                a.field.tag == 38 and a.field.type.kind is Kind.INTEGER for a in classes["D"].own
            )
            context = {
                "begin_string": begin_string,
                "classes": classes,
                "gate": gate,
                "typed": partial(_typed, package, classes),
            }
            return Binding("session", "session.py.j2", ("Gateway", "accept", "connect"), context)
    return None
