"""Sorts FIX records by their CompIDs into logins, directions and connections."""

import datetime
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from specwire_runtime.schema import Schema

from ..gateway import Gateway
from ..steps import CLIENT, COPY, GATEWAY, SYSTEM
from ..wiretap import CLOSED, LOST, Connection
from .records import CAPTURE, JOURNAL, Record, Recording, Timeline, stamp_in
from .sorting import ONE_WAY, SESSIONLESS, Sorted, choose, merged
from .weaving import woven

_HEADER = re.compile(rb"\x01(49|56|34|43|52)=([^\x01]*)")
_REQUESTS = ("NewOrderSingle", "OrderCancelRequest", "OrderCancelReplaceRequest")
_VOTES = {"client": 1000, "server": -1000}


class Party(NamedTuple):
    """The CompIDs of a session. One login may have several, each with another service."""

    login: str
    exchange: str


@dataclass
class _Head:
    """Read from the bytes, since a message that does not decode has them too."""

    sender: str
    target: str
    seq: int
    repeated: bool
    time_ns: int | None


@dataclass
class _Line:
    """A login's present connection."""

    connection: Connection
    address: str = ""
    next: dict[str, int] = field(default_factory=dict)
    """By sender, once it has been heard."""


def _head(record: Record) -> _Head:
    found = {tag: value.decode("latin-1") for tag, value in _HEADER.findall(record.frame)[::-1]}
    seq, sent = found.get(b"34", ""), stamp_in(found.get(b"52", ""), datetime.UTC)
    number = int(seq) if re.fullmatch("[0-9]{1,18}", seq) else 0
    return _Head(found.get(b"49", ""), found.get(b"56", ""), number, found.get(b"43") == "Y", sent)


def _client_votes(heads: dict[Record, _Head], schema: Schema) -> Counter[str]:
    """By what each CompID sends. Failing that, the client's is the Logon that comes first."""
    votes: Counter[str] = Counter()
    greeted = set()
    for record, head in heads.items():
        info = schema.messages.get(record.name)
        role = "client" if record.name in _REQUESTS else info.sender if info else ""
        role = "server" if record.name == "ExecutionReport" else role
        vote = _VOTES.get(role, 0) + 10**9 * {CLIENT: 1, SYSTEM: -1}.get(record.sender, 0)
        if (
            record.name == "Logon"
            and (pair := frozenset((head.sender, head.target))) not in greeted
        ):
            greeted.add(pair)
            vote += 1
        vote += 100 * (b"\x01554=" in record.frame)
        vote -= 100 * (head.sender == "FG")
        votes[head.sender] += vote
        votes[head.target] -= vote
    return votes


def sort_fix(recordings: list[Recording], gateway: Gateway, channels: set[str]) -> Sorted:
    asked, schema = gateway.asked, gateway.schema
    heads = {each: _head(each) for file in recordings for each in file.records if each.frame}
    votes = _client_votes(heads, schema)
    votes.update(dict.fromkeys(filter(None, (asked.login, asked.copy_login)), 10**18))
    parties: dict[Party, list[Record]] = defaultdict(list)
    party_of = {}
    for record, head in heads.items():
        outbound = (votes[head.sender], head.sender) > (votes[head.target], head.target)
        record.sender = record.sender or (CLIENT if outbound else SYSTEM)
        record.time_ns = record.time_ns or head.time_ns
        ids = head.sender, head.target
        party_of[record] = Party(*(ids if record.sender == CLIENT else ids[::-1]))
        parties[party_of[record]].append(record)

    channel_of = _choose(parties, gateway, channels)
    found = Sorted(logins={channel: party.login for party, channel in channel_of.items()})
    found.others = {f"{each.login} with {each.exchange}" for each in set(parties) - set(channel_of)}
    recordings = woven(recordings, party_of)
    two_way = {f for f in recordings if {CLIENT, SYSTEM} <= {each.sender for each in f.records}}

    def clock(recording: Recording, record: Record) -> int | None:
        """The exchange's, where a file has it: a client's may be seconds out."""
        trusted = recording.kind == CAPTURE or record.sender == SYSTEM or recording not in two_way
        return record.time_ns if trusted else None

    one_way = {name for name, own in parties.items() if len({r.sender for r in own}) == 1}
    lines, hosts = _Lines(), dict[str, None]()
    for recording, record in merged(recordings, clock):
        if record not in heads:
            lines.lose(record)
        elif channel := channel_of.get(party := party_of[record]):
            connection = lines.add(record, heads[record], channel, recording.kind)
            if party in one_way:
                connection.unseen = ONE_WAY
            hosts[connection.host or f"not shown; its CompID is {party.exchange}"] = None
    found.events, found.host = lines.timeline.events(), ", ".join(list(hosts)[:4])
    return found


def _choose(
    parties: dict[Party, list[Record]], gateway: Gateway, channels: set[str]
) -> dict[Party, str]:
    """The sessions to judge, with their channels: those of one login for each."""
    asked, schema = gateway.asked, gateway.schema
    named = {GATEWAY: asked.login, COPY: asked.copy_login}
    ranks: dict[str, dict[str, tuple[bool, ...]]] = defaultdict(dict)
    found = {}
    for party, records in parties.items():
        business = [
            each
            for each in records
            if each.message is not None and not schema.records[type(each.message)].session
        ]
        requests = any(each.sender == CLIENT for each in business)
        received = [each.message for each in business if each.sender == SYSTEM]
        channel = gateway.channel_of(requests, received, channels)
        found[party] = channel = COPY if party.login == asked.copy_login else channel
        rank = any(each.sender == SYSTEM for each in records), bool(business)
        ranks[channel][party.login] = max(rank, ranks[channel].get(party.login, ()))
    logins = {}
    for channel in channels:
        option, name = "--copy-login" if channel == COPY else "--login", named.get(channel)
        present = {party.login: () for party in parties}
        logins[channel] = choose(dict(present) if name else ranks[channel], name, option)
    return {
        party: channel for party, channel in found.items() if logins.get(channel) == party.login
    }


class _Lines:
    """A client's Logon begins a connection, and so shows that the one before it has ended."""

    def __init__(self) -> None:
        self.timeline = Timeline()
        self._lines: dict[str, _Line] = {}

    def add(self, record: Record, head: _Head, channel: str, kind: str) -> Connection:
        sender, line = record.sender, self._lines.get(channel)
        ends = record.flow or ("", "")
        address, host = ends if sender == CLIENT else ends[::-1]
        again = record.name == "Logon" and (sender == CLIENT or (line and sender in line.next))
        if line is None or again or address != line.address:
            if line:
                ended = Record(record.place, CLOSED, trouble="another connection began")
                skips = head.seq > line.next.get(sender, head.seq)
                self.timeline.add(ended, line.connection, SYSTEM, "numbers are skipped" * skips)
            connection = Connection(channel, host=host, unseen=SESSIONLESS * (kind == JOURNAL))
            line = self._lines[channel] = _Line(connection, address)
        expected = line.next.get(sender, head.seq)
        if head.seq > expected and not head.repeated and kind != JOURNAL:
            whose = "client" if sender == CLIENT else "exchange"
            trouble = f"the {whose}'s messages {expected} to {head.seq - 1} are missing"
            self.timeline.add(Record(record.place, LOST, trouble=trouble), line.connection, sender)
        line.next[sender] = max(expected, head.seq + 1, record.get("new_seq_no") or 0)
        self.timeline.add(record, line.connection, sender)
        return line.connection

    def lose(self, record: Record) -> None:
        """Where it is not known whose bytes are missing, they may be anyone's."""
        for line in self._lines.values():
            for sender, end in ((CLIENT, 0), (SYSTEM, 1)):
                mine = record.flow is None or record.flow[end] == line.address
                if mine and record.sender in ("", sender):
                    self.timeline.add(record, line.connection, sender)
