"""The exchange's file of multicast groups and replay servers."""

import ipaddress
import os
from collections.abc import Mapping
from dataclasses import dataclass
from xml.etree import ElementTree


class ConfigError(ValueError):
    """A configuration that cannot be used."""


@dataclass(frozen=True)
class Line:
    """Where one copy of a feed, A or B, is sent."""

    name: str
    address: str
    port: int
    source: str = ""
    """The sender, if the file names it."""


@dataclass(frozen=True)
class MarketConfig:
    """One `channel` of the file."""

    name: str
    feeds: Mapping[str, tuple[Line, ...]]
    replay: tuple[tuple[str, int], ...] = ()
    """The replay server's addresses, to be tried in turn."""


def _address(text: str | None, where: str) -> str:
    try:
        return str(ipaddress.IPv4Address((text or "").strip()))
    except ValueError:
        raise ConfigError(f"{where}: {text or ''!r} is no IPv4 address") from None


def _port(element: ElementTree.Element, where: str) -> int:
    text = element.findtext("{*}port", "").strip()
    if not (text.isascii() and text.isdigit() and len(text) < 6 and 0 < int(text) < 65536):
        raise ConfigError(f"{where}: {text!r} is no port")
    return int(text)


def _line(feed: ElementTree.Element, where: str) -> Line:
    name = feed.get("id", "")
    where = f"{where}, feed {name}"
    source = feed.findtext("{*}src-ip", "").strip()
    address = _address(feed.findtext("{*}ip"), where)
    return Line(name, address, _port(feed, where), source and _address(source, where))


def _market(channel: ElementTree.Element, path: str) -> MarketConfig:
    name = channel.get("id", "")
    feeds: dict[str, tuple[Line, ...]] = {}
    replay: list[tuple[str, int]] = []
    for connection in channel.iterfind(".//{*}connection"):
        feed = connection.get("id", "")
        where = f"{path}: channel {name}, connection {feed}"
        if connection.findtext("{*}protocol", "").strip().upper().startswith("TCP"):
            port = _port(connection, where)
            replay += [(_address(ip.text, where), port) for ip in connection.iterfind("{*}ip")]
        elif lines := tuple(_line(line, where) for line in connection.iterfind("{*}feed")):
            feeds[feed] = feeds.get(feed, ()) + lines
    return MarketConfig(name, feeds, tuple(replay))


def read_config(path: str | os.PathLike[str], market: str | None = None) -> MarketConfig:
    """One market of the file. It needs no name if it is the only one."""
    path = os.fspath(path)
    try:
        root = ElementTree.parse(path).getroot()
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise ConfigError(f"{path}: {error}") from None
    channels = {channel.get("id", ""): channel for channel in root.iterfind(".//{*}channel")}
    if not channels:
        raise ConfigError(f"{path}: there is no <channel>, so this is no feed configuration")
    if market is None and len(channels) == 1:
        (market,) = channels
    if market not in channels:
        wrong = "name a market" if market is None else f"there is no market {market!r}"
        raise ConfigError(f"{path}: {wrong}; the file has {', '.join(channels)}")
    return _market(channels[market], path)
