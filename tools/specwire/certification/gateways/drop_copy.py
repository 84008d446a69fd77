"""The requests that Drop Copy's reports imply, since its orders may go through any service."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from specwire_protocols import moex_fix

from ...simulators.message_factory import Factory
from ..order_trail import order_id
from ..steps import CLIENT, COPY, GATEWAY, SYSTEM
from ..wiretap import Connection, Event
from .derivatives import CFI_CODES

_NEW, _CANCELED, _REPLACED, _TRADE = "0", "4", "5", "F"

_Implied = tuple[str, str, dict[str, Any]]
"""A sender, a message's name and its values."""


def with_requests(events: list[Event]) -> list[Event] | None:
    """None if they imply nothing."""
    make, gate, found = Factory(moex_fix), Connection(GATEWAY), []
    names: dict[Any, str] = {}
    for event in events:
        if event.connection.channel == COPY and event.get("exec_type") and order_id(event):
            place = f"implied by {event.place}"
            blank = replace(event, connection=gate, frame=b"", place=place, implied=True)
            for sender, name, values in _implied(event, names):
                found.append(replace(blank, sender=sender, name=name, message=make(name, **values)))
        found.append(event)
    return found if len(found) > len(events) else None


def _implied(report: Event, names: dict[Any, str]) -> Iterator[_Implied]:
    """`names` has a ClOrdID for each order, under its OrderID and under the report's ClOrdID."""
    kind, number = report.get("exec_type"), order_id(report)
    name, known = f"order {number}", number in names
    terms = {key: report.get(key) for key in ("symbol", "side", "price", "order_qty")}
    terms |= {"cl_ord_id": name, "account": (report.get("account") or "")[-3:]}
    answer = terms | {"order_id": number, "leaves_qty": report.get("order_qty") or 1}
    earlier = str(report.get("orig_order_id") or "").rpartition(":")[2]
    replaced = names.get(earlier) or names.get(("ClOrdID", report.get("orig_cl_ord_id")))
    if kind in (_NEW, _TRADE) and not known:
        yield CLIENT, "NewOrderSingle", terms | {"cfi_code": CFI_CODES[_kind(report)]}
        yield SYSTEM, "ExecutionReport", answer | {"exec_type": _NEW}
    elif kind == _REPLACED and replaced:
        yield CLIENT, "OrderCancelReplaceRequest", terms | {"orig_cl_ord_id": replaced}
        # The report itself changes the order: this only gives it the new id.
        yield SYSTEM, "ExecutionReport", answer | {"orig_cl_ord_id": replaced, "exec_type": "E"}
    elif kind == _CANCELED and known and _is_asked_for(report):
        # A report's OrderID is text, and a request's is a number.
        named = {"order_id": int(number)} if str(number).isdecimal() else {}
        yield CLIENT, "OrderCancelRequest", terms | {"cl_ord_id": "cancel"} | named
        return
    else:
        return
    names[number] = replaced or name
    if report.get("cl_ord_id"):
        names["ClOrdID", report.get("cl_ord_id")] = names[number]


def _is_asked_for(cancel: Event) -> bool:
    if (flags := cancel.get("flags")) is None:
        return cancel.get("exec_restatement_reason") is None
    return bool(flags & moex_fix.ReportFlags.Cancel)


def _kind(report: Event) -> str:
    if report.get("legs") or (report.get("flags") or 0) & moex_fix.ReportFlags.MultiLeg:
        return "spread"
    return "option" if report.get("order_id").startswith("DC:O:") else "future"
