"""`book`."""

import json
import sys
from collections.abc import Callable
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from specwire_generator.language.problems import UsageError
from specwire_runtime.text import printable

from ..reading.capture.tally import counted
from .common import ProtocolArgument, app, complain, require_files, say

if TYPE_CHECKING:
    from specwire_runtime.feed import FeedClient

_LIVE_DEPTH = 10


class Format(StrEnum):
    table = "table"
    jsonl = "jsonl"


@app.command()
def book(
    protocol: ProtocolArgument,
    file: Annotated[
        str | None,
        typer.Argument(metavar="[FILE]", help="A capture or a file of messages; - is stdin."),
    ] = None,
    format: Format = Format.table,
    config: Annotated[
        Path | None,
        typer.Option(metavar="XML", help="The exchange's feed addresses. With no FILE, listen."),
    ] = None,
    market: Annotated[str | None, typer.Option(help="Such as FOND or CURR.")] = None,
    symbol: Annotated[
        list[str] | None, typer.Option(help="Only this SYMBOL or SYMBOL@BOARD; may be repeated.")
    ] = None,
    depth: Annotated[int | None, typer.Option(min=1, help="Levels a side.")] = None,
    interface: Annotated[str, typer.Option(help="The address to join groups on.")] = "0.0.0.0",
    duration: Annotated[
        float | None, typer.Option(min=0, metavar="SECONDS", help="Stop listening after this.")
    ] = None,
) -> None:
    """Print the order books at the end of a capture, or follow them live."""
    from specwire_runtime.feed import ConfigError, FeedClient, FeedHandler, read_config

    from ..project import feed_templates
    from ..project.packages import load_for_objects
    from ..reading import feed_playback
    from ..reading.capture.compression import likely_size
    from ..reading.placed_messages import Options
    from ..writing import ladder
    from .revisions import Revisions

    if file is None and config is None:
        raise UsageError("give a FILE, or --config to listen")
    if file is not None and duration is not None:
        raise UsageError("--duration is for listening, not for a FILE")
    require_files([str(name) for name in (file, config) if name is not None])
    if not feed_templates.has_feed(load_for_objects(protocol, 0)):
        raise UsageError(f"{protocol} has no order books: it is no ASTS market data feed")
    package = load_for_objects(protocol, likely_size(file) if file else 0)
    findings, symbols = Revisions(protocol, Options(), package), symbol or []

    def lines(handler: FeedHandler) -> list[str]:
        found = ladder.chosen(handler.instruments.values(), symbols)
        if symbols and not found:
            findings.report("specwire", f"nothing was seen of {', '.join(symbols)}")
        if format is Format.table:
            return ["\n".join(ladder.as_text(each, depth) for each in found)]
        plain = (ladder.as_json(each, depth) for each in found)
        return [json.dumps(line, ensure_ascii=False) + "\n" for line in plain]

    try:
        addresses = read_config(config, market) if config else None
        client = None
        if addresses and not file:
            dialect = findings.dialect(str(config))
            client = FeedClient(dialect, addresses, None, interface, None, None, True, None)
    except ConfigError as error:
        findings.report("specwire", error)
        raise typer.Exit(1) from None
    if client is not None:
        live = format is Format.table and sys.stdout.isatty()
        say("".join(_listen(client, lines, duration, live, symbols, depth or _LIVE_DEPTH)))
        if not client.counters.packets:
            findings.report("specwire", "no packet came: check --interface and the addresses")
        complain(f"specwire: {counted(client.counters.packets, 'packet')} read")
        findings.exit()
    assert file is not None

    def report(fault: object) -> None:
        findings.report(file, printable(str(fault)))

    with findings.reading():
        with findings.open(file) as stream:
            given = (findings.package(file), stream, report, addresses, market)
            handler, note = feed_playback.play(*given, findings.tally(file))
        say("".join(lines(handler)))
        if note:
            complain(f"{file}: {note}")


def _listen(
    client: "FeedClient",
    lines: Callable[..., list[str]],
    duration: float | None,
    live: bool,
    symbols: list[str],
    depth: int,
) -> list[str]:
    import asyncio

    from ..writing import ladder

    async def run() -> list[str]:
        async with client:
            with suppress(TimeoutError, asyncio.CancelledError):  # Ctrl-C cancels.
                async with asyncio.timeout(duration):
                    await (ladder.watch(client, symbols, depth) if live else ladder.wait(client))
            return lines(client.handler)

    return asyncio.run(run())
