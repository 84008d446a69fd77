"""`connect` for a protocol with TWIME's session layer."""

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
    "FloodReject": "cl_ord_id penalty_remain",
    "SessionReject": "cl_ord_id ref_tag_id session_reject_reason",
}


def plan(package: Package) -> Binding | None:
    if has_messages(package, _NEEDS):
        return Binding("session", "twime_session.py.j2", ("Gateway", "connect"))
    return None
