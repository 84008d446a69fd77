"""What a session needs to know of a generated package."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ..errors import FixError
from ..schema import FieldInfo, Schema
from . import wire

HEARTBEAT, TEST_REQUEST, RESEND_REQUEST, REJECT, SEQUENCE_RESET, LOGOUT, LOGON = "012345A"
NEVER_RESENT = frozenset("01245A")
MAX_SEQ = 2**31 - 1

# SessionRejectReason.
INVALID_TAG, MISSING, NOT_FOR_MESSAGE, EMPTY, INCORRECT = 0, 1, 2, 4, 5
WRONG_PARTY, WRONG_TIME, INVALID_TYPE, OUT_OF_ORDER = 9, 10, 11, 14

_ROUTES = {115: 128, 116: 129, 144: 145, 128: 115, 129: 116, 145: 144}


class Fault(NamedTuple):
    """What a Reject says."""

    reason: int
    text: str
    tag: int | None = None


class Header:
    """The header of a frame that has no typed message, under a message's attribute names."""

    sending_time = orig_sending_time = None

    def __init__(self, frame: bytes) -> None:
        values = dict(reversed(list(wire.fields(frame))))
        self.garbled = None in values
        self.kind = values[35].decode("latin-1")
        self.msg_seq_num = wire.number(values.get(34, b""))
        self.poss_dup_flag = values.get(43) == b"Y"
        self.sender_comp_id = values.get(49, b"").decode("latin-1")
        self.target_comp_id = values.get(56, b"").decode("latin-1")


class Inbound(NamedTuple):
    kind: str
    """The MsgType."""
    header: Any
    """The message, or a Header."""
    message: Any
    frame: bytes
    fault: Fault | None


class Dialect:
    """`classes` are the messages of one BeginString, by MsgType; `gate` is for the FIX Gate's."""

    def __init__(
        self,
        package: Any,
        schema: Schema,
        begin_string: str,
        classes: Mapping[str, type],
        *,
        gate: bool,
    ) -> None:
        self.package = package
        self.schema = schema
        self.begin_string = begin_string
        self.start = f"8={begin_string}\x01".encode()
        self.classes = classes
        self.gate = gate
        self.kinds = {cls: kind for kind, cls in classes.items()}
        self._fields = {
            cls: {field.attribute: field for field in info.fields}
            for cls, info in schema.records.items()
        }
        self._tags = {field.tag for info in schema.records.values() for field in info.fields}
        header = [
            field for field in self._fields[classes[REJECT]].values() if field.role == "header"
        ]
        self._header = {field.tag: field.attribute for field in header}
        self._header_tags = {8, 9, 35, 90, 212, *(f.tag for f in self._flatten(header))}
        tags = b"|".join(b"%d" % tag for tag in self._header_tags)
        self._in_order = re.compile(
            rb"(?:(?:%b)=[^\x01]*+\x01)*+(?:(?!(?:%b)=)[^\x01]*+\x01)*+" % (tags, tags)
        )

    def _flatten(self, fields: Any) -> Iterator[FieldInfo]:
        for field in fields:
            yield field
            if field.type in self.schema.records:
                yield from self._flatten(self.schema.records[field.type].fields)

    def make(self, kind: str, /, **values: Any) -> Any:
        """A message from plain values, which become its enums. None is for a field left out."""
        return self._build(self.classes[kind], values)

    def make_entry(self, kind: str, group: str, /, **values: Any) -> Any:
        return self._build(self._fields[self.classes[kind]][group].type, values)

    def _build(self, cls: type, values: dict[str, Any]) -> Any:
        fields, typed = self._fields[cls], {}
        for name, value in values.items():
            if value is not None:
                field = fields[name]
                typed[name] = field.type(value) if field.type and not field.repeated else value
        return cls(**typed)

    def reject(self, item: Inbound, fault: Fault) -> Any:
        """The Reject of a message, addressed back along the route that the message names."""
        route = {
            self._header[_ROUTES[tag]]: _plain(value.decode("latin-1"))
            for tag, value in wire.fields(item.frame)
            if tag in _ROUTES and value and _ROUTES[tag] in self._header
        }
        return self.make(
            REJECT,
            ref_seq_num=item.header.msg_seq_num,
            ref_tag_id=fault.tag,
            ref_msg_type=_plain(item.kind),
            session_reject_reason=fault.reason,
            text=_plain(fault.text),
            **route,
        )

    def decode(self, frame: bytes) -> Any:
        """A sound frame's message; an UnknownMessage with all its fields if one of them is bad."""
        try:
            return self.package.decode(frame)
        except FixError:
            _, _, (_, kind), *body, _ = wire.fields(frame)
            return self.package.UnknownMessage(
                begin_string=self.begin_string,
                msgid=kind.decode("latin-1"),
                fields=[self.package.UnknownTag(tag=tag or 0, value=value) for tag, value in body],
            )

    def unreadable(self, error: FixError, frame: bytes) -> Fault:
        tag: int | None = error.tag
        if error.reason == INVALID_TAG:
            tag = next((t for t, _ in wire.fields(frame) if t is not None and t < 1), None)
        return Fault(error.reason, f"{error.field}: {error.cause}", tag)

    def check(self, message: Any, frame: bytes) -> Fault | None:
        """The first way in which a message that decoded breaks the spec."""
        if not self._in_order.fullmatch(frame):
            in_body = False
            for tag, _ in wire.fields(frame):
                if in_body and tag in self._header_tags:
                    return Fault(OUT_OF_ORDER, "a header field follows the body", tag)
                in_body = tag not in self._header_tags
        for violation in self.package.validate(message):
            name = re.split(r"[.\[]", violation.path)[0]
            if name == "unknown":
                tag = message.unknown[0].tag
                if tag in self._tags:
                    return Fault(NOT_FOR_MESSAGE, "the tag is not defined for this message", tag)
                return Fault(INVALID_TAG, "the tag is not defined", tag)
            # A SequenceReset may be numbered 0, and the session judges the numbers of the rest.
            if name != "msg_seq_num":
                field, value = self._fields[type(message)][name], getattr(message, name)
                reason = MISSING if value is None else EMPTY if value == "" else INCORRECT
                return Fault(reason, f"{field.name}: {violation.text}", field.tag)
        if message.poss_dup_flag and message.orig_sending_time is None:
            return Fault(MISSING, "OrigSendingTime is required with PossDupFlag", 122)
        return None


def _plain(text: str) -> str:
    """A peer's text, fit to be sent back in any charset."""
    return re.sub(r"[^ -~]", "?", text[:200])
