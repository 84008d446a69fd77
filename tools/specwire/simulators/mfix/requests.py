"""Reads a request as the real gateway does, which is more lenient than its tables."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from specwire_runtime.fix import wire
from specwire_runtime.fix.codes import SessionRejectReason as Reason
from specwire_runtime.fix.dialect import Dialect, Fault, Inbound
from specwire_runtime.fix.views import read_time
from specwire_runtime.schema import FieldInfo

CLIENT_ID = 3

_BAD_FORMAT, _REPEATED, _BAD_COUNT = 6, 13, 16
_SESSIONS, _BOARD, _PARTIES, _CL_ORD_ID, _PRICE = 386, 336, 453, 11, 44
_PARTY = {448: "party_id", 447: "party_id_source", 452: "party_role"}
_JUDGED_LATER = (40, 54, 530)
"""An unknown value in these gets a report, and not a Reject."""
_PRICE_WIDTH = 10
_FORMS = {
    "integer": r"-?[0-9]{1,18}",
    "decimal": r"-?([0-9]{1,20}\.?[0-9]{0,20}|\.[0-9]{1,20})",
    "boolean": "[YN]",
}


class Malformed(Exception):
    """It gets a Reject."""

    def __init__(self, reason: int, text: str, tag: int | None) -> None:
        self.fault = Fault(reason, text, tag)


@dataclass
class Request:
    kind: str
    time: int
    """When the gateway had it."""
    values: dict[str, Any] = field(default_factory=dict)
    """By attribute, without the groups."""
    boards: list[str] = field(default_factory=list)
    parties: list[dict[str, Any]] = field(default_factory=list)

    def __getitem__(self, attribute: str) -> Any:
        return self.values.get(attribute)

    @property
    def board(self) -> str | None:
        return self.boards[0] if len(self.boards) == 1 else self["trading_session_id"]

    def party(self, role: int) -> str | None:
        return next((x["party_id"] for x in self.parties if x["party_role"] == role), None)


def read_request(dialect: Dialect, item: Inbound, now: int) -> Request:
    """A tag that the message's table lacks is passed over."""
    known = {info.tag: info for info in dialect.schema.records[dialect.classes[item.kind]].fields}
    charset, request = dialect.schema.charset, Request(item.kind, now)
    fields = [(tag, value.decode(charset, "replace")) for tag, value in wire.fields(item.frame)]
    if _SESSIONS in known:
        request.boards = _boards(fields)
    if _PARTIES in known:
        request.parties = _parties(fields)
    for tag, text in fields:
        if tag is None:
            raise Malformed(Reason.InvalidTagNumber, "Invalid tag number", None)
        if not text:
            raise Malformed(Reason.TagWithoutValue, "Tag specified without a value", tag)
        info = known.get(tag)
        if info is not None and not info.repeated:
            if info.attribute in request.values:
                raise Malformed(_REPEATED, "Tag appears more than once", tag)
            request.values[info.attribute] = _value(info, text)
    name = request["cl_ord_id"]
    if name is None:
        raise Malformed(Reason.RequiredTagMissing, "ClOrdID required", _CL_ORD_ID)
    if name[0] in "# " or name[-1] == " " or not name.isprintable() or "\ufffd" in name:
        raise Malformed(Reason.ValueIsIncorrect, "ClOrdID has a character out of place", _CL_ORD_ID)
    return request


def _value(info: FieldInfo, text: str) -> object:
    if not re.fullmatch(_FORMS.get(info.kind, "(?s).*"), text) or (
        info.kind == "time" and read_time(text) is None
    ):
        raise Malformed(_BAD_FORMAT, f"Incorrect data format for {info.name}", info.tag)
    value: object = int(text) if info.kind == "integer" else text
    unknown = info.type and info.tag not in _JUDGED_LATER and value not in list(info.type)
    if unknown or (info.tag == _PRICE and len(text) > _PRICE_WIDTH):
        raise Malformed(Reason.ValueIsIncorrect, f"{info.name} is out of range", info.tag)
    return Decimal(text) if info.kind == "decimal" else value


def _boards(fields: list[tuple[int | None, str]]) -> list[str]:
    counts = [at for at, (tag, _) in enumerate(fields) if tag == _SESSIONS]
    if not counts:
        return []
    places = [at for at, (tag, _) in enumerate(fields) if tag == _BOARD]
    following = list(range(counts[0] + 1, counts[0] + 1 + len(places)))
    if len(counts) > 1 or places != following or fields[counts[0]][1] != str(len(places)):
        raise Malformed(Reason.TagOutOfOrder, "Tag out of order", _SESSIONS)
    return [fields[at][1] for at in places]


def _parties(fields: list[tuple[int | None, str]]) -> list[dict[str, Any]]:
    """An entry's three tags may come in any order."""
    parties: list[dict[str, Any]] = []
    for tag, text in fields:
        if tag in _PARTY:
            if not parties or _PARTY[tag] in parties[-1]:
                parties.append({})
            parties[-1][_PARTY[tag]] = wire.number(text.encode()) if tag == 452 else text
    whole = all(len(party) == len(_PARTY) and party["party_role"] for party in parties)
    if not whole or dict(fields).get(_PARTIES, "0") != str(len(parties)):
        raise Malformed(_BAD_COUNT, "Parties is incomplete, or has a wrong count", _PARTIES)
    return [party for party in parties if party["party_id_source"] == "D"]
