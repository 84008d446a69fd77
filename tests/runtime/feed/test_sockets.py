"""The asyncio client on real sockets. These wait for conditions, never for a fixed time."""

import asyncio
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from feed_helpers import SBER, bid, differences, update
from helpers import ROOT
from specwire.simulators.feed.exchange import FeedSimulator
from specwire.simulators.feed.outlets import UdpOutlet, free_ports, plan_lines
from specwire.simulators.feed.wire import Faults
from specwire.simulators.server import Server
from specwire_protocols import moex_fast
from specwire_runtime.feed import (
    BookChanged,
    FeedOptions,
    Line,
    MarketConfig,
    Overrun,
    ReplayFailed,
    ReplayOptions,
    Traded,
    client,
)

HERE = "127.0.0.1"
PATIENT = FeedOptions(silence_timeout=60)


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.02)


def is_free(line):
    with socket.socket(type=socket.SOCK_DGRAM) as sock:
        try:
            sock.bind((line.address, line.port))
        except OSError:
            return False
    return True


async def follow_a_lossy_market(group=None, dead_server=()):
    exchange = FeedSimulator(
        moex_fast, rate=300, pause=0.1, faults=Faults(loss=0.3, reordering=0.1)
    )
    lines = plan_lines(exchange.publisher.feeds, HERE, free_ports(HERE), group)
    events = []
    with UdpOutlet(MarketConfig("FOND", lines), HERE) as outlet, Server(exchange) as server:
        server.call(exchange.subscribers.append, outlet)
        await until(lambda: exchange.publisher.numbers["OLR"] > 20)
        config = MarketConfig("FOND", lines, (*dead_server, (HERE, server.port)))
        options = {"options": PATIENT, "replay": ReplayOptions(timeout=0.5)}
        async with moex_fast.listen(
            config, interface=HERE, on_event=events.append, **options
        ) as feed:
            await until(lambda: feed.counters.replays > 3 and exchange.replay.counts["answered"])
            await until(lambda: any(isinstance(event, Traded) for event in events))
            exchange.closes, exchange.wire.faults = 0, Faults()
            await until(lambda: not server.call(differences, feed.handler, exchange))
            await until(lambda: all(map(is_free, lines["OLS"])))
            assert not any(map(is_free, lines["OLR"]))
    assert feed.counters.snapshots and feed.counters.duplicates and not feed.counters.bad_packets
    assert all(instrument.book.stale for instrument in feed.instruments.values())
    assert all(map(is_free, lines["OLR"])) and not exchange.faults
    return events


def test_a_late_client_recovers_over_udp_and_tcp_and_tries_the_next_replay_address():
    with socket.socket() as refusing:
        refusing.bind((HERE, 0))
        port = refusing.getsockname()[1]
        events = asyncio.run(follow_a_lossy_market(dead_server=[(HERE, port)]))
    reasons = [event.reason for event in events if isinstance(event, ReplayFailed)]
    assert f"{HERE}:{port}: Connection refused" in reasons


async def only_the_named_source_is_heard():
    group, port = "239.195.9.9", 16000
    config = MarketConfig("FOND", {"OLR": (Line("A", group, port, HERE),)})
    anyone = MarketConfig("FOND", {"OLR": (Line("A", group, port),)})
    async with (
        moex_fast.listen(config, interface=HERE) as strict,
        moex_fast.listen(anyone, interface=HERE) as open_to_all,
    ):
        for number, source in enumerate(("127.0.0.2", HERE), 1):
            with socket.socket(type=socket.SOCK_DGRAM) as sock:
                sock.bind((source, 0))
                sock.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(HERE))
                sock.sendto(update(number, bid(number)), (group, port))
        await until(lambda: strict.counters.packets and open_to_all.counters.packets == 2)
        assert list(strict.instruments[SBER].book.orders) == ["2"]


@pytest.mark.once
def test_real_multicast_in_a_network_namespace():
    inside = ["unshare", "--map-root-user", "--net", "sh", "-c", 'ip link set lo up && "$@"', "-"]
    if (
        not shutil.which("unshare")
        or subprocess.run([*inside, "true"], capture_output=True).returncode
    ):
        pytest.skip("no network namespace can be made here")
    script = (
        f"import sys; sys.path += {[str(ROOT / 'tests/support'), str(Path(__file__).parent)]}\n"
        "import asyncio, test_sockets as t\n"
        "asyncio.run(t.only_the_named_source_is_heard())\n"
        "asyncio.run(t.follow_a_lossy_market('239.195.1.1'))\n"
    )
    done = subprocess.run([*inside, sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@contextmanager
def one_line():
    line = Line("A", HERE, free_ports(HERE))
    with socket.socket(type=socket.SOCK_DGRAM) as sock:
        yield MarketConfig("FOND", {"OLR": (line,)}), lambda data: sock.sendto(
            data, (HERE, line.port)
        )


def test_a_slow_reader_is_told_how_many_events_it_missed(monkeypatch):
    async def main(config, send):
        async with moex_fast.listen(config, options=PATIENT) as feed:
            send(update(1, bid(1)))
            assert isinstance(await anext(feed), BookChanged)
            for number in range(2, 10):
                send(update(number, bid(number)))
            await until(lambda: feed.counters.packets == 9)
        assert len(feed.instruments[SBER].book.orders) == 9
        return [event async for event in feed]

    monkeypatch.setattr(client, "_MAX_EVENTS", 3)
    with one_line() as arguments:
        events = asyncio.run(main(*arguments))
    assert events[0] == Overrun(5) and len(events) == 4


@pytest.mark.parametrize("iterating", [True, False])
def test_a_failing_callback_stops_the_client_and_is_raised(iterating):
    async def main(config, send):
        async with moex_fast.listen(config, options=PATIENT, on_event=lambda event: 1 / 0) as feed:
            send(update(1, bid(1)))
            await (anext(feed) if iterating else until(lambda: not feed.listening))
            assert feed.instruments[SBER].book.stale

    with one_line() as arguments, pytest.raises(ZeroDivisionError):
        asyncio.run(main(*arguments))


def test_a_port_in_use_is_named():
    async def main(config, send):
        async with moex_fast.listen(config), moex_fast.listen(config):
            pass

    with one_line() as arguments, pytest.raises(OSError, match="cannot listen to OLR A at 127"):
        asyncio.run(main(*arguments))
