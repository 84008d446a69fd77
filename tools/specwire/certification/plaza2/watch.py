"""What the simulator shows of a program. Each judgement is a fault in words, or nothing."""

import re
from collections.abc import Iterable, Iterator

from ...simulators.plaza2 import Plaza2Simulator
from ...simulators.plaza2.constants import Message, Result, State
from ...simulators.plaza2.exchange import Command
from ...simulators.plaza2.objects import Connection, Handle
from ...simulators.plaza2.publishing import Publisher
from ...simulators.plaza2.replication import Opening, Subscription
from ...simulators.standin import Call

# The gateway's manual, 3.4.1.3.
_TAKEN_ANEW = re.compile(r"FORTS_(COMMON|AGGR\d*|PART|POS|VM|VOLAT)_REPL|RTS_INDEX_REPL")
_HISTORY = re.compile(r"FORTS_(TRADE|ORDLOG|DEALS)_REPL")
_SECRET = re.compile(r"\b(local_pass|key)(\s*=)[^;]*")
_SENDING = ("cg_pub_msgnew", "cg_pub_post", "cg_pub_open", "cg_lsn_open")


class Watch:
    def __init__(self, simulator: Plaza2Simulator) -> None:
        self._simulator, self._cgate = simulator, simulator.cgate
        self._origin = simulator.clock.monotonic()

    def name(self, number: int) -> str:
        handle = self._cgate.made.get(number)
        return f"{handle.url.kind}://{handle.url.target}" if handle else "an unknown object"

    def describe(self, call: Call) -> str:
        """Only URLs and settings are shown: a record or a log line may hold a password."""
        name, arguments = call.function, []
        if name.split("_")[1:2] not in (["env"], ["log"]) and call.arguments[0]:
            arguments.append(self.name(call.arguments[0]))
        if name.endswith(("_new", "_open")):
            text = _SECRET.sub(r"\1\2***", call.text(name != "cg_env_open"))
            arguments.append(repr(text[:200]))
        elif name == "callback":
            arguments += [Message(call.arguments[1]).name, f"returned {call.arguments[2]}"]
        result = "" if call.result is None or name[:3] != "cg_" else Result(call.result).name
        when = f"{call.time - self._origin:.3f} s, program {call.program}, thread {call.thread}"
        return f"{when}: {name}({', '.join(arguments)}) {result}".rstrip()

    def uses(self, kind: type[Handle]) -> list[str]:
        """Each URL with its number of threads, as the questionnaire asks."""
        made = (handle for handle in self._cgate.made.values() if isinstance(handle, kind))
        lines = (f"{h.url}: {len(h.threads | {h.made.thread})} thread(s)" for h in made)
        return list(dict.fromkeys(lines))

    def connections(self, *states: State) -> list[Connection]:
        return [each for each in self._cgate.all(Connection) if each.state in states]

    def subscriptions(self) -> list[Subscription]:
        return [each for each in self._cgate.all(Subscription) if each.online]

    def streams(self) -> set[str]:
        """Those that it has ever opened to follow."""
        return {each.stream for each in self._cgate.openings if each.mode != "snapshot"}

    def lacking_streams(self) -> str:
        if not (wanted := self.streams()):
            return "a stream that is online"
        current = {each.url.target for each in self.subscriptions() if not each.steps}
        return ", ".join(sorted(wanted - current)) + " online" if wanted - current else ""

    def lacking_publisher(self) -> str:
        for publisher in self._cgate.all(Publisher):
            if publisher.listener and publisher.state is publisher.listener.state is State.ACTIVE:
                return ""
        return "an active publisher, with an active listener of its replies"

    def used_while_away(self, calls: Iterable[Call]) -> str:
        for call in calls:
            if call.function in _SENDING and call.result == Result.INCORRECTSTATE:
                return f"it called {call.function} though its connection was not active"
        return ""

    def failed_callback(self, calls: Iterable[Call]) -> str:
        for call in calls:
            if call.function == "callback" and call.arguments[2]:
                number, kind, _ = call.arguments
                return f"the callback of {self.name(number)} failed at {Message(kind).name}"
        return ""

    def unread_scheme(self, since: float) -> str:
        for opening in self._cgate.openings:
            if opening.call.time >= since and opening.servers_scheme and not opening.scheme_read:
                if opening.reached is not opening.start and opening.reached.tables:
                    return f"it read {opening.stream} without calling cg_lsn_getscheme after OPEN"
        return ""

    def _reopenings(self, since: float) -> Iterator[tuple[Opening, Opening]]:
        """Each opening, with the last one of its stream that was given anything."""
        before: dict[object, Opening] = {}
        for opening in self._cgate.openings:
            if opening.mode != "snapshot":
                key = opening.stream, opening.tables
                if opening.call.time >= since and key in before:
                    yield opening, before[key]
                if opening.reached is not opening.start:
                    before[key] = opening

    def wrong_reopening(self, since: float) -> str:
        whole = {each.stream for each in self._cgate.openings if each.mode == "snapshot+online"}
        for opening, before in self._reopenings(since):
            stream, start, reached = opening.stream, opening.start, before.reached
            revisions = {table: rev for table, (_, rev) in start.tables.items() if rev}
            if opening.mode == "online" and (stream in whole or _HISTORY.fullmatch(stream)):
                return f"it reopened {stream} with mode=online, which skips what it missed"
            if revisions and _TAKEN_ANEW.fullmatch(stream):
                return f"it resumed {stream}, which the gateway's manual says to take anew"
            if 0 < start.life < reached.life and opening.call.program == before.call.program:
                return f"it reopened {stream} in life {start.life}, after LifeNum {reached.life}"
            for table, revision in revisions.items():
                given = reached.tables.get(table, (0, 0))[1]
                if start.life == reached.life and revision > given and not self._bound(opening):
                    text = f"it reopened {stream} after revision {revision} of {table}"
                    return f"{text}, but the last one committed to it was {given}"
        return ""

    def _bound(self, opening: Opening) -> bool:
        """Whether its revisions may be from a snapshot's `info`, as the manual allows."""
        others = (o for o in self._cgate.openings if o.call.program == opening.call.program)
        return any("info" in o.reached.tables and o.stream != opening.stream for o in others)

    def taken_anew(self, since: float) -> set[str]:
        """The streams of history that it reads whole again, which is right but slow."""
        again = (opening for opening, _ in self._reopenings(since) if not opening.start.life)
        return {opening.stream for opening in again if _HISTORY.fullmatch(opening.stream)}

    def repeated_order(self, since: float) -> str:
        """An order is known by its `ext_id`. It may be sent again once it has been cancelled."""
        placed: dict[object, Command] = {}
        for command in self._simulator.commands:
            ext_id = command.values.get("ext_id")
            if command.executed and command.name == "DelUserOrders":
                placed = {k: c for k, c in placed.items() if ext_id not in (0, c.values["ext_id"])}
            elif command.executed and command.name.endswith("AddOrder") and ext_id:
                first = placed.setdefault(tuple(command.values.items()), command)
                if first is not command and first.fate and command.call.time >= since:
                    return f"the order with ext_id {ext_id} was placed twice"
        return ""
