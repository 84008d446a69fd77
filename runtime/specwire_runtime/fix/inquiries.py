"""The session's own status requests, about orders that are in doubt."""

from typing import Final

from ..orders.life import Life
from ..session.machine import NEVER
from .codes import STATUS, Side
from .interface import GateMessages, StatusRequest
from .tickets import Fate, Ticket

_OWN: Final = "specwire"
"""Their ids are `specwire-ORDER-TRY-TIME`, so that a journal's replay knows what each was about."""
_TRIES: Final = 3
_SETTLING: Final = 1.0
"""Seconds for reports that were on their way to come, where a loss is only suspected."""
_PATIENCE: Final = 2.0


def subject_of(ticket: Ticket) -> int:
    """The number of the order that an inquiry of our own is about; 0 for any other request."""
    if ticket.kind != STATUS:
        return 0
    parts = ticket.name.split("-")
    own = len(parts) == 4 and parts[0] == _OWN and parts[1].isdecimal() and parts[2].isdecimal()
    return int(parts[1]) if own else 0


class Inquiries:
    def __init__(self, gate: GateMessages, timeout: float) -> None:
        self._gate = gate
        self._patience = min(_PATIENCE, timeout / 4)
        self._queue: dict[Life, tuple[int, bool]] = {}
        """For each order: which try it is, and whether by ClOrdID."""
        self._out: list[Ticket] = []
        self.not_before = -NEVER
        self._hold_until = -NEVER
        self._last_id = 0

    def add(self, life: Life) -> None:
        if life.number and not life.copied:
            self._queue.setdefault(life, (1, not life.listings))

    def add_by_name(self, life: Life) -> None:
        self._queue[life] = (1, True)

    def unanswered(self, ticket: Ticket) -> None:
        tries = int(ticket.name.split("-")[2])
        if ticket.life is not None and tries < _TRIES:
            self._queue.setdefault(ticket.life, (tries + 1, ticket.by_name))

    def begin(self, now: float, *, urgent: bool) -> None:
        """After a logon. If it is `urgent`, the session is not ACTIVE before the answers come."""
        self._out = []
        self.not_before = now if urgent else now + _SETTLING
        self._hold_until = now + self._patience if urgent and self._queue else -NEVER

    def sent(self, ticket: Ticket) -> None:
        if self.holding:
            self._out.append(ticket)

    @property
    def holding(self) -> bool:
        return self._hold_until > -NEVER

    def poll(self, now: float) -> float:
        """End the wait when all is answered, or when the gate has stopped answering."""
        if not self.holding:
            return NEVER
        waiting = [ticket for ticket in self._out if ticket.fate is not Fate.ANSWERED]
        if len(waiting) < len(self._out):
            self._out, self._hold_until = waiting, now + self._patience
        if now >= self._hold_until or not (waiting or self._queue):
            self._out, self._hold_until = [], -NEVER
        return self._hold_until if self.holding else NEVER

    @property
    def due(self) -> float:
        return self.not_before if self._queue else NEVER

    def take(self, time: int) -> StatusRequest | None:
        """The next request to send, once it is `due`; None if that one has become needless."""
        life = next(iter(self._queue))
        tries, by_name = self._queue.pop(life)
        order = life.order
        if not life.doubtful or not life.number or order.instrument is None:
            return None
        self._last_id = max(self._last_id + 1, time)
        return self._gate.ask_status(
            f"{_OWN}-{life.number}-{tries}-{self._last_id}",
            None if by_name else order.order_id,
            order.cl_ord_id if by_name or order.order_id is None else None,
            order.instrument,
            Side.Buy if order.buy else Side.Sell,
        )
