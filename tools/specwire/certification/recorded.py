"""The runner of scenario files under `--from`: it judges a run that has already happened."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

from specwire_generator.language.problems import UsageError

from ..reading.package_decoder import Codec
from . import arguments
from .asked import Asked
from .evidence import moment
from .gateway import Gateway
from .observer import Observer
from .recordings.files import read_recordings
from .recordings.fix_sessions import sort_fix
from .recordings.records import JOURNAL, Recording
from .recordings.sorting import ONE_WAY, SESSIONLESS, Sorted
from .recordings.twime_sessions import sort_twime
from .results import Facts, Result, Sheet, Verdict
from .running import Run
from .scenarios import Suite
from .settings import Settings
from .steps import CLIENT, GATEWAY, RECOVERY, channel_name
from .twime_log import TwimeLog
from .wiretap import LOST, Event


def run(asked: Asked, suite: Suite) -> list[Sheet]:
    gateway = _checked(asked, suite)
    (mode,) = arguments.choose_modes(suite, asked.mode, one=True)
    settings = replace(
        gateway.settings(),
        kinds=arguments.read_kinds(asked.instrument, gateway),
        longest_wait=asked.wait,
    )
    services = arguments.read_services(asked.service, suite, mode, "", listen=True)
    judged, codec = Run(suite, mode, settings), Codec(gateway.package)
    files, empty = read_recordings(asked.recordings, codec)
    if codec.traits.tagged:
        found = sort_fix(files, gateway, judged.channels)
    else:
        found = sort_twime(files, gateway, services.get(RECOVERY))

    sheet = judged.sheet
    sheet.facts = _facts(found, files)
    sheet.facts.shortened = judged.shortened
    if empty:
        sheet.facts.more["files with no message"] = ", ".join(empty)
    if GATEWAY not in found.logins and (implied := gateway.imply_requests(found.events)):
        found.events = implied
        sheet.facts.more["orders"] = "not recorded; each is implied by the report of it"
    if gateway.users_file:
        unverified = "no specification is public, so these checks are unverified"
        sheet.facts.more["protocol"] = f"{asked.value('--protocol')}; {unverified}"
    settings.login = found.logins.get(GATEWAY, "")
    _complete(settings, gateway, found.events, sheet.facts)
    observer = Observer(sheet, gateway, settings, recorded=True)
    for event in found.events:
        observer.see(event)
        sheet.notices.clear()
    observer.publish()
    one_way = len({event.sender for event in found.events if event.message is not None}) == 1
    for result in sheet.results:
        if one_way and not any(step.lacking for step in result.test.steps):
            result.set(Verdict.NOT_SHOWN, ONE_WAY)
            result.evidence = []
        elif result.verdict is Verdict.WAITING:
            why = _why_missing(result, found, files, gateway)
            result.set(Verdict.NOT_SHOWN, f"missing: {result.detail}" + f"; {why}" * bool(why))
    if asked.log:
        _write_log(asked.log, found, files, gateway, sheet)
    return [sheet]


def _checked(asked: Asked, suite: Suite) -> Gateway:
    if suite.gateway is None:
        raise UsageError(f"{suite.name} must cause each failure itself, so it takes no --from")
    live = {
        "--listen": asked.listen,
        "--host": asked.host is not None,
        "--port": asked.port is not None,
        "--optional": asked.optional,
        "--trader": asked.trader,
        "--timeout": asked.timeout is not None,
    }
    if option := next((name for name, given in live.items() if given), None):
        raise UsageError(f"{option} is for a live run, and --from for a recorded one")
    if "-" in asked.recordings:
        raise UsageError("--from takes files, not standard input")
    return suite.gateway


def _facts(found: Sorted, files: list[Recording]) -> Facts:
    logins = (
        login + f" on {channel_name(channel)}" * (channel != GATEWAY)
        for channel, login in sorted(found.logins.items(), key=lambda each: each[0] != GATEWAY)
    )
    facts = Facts(", ".join(logins), found.host)
    facts.more["recording"] = ", ".join(f"{file.name} ({file.kind})" for file in files)
    times = [event.time_ns for event in found.events if event.time_ns]
    facts.more["recorded"] = (
        f"from {moment(min(times))} to {moment(max(times))} UTC" if times else "not shown"
    )
    if found.others:
        facts.more["logins passed over"] = ", ".join(sorted(found.others))
    holes = [each for file in files for each in file.records if each.name == LOST]
    places = {each.place: each.trouble for each in holes}
    places |= {event.place: event.trouble for event in found.events if event.name == LOST}
    if places:
        place, trouble = next(iter(places.items()))
        facts.more["gaps"] = f"{len(places)}, among them {place}: {trouble}"
    return facts


def _complete(settings: Settings, gateway: Gateway, events: list[Event], facts: Facts) -> None:
    """Take from the recording what no option gives, where it leaves no choice."""
    trail = gateway.new_trail({})
    requests = [event for event in events if event.sender == CLIENT and event.message is not None]
    orders = list(filter(trail.is_new_order, requests))
    answers = (event for event in events if event.sender != CLIENT and event.message is not None)
    refused = {event.get("cl_ord_id") for event in answers if trail.refusal(event)}
    refused.discard(None)
    taken = [order for order in orders if order.get("cl_ord_id") not in refused]
    accounts = {account for order in taken or orders if (account := order.get("account"))}
    settings.account = gateway.asked.account or (min(accounts) if len(accounts) == 1 else "")
    if settings.account:
        whence = "" if gateway.asked.account else ", the only one in the recording's orders"
        facts.more["account"] = settings.account + whence
    names, simulated = set(map(trail.instrument_of, taken)), gateway.settings().kinds
    if names and not settings.kinds and names <= set(simulated):
        settings.kinds = simulated
        facts.more["instruments"] = "taken to be the simulator's, whose names they all have"


def _why_missing(result: Result, found: Sorted, files: list[Recording], gateway: Gateway) -> str:
    steps, messages = result.test.steps, gateway.schema.messages
    channels = {step.channel for step in steps} - {e.connection.channel for e in found.events}
    if all(file.kind == JOURNAL for file in files) and any(
        step.name in messages and messages[step.name].session for step in steps
    ):
        return SESSIONLESS
    if RECOVERY in channels and gateway.users_file:
        return "no session is known to be Recovery's: that takes one that only asks from message 1"
    if RECOVERY in channels:
        return (
            "no session is known to be Recovery's: that takes a Retransmission of more than 10 "
            "messages, or for a capture --service recovery=PORT"
        )
    if first := next((e for e in found.events if e.message is None and e.frame), None):
        whose = "client" if first.sender == CLIENT else "exchange"
        return f"a message of the {whose}'s cannot be read, at {first.place}: {first.trouble}"
    if channels:
        return f"the recording has no session known to be on {channel_name(min(channels))}"
    if first := next((event for event in found.events if event.name == LOST), None):
        return f"the recording has a gap, at {first.place}: {first.trouble}"
    return ""


def _write_log(
    path: Path, found: Sorted, files: list[Recording], gateway: Gateway, sheet: Sheet
) -> None:
    with closing(TwimeLog(path, gateway.schema)) as log:
        for record in found.records:
            log(record)
    if log.error:
        sheet.warnings.append(f"{path} is incomplete: {log.error.strerror}")
    elif any(file.kind == JOURNAL for file in files):
        sheet.warnings.append(f"{path} is incomplete: {SESSIONLESS}")
    elif "gaps" in sheet.facts.more or any(e.frame and e.message is None for e in found.events):
        sheet.warnings.append(f"{path} is incomplete: some messages are missing or unreadable")
