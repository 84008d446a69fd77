"""What every gateway with TWIME's session shares."""

from collections.abc import Mapping
from typing import Any

from specwire_runtime.twime.codes import HEADER, SESSION_IDS

from ...simulators.twime.trading import REJECT_CODES
from ..gateway import Gateway
from ..order_trail import Trail
from ..steps import CLIENT, GATEWAY, RECOVERY
from ..wiretap import CLOSED, LOST, Connection, Event

_OWN_CODES = {code: reason.value for reason, code in REJECT_CODES.items()}


class TwimeTrail(Trail):
    """Counts the exchange's messages, which carry no number."""

    def __init__(self, kinds: Mapping[Any, str]) -> None:
        super().__init__(kinds)
        self._resending: dict[Connection, tuple[Event, int]] = {}

    def follow(self, event: Event) -> Event | None:
        """A Retransmission is judged once its messages have come. They are not."""
        connection = event.connection
        if event.sender == CLIENT:
            pass
        elif event.name in (CLOSED, LOST):
            self.last.pop(connection, None)
            self._resending.pop(connection, None)
        elif event.name == "Retransmission" and event.get("count"):
            self._resending[connection] = event, event.get("count")
            return None
        elif event.name in ("EstablishmentAck", "Sequence") and event.get("next_seq_no"):
            self.last[connection] = event.get("next_seq_no") - 1
        elif event.frame and HEADER.unpack_from(event.frame)[1] not in SESSION_IDS:
            if connection in self._resending:
                if event.name != "EmptyBook":  # An old one says nothing of today's orders.
                    super().follow(event)
                announcement, left = self._resending.pop(connection)
                if left == 1:
                    return announcement
                self._resending[connection] = announcement, left - 1
                return None
            if connection in self.last:
                self.last[connection] += 1
        return super().follow(event)

    def meaning(self, code: Any) -> str:
        return _OWN_CODES.get(code) or super().meaning(code)


class TwimeGateway(Gateway):
    channels = (GATEWAY, RECOVERY)
    own_ports = (RECOVERY,)
    has_log = True
    trail: type[Trail] = TwimeTrail

    def instrument(self, name: str) -> int:
        if not (name.isdigit() and int(name) < 2**31 - 1):
            raise ValueError("TWIME names an instrument by its SecurityID")
        return int(name)
