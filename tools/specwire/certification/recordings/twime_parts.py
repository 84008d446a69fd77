"""Puts TWIME logs on one clock, and together where they are parts of one dialogue."""

from collections.abc import Callable
from statistics import median_low

from specwire_generator.language.problems import UsageError

from ..steps import CLIENT, SYSTEM
from .records import LOG, Record, Recording
from .sorting import merged

_MINUTE = 60 * 10**9


def joined(recordings: list[Recording], sender_of: Callable[[Record], str]) -> list[Recording]:
    logs = [each for each in recordings if each.kind == LOG]
    sides = {log: set(map(sender_of, log.records)) - {""} for log in logs}
    halves = [log for side in (CLIENT, SYSTEM) for log in logs if sides[log] == {side}]
    if len({min(sides[log]) for log in halves}) == 2:
        for log in halves:
            if not all(record.time_ns for record in log.records):
                cause = "it has one direction, and no times by which to join it to the other"
                raise UsageError(f"{log.name}: {cause}")
            for record in log.records:
                record.sender = min(sides[log])
        records = [record for _, record in merged(halves, lambda _, record: record.time_ns)]
        logs = [Recording("", LOG, records), *(log for log in logs if log not in halves)]
    for log in logs:
        _set_zone(log)
    return [*_continued(logs), *(each for each in recordings if each.kind != LOG)]


def _continued(logs: list[Recording]) -> list[Recording]:
    """One that begins within a session goes on from one that ended a heartbeat ago at most."""
    whole: list[Recording] = []
    for log in sorted(logs, key=_start):
        ends = {each: max(time_of(record) or 0 for record in each.records) for each in whole}
        near = [each for each in whole if ends[each] and 0 <= _start(log) - ends[each] <= _MINUTE]
        if near and log.records[0].name != "Establish":
            max(near, key=ends.__getitem__).records += log.records
        else:
            whole.append(Recording(log.name, LOG, list(log.records)))
    return whole


def _start(log: Recording) -> int:
    return next(filter(None, map(time_of, log.records)), 0)


def _set_zone(recording: Recording) -> None:
    """A log's times seldom name their zone, but the Timestamps in its messages are in UTC."""
    gaps = [
        stamp - each.time_ns
        for each in recording.records
        if each.time_ns and (stamp := _stamp(each))
    ]
    gap = median_low(gaps or [0])
    shift = round(gap / (15 * _MINUTE)) * 15 * _MINUTE
    if abs(gap - shift) < 2 * _MINUTE and abs(shift) <= 15 * 60 * _MINUTE:
        for record in recording.records:
            record.time_ns = record.time_ns and record.time_ns + shift


def time_of(record: Record) -> int | None:
    """The file's own, or else the Timestamp in the message."""
    return record.time_ns or _stamp(record)


def _stamp(record: Record) -> int | None:
    stamp = record.get("timestamp")
    return stamp if isinstance(stamp, int) and 10**18 < stamp < 2**63 else None
