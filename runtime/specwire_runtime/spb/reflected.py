"""What a session reads from a package's schema."""

from types import ModuleType
from typing import Any

from ..schema import Schema
from .codes import FREE_TEXT
from .interface import UserHeader


class Identifying:
    """Holds the name of every text field that may not be mended."""

    def __contains__(self, field: object) -> bool:
        return field not in FREE_TEXT


def _is_empty(value: object) -> bool:
    names = getattr(value, "__dataclass_fields__", None)
    return not (value if names is None else any(getattr(value, name) for name in names))


class Pairs:
    """Each request with its report, which repeats its fields. The gateway may add `flags`."""

    def __init__(self, schema: Schema) -> None:
        self._reports: dict[type, type] = {}
        self._shared: dict[type, list[str]] = {}
        for name, request in schema.messages.items():
            if report := schema.messages.get(f"{name.removesuffix('Request')}Report"):
                names = {field.attribute for field in report.fields} - {"seq", "flags", ""}
                self._reports[request.type] = report.type
                self._shared[request.type] = [
                    field.attribute for field in request.fields if field.attribute in names
                ]

    def echoes(self, request: object, report: object) -> bool:
        """Whether it is of the request's kind, and no field that it fills says otherwise."""
        if self._reports.get(type(request), type(report)) is not type(report):
            return False
        names = self._shared.get(type(request), ())
        values = ((getattr(request, name), getattr(report, name)) for name in names)
        return all(ours == theirs or _is_empty(theirs) for ours, theirs in values)


class Reflected:
    """`Messages` for a package of runtime interface 1, which brings none."""

    def __init__(self, package: ModuleType, schema: Schema) -> None:
        def having(*attributes: str) -> tuple[Any, ...]:
            return tuple(
                info.type
                for info in schema.messages.values()
                if not info.session and {*attributes} <= {f.attribute for f in info.fields}
            )

        def named(name: str) -> tuple[Any, ...]:
            return (schema.messages[name].type,) if name in schema.messages else ()

        self._package = package
        self.topics = package.TOPICS
        self.report = package.Report
        self.logon = package.Logon
        self.logout = package.Logout
        self.reject = package.Reject
        self.reject_report = package.RejectReport
        self.resend_report = package.ResendReport
        self.gap_fill = package.GapFill
        self.topic_report = package.TopicReport
        self.topic_reject = package.TopicReject
        self.rows = having("header")
        self.requests = having("user_header")
        self.answers = having("gate_header")
        self.progress = having("gate_header", "state")
        self.instruments = named("Instrument")
        self.status_notices = named("TradingInstrumentStatus")
        self.limits_notices = named("TradingInstrumentLimits")
        self.borrowing_notices = named("BorrowingStatus")

    def hello(self, login: str, password: str) -> object:
        return self._package.Hello(login=login, password=password)

    def log_in(self, login: str, password: str, reset: bool, heartbeat_ms: int) -> object:
        flag = self._package.ResetSeq(int(reset))
        return self._package.Login(
            login=login, password=password, reset_seq=flag, heartbeat_ms=heartbeat_ms
        )

    def log_out(self, login: str) -> object:
        return self.logout(login=login)

    def heartbeat(self) -> object:
        return self._package.Heartbeat()

    def ask_again(self, first: int, last: int) -> object:
        return self._package.ResendRequest(from_seq=first, till_seq=last)

    def sequence_reset(self, next_seq: int) -> object:
        return self._package.SequenceReset(next_seq=next_seq)

    def topic_request(self, topic: str, first: int, last: int, mode: int) -> object:
        return self._package.TopicRequest(
            user_header=self.user_header(""),
            topic=topic,
            topic_seq=first,
            topic_seqend=last,
            mode=self._package.TopicMode(mode),
        )

    def topic_cancel(self, topic: str, topic_id: int) -> object:
        header = self.user_header("")
        return self._package.TopicCancel(user_header=header, topic=topic, topic_id=topic_id)

    def user_header(self, clorder_id: str) -> UserHeader:
        header: UserHeader = self._package.UserHeader(clorder_id=clorder_id)
        return header

    def unknown(self, msgid: int, body: bytes, seq: int) -> object:
        return self._package.UnknownMessage(msgid=msgid, body=body, seq=seq)

    def error_text(self, code: int) -> str:
        return str(self._package.error_text(code))
