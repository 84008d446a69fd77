"""Plays a capture, or a file of messages, into a feed handler."""

import io
import ipaddress
from collections import deque
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any, NamedTuple

from specwire_runtime import DecodeError
from specwire_runtime.feed import BadPacket, FeedHandler, FeedOptions, MarketConfig
from specwire_runtime.feed.options import RECOVERY

from ..project.feed_templates import Template, Templates
from .capture import datagrams, is_capture, unpacked

Report = Callable[[object], None]

_CHUNK = 1 << 16
_MAX_UNSORTED = 10_000
_FEEDS = ("OLR", "TLR")
_ORDER_TYPES = ("0", "1", "f", "g")
# A file is not hurried by time, and one that stops is not a silent exchange.
_PATIENT = FeedOptions(gap_timeout=5, reorder_limit=10_000, silence_timeout=float("inf"))


class _Packet(NamedTuple):
    where: str
    time: float
    data: bytes
    destination: tuple[str, int] | None
    """None in a file of messages, where `message` is set instead."""
    message: Any = None


def _packets(package: ModuleType, stream: io.BufferedReader, report: Report) -> Iterator[_Packet]:
    stream = unpacked(stream, report)
    if is_capture(stream.peek()):
        for found in datagrams(stream, report):
            time = (found.time or 0) / 1e9
            yield _Packet(f"packet {found.packet}", time, found.payload, found.destination)
        return
    decoder = package.Decoder(on_error=report)
    while True:
        chunk = stream.read1(_CHUNK)
        decoder.push(chunk)
        if not chunk:
            decoder.close()
        while (message := decoder.pull()) is not None:
            yield _Packet(f"offset {decoder.offset}", 0.0, decoder.raw, None, message)
        if not chunk:
            return


class _Sorter:
    """Tells the feeds apart by what they carry. Only orders and trades are kept."""

    def __init__(self, package: ModuleType, market: str | None) -> None:
        self._package = package
        self._templates = Templates(package)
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
        try:
            message = packet.message or self._package.decode(packet.data)
        except DecodeError:
            message = None
        template = self._templates.by_class.get(type(message))
        telling = template is not None and template.message_type in ("X", "W", "d", "f")
        feed = None
        if template and telling:
            stream = stream or template.info.name
            feed = self._feeds.get(stream) or self._feed_of(template, message)
            if feed is not None and not (packet.message and template.message_type == "W"):
                self._feeds[stream] = feed
        number = int.from_bytes(packet.data[:4], "little")
        if feed is None and packet.message:
            # In a file a heartbeat belongs to the feed whose numbers it continues.
            feed = next((name for name, due in self._due.items() if due == number), None)
            if feed is None and template and template.message_type == "W":
                feed = "OLS"
            elif feed is None and self._latest:
                feed = self._latest
        if feed is None:
            self._unsorted.append((packet.destination, packet))
            return []
        waited = [early for key, early in self._unsorted if key == packet.destination]
        if waited:
            others = [pair for pair in self._unsorted if pair[0] != packet.destination]
            self._unsorted = deque(others, _MAX_UNSORTED)
        if packet.message:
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


def _addresses(config: MarketConfig) -> dict[object, str]:
    """A unicast feed is known by its port: a capture may show another address of the host."""
    found: dict[object, str] = {}
    for feed, lines in config.feeds.items():
        for line in lines:
            found[line.address, line.port] = feed
            if not ipaddress.IPv4Address(line.address).is_multicast:
                found[line.port] = feed
    return found


def play(
    package: ModuleType,
    stream: io.BufferedReader,
    report: Report,
    config: MarketConfig | None,
    market: str | None,
) -> tuple[FeedHandler, str]:
    """The handler at the end of the input, and a note for the user if there is one."""
    handler: FeedHandler = package.feed_handler(_FEEDS, options=_PATIENT)
    feeds = handler.feeds
    sorter = _Sorter(package, market)
    addresses = _addresses(config) if config else {}
    seen, ticked = 0, 0.0
    for packet in _packets(package, stream, report):
        seen += 1
        if config and packet.destination:
            name = addresses.get(packet.destination) or addresses.get(packet.destination[1], "")
            sorted_packets = [(name, packet)]
        else:
            sorted_packets = sorter.sort(packet)
        for feed, (where, time, data, _, _) in sorted_packets:
            if feed in feeds:
                for event in handler.receive(feed, data, time):
                    if isinstance(event, BadPacket):
                        report(f"{where}: {event.reason}")
        if packet.time - ticked >= 1:
            handler.tick(ticked := packet.time)
    handler.finish()
    if seen and not handler.counters.packets:
        wanted = f" of market {market}" if market else ""
        report(f"none of its {seen} packets holds orders or trades{wanted} in these templates")
    if sorter.other_markets and not market:
        others = ", ".join(sorted(sorter.other_markets))
        return handler, f"this is market {sorter.market}; for {others}, use --market"
    return handler, ""
