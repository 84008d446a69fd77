"""`connect` for a protocol with the SPB risk gateway's session layer."""

from dataclasses import dataclass

from ...targets.python.bindings import Binding, has_messages
from ...targets.python.classes import Class, Package

_NEEDS = {
    "Hello": "login password",
    "Report": "status reason addresses",
    "Login": "login password reset_seq heartbeat_ms",
    "Logon": "last_seq expected_seq",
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
    "TopicReport": "topic topic_id status marker topic_lastseq topic_lastseqsent",
    "TopicReject": "topic reason",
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
        "components": sorted({package.classes[f.record].name for f in fields if f.record}),
        "rows": {
            topic.name: " | ".join(f"messages.{named[name].name}" for name in topic.messages)
            for topic in protocol.topics
        },
    }
    return Binding("session", "spb_session.py.j2", ("Gateway", "connect"), context)
