"""`connect` for a protocol with TWIME's session layer."""

import re

from ...targets.python.bindings import Binding, has_messages
from ...targets.python.classes import Package

_NEEDS = {
    "Establish": "timestamp keepalive_interval credentials",
    "EstablishmentAck": "keepalive_interval next_seq_no",
    "EstablishmentReject": "establishment_reject_code",
    "Terminate": "termination_code",
    "RetransmitRequest": "timestamp from_seq_no count",
    "Retransmission": "next_seq_no count",
    "Sequence": "next_seq_no",
    "FloodReject": "penalty_remain",
    "SessionReject": "ref_tag_id session_reject_reason",
}


_TERMS = "cl_ord_id security_id side order_qty"
_REPORT = "cl_ord_id order_id timestamp trading_session_id order_qty"
_ROLES = {
    "new_orders": ("NewOrder", "NewOrder.*", f"{_TERMS} price expire_date account"),
    "cancels": ("Change", ".*CancelRequest.*", "cl_ord_id order_id"),
    "replaces": ("Change", ".*ReplaceRequest.*", "cl_ord_id order_id"),
    "accepted": ("Accepted", "NewOrder.*Response.*", f"{_REPORT} {_TERMS} price expire_date"),
    "canceled": ("Report", "OrderCancelResponse.*", _REPORT),
    "replaced": ("Replaced", "OrderReplaceResponse.*", f"{_REPORT} prev_order_id price"),
    "executions": ("Execution", "Execution.*", f"{_REPORT} {_TERMS} trd_match_id last_qty last_px"),
    "verdicts": ("Verdict", ".*", "cl_ord_id ord_rej_reason"),
    "empty_books": ("EmptyBook", "EmptyBook", "trading_session_id"),
}
"""For each list of the runtime's `Messages`: its type, and the classes' names and attributes."""


def _having(package: Package, pattern: str, attributes: str) -> list[str]:
    names = (cls.name for cls in package.messages if re.fullmatch(pattern, cls.name))
    return [name for name in names if has_messages(package, {name: attributes})]


def plan(package: Package) -> Binding | None:
    if not has_messages(package, _NEEDS):
        return None
    roles = {role: (kind, _having(package, *rest)) for role, (kind, *rest) in _ROLES.items()}
    terminate = next(cls for cls in package.messages if cls.name == "Terminate")
    code = next(a.field for a in terminate.attributes if a.name == "termination_code")
    context: dict[str, object] = {"roles": roles, "finished": package.literal(code, 0)}
    return Binding("session", "twime_session.py.j2", ("Gateway", "connect"), context)
