"""`diff`."""

from __future__ import annotations

from enum import StrEnum
from fnmatch import fnmatchcase
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from specwire_generator.language.problems import UsageError, suggest
from specwire_generator.language.sources import decode_text, locate
from specwire_runtime.text import printable

from .common import PROTOCOL_HELP, app, complain, require_files, say

if TYPE_CHECKING:
    from specwire_generator.diff import Change
    from specwire_generator.model import Protocol

_COLOURS = {"wire": "bold red", "api": "yellow", "compatible": "green"}


class Format(StrEnum):
    text = "text"
    markdown = "markdown"
    json = "json"
    github = "github"


class Threshold(StrEnum):
    wire = "wire"
    api = "api"
    compatible = "compatible"
    never = "never"


def _waive(changes: list[Change], waivers: list[str]) -> None:
    from specwire_generator.diff import RULES

    accepted: set[tuple[str, str]] = set()
    for waiver in waivers:
        rule, _, place = (part.strip() for part in waiver.partition(":"))
        if rule not in RULES or not place:
            hint = "" if rule in RULES else suggest(rule, RULES)
            raise UsageError(f"{waiver!r} is not RULE:PLACE with a known rule{hint}")
        places = (where for c in changes if c.rule == rule for where in (c.where, *c.also))
        covered = {(rule, where) for where in places if where == place or fnmatchcase(where, place)}
        accepted |= covered
        if not covered:
            complain(f"specwire: the waiver {waiver!r} covers no change")
    for change in changes:
        change.waived = all((change.rule, w) in accepted for w in (change.where, *change.also))


def _direct(protocols: list[Protocol], directions: list[str]) -> None:
    """Gives a sender to the messages that state none. A later direction wins."""
    messages = [message for protocol in protocols for message in protocol.messages]
    unstated = [message for message in messages if message.sender == "both"]
    for direction in directions:
        sender, _, listed = (part.strip() for part in direction.partition(":"))
        if sender not in ("client", "server", "both"):
            raise UsageError(
                f"--from takes client, server or both, then :NAME if not for all; not {direction!r}"
            )
        for pattern in (part.strip() or "*" for part in listed.split(",")):
            named = [m for m in messages if m.name == pattern or fnmatchcase(m.name, pattern)]
            if not named:
                hint = suggest(pattern, (message.name for message in messages))
                raise UsageError(f"--from: there is no message {pattern!r}{hint}")
            for message in set(named).intersection(unstated):
                message.sender = sender


def _print_text(changes: list[Change], old: str, new: str) -> None:
    from rich.console import Console
    from rich.text import Text

    from specwire_generator.diff.report import details, summary

    console = Console(soft_wrap=True)
    for (level, holder), group in groupby(changes, lambda c: (c.level.name, c.message)):
        console.print(Text.assemble((level, _COLOURS[level]), " ", (printable(holder), "bold")))
        for change in group:
            text = f"  {change.field}{': ' * bool(change.field)}{details(change)}"
            place = f"{Path(change.place.file).name}:{change.place.line}"
            note = f"  [{change.rule}{', waived' * change.waived}, {place}]"
            console.print(Text.assemble(printable(text), (printable(note), "dim")))
    console.print(Text(printable(f"{old} -> {new}: {summary(changes)}")))


@app.command()
def diff(
    old: Annotated[str, typer.Argument(metavar="OLD", help=PROTOCOL_HELP)],
    new: Annotated[str | None, typer.Argument(metavar="[NEW]", help="The same kinds.")] = None,
    against: Annotated[
        str | None, typer.Option(metavar="GIT_REF", help="Compare one spec with its past self.")
    ] = None,
    format: Format = Format.text,
    fail_on: Annotated[
        Threshold, typer.Option(help="The lowest level that exits 1.")
    ] = Threshold.api,
    waive: Annotated[
        list[str] | None,
        typer.Option(metavar="RULE:PLACE", help="Accept a break; * is a wildcard."),
    ] = None,
    waivers: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Waivers, one a line.")
    ] = None,
    directions: Annotated[
        list[str] | None,
        typer.Option(
            "--from",
            metavar="SENDER[:NAME]",
            help="Who sends the messages that do not say; * is a wildcard.",
        ),
    ] = None,
) -> None:
    """Show what changed between two protocols, and what that breaks."""
    from specwire_generator.diff import Level, compare, report
    from specwire_generator.loading import load

    from ..project.history import load_at

    if (new is None) == (against is None):
        raise UsageError("give OLD and NEW, or one spec and --against GIT_REF")
    accepted = list(waive or [])
    if waivers:
        require_files([str(waivers)])
        lines = decode_text(waivers.read_bytes(), str(waivers)).splitlines()
        accepted += filter(None, (line.partition("#")[0].strip() for line in lines))
    before = load(old) if against is None else load_at(locate(old), against)
    after = load(new or old)
    _direct([before, after], directions or [])
    changes = compare(before, after)
    _waive(changes, accepted)
    titles = [f"{protocol.name} {protocol.revision}" for protocol in (before, after)]
    if format is Format.text:
        _print_text(changes, *titles)
    else:
        write = {"markdown": report.as_markdown, "json": report.as_json, "github": report.as_github}
        say(write[format](changes, *titles))
    failing = (
        [] if fail_on is Threshold.never else [c for c in changes if c.level >= Level[fail_on]]
    )
    raise typer.Exit(int(any(not change.waived for change in failing)))
