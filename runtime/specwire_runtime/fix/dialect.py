"""What a session knows of a generated package."""

import re
from collections.abc import Callable, Iterable, Mapping
from types import ModuleType
from typing import Any, Final, cast

from ..errors import DecodeError, FixError, Violation
from ..schema import FieldInfo, Schema
from ..session.codec import Codec
from . import wire
from .asts_interface import AstsMessages
from .codes import LOGON, NEVER_RESENT, REJECT
from .codes import SessionRejectReason as Reason
from .interface import GateMessages, Reject, SessionMessages, Stamped
from .reflected import Reflected, ReflectedGate
from .views import View

_ROUTES: Final = {115: 128, 116: 129, 144: 145, 128: 115, 129: 116, 145: 144}
_NOT_FREE_TEXT: Final = frozenset([49, 56, 17, 37, 198, 9945, 20038, 55, 600])
"""The parties, and what says which trade, order or instrument is meant."""
SUB_IDS: Final = {50: 57, 57: 50, 142: 143, 143: 142}
"""The sub and location ids, each with the tag that it has in an answer."""
_STAMPED: Final = frozenset([49, 56, 34, 52, 43, 122])
_LAST_REASONS: Final = {"FIX.4.0": 11, "FIX.4.1": 11, "FIX.4.2": 11, "FIX.4.3": 17}


class Rules:
    """What a spec states of its gateway; 0 is no limit. Older packages have the FIX Gate's."""

    def __init__(
        self, target: str = "FG", rate: int = 30, logon_interval: int = 30, resend_limit: int = 0
    ) -> None:
        self.target = target
        self.rate = rate
        self.logon_interval = logon_interval
        self.resend_limit = resend_limit


class Fault:
    """What a Reject says."""

    def __init__(self, reason: int, text: str, tag: int | None = None) -> None:
        self.reason = reason
        self.text = text
        self.tag = tag


class Inbound:
    """A message with its header, which a frame has even where it has no typed message."""

    def __init__(self, kind: str, message: object, frame: bytes, typed: bool) -> None:
        self.kind = kind
        """The MsgType."""
        self.message = message
        self.view = message
        """The message, with the attributes of its interface."""
        self.frame = frame
        self.typed = typed
        self.fault: Fault | None = None
        self.seq = -1
        """-1 if it has none."""
        self.poss_dup = False
        self.sender = ""
        self.target = ""
        self.garbled = False

    @staticmethod
    def of(kind: str, message: object, view: Stamped, frame: bytes) -> "Inbound":
        item = Inbound(kind, message, frame, True)
        item.view = view
        item.seq, item.poss_dup = view.msg_seq_num, bool(view.poss_dup_flag)
        item.sender, item.target = view.sender_comp_id, view.target_comp_id
        return item

    @staticmethod
    def raw(message: object, frame: bytes) -> "Inbound":
        values = wire.first_values(frame)
        item = Inbound(values[35].decode("latin-1"), message, frame, False)
        seq = wire.number(values.get(34, b""))
        item.seq, item.poss_dup = -1 if seq is None else seq, values.get(43) == b"Y"
        item.sender = values.get(49, b"").decode("latin-1")
        item.target = values.get(56, b"").decode("latin-1")
        item.garbled = None in values
        return item


class Dialect:
    """`classes` are the messages of one BeginString, by MsgType; `gate` is for the FIX Gate's,
    and `asts` for MFIX's.

    A package of runtime interface 1 gives no `session`, and only True or False for `gate`.
    `views` are by MsgType too, with the one for any other message under "".
    """

    def __init__(
        self,
        package: ModuleType,
        schema: Schema,
        begin_string: str,
        classes: Mapping[str, type],
        *,
        gate: GateMessages | bool,
        session: SessionMessages | None = None,
        views: Mapping[str, Callable[[Any], Stamped]] | None = None,
        asts: AstsMessages | None = None,
        rules: Rules | None = None,
    ) -> None:
        self.package = package
        self.asts = asts
        self.rules = rules or Rules()
        self.codec = Codec(package)
        self.schema = schema
        self.begin_string = begin_string
        self.start = f"8={begin_string}\x01".encode()
        self.tick = 10**9 if begin_string in ("FIX.4.0", "FIX.4.1") else 10**6
        """Nanoseconds in the last digit of a SendingTime."""
        self.classes = classes
        self._views = views
        self.kinds = {cls: kind for kind, cls in classes.items()}
        self.reflected = Reflected(schema, classes)
        self.session: SessionMessages = session or self.reflected
        self.gate: GateMessages | None = None
        if not isinstance(gate, bool):
            self.gate = gate
        elif gate:
            self.gate = ReflectedGate(self.reflected, classes)
        self._validate: Callable[[object], list[Violation]] = package.validate
        fields = [field for info in schema.records.values() for field in info.fields]
        self._tags = {field.tag for field in fields}
        own = [f for kind in NEVER_RESENT | {REJECT} for f in schema.records[classes[kind]].fields]
        self._session_tags = set(self._tags_in(own)) if "FIXT" in begin_string else self._tags
        """Over FIXT, a session message knows no tag of the application's."""
        self._free_text = {f.tag for f in fields if f.kind == "text" and f.type is None}
        self._free_text -= _NOT_FREE_TEXT
        self._whole = {f.tag for f in fields if asts and f.kind == "integer" and not f.role}
        """MFIX writes some whole numbers with a point, as FIX allows for a quantity."""
        header = [f for f in schema.records[classes[REJECT]].fields if f.role == "header"]
        self._by_tag = {
            kind: {field.tag: field for field in schema.records[classes[kind]].fields}
            for kind in (LOGON, REJECT)
        }
        self.marks_resent = self.has(REJECT, 43) and self.has(REJECT, 122)
        """Whether the header has PossDupFlag and OrigSendingTime."""
        self._header = {field.tag: field.attribute for field in header}
        self._header_tags = {8, 9, 35, 90, 212, *self._tags_in(header)}
        tags = b"|".join([b"%d" % tag for tag in self._header_tags])
        self._in_order = re.compile(
            rb"(?:(?:%b)=[^\x01]*+\x01)*+(?:(?!(?:%b)=)[^\x01]*+\x01)*+" % (tags, tags)
        )

    def _tags_in(self, fields: Iterable[FieldInfo]) -> list[int]:
        tags = []
        for field in fields:
            tags.append(field.tag)
            if field.type in self.schema.records:
                tags += self._tags_in(self.schema.records[field.type].fields)
        return tags

    def view(self, message: object) -> Stamped:
        views = self._views
        if views is None:
            return cast("Stamped", message)
        return (views.get(self.kinds[type(message)]) or views[""])(message)

    def bare(self, view: object) -> object:
        """The message itself."""
        return view if self._views is None else cast("View", view).message

    def has(self, kind: str, tag: int) -> bool:
        """Of a Logon or a Reject."""
        return tag in self._by_tag[kind]

    def logon_field(self, logon: object, tag: int) -> object:
        field = self._by_tag[LOGON].get(tag)
        return None if field is None or logon is None else getattr(logon, field.attribute)

    def attributes(self, values: Mapping[int, object]) -> dict[str, object]:
        """Fields of a Logon, by attribute in place of tag. Text becomes its enum's member."""
        found: dict[str, object] = {}
        for tag, value in values.items():
            field = self._by_tag[LOGON][tag]
            member = field.type and field.kind == "text" and isinstance(value, str)
            found[field.attribute] = field.type(value) if member else value
        return found

    def standing_header(self, logon: object) -> dict[int, object]:
        """The fields of a Logon's header that every message needs: sub ids, and required ones."""
        found: dict[int, object] = {}
        for tag, field in self._by_tag[LOGON].items():
            if self.has(REJECT, tag) and tag not in _STAMPED:
                if tag in SUB_IDS or (field.role == "header" and not field.optional):
                    if value := self.logon_field(logon, tag):
                        found[tag] = value
        return found

    def _stated_reason(self, reason: int) -> int | None:
        """One that the dictionary lists; or, where it lists none, that the version has."""
        field = self._by_tag[REJECT].get(373)
        if field is None or field.type is None:
            return reason if reason <= _LAST_REASONS.get(self.begin_string, reason) else None
        known = {str(member.value) for member in field.type}
        if str(reason) in known:
            return reason
        return Reason.Other if str(Reason.Other) in known else None

    def reject(self, item: Inbound, fault: Fault) -> Reject:
        """The Reject of a message, addressed back along the route that the message names."""
        kind, text = _plain(item.kind), _plain(fault.text)
        if fault.tag is not None and not self.has(REJECT, 371):
            text = f"{text} ({fault.tag})"
        reason = self._stated_reason(fault.reason)
        reject = self.session.reject(item.seq, kind, reason, fault.tag, text)
        for tag, value in wire.fields(item.frame):
            if value and (attribute := self._header.get(_ROUTES.get(tag or 0, 0))):
                setattr(self.bare(reject), attribute, _plain(value.decode("latin-1")))
        return reject

    def mend(self, frame: bytes) -> object | None:
        """The message, if nothing is wrong with it but what `wire.mended` puts right."""
        mended = wire.mended(frame, self._free_text, self._whole, self.schema.charset)
        try:
            return None if mended == frame else self.codec.decode(mended)
        except DecodeError:
            return None

    def decode(self, frame: bytes) -> object:
        """A sound frame's message; an UnknownMessage with all its fields if one of them is bad."""
        try:
            return self.codec.decode(frame)
        except FixError:
            return self.mend(frame) or self.unknown(frame)

    def unknown(self, frame: bytes) -> object:
        fields, package = wire.fields(frame), self.package
        message: object = package.UnknownMessage(
            begin_string=self.begin_string,
            msgid=fields[2][1].decode("latin-1"),
            fields=[package.UnknownTag(tag=tag or 0, value=value) for tag, value in fields[3:-1]],
        )
        return message

    def unreadable(self, error: FixError, frame: bytes) -> Fault:
        tag: int | None = error.tag
        if error.reason == Reason.InvalidTagNumber:
            tag = next((t for t, _ in wire.fields(frame) if t is not None and t < 1), None)
        return Fault(error.reason, f"{error.field}: {error.cause}", tag)

    def check(self, message: object, frame: bytes) -> Fault | None:
        """The first way in which a message that decoded breaks the spec."""
        if not self._in_order.fullmatch(frame):
            in_body = False
            for tag, _ in wire.fields(frame):
                if in_body and tag in self._header_tags:
                    return Fault(Reason.TagOutOfOrder, "a header field follows the body", tag)
                in_body = tag not in self._header_tags
        for violation in self._validate(message):
            name = re.split(r"[.\[]", violation.path)[0]
            # A SequenceReset may be numbered 0, and the session judges the numbers of the rest.
            if name != "msg_seq_num":
                return self._violated(message, name, violation)
        header = self.view(message)
        if header.poss_dup_flag and header.orig_sending_time is None:
            text = "OrigSendingTime is required with PossDupFlag"
            return Fault(Reason.RequiredTagMissing, text, 122)
        return None

    def _violated(self, message: object, attribute: str, violation: Violation) -> Fault:
        value = getattr(message, attribute)
        if attribute == "unknown":
            tag, kind = value[0].tag, self.kinds[type(message)]
            if tag in (self._session_tags if kind in NEVER_RESENT else self._tags):
                text = "the tag is not defined for this message"
                return Fault(Reason.TagNotDefinedForMessage, text, tag)
            return Fault(Reason.InvalidTagNumber, "the tag is not defined", tag)
        field = self.reflected.fields[type(message)][attribute]
        reason: int = Reason.TagWithoutValue if value == "" else Reason.ValueIsIncorrect
        reason = Reason.RequiredTagMissing if value is None else reason
        return Fault(reason, f"{field.name}: {violation.text}", field.tag)


def _plain(text: str) -> str:
    """A peer's text, fit to be sent back in any charset."""
    return re.sub(r"[^ -~]", "?", text[:200])
