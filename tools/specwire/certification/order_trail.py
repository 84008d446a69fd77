"""What FIX and TWIME messages mean: which order they are about, and what they answer."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from specwire_runtime.twime.codes import HEADER, SESSION_IDS

from ..simulators.twime.trading import REJECT_CODES
from .expectations import show
from .scenarios import CLIENT, GATEWAY
from .wiretap import CLOSED, Connection, Event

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
_OWN_CODES = {code: reason.value for reason, code in REJECT_CODES.items()}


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


def instrument_of(event: Event) -> Any:
    return event.get("symbol") or event.get("security_id")


def refusal(event: Event) -> str | None:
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
    said = event.get("text") or _OWN_CODES.get(code or 0) or ("" if code is None else show(code))
    tag = f"tag {event.get('ref_tag_id')}" if event.get("ref_tag_id") else ""
    return ", ".join(part for part in (event.name, said, tag) if part)


def points_at(reject: Event, other: Event) -> bool:
    """Whether a FIX reject names another message by its number."""
    seq = reject.get("ref_seq_num")
    return bool(seq and reject.connection is other.connection and seq == other.get("msg_seq_num"))


class Trail:
    """Follows orders and TWIME's numbering through the events."""

    def __init__(self, kinds: Mapping[Any, str]) -> None:
        self.kinds = kinds
        self.last: dict[Connection, int] = {}
        """The number of the newest TWIME message that each connection knows of."""
        self._names: dict[Any, Placed] = {}
        self._ids: dict[str, Placed] = {}
        self._resending: dict[Connection, tuple[Event, int]] = {}

    def follow(self, event: Event) -> Event | None:
        """The event to judge. A Retransmission counts once its messages have come; they do not."""
        connection = event.connection
        if event.name == CLOSED:
            self.last.pop(connection, None)
            self._resending.pop(connection, None)
        elif event.sender == CLIENT:
            self._sent(event)
        elif event.name == "Retransmission" and event.get("count"):
            self._resending[connection] = event, event.get("count")
            return None
        elif event.name in ("EstablishmentAck", "Sequence") and event.get("next_seq_no"):
            self.last[connection] = event.get("next_seq_no") - 1
        elif connection in self.last and event.frame and self._is_numbered(event):
            if connection in self._resending:
                announcement, left = self._resending.pop(connection)
                if left == 1:
                    return announcement
                self._resending[connection] = announcement, left - 1
                return None
            self.last[connection] += 1
        if event.sender != CLIENT and not refusal(event):
            self._reported(event)
        return event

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

    @staticmethod
    def _is_numbered(event: Event) -> bool:
        return HEADER.unpack_from(event.frame)[1] not in SESSION_IDS

    def _sent(self, event: Event) -> None:
        name = event.get("cl_ord_id")
        if event.name.startswith("NewOrder") and name is not None:
            self._names[name] = Placed(self.kinds.get(instrument_of(event)), event.get("price"))

    def _reported(self, event: Event) -> None:
        replaced = event.name == "OrderReplaceResponse" or event.get("exec_type") == "5"
        order = self._ids.get(str(event.get("prev_order_id"))) or self.find(event)
        if order and order_id(event) and event.name != "OrderMassCancelReport":
            self._ids[order_id(event)] = order
            if replaced:
                order.price = event.get("price")
                if event.get("cl_ord_id"):
                    self._names[event.get("cl_ord_id")] = order
