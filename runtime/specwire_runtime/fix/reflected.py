"""Messages made from a package's schema, by the names of their attributes."""

from collections.abc import Mapping
from typing import Any

from ..schema import Schema
from . import codes
from .interface import Logon, Logout, Probe, Reject, ResendRequest, SequenceReset, StatusRequest


class Reflected:
    """It stands in for the typed makers that packages of runtime interface 1 do not bring."""

    def __init__(self, schema: Schema, classes: Mapping[str, type]) -> None:
        self._classes = classes
        self.fields = {
            cls: {field.attribute: field for field in info.fields}
            for cls, info in schema.records.items()
        }

    def make(self, kind: str, /, **values: object) -> Any:
        """A message from plain values, which become its enums. None is for a field left out."""
        return self._build(self._classes[kind], values)

    def make_entry(self, kind: str, group: str, /, **values: object) -> Any:
        return self._build(self.fields[self._classes[kind]][group].type, values)

    def _build(self, cls: type, values: dict[str, object]) -> Any:
        fields, typed = self.fields[cls], {}
        for name, value in values.items():
            if value is not None:
                field = fields[name]
                typed[name] = field.type(value) if field.type and not field.repeated else value
        return cls(**typed)

    def logon(self, interval: int, reset: bool) -> Logon:
        values = {"heart_bt_int": interval, "reset_seq_num_flag": reset or None}
        message: Logon = self.make(codes.LOGON, encrypt_method=0, **values)
        return message

    def logout(self, text: str | None) -> Logout:
        message: Logout = self.make(codes.LOGOUT, text=text)
        return message

    def heartbeat(self, request: str | None) -> Probe:
        message: Probe = self.make(codes.HEARTBEAT, test_req_id=request)
        return message

    def test_request(self, request: str) -> Probe:
        message: Probe = self.make(codes.TEST_REQUEST, test_req_id=request)
        return message

    def resend_request(self, first: int, last: int) -> ResendRequest:
        message: ResendRequest = self.make(
            codes.RESEND_REQUEST, begin_seq_no=first, end_seq_no=last
        )
        return message

    def gap_fill(self, following: int) -> SequenceReset:
        message: SequenceReset = self.make(
            codes.SEQUENCE_RESET, gap_fill_flag=True, new_seq_no=following
        )
        return message

    def reject(self, seq: int, kind: str, reason: int | None, tag: int | None, text: str) -> Reject:
        about = {"ref_seq_num": seq, "ref_msg_type": kind, "ref_tag_id": tag}
        message: Reject = self.make(codes.REJECT, session_reject_reason=reason, text=text, **about)
        return message


class ReflectedGate:
    def __init__(self, reflected: Reflected, classes: Mapping[str, Any]) -> None:
        self._make = reflected.make
        self.new_order = classes[codes.NEW]
        self.cancel = classes[codes.CANCEL]
        self.replace = classes[codes.REPLACE]
        self.mass_cancel = classes[codes.MASS_CANCEL]
        self.status_request = classes[codes.STATUS]
        self.report = classes[codes.REPORT]
        self.cancel_reject = classes[codes.CANCEL_REJECT]
        self.mass_cancel_report = classes[codes.MASS_CANCEL_REPORT]
        self.business_reject = classes[codes.BUSINESS_REJECT]

    def ask_status(
        self, request: str, order_id: int | None, name: str | None, symbol: str, side: str
    ) -> StatusRequest:
        order = {"order_id": order_id, "cl_ord_id": name, "symbol": symbol, "side": side}
        message: StatusRequest = self._make(codes.STATUS, ord_status_req_id=request, **order)
        return message
