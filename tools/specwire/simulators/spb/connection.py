"""One login's numbered messages, and one client's connection to the gateway."""

import copy
import random
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any, Protocol

from specwire_runtime.schema import Schema
from specwire_runtime.session.machine import NEVER, Clock, Link

from ..matching import Flood
from ..message_factory import Factory
from .clearing import Clearing

_BATCH = 20
_PACE = 0.001
_FIELD_FAULTS = {"mode": 1110, "flags": 1109, "amount": 1103, "instrument": 1001}


@dataclass
class Account:
    """What the gateway keeps for a login between its connections."""

    login: str
    expected: int = 1
    sent: list[tuple[bytes, bool]] = field(default_factory=list)
    """Each numbered frame, and whether it is a topic's row."""
    today: int = 1
    yesterday: int | None = None
    """The first numbers of those days."""
    request_ids: set[str] = field(default_factory=set)
    admitted_until: float = -1.0
    connection: "Connection | None" = None

    @property
    def oldest(self) -> int:
        return self.yesterday or self.today


class Gateway(Protocol):
    """What a connection uses of the simulator."""

    package: ModuleType
    schema: Schema
    make: Factory
    clock: Clock
    dice: random.Random
    clearing: Clearing
    rate: int
    page: int
    gap_fill: bool
    resends: bool
    unavailable: set[str]
    topic_ids: dict[str, int]

    def send_numbered(self, account: Account, message: Any, *, is_row: bool = False) -> None: ...

    def serve_request(self, account: Account, request: Any, flooded: bool) -> None: ...


class Connection:
    """Slices and resends go out a batch at a time, so that live messages come between them."""

    def __init__(self, simulator: Gateway, link: Link, account: Account, login: Any) -> None:
        self._simulator = simulator
        self._package = simulator.package
        self._make = simulator.make
        self.link = link
        self.account = account
        self._interval: float = login.heartbeat_ms / 1000
        self._floods = {True: Flood(simulator.rate), False: Flood(simulator.rate)}
        self.subscribed: dict[str, int] = {}
        """Each topic with the last topic_seq sent."""
        self._streams: dict[str, Iterator[object]] = {}
        """By topic; the resend's is under an empty name."""
        self._next_batch = 0.0

    def say(self, name: str, /, **values: Any) -> None:
        self.link.send(self._package.encode(self._make(name, **values), check=False))

    def handle(self, message: Any) -> None:
        simulator, account, name = self._simulator, self.account, type(message).__name__
        info = simulator.schema.records[type(message)]
        if info.msgid is None or info.sender == "server" or message.unknown or name == "Hello":
            return self.link.close(f"{name} is of a type or a size that is not allowed")
        if message.seq != (0 if info.session else account.expected):
            return self.link.close(f"{name} has the number {message.seq}")
        flood = self._floods[info.session]
        flooded = bool(flood.penalty(simulator.clock.time_ns()))
        if flooded and (info.session or flood.count >= 2 * flood.limit):
            self.say("Logout", login=account.login)
            return self.link.close("too many messages")
        account.expected += not info.session
        faults = self._package.validate(message)
        if name == "TopicRequest":
            self._request_topic(message)
        elif faults:
            self._reject(message, _FIELD_FAULTS.get(faults[0].path.partition(".")[0], 2604))
        elif not info.session:
            simulator.serve_request(account, message, flooded)
        elif name == "TopicCancel":
            self._cancel_topic(message)
        elif name == "ResendRequest":
            self._request_resend(message)
        elif name == "SequenceReset":
            if message.next_seq < account.expected:
                self._reject(message, 5204)
            account.expected = max(account.expected, min(message.next_seq, 2**62))
        elif name == "Login":
            self._reject(message, 5200)
        elif name == "Logout":
            self.link.close("logged out")

    def publish(self, row: Any) -> None:
        for topic in self.subscribed:
            if type(row) in self._package.TOPICS[topic].messages:
                self.subscribed[topic] = row.header.topic_seq
                self._send_row(topic, row)

    def poll(self, now: float) -> float:
        link = self.link
        if now >= link.last_received + self._interval:
            link.close("no heartbeat")
            return NEVER
        if self._streams and now >= self._next_batch:
            self._next_batch = now + _PACE
            for name, stream in [] if link.congested else list(self._streams.items()):
                if next(stream, None) is None:
                    del self._streams[name]
        if now >= link.last_sent + self._interval:
            self.say("Heartbeat")
        due = min(link.last_sent, link.last_received) + self._interval
        return min(due, self._next_batch) if self._streams else due

    def _reject(self, message: Any, code: int) -> None:
        msgid = self._simulator.schema.records[type(message)].msgid
        self.say("Reject", ref_seq=message.seq, ref_msgid=msgid, reason=code)

    def _request_resend(self, request: Any) -> None:
        account, first, last = self.account, request.from_seq, request.till_seq
        if "" in self._streams:
            return self.say("ResendReport", status=3)
        if not self._simulator.resends:
            return self.say("ResendReport", status=4)
        start = {0: account.oldest, -1: account.today, -2: account.yesterday}.get(first, first)
        if start is None or start < account.oldest or (first < 0 and last) or 0 < last < first:
            return self._reject(request, 5208)
        end = min(last or len(account.sent), len(account.sent), start + self._simulator.page - 1)
        self.say("ResendReport", status=0)
        self._streams[""] = self._resend(start, end)

    def _resend(self, start: int, end: int) -> Iterator[object]:
        sent, skips = self.account.sent, self._simulator.gap_fill
        for seq in range(start, end + 1):
            frame, is_row = sent[seq - 1]
            if not (is_row and skips):
                self.link.send(frame)
            elif seq == end or not sent[seq][1]:
                self.say("GapFill", next_seq=seq + 1)
            if (seq - start + 1) % _BATCH == 0:
                yield True
        self.say("ResendReport", status=1 if end < len(sent) else 2)

    def _request_topic(self, request: Any) -> None:
        name, first, last = request.topic, request.topic_seq, request.topic_seqend
        topic, newest = self._package.TOPICS.get(name), self._simulator.clearing.last_seq
        if topic is None:
            return self._refuse_topic(name, 1)
        for reason, found in (
            (7, request.mode not in (0, 1) or (request.mode == 1 and topic.updates == "none")),
            (2, request.mode == 1 and name in self.subscribed),
            (5, name in self._streams),
            (6, not 0 <= first <= newest + 1 or last < 0 or 0 < last < first),
            (4, name in self._simulator.unavailable),
        ):
            if found:
                return self._refuse_topic(name, reason)
        rows = self._simulator.clearing.rows(name)
        rows = [row for row in rows if first <= row.header.topic_seq <= (last or newest)]
        self._simulator.dice.shuffle(rows)
        self._report(name, request.mode, 0, max(first - 1, 0))
        if request.mode == 1:
            self.subscribed[name] = newest
        self._streams[name] = self._slice(
            name, request.mode, deque(rows), min(last or newest, newest)
        )

    def _slice(self, topic: str, mode: int, rows: deque[Any], newest: int) -> Iterator[object]:
        while rows:
            self._send_row(topic, rows.popleft())
            if len(rows) % _BATCH == 1:
                yield True
        self._report(topic, mode, 2, self.subscribed[topic] if mode else newest)

    def _cancel_topic(self, request: Any) -> None:
        ids = self._simulator.topic_ids
        name = request.topic or next((n for n in ids if ids[n] == request.topic_id), "")
        if name not in ids or request.topic_id not in (0, ids[name]):
            return self._refuse_topic(name, 1)
        if name not in self.subscribed:
            return self._refuse_topic(name, 3)
        self._streams.pop(name, None)
        self._report(name, 2, 1, self.subscribed.pop(name))

    def _send_row(self, topic: str, row: Any) -> None:
        row = copy.copy(row)
        row.header = copy.copy(row.header)
        row.header.topic_id = self._simulator.topic_ids[topic]
        self._simulator.send_numbered(self.account, row, is_row=True)

    def _report(self, topic: str, status: int, marker: int, last_sent: int) -> None:
        self._about("TopicReport", topic, status=status, marker=marker, topic_lastseqsent=last_sent)

    def _refuse_topic(self, topic: str, reason: int) -> None:
        status = 1 if topic in self.subscribed else 2
        self._about("TopicReject", topic, status=status, reason=reason, topic_firstseq=1)

    def _about(self, name: str, topic: str, **values: int) -> None:
        simulator = self._simulator
        self.say(
            name,
            gate_header={"system_time": simulator.clock.time_ns(), "user_id": self.account.login},
            topic=topic,
            topic_id=simulator.topic_ids.get(topic, 0),
            topic_lastseq=simulator.clearing.last_seq,
            **values,
        )
