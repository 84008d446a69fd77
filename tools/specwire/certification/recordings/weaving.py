"""Joins FIX logs that each have one direction. Their times are of two clocks, which may differ."""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterator, Mapping

from ..steps import CLIENT, SYSTEM
from .records import LOG, Record, Recording
from .sorting import merged

_SECOND = 10**9


def woven(recordings: list[Recording], sessions: Mapping[Record, Hashable]) -> list[Recording]:
    """The recordings, with one in place of those logs if they have both directions between them."""
    halves = {
        sender: [
            file
            for file in recordings
            if file.kind == LOG and {each.sender for each in file.records} - {""} == {sender}
        ]
        for sender in (CLIENT, SYSTEM)
    }
    if not all(halves.values()):
        return recordings
    sent, received = (
        [record for _, record in merged(files, lambda _, record: record.time_ns)]
        for files in halves.values()
    )
    whole = Recording("", LOG, list(_weave(sent, received, _requests(sent, received, sessions))))
    return [whole, *(each for each in recordings if each not in halves[CLIENT] + halves[SYSTEM])]


def _requests(
    sent: list[Record], received: list[Record], sessions: Mapping[Record, Hashable]
) -> dict[Record, Record]:
    """By its first answer, each request of which that is sure."""
    groups: dict[Hashable, tuple[list[Record], list[Record]]] = defaultdict(lambda: ([], []))
    for record in (*sent, *received):
        status = record.name == "OrderStatusRequest" or record.get("exec_type") == "I"
        name = record.get("cl_ord_id") or record.name == "Logon"
        if name and not record.get("poss_dup_flag"):
            groups[sessions[record], name, status][record.sender == SYSTEM].append(record)
    found: dict[Record, Record] = {}
    for asked, answers in groups.values():
        if len(asked) == len(answers) or (len(asked) == 1 and asked[0].name != "Logon"):
            found.update(zip(answers, asked, strict=False))
    return found


def _weave(
    sent: list[Record], received: list[Record], requests: dict[Record, Record]
) -> Iterator[Record]:
    """A request goes just before its answer, and the rest by the clocks' least difference."""
    lags = [a.time_ns - r.time_ns for a, r in requests.items() if a.time_ns and r.time_ns]
    lag, waiting, unanswered = min(lags, default=0), deque(sent), set(requests.values())
    for record in received:
        # A Logout that gives no reason answers the client's, however close their times are.
        grace = _SECOND * (record.name == "Logout" and not record.get("text"))
        while waiting and (
            requests.get(record) in unanswered
            or (
                waiting[0] not in unanswered
                and (waiting[0].time_ns or 0) + lag < (record.time_ns or 0) + grace
            )
        ):
            unanswered.discard(waiting[0])
            yield waiting.popleft()
        yield record
    yield from waiting
