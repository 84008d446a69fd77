"""What FIX and TWIME messages mean: which order they are about, and what they answer."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from .expectations import show
from .steps import CLIENT, GATEWAY
from .wiretap import Connection, Event

OPENERS = ("Logon", "Establish")
CLOSERS = ("Logout", "Terminate")
_REASONS = (
    "session_reject_reason",
    "business_reject_reason",
    "establishment_reject_code",
    "termination_code",
    "cxl_rej_reason",
    "ord_rej_reason",
)


@dataclass(eq=False)
class Placed:
    """An order that the client has sent."""

    kind: str | None
    price: Decimal | None
    tests: set[str] = field(default_factory=set)
    """Those whose order it may stand as."""


def order_id(event: Event) -> str:
    """Without Drop Copy's prefix."""
    return str(event.get("order_id") or "").rpartition(":")[2]


def points_at(reject: Event, other: Event) -> bool:
    """Whether a FIX reject names another message by its number."""
    seq = reject.get("ref_seq_num")
    return bool(seq and reject.connection is other.connection and seq == other.get("msg_seq_num"))


class Trail:
    """Follows orders through the events. A gateway's subclass adds what its own fields mean."""

    def __init__(self, kinds: Mapping[Any, str]) -> None:
        self.kinds = kinds
        self.last: dict[Connection, int] = {}
        """The number of the newest message that each connection knows of, where it is not sent."""
        self._names: dict[Any, Placed] = {}
        self._ids: dict[str, Placed] = {}

    def follow(self, event: Event) -> Event | None:
        """Take in an event. Returns the one to judge now, if any."""
        if event.message is None:
            pass
        elif event.sender == CLIENT:
            self._sent(event)
        elif not self.refusal(event):
            self._reported(event)
        return event

    def instrument_of(self, event: Event) -> Any:
        return event.get("symbol") or event.get("security_id")

    def kind_of(self, event: Event) -> str | None:
        return self.kinds.get(self.instrument_of(event))

    def refusal(self, event: Event) -> str | None:
        """What a message says, if it is a reject of any kind, or ends a session."""
        if not (
            event.name.endswith("Reject")
            or event.name in CLOSERS
            or (event.get("exec_type") == "I" and event.get("ord_rej_reason"))
            or event.get("exec_type") == "8"
            or event.get("mass_cancel_response") == "0"
        ):
            return None
        code = next((found for found in map(event.get, _REASONS) if found is not None), None)
        said = event.get("text") or ("" if code is None else self.meaning(code))
        tag = f"tag {event.get('ref_tag_id')}" if event.get("ref_tag_id") else ""
        return ", ".join(part for part in (event.name, said, tag) if part)

    def meaning(self, code: Any) -> str:
        """Of a reject's code."""
        return show(code)

    def find(self, event: Event, by: str = "") -> Placed | None:
        """The order that a message is about; `by` says which field alone may name it."""
        found = {
            "OrderID": self._ids.get(order_id(event)),
            "OrigClOrdID": self._names.get(event.get("orig_cl_ord_id")),
            "ClOrdID": self._names.get(event.get("cl_ord_id")),
        }
        return found[by] if by else next(filter(None, found.values()), None)

    def answers(self, event: Event, request: Event) -> bool:
        """Whether the exchange's message is about a request."""
        if event.get("ref_seq_num"):
            return points_at(event, request)
        if not hasattr(request.message, "cl_ord_id"):
            return event.connection is request.connection and not event.get("cl_ord_id")
        if event.get("cl_ord_id") and event.get("cl_ord_id") == request.get("cl_ord_id"):
            return True
        # Drop Copy need not echo the ClOrdID, nor does a status report that was asked by OrderID.
        loose = event.connection.channel != GATEWAY or event.get("exec_type") == "I"
        return loose and self.find(event) is not None and self.find(event) is self.find(request)

    def _sent(self, event: Event) -> None:
        name = event.get("cl_ord_id")
        if event.name.startswith("NewOrder") and name is not None:
            self._names[name] = Placed(self.kind_of(event), event.get("price"))

    def _reported(self, event: Event) -> None:
        replaced = event.name == "OrderReplaceResponse" or event.get("exec_type") == "5"
        order = self._ids.get(str(event.get("prev_order_id"))) or self.find(event)
        if order and order_id(event) and event.name != "OrderMassCancelReport":
            self._ids[order_id(event)] = order
            if replaced:
                order.price = event.get("price")
                if event.get("cl_ord_id"):
                    self._names[event.get("cl_ord_id")] = order
