"""`connect` for a protocol with the SPB risk gateway's session layer."""

from dataclasses import dataclass

from ...targets.python.bindings import Binding, has_messages
from ...targets.python.classes import Class, Package

_NEEDS = {
    "Hello": "login password",
    "Report": "status reason addresses",
    "Login": "login password reset_seq heartbeat_ms",
    "Logon": "last_seq expected_seq system_id",
    "Heartbeat": "seq",
    "ResendRequest": "from_seq till_seq",
    "ResendReport": "status",
    "SequenceReset": "next_seq",
    "GapFill": "next_seq",
    "Logout": "login",
    "Reject": "ref_seq ref_msgid reason message",
    "RejectReport": "gate_header reason message",
    "TopicRequest": "user_header topic topic_seq topic_seqend mode",
    "TopicCancel": "user_header topic topic_id",
    "TopicReport": "gate_header topic topic_id status marker topic_lastseq topic_lastseqsent",
    "TopicReject": "topic status reason",
}
# Each role in the runtime's `Messages`: its type there, and the fields that give it to a message.
_ROLES = {
    "rows": ("Row", "header"),
    "requests": ("Request", "user_header"),
    "answers": ("Answer", "gate_header"),
    "progress": ("Progress", "gate_header state"),
    "instruments": ("Instrument", "header instrument_id status exchange_instrument limit_up"),
    "status_notices": ("StatusNotice", "header instrument trading_status"),
    "limits_notices": ("LimitsNotice", "header instrument_id limit_up limit_down"),
    "borrowing_notices": ("BorrowingNotice", "header instrument_id borrowing_status"),
}
_METHODS = {
    "Limit": "change_limit",
    "YieldConversion": "convert_yield",
    "CashExercise": "exercise_cash",
    "EquityConversion": "convert_equity",
}


@dataclass
class _Method:
    name: str
    request: Class
    report: Class

    @property
    def parameters(self) -> dict[str, str]:
        """Each field's name and declaration. Flags default to none."""
        return {
            a.name: f"{a.name}: {a.annotation}"
            + (f" = _NO_{self.name.upper()}_{a.name.upper()}" if a.name in self.flags else "")
            for a in self.request.own
            if a.name != "user_header" and not a.constant
        }

    @property
    def flags(self) -> dict[str, str]:
        return {
            a.name: a.annotation for a in self.request.own if a.field.enum and a.field.enum.flags
        }


def _roles(package: Package) -> dict[str, tuple[str, list[str]]]:
    roles: dict[str, tuple[str, list[str]]] = {}
    for role, (kind, fields) in _ROLES.items():
        # An Instrument has every field of its notices.
        others = roles["instruments"][1] if role.endswith("_notices") else []
        names = [
            cls.name
            for cls in package.messages
            if not cls.record.session and has_messages(package, {cls.record.name: fields})
        ]
        roles[role] = kind, [name for name in names if name not in others]
    return roles


def plan(package: Package) -> Binding | None:
    protocol = package.protocol
    if not protocol.topics or not has_messages(package, _NEEDS):
        return None
    named = {cls.record.name: cls for cls in package.messages}
    methods = [
        _Method(name, named[f"{stem}Request"], named[f"{stem}Report"])
        for stem, name in _METHODS.items()
        if has_messages(package, {f"{stem}Request": "user_header", f"{stem}Report": "gate_header"})
    ]
    fields = [a.field for m in methods for a in m.request.own if a.name in m.parameters]
    context: dict[str, object] = {
        "methods": methods,
        "roles": _roles(package),
        "components": sorted({package.classes[f.record].name for f in fields if f.record}),
        "rows": {
            topic.name: " | ".join(f"messages.{named[name].name}" for name in topic.messages)
            for topic in protocol.topics
        },
    }
    return Binding("session", "spb_session.py.j2", ("Gateway", "connect"), context)
