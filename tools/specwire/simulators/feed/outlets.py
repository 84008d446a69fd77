"""Where the simulator's datagrams go, and the configuration file that says so."""

import ipaddress
import random
import socket
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from typing import BinaryIO, Self
from xml.etree import ElementTree

from specwire_runtime.feed import Line, MarketConfig
from specwire_runtime.feed.options import RECOVERY
from specwire_runtime.session.machine import Clock

from .wire import LINES, Datagram

PORTS = 16
"""Eight feeds, A and B."""
_SOURCE_PORT = 40000


def free_ports(host: str) -> int:
    """The first of a run of unused UDP ports, below those that the system hands out."""
    for attempts_left in range(50, -1, -1):
        first = random.SystemRandom().randrange(20000, 32000, PORTS)
        try:
            with ExitStack() as held:
                for port in range(first, first + PORTS):
                    held.enter_context(socket.socket(type=socket.SOCK_DGRAM)).bind((host, port))
            break
        except OSError:
            if not attempts_left:
                raise
    return first


def plan_lines(
    feeds: Iterable[str], host: str, first_port: int, group: str | None
) -> dict[str, tuple[Line, ...]]:
    """A port for each line and, from `group` on, a multicast group too."""

    def line(name: str, index: int) -> Line:
        address = str(ipaddress.IPv4Address(group) + index) if group else host
        return Line(name, address, first_port + index, host)

    return {
        feed: tuple(line(name, 2 * row + column) for column, name in enumerate(LINES))
        for row, feed in enumerate(feeds)
    }


def config_xml(config: MarketConfig) -> bytes:
    def add(
        parent: ElementTree.Element, tag: str, text: object = None, **attributes: str
    ) -> ElementTree.Element:
        element = ElementTree.SubElement(parent, tag, attributes)
        element.text = None if text is None else str(text)
        return element

    root = ElementTree.Element("configuration", environment="specwire simulator")
    connections = add(add(root, "channel", id=config.name), "connections")
    for feed, lines in config.feeds.items():
        connection = add(connections, "connection", id=feed)
        add(connection, "type", "I" if feed in RECOVERY else "N" if feed == "IDF" else "S")
        add(connection, "protocol", "UDP/IP")
        for line in lines:
            element = add(connection, "feed", id=line.name)
            for tag, text in (("src-ip", line.source), ("ip", line.address), ("port", line.port)):
                add(element, tag, text)
    for host, port in config.replay:
        connection = add(connections, "connection", id="H")
        for tag, text in (("type", "H"), ("protocol", "TCP/IP"), ("ip", host), ("port", port)):
            add(connection, tag, text)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def _destinations(config: MarketConfig) -> dict[tuple[str, str], tuple[str, int]]:
    return {
        (feed, line.name): (line.address, line.port)
        for feed, lines in config.feeds.items()
        for line in lines
    }


class UdpOutlet:
    """Sends from `host`, inside a `with` block."""

    def __init__(self, config: MarketConfig, host: str) -> None:
        self._destinations = _destinations(config)
        self._host = host

    def __enter__(self) -> Self:
        with ExitStack() as undo:
            self._socket = undo.enter_context(socket.socket(type=socket.SOCK_DGRAM))
            self._socket.bind((self._host, 0))
            interface = socket.inet_aton(self._host)
            self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, interface)
            undo.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._socket.close()

    def __call__(self, datagram: Datagram) -> None:
        with suppress(ConnectionError):  # Some systems report that nobody listens.
            self._socket.sendto(datagram.data, self._destinations[datagram[:2]])


class PcapOutlet:
    def __init__(self, config: MarketConfig, host: str, file: BinaryIO, clock: Clock) -> None:
        import dpkt  # type: ignore[import-untyped]

        self._dpkt = dpkt
        self._destinations = _destinations(config)
        self._source = socket.inet_aton(host)
        self._writer = dpkt.pcap.Writer(file, snaplen=65535)
        self._clock = clock

    def __call__(self, datagram: Datagram) -> None:
        dpkt, (address, port) = self._dpkt, self._destinations[datagram[:2]]
        size = len(datagram.data) + 8
        udp = dpkt.udp.UDP(sport=_SOURCE_PORT, dport=port, ulen=size, data=datagram.data)
        ip = dpkt.ip.IP(src=self._source, dst=socket.inet_aton(address), p=17, data=udp)
        frame = dpkt.ethernet.Ethernet(src=bytes(6), dst=bytes(6), data=ip)
        self._writer.writepkt(frame, self._clock.time_ns() // 1000 / 1e6)
