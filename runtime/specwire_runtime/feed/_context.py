"""What the feeds of one handler share."""

from typing import Final, final

from ..errors import DecodeError
from ._instrument import Instrument
from ._packets import Dialect, Packet, Unknown
from .events import BadPacket, Event
from .options import FeedOptions

PREAMBLE: Final = 4
_COUNTERS: Final = (
    "packets duplicates reordered bad_packets gaps instrument_gaps "
    "replays failed_replays snapshots recoveries resets"
)


@final
class Counters:
    """Totals over all the feeds of a handler."""

    def __init__(self) -> None:
        self.packets = 0
        self.duplicates = 0
        self.reordered = 0
        """Packets that came before their turn."""
        self.bad_packets = 0
        self.gaps = 0
        """By MsgSeqNum."""
        self.instrument_gaps = 0
        """By RptSeq, or an entry that made no sense, where no message was missing."""
        self.replays = 0
        """Gaps that a replay closed."""
        self.failed_replays = 0
        self.snapshots = 0
        """Snapshots applied."""
        self.recoveries = 0
        """Recovered events."""
        self.resets = 0

    def as_dict(self) -> dict[str, int]:
        return {name: getattr(self, name) for name in _COUNTERS.split()}

    def __repr__(self) -> str:
        return f"Counters({', '.join([f'{name}={n}' for name, n in self.as_dict().items()])})"


class Listener:
    """Follows the instruments of a handler."""

    def adopt(self, instrument: Instrument) -> None:
        raise NotImplementedError

    def start_over(self, origin: "Listener | None", reason: str, sent: int) -> None:
        raise NotImplementedError


@final
class Context:
    def __init__(self, dialect: Dialect, options: FeedOptions) -> None:
        self.read = dialect.read
        self.options = options
        self.counters = Counters()
        self.instruments: dict[tuple[str, str], Instrument] = {}
        self.listeners: list[Listener] = []
        self.events: list[Event] = []
        self.batch = 1
        """Counts the lists of events, so that a change is announced once in each."""
        self.defined = 0
        self.to_define = 0

    def take_events(self) -> list[Event]:
        events = self.events
        self.events = []
        self.batch += 1
        return events

    def all_defined(self) -> bool:
        return 0 < self.to_define <= self.defined

    def instrument(self, symbol: str, board: str) -> Instrument:
        found = self.instruments.get((symbol, board))
        if found is None:
            found = Instrument(str(symbol), str(board), self.options.tape_length)
            self.instruments[found.symbol, found.board] = found
            for listener in self.listeners:
                listener.adopt(found)
        return found

    def start_over(self, origin: Listener | None, reason: str, sent: int) -> None:
        """Drop all that every feed has said."""
        self.defined = self.to_define = 0
        for instrument in self.instruments.values():
            instrument.definition = None
        for listener in self.listeners:
            listener.start_over(origin, reason, sent)

    def refuse(self, feed: str, reason: str, data: bytes) -> None:
        self.counters.bad_packets += 1
        self.events.append(BadPacket(feed, reason, data))

    def decode(self, feed: str, data: bytes, number: int) -> Packet | None:
        """A bad packet is reported. One with an unknown template is returned as well."""
        try:
            packet = self.read(data)
        except DecodeError as error:
            self.refuse(feed, str(error), data)
            return None
        if isinstance(packet, Unknown):
            self.refuse(feed, f"template {packet.template} is not in the spec", data)
        elif packet.number != number:
            self.refuse(feed, f"the preamble is {number}, but MsgSeqNum is {packet.number}", data)
            return None
        return packet
