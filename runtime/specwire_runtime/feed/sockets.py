"""Opens the socket of one line of a feed."""

import ipaddress
import socket
import sys

from .config import Line

_BUFFER = 16 << 20
_LINUX = sys.platform == "linux"
# The socket module has neither before Python 3.12.
_ADD_SOURCE_MEMBERSHIP = getattr(socket, "IP_ADD_SOURCE_MEMBERSHIP", 39 if _LINUX else 70)
_MULTICAST_ALL = 49


def _join(sock: socket.socket, line: Line, interface: str) -> None:
    group, local = socket.inet_aton(line.address), socket.inet_aton(interface)
    if _LINUX:
        # Or it would also get what other sockets joined, from other sources and interfaces.
        sock.setsockopt(socket.IPPROTO_IP, _MULTICAST_ALL, 0)
    if line.source:
        source = socket.inet_aton(line.source)
        request = group + local + source if _LINUX else group + source + local
        sock.setsockopt(socket.IPPROTO_IP, _ADD_SOURCE_MEMBERSHIP, request)
    else:
        sock.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, group + local)


def open_line(feed: str, line: Line, interface: str) -> socket.socket:
    """Closing the socket leaves the group."""
    sock = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        sock.setblocking(False)
        if _LINUX:
            # Linux grants as much as it may; others refuse.
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER)
        multicast = ipaddress.IPv4Address(line.address).is_multicast
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, multicast)
        sock.bind((line.address, line.port))
        if multicast:
            _join(sock, line, interface)
    except OSError as error:
        sock.close()
        where = f"{feed} {line.name} at {line.address}:{line.port} on {interface}"
        raise OSError(error.errno, f"cannot listen to {where}: {error.strerror}") from None
    return sock
