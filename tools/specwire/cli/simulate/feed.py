"""`simulate` for the market data feeds of KASE and Moscow Exchange."""

import ipaddress
import math
import tempfile
import threading
from pathlib import Path
from typing import Annotated

import typer

from specwire_generator.language.problems import UsageError
from specwire_runtime.feed import MarketConfig

from ...project.feed_templates import has_feed as offers
from ...simulators.feed.exchange import FeedSimulator
from ...simulators.feed.outlets import PcapOutlet, UdpOutlet, config_xml, free_ports, plan_lines
from ...simulators.feed.wire import Faults
from ...simulators.network import SimulatedClock
from ...simulators.server import Server
from ..common import open_output
from .launch import Launch, announce

__all__ = ["command", "offers"]

_PCAP_PORT = 16001
_PCAP_DURATION = 10.0
_QUIET_END = 5.0
"""A capture goes on this long after the trading, or for three cycles, with no faults."""


def _chance(help: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(min=0, max=1, metavar="CHANCE", help=help)
    return option


def command(
    context: typer.Context,
    config: Annotated[
        Path | None, typer.Option(metavar="XML", help="Write the configuration file here.")
    ] = None,
    pcap: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Write a capture and stop; send nothing.")
    ] = None,
    seed: int = 0,
    market: Annotated[str | None, typer.Option(help="Such as FOND or CURR.")] = None,
    instruments: Annotated[int, typer.Option(min=1, max=100_000)] = 3,
    rate: Annotated[float, typer.Option(min=0.001, max=1e6, help="Events a second.")] = 100,
    duration: Annotated[
        float | None, typer.Option(min=0, help="Seconds of trading; in a capture 10 by default.")
    ] = None,
    delay: Annotated[float, typer.Option(min=0, help="Seconds before the first packet.")] = 0,
    loss: Annotated[float, _chance("Of losing a packet, on each of A and B.")] = 0,
    duplicate: Annotated[float, _chance("Of sending a packet twice.")] = 0,
    reorder: Annotated[float, _chance("Of holding a packet back, for up to 20 ms.")] = 0,
    feed_port: Annotated[
        int | None, typer.Option(min=1, max=65520, help="The first of 16 UDP ports.")
    ] = None,
    group: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="The first of 16 multicast groups.")
    ] = None,
) -> None:
    """Publish a seeded market on every feed, A and B, and serve TCP replay on --port."""
    launch: Launch = context.obj
    if not all(map(math.isfinite, (rate, duration or 0, delay, loss, duplicate, reorder))):
        raise UsageError("a rate, a time or a chance must be a finite number")
    if duration is None:
        duration = _PCAP_DURATION if pcap else math.inf
    try:
        if ipaddress.IPv4Address(launch.host).is_unspecified:
            raise ValueError("--host must be one address, which the configuration file can name")
        if group and not all((ipaddress.IPv4Address(group) + n).is_multicast for n in (0, 15)):
            raise ValueError(f"{group} does not start 16 multicast groups")
        simulator = FeedSimulator(
            launch.package,
            seed=seed,
            market=market,
            instruments=instruments,
            rate=rate,
            faults=Faults(loss=loss, duplication=duplicate, reordering=reorder),
            delay=delay,
            duration=duration,
            clock=SimulatedClock() if pcap else None,
        )
    except ValueError as error:
        raise UsageError(str(error)) from None
    if pcap:
        _record(simulator, launch.host, feed_port or _PCAP_PORT, group, pcap, config)
    else:
        with tempfile.TemporaryDirectory(prefix="specwire-") as folder:
            _serve(simulator, launch, feed_port, group, config or Path(folder, "config.xml"))


def _record(
    simulator: FeedSimulator,
    host: str,
    port: int,
    group: str | None,
    pcap: Path,
    xml: Path | None,
) -> None:
    publisher, clock = simulator.publisher, simulator.clock
    assert isinstance(clock, SimulatedClock)
    config = MarketConfig(publisher.market, plan_lines(publisher.feeds, host, port, group))
    with open_output(pcap, []) as file:
        simulator.subscribers.append(PcapOutlet(config, host, file, clock))
        while clock.now <= simulator.closes + max(_QUIET_END, 3.1 * simulator.cycle_time):
            if clock.now >= simulator.closes:
                simulator.wire.faults = Faults()
            clock.now = max(clock.now, simulator.step())
        if xml:
            with open_output(xml, []) as output:
                output.write(config_xml(config))


def _serve(
    simulator: FeedSimulator, launch: Launch, port: int | None, group: str | None, xml: Path
) -> None:
    publisher, host = simulator.publisher, launch.host
    lines = plan_lines(publisher.feeds, host, port or free_ports(host), group)
    with UdpOutlet(MarketConfig(publisher.market, lines), host) as outlet:
        simulator.subscribers.append(outlet)
        with Server(simulator, host, launch.port) as server:
            replay = ((host, server.port),) if publisher.templates.find("A") else ()
            with open_output(xml, []) as output:
                output.write(config_xml(MarketConfig(publisher.market, lines, replay)))
            announce(host, server.port)
            print(f"configuration in {xml}", flush=True)
            forever = threading.Event()
            while not forever.wait(0.5):
                pass
