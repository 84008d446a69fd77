"""Plays any input into a feed handler."""

import io
import ipaddress
import re
from collections import Counter, deque
from collections.abc import Iterator
from types import ModuleType
from typing import Any, NamedTuple

from specwire_runtime import DecodeError
from specwire_runtime.feed import BadPacket, FeedHandler, FeedOptions, MarketConfig
from specwire_runtime.feed.options import RECOVERY

from ..project.feed_templates import Template, Templates
from .capture import Fault, Report, Tally
from .inputs import all_rows, decode_fault
from .package_decoder import Codec
from .placed_messages import Options, Row, fault_at

_MSG_SEQ_NUM = 34
_MAX_UNSORTED = 10_000
_TCP_FAULT = re.compile(r"TCP \S+ > (\S+): ")
_FEEDS = ("OLR", "TLR")
_ORDER_TYPES = ("0", "1", "f", "g")
# A file is not hurried by time, and one that stops is not a silent exchange.
_PATIENT = FeedOptions(gap_timeout=5, reorder_limit=10_000, silence_timeout=float("inf"))


class _Packet(NamedTuple):
    row: Row
    message: Any
    """Or the DecodeError in its place."""
    time: float
    data: bytes
    destination: str | None
    """Of a datagram. None in a stream, where the feeds are mixed."""


class _Traffic:
    """The feeds' packets in an input. A capture may hold other traffic, which is no damage.

    So a fault waits until its destination has had a message whose preamble is its MsgSeqNum.
    """

    def __init__(self, codec: Codec, templates: Templates, report: Report, tally: Tally) -> None:
        self._codec, self._templates, self._report = codec, templates, report
        self._tally = tally
        self.seen = 0
        self._feeds: set[str | None] = {None}
        self._passed: Counter[str | None] = Counter()
        """Messages of the TCP connections that are no feed, so far."""
        self._waiting: deque[tuple[str | None, Fault]] = deque(maxlen=_MAX_UNSORTED)
        self._withheld: Counter[str | None] = Counter()
        """Faults, also those that no longer fit in `_waiting`."""

    def _fault(self, destination: str | None, fault: Fault) -> None:
        if destination in self._feeds:
            self._report(fault)
        else:
            self._withheld[destination] += 1
            self._waiting.append((destination, fault))

    def _skipped(self, fault: Fault) -> None:
        connection = _TCP_FAULT.match(fault.cause)
        self._fault(connection[1] if connection else None, fault)

    def admit(self, destination: str | None) -> None:
        """A feed is sent there."""
        if destination not in self._feeds:
            self._feeds.add(destination)
            kept = [fault for place, fault in self._waiting if place == destination]
            if earlier := self._withheld.pop(destination, 0) - len(kept):
                self._report(Fault(f"{destination}: {earlier} earlier faults are not shown"))
            for fault in kept:
                self._report(fault)
            if passed := self._passed.pop(destination, 0):
                self._report(Fault(f"{destination}: its first {passed} preambles are no MsgSeqNum"))

    @property
    def passed_over(self) -> int:
        """Messages and faults of the destinations that never proved to be a feed's."""
        return self._withheld.total() + self._passed.total()

    def finish(self) -> None:
        self._tally.pass_over("fault", "in traffic that is no feed", self._withheld.total())
        self._tally.pass_over("message", "of TCP that is no feed", self._passed.total())

    def packets(self, stream: io.BufferedIOBase) -> Iterator[_Packet]:
        for row in all_rows(self._codec, stream, self._skipped, Options(), self._tally):
            message, _, _, _, time, _, destination, sequence, data = row
            datagram = sequence is not None
            if isinstance(message, DecodeError):
                self._fault(destination, decode_fault(row))
                if not datagram:
                    continue
            elif destination not in self._feeds:
                number = self._templates.value(message, _MSG_SEQ_NUM)
                # A TCP replay has a length where a feed has its preamble, and the two may agree.
                is_length = self._passed[destination] and number == len(data) - 4
                if number == int.from_bytes(data[:4], "little") and not is_length:
                    self.admit(destination)
                elif not datagram:
                    self._passed[destination] += 1
            if datagram or destination in self._feeds:
                self.seen += 1
                place = destination if datagram else None
                yield _Packet(row, message, (time or 0) / 1e9, data, place)


class _Sorter:
    """Tells the feeds apart by what they carry. Only orders and trades are kept."""

    def __init__(self, templates: Templates, market: str | None) -> None:
        self._templates = templates
        self.market = market
        self.other_markets: set[str] = set()
        self._feeds: dict[object, str] = {}
        """By stream; empty for one that is of no use."""
        self._unsorted: deque[tuple[object, _Packet]] = deque(maxlen=_MAX_UNSORTED)
        self._due: dict[str, int] = {}
        self._latest = ""

    def sort(self, packet: _Packet) -> list[tuple[str, _Packet]]:
        """The packet with its feed, after the heartbeats that waited to learn theirs."""
        stream: object = packet.destination
        if stream in self._feeds:
            return [(self._feeds[stream], packet)]
        message, mixed = packet.message, stream is None
        template = self._templates.by_class.get(type(message))
        telling = template is not None and template.message_type in ("X", "W", "d", "f")
        feed = None
        if template and telling:
            stream = stream or template.info.name
            feed = self._feeds.get(stream) or self._feed_of(template, message)
            if feed is not None and not (mixed and template.message_type == "W"):
                self._feeds[stream] = feed
        number = int.from_bytes(packet.data[:4], "little")
        if feed is None and mixed:
            # In a file a heartbeat belongs to the feed whose numbers it continues.
            feed = next((name for name, due in self._due.items() if due == number), None)
            if feed is None and template and template.message_type == "W":
                feed = "OLS"
            elif feed is None and self._latest:
                # One from further back is another feed's, and would pass for a restart.
                onward = number == 1 or number > self._due.get(self._latest, 0)
                feed = self._latest if onward else ""
        if feed is None:
            self._unsorted.append((packet.destination, packet))
            return []
        waited = [early for key, early in self._unsorted if key == packet.destination]
        if waited:
            others = [pair for pair in self._unsorted if pair[0] != packet.destination]
            self._unsorted = deque(others, _MAX_UNSORTED)
        if mixed:
            self._due[feed], self._latest = number + 1, feed or "-"
        return [(feed, early) for early in (*waited, packet)]

    def _feed_of(self, template: Template, message: Any) -> str | None:
        """None while it cannot be told."""
        if template.market:
            self.market = self.market or template.market
            if template.market != self.market:
                self.other_markets.add(template.market)
                return ""
        if template.feed or template.message_type in ("d", "f"):
            return template.feed
        value = self._templates.value
        for row in self._templates.rows(message):
            kind = value(row, 269)
            if kind not in (None, "J"):
                orders = kind in _ORDER_TYPES and value(row, 278)
                feed = "OLR" if orders else "TLR" if kind == "z" else "MSR"
                return RECOVERY[feed] if template.message_type == "W" else feed
        return None


def _addresses(config: MarketConfig) -> dict[str, str]:
    """A unicast feed is known by its port: a capture may show another address of the host."""
    found: dict[str, str] = {}
    for feed, lines in config.feeds.items():
        for line in lines:
            found[f"{line.address}:{line.port}"] = feed
            if not ipaddress.IPv4Address(line.address).is_multicast:
                found[str(line.port)] = feed
    return found


def play(
    package: ModuleType,
    stream: io.BufferedIOBase,
    report: Report,
    config: MarketConfig | None,
    market: str | None,
    tally: Tally | None = None,
) -> tuple[FeedHandler, str]:
    """The handler at the end of the input, and a note for the user if there is one."""
    handler: FeedHandler = package.feed_handler(_FEEDS, options=_PATIENT)
    feeds = handler.feeds
    templates, tally = Templates(package), tally or Tally()
    traffic, sorter = _Traffic(Codec(package), templates, report, tally), _Sorter(templates, market)
    addresses = _addresses(config) if config else {}
    ticked, has_orders, decoded, used = 0.0, False, 0, 0
    for packet in traffic.packets(stream):
        decoded += not isinstance(packet.message, DecodeError)
        if config and packet.destination:
            port = packet.destination.rpartition(":")[2]
            if name := addresses.get(packet.destination) or addresses.get(port, ""):
                traffic.admit(packet.destination)
            sorted_packets = [(name, packet)]
        else:
            sorted_packets = sorter.sort(packet)
        for feed, (row, message, time, data, _) in sorted_packets:
            if feed in feeds:
                used += not isinstance(message, DecodeError)
                has_orders = has_orders or feed == "OLR" and not isinstance(message, DecodeError)
                for event in handler.receive(feed, data, time):
                    if isinstance(event, BadPacket) and not isinstance(message, DecodeError):
                        report(fault_at(row, event.reason))
        if packet.time - ticked >= 1:
            handler.tick(ticked := packet.time)
    handler.finish()
    traffic.finish()
    tally.messages += used
    tally.pass_over("message", "of feeds that make no book here", decoded - used)
    if traffic.seen and not handler.counters.packets:
        wanted = f" of market {market}" if market else ""
        held = f"holds orders or trades{wanted} in these templates"
        report(Fault(f"none of its {traffic.seen} packets {held}"))
    elif not traffic.seen and traffic.passed_over:
        cause = "are damaged or have no feed's preamble, as in a TCP replay"
        report(Fault(f"it has no feed: {traffic.passed_over} messages {cause}; try `decode`"))
    elif traffic.passed_over and not has_orders:
        lost = f"{traffic.passed_over} messages of other destinations cannot be read"
        return handler, f"no feed of order updates was found, and {lost}; try `decode`"
    if sorter.other_markets and not market:
        others = ", ".join(sorted(sorter.other_markets))
        return handler, f"this is market {sorter.market}; for {others}, use --market"
    return handler, ""
