"""Sorts TWIME records into directions and connections, and tells the Recovery service's.

A message names neither its sender nor its connection. A capture shows both, and in a log they must
be inferred from the dialogue.
"""

from dataclasses import dataclass, field

from specwire_runtime.schema import Schema
from specwire_runtime.session.machine import Address
from specwire_runtime.twime.codes import GATEWAY_PAGE, HEADER, REQUEST_IDS, SESSION_IDS

from ..gateway import Gateway
from ..steps import CLIENT, GATEWAY, RECOVERY, SYSTEM
from ..wiretap import CLOSED, LOST, Connection
from .records import JOURNAL, LOG, Record, Recording, Timeline
from .sorting import ONE_WAY, SESSIONLESS, Sorted, choose, merged
from .twime_parts import joined, time_of

_SHARED = (
    "the log does not say which of two open connections this {} was on: "
    "send it while only one is open, or judge a capture"
)


@dataclass(eq=False)
class _Session:
    connection: Connection
    login: str = ""
    established: bool = False
    trades: bool = False
    long_page: bool = False
    """Whether it was resent more messages at once than the trading gateway allows."""
    from_start: bool = False
    """Whether it asked for the day's first message."""
    resending: int = 0
    leaving: str = ""
    """Who has sent the first Terminate."""
    senders: set[str] = field(default_factory=set)


Placed = tuple[Record, _Session, str, str]
"""With its sender, and any doubt."""


def _template(record: Record) -> int:
    return int(HEADER.unpack_from(record.frame)[1])


def _sender(record: Record, schema: Schema) -> str:
    """Empty for a Terminate."""
    info = schema.messages.get(record.name)
    if record.sender or not record.frame or record.name == "Terminate":
        return record.sender
    if record.name == "Sequence":
        return CLIENT if record.get("next_seq_no") is None else SYSTEM
    if info and info.sender != "both":
        return CLIENT if info.sender == "client" else SYSTEM
    if _template(record) in range(SESSION_IDS.start, REQUEST_IDS.stop + 1000):
        asks = record.name in ("Establish", "RetransmitRequest")
        return CLIENT if asks or _template(record) in REQUEST_IDS else SYSTEM
    answers = record.name.endswith(("Response", "Report", "Reject", "Ack", "Event", "Update"))
    return SYSTEM if answers or record.get("timestamp") else CLIENT


def _note(session: _Session, record: Record, sender: str) -> None:
    session.senders.add(sender)
    if record.name == "Establish":
        session.login = record.get("credentials") or ""
    elif record.name == "EstablishmentAck":
        session.established = True
    elif record.name == "RetransmitRequest":
        session.from_start |= record.get("from_seq_no") == 1
    elif record.name == "Retransmission":
        session.resending = record.get("count") or 0
        session.long_page |= session.resending > GATEWAY_PAGE
    elif record.frame and _template(record) not in SESSION_IDS:
        session.trades |= sender == CLIENT
        session.resending -= bool(session.resending and sender == SYSTEM)


def _capture(recording: Recording, schema: Schema) -> list[Placed]:
    clients = {
        each.flow if sender == CLIENT else each.flow[::-1]
        for each in recording.records
        if each.flow and each.name != "Sequence" and (sender := _sender(each, schema))
    }
    placed: list[Placed] = []
    sessions: dict[tuple[str, str], _Session] = {}
    for record in recording.records:
        if record.flow is None:
            placed += ((record, each, SYSTEM, "") for each in sessions.values())
            continue
        sender, flow = (
            (CLIENT, record.flow) if record.flow in clients else (SYSTEM, record.flow[::-1])
        )
        if flow in clients:
            if flow not in sessions or record.name == "Establish":
                sessions[flow] = _Session(Connection(GATEWAY, host=flow[1]))
            _note(sessions[flow], record, sender)
            placed.append((record, sessions[flow], sender, ""))
    return placed


class _Log:
    """At most two sessions are open: the trading one, and after it one with Recovery."""

    def __init__(self, recording: Recording, schema: Schema) -> None:
        self.placed: list[Placed] = []
        self._open: list[_Session] = []
        self._recording, self._schema = recording, schema
        for record in recording.records:
            self._add(record)

    def _begin(self) -> _Session:
        unseen = SESSIONLESS * (self._recording.kind == JOURNAL)
        self._open.append(_Session(Connection(GATEWAY, unseen=unseen), self._recording.login))
        return self._open[-1]

    def _add(self, record: Record) -> None:
        sender, doubt = _sender(record, self._schema), ""
        if record.name == CLOSED:
            return self._open.clear()
        if record.name == LOST:
            self.placed += ((record, each, sender or SYSTEM, "") for each in self._open)
            return None
        if record.name == "Establish":
            alive = [each for each in self._open if each.established and not each.leaving]
            # Of two, the later is the trading one if it has traded: the earlier had been cut off.
            self._open = [each for each in alive if each.trades][-1:] or alive[-1:]
            self._begin()
        newest = self._open[-1] if self._open else self._begin()
        session, shared = newest, len(self._open) > 1
        if record.name == "Terminate":
            session = next((each for each in self._open if each.leaving), newest)
            first = CLIENT if record.get("termination_code") == 0 else SYSTEM
            sender = sender or {CLIENT: SYSTEM, SYSTEM: CLIENT}.get(session.leaving, first)
            if session.leaving not in ("", sender):
                self._open.remove(session)
            session.leaving = sender
        elif record.name == "EstablishmentReject":
            self._open.remove(newest)
        short = record.name == "RetransmitRequest" and (record.get("count") or 0) <= GATEWAY_PAGE
        if shared and (short or record.name in ("Sequence", "Terminate")):
            doubt = _SHARED.format(record.name)
        _note(session, record, sender)
        self.placed.append((record, session, sender, doubt))
        return None


def _settle_log(placed: list[Placed]) -> list[Placed]:
    """Once it is known which sessions were Recovery's, give the trading one its messages back.

    A doubt goes if the earlier session turns out to have been cut off, not to have stayed open,
    and if the trading one had left before Recovery's began.
    """
    settled: list[Placed] = []
    trading: _Session | None = None
    resending, left = 0, False
    for record, session, sender, doubt in placed:
        if session.connection.channel == GATEWAY:
            if record.name == "EstablishmentAck" or trading is None:
                trading = session
            if session is trading:
                doubt, left = "", record.name == "Terminate"
        elif record.name == "Retransmission":
            resending = record.get("count") or 0
        elif (
            record.frame and _template(record) not in SESSION_IDS and sender == SYSTEM and resending
        ):
            resending -= 1
        elif trading and record.frame and _is_trading(record):
            session = trading
        settled.append((record, session, sender, "" if left else doubt))
    return settled


def _is_trading(record: Record) -> bool:
    rejects = record.name.endswith("Reject") and record.name != "EstablishmentReject"
    return rejects or _template(record) not in SESSION_IDS


def _is_at(host: str, address: Address) -> bool:
    name, _, port = host.rpartition(":")
    return port == str(address[1]) and address[0] in ("", name.strip("[]"))


def _name_services(sessions: list[_Session], recovery: Address | None, one_port: bool) -> None:
    """With `one_port`, as in IQS, the two services may differ only in what a session does."""
    if one_port and len({each.connection.host for each in sessions}) == 1:
        for session in sessions:
            fetches = session.long_page or session.from_start
            alone = not session.trades or (session.long_page and not session.connection.host)
            session.connection.channel = RECOVERY if fetches and alone else GATEWAY
        return
    services = {each.connection.host for each in sessions if each.long_page}
    gateways = {each.connection.host for each in sessions if each.trades}
    for session in sessions:
        connection = session.connection
        if not connection.host:
            connection.channel = RECOVERY if session.long_page else GATEWAY
        elif _is_at(connection.host, recovery) if recovery else connection.host in services:
            connection.channel = RECOVERY
        elif not recovery and gateways and connection.host not in gateways:
            connection.channel = "an unknown service"


def sort_twime(recordings: list[Recording], gateway: Gateway, recovery: Address | None) -> Sorted:
    schema, login = gateway.schema, gateway.asked.login
    recordings = joined(recordings, lambda record: _sender(record, schema))
    by_record: dict[Record, list[Placed]] = {}
    for recording in recordings:
        flowing = recording.kind not in (LOG, JOURNAL)
        placed = _capture(recording, schema) if flowing else _Log(recording, schema).placed
        sessions = list(dict.fromkeys(each[1] for each in placed))
        _name_services(sessions, recovery, gateway.users_file)
        for each in placed if flowing else _settle_log(placed):
            by_record.setdefault(each[0], []).append(each)

    sessions = list(dict.fromkeys(each[1] for found in by_record.values() for each in found))
    ranks: dict[str, tuple[bool, ...]] = {}
    for session in sessions:
        if session.login:
            ranks[session.login] = max(ranks.get(session.login, ()), (SYSTEM in session.senders,))
    chosen = choose(ranks, login, "--login")
    found = Sorted(logins={GATEWAY: chosen} if ranks else {}, others=set(ranks) - {chosen})
    one_way = len({sender for each in sessions for sender in each.senders}) == 1
    timeline, current = Timeline(), dict[str, _Session]()
    for _, record in merged(recordings, lambda _, record: time_of(record)):
        record.time_ns = time_of(record)
        for _, session, sender, doubt in by_record.get(record, ()):
            # A session whose Establish was not recorded is taken as the login's, if it is alone.
            if session.login != chosen and (session.login or found.others):
                continue
            connection = session.connection
            if one_way:
                connection.unseen = ONE_WAY
            if record.name == "EstablishmentAck" or connection.channel not in current:
                earlier = current.get(connection.channel)
                if earlier and earlier is not session:
                    ended = Record(record.place, CLOSED, trouble="another connection began")
                    timeline.add(ended, earlier.connection, SYSTEM)
                current[connection.channel] = session
            timeline.add(record, connection, sender, doubt)
            found.records += [record] * (record.message is not None)
    found.events = timeline.events()
    found.host = ", ".join(filter(None, dict.fromkeys(e.connection.host for e in found.events)))
    return found
