"""What FIX and TWIME messages mean: which order they are about, and what they answer."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from .expectations import show
from .steps import CLIENT, GATEWAY
from .wiretap import LOST, Connection, Event

OPENERS = ("Logon", "Establish")
CLOSERS = ("Logout", "Terminate")
PENDING = ("6", "A", "E")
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

    request: Event
    kind: str | None
    price: Decimal | None
    quantity: Any
    tests: dict[str, str] = field(default_factory=dict)
    """Those whose order it may stand as, each with any doubt of that."""
    answered: bool = False
    ended_by: Event | None = None
    namesake: "Placed | None" = None
    """The order that had its ClOrdID before, and keeps it if this one is refused."""


class Sweep(NamedTuple):
    """How things stood when a mass cancel was answered."""

    removed: int
    """The orders that were reported as cancelled since the request."""
    left: list[Placed]
    blind: bool
    """Whether a recording had lost messages since its first order."""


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
        self.recorded = False
        """Whether the run is a recording, which may have begun late and name any instrument."""
        self.last: dict[Connection, int] = {}
        """The number of the newest message that each connection knows of, where it is not sent."""
        self.lost: list[Event] = []
        """Where a recording lacks something, or has a message of the exchange's unreadable."""
        self.sweeps: dict[Event, Sweep] = {}
        """By a mass cancel's answer."""
        self.single_cancels: set[Any] = set()
        self._names: dict[Any, Placed] = {}
        self._ids: dict[str, Placed] = {}
        self._placed: dict[Event, Placed] = {}
        self._resting: dict[Placed, None] = {}
        self._cancels = 0
        self._sweeping: dict[Any, int] = {}
        self._blind = False

    def follow(self, event: Event) -> Event | None:
        """Take in an event. Returns the one to judge now, if any."""
        unread = event.frame and event.message is None and event.sender != CLIENT
        if event.name == LOST or (unread and self.recorded):
            self.lost.append(event)
            self._blind |= bool(self._placed)
        elif event.message is None:
            pass
        elif event.sender == CLIENT:
            self._sent(event)
        elif not self.refusal(event):
            self._reported(event)
        elif (order := self._names.get(name := event.get("cl_ord_id"))) and not order.answered:
            order.answered, self._names[name] = True, order.namesake or order
        return event

    def is_new_order(self, event: Event) -> bool:
        return event.sender == CLIENT and event.name.startswith("NewOrder")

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
        if event in self._placed:
            return self._placed[event]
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
            # A ClOrdID may have been used before, and a report may be that earlier order's.
            mine = self._placed.get(request)
            return mine is None or bool(self.refusal(event)) or self.find(event) is mine
        # Drop Copy need not echo the ClOrdID, nor does a status report that was asked by OrderID.
        loose = event.connection.channel != GATEWAY or event.get("exec_type") == "I"
        return loose and self.find(event) is not None and self.find(event) is self.find(request)

    def _sent(self, event: Event) -> None:
        name = event.get("cl_ord_id")
        if self.is_new_order(event) and name is not None:
            order = Placed(event, self.kind_of(event), event.get("price"), event.get("order_qty"))
            self._placed[event], earlier = order, self._names.get(name)
            # The exchange answers in order, so of two with one name the first gets the next answer.
            if not earlier or earlier.answered or earlier.request.connection != event.connection:
                self._names[name], order.namesake = order, earlier
        elif "MassCancel" in event.name:
            self._sweeping[name] = self._cancels
        elif event.name.endswith("CancelRequest"):
            self.single_cancels.add(name)

    def _reported(self, event: Event) -> None:
        if "MassCancel" in event.name:
            removed = self._cancels - self._sweeping.pop(event.get("cl_ord_id"), self._cancels)
            self.sweeps[event] = Sweep(removed, list(self._resting), self._blind)
            return
        if event.name == "EmptyBook":
            return self._resting.clear()
        replaced = event.name == "OrderReplaceResponse" or event.get("exec_type") == "5"
        cancelled = event.name == "OrderCancelResponse" or event.get("exec_type") == "4"
        order = self._ids.get(str(event.get("prev_order_id"))) or self.find(event)
        self._cancels += cancelled and event.connection.channel == GATEWAY
        if not (order and order_id(event)):
            return
        self._ids[order_id(event)], order.answered = order, True
        if replaced:
            order.price, order.quantity = event.get("price"), event.get("order_qty")
            if event.get("cl_ord_id"):
                self._names[event.get("cl_ord_id")] = order
        # In TWIME's reports, OrderQty is what is left.
        leaves = event.get("leaves_qty" if hasattr(event.message, "leaves_qty") else "order_qty")
        if cancelled or (leaves == 0 and event.get("exec_type") not in PENDING):
            order.ended_by = order.ended_by or event
            self._resting.pop(order, None)
        elif not order.ended_by:
            self._resting[order] = None
