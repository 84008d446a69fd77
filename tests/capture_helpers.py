"""Builds packets and captures for tests."""

import io
import shutil
import socket
import struct
import subprocess

import pytest

from specwire import capture

CLIENT, SERVER = ("10.0.0.1", 40000), ("10.0.0.2", 9000)
FEED_A, FEED_B = ("239.195.1.1", 16001), ("239.195.129.1", 17001)
START = 1_700_000_000_123_456_789
FIN, SYN, RST, ACK = 1, 2, 4, 16


def ip(protocol, body, source=CLIENT, destination=SERVER, fragment=0, name=1):
    hosts = socket.inet_aton(source[0]) + socket.inet_aton(destination[0])
    return (
        struct.pack(">BxHHHBBxx", 0x45, 20 + len(body), name, fragment, 64, protocol) + hosts + body
    )


def ethernet(packet, kind=b"\x08\x00"):
    return (b"\2" * 12 + kind + packet).ljust(60, b"\0")


def udp_body(payload, source=CLIENT, destination=FEED_A):
    return struct.pack(">HHHxx", source[1], destination[1], 8 + len(payload)) + payload


def udp(payload, source=CLIENT, destination=FEED_A):
    return ethernet(ip(17, udp_body(payload, source, destination), source, destination))


def tcp(payload, sequence, flags=0, source=CLIENT, destination=SERVER, acknowledged=0):
    numbers = (sequence % 2**32, acknowledged % 2**32)
    header = struct.pack(">HHIIBBH4x", source[1], destination[1], *numbers, 0x50, flags, 65535)
    return ethernet(ip(6, header + payload, source, destination))


def pcap(frames, link=1, order="<", nano=True, step=1000):
    """Packet N is captured at START + (N - 1) * step."""
    parts = [
        struct.pack(order + "IHH8xII", 0xA1B23C4D if nano else 0xA1B2C3D4, 2, 4, 1 << 18, link)
    ]
    for index, frame in enumerate(frames):
        seconds, fraction = divmod(START + index * step, 10**9)
        fraction //= 1 if nano else 1000
        parts += [struct.pack(order + "IIII", seconds, fraction, len(frame), len(frame)), frame]
    return b"".join(parts)


def block(kind, body, order="<"):
    body += bytes(-len(body) % 4)
    size = struct.pack(order + "I", len(body) + 12)
    return struct.pack(order + "I", kind) + size + body + size


def pcapng(frames, order="<", options=b"\x09\0\1\0\x09\0\0\0"):
    parts = [
        block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1), order),
        block(1, struct.pack(order + "HxxI", 1, 0) + options, order),
    ]
    for index, frame in enumerate(frames):
        time = divmod(START + index * 1000, 2**32)
        head = struct.pack(order + "5I", 0, *time, len(frame), len(frame))
        parts.append(block(6, head + frame, order))
    return b"".join(parts)


def datagrams(data, **options):
    """The datagrams of a capture, and its faults as text."""
    faults = []
    found = list(capture.datagrams(io.BytesIO(data), faults.append, **options))
    return found, list(map(str, faults))


def tool(name, *arguments, stdin=b""):
    """The output of another program; the test is skipped where it is not installed."""
    if not shutil.which(name):
        pytest.skip(f"{name} is not installed")
    command = [name, *map(str, arguments)]
    return subprocess.run(command, input=stdin, capture_output=True, check=True).stdout
