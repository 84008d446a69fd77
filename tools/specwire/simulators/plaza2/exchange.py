"""The exchange behind the routers: its schemes, its streams, and the way in for commands."""

import itertools
import math
import random
from collections import deque
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from specwire_runtime.session.machine import NEVER, Clock

from ..matching import Engine, Flood, Instrument
from ..standin import Call, Trace
from .constants import Rule
from .ledger import Stream, Values
from .market import Market
from .records import Scheme, Table
from .trading import TRADING_COMMANDS, Desk

Fate = Literal["flood", "error", "error after", "lost", "unanswered"]
_FIRST_LIFE = 66_739
_IDLE_LIMIT = 20.0
_ANY_DEPTH = ("FORTS_AGGR_REPL", "FORTS_AGGR##_REPL")


class Command(NamedTuple):
    """One that a program posted."""

    name: str
    values: Values
    user_id: int
    call: Call
    executed: bool
    """Whether it reached the matching engine, which may have refused it."""
    reply: int | None
    """The msgid of its reply, if one was sent."""
    fate: Fate | None


class Exchange:
    def __init__(
        self,
        schemes: Mapping[str, Scheme],
        instruments: Iterable[Instrument],
        clock: Clock,
        trace: Trace,
        *,
        seed: int,
        rate: int,
        cancel_on_disconnect: bool,
    ) -> None:
        self.clock, self.trace, self.rate = clock, trace, rate
        self.commands: deque[Command] = deque(maxlen=200_000)
        self.fates: deque[Fate] = deque()
        self.command_scheme: Scheme = ()
        self.streams: dict[str, Stream] = {}
        self.numbered: dict[Scheme, int] = {}
        self._instruments, self._seed = tuple(instruments), seed
        self._limits = {True: Flood(rate), False: Flood(1000)}
        self._cancel_on_disconnect, self._idle_at = cancel_on_disconnect, NEVER
        chance, lives = random.Random(seed), itertools.count(_FIRST_LIFE)
        for name, scheme in schemes.items():
            if any(table.msgid for table in scheme):
                self.command_scheme = scheme
                continue
            depths = (5, 20, 50) if name in _ANY_DEPTH else ()
            for stream in [f"FORTS_AGGR{depth}_REPL" for depth in depths] or [name]:
                self.streams[stream] = Stream(stream, scheme, next(lives), chance)
        self.start_day()

    def start_day(self) -> None:
        self.engine = Engine(self._instruments, seed=self._seed)
        self.market = Market(self.engine, self.streams, self.clock)
        self._desk = Desk(self.engine, self.clock)

    def number(self, scheme: Scheme) -> int:
        """By which the C side knows a scheme."""
        return self.numbered.setdefault(scheme, len(self.numbered))

    def advance(self, now: float) -> float:
        if now >= self._idle_at:
            self._idle_at = NEVER
            self._desk.cancel_on_disconnect()
        self.market.commit()
        return self._idle_at

    def take(
        self, call: Call, table: Table, record: bytes, user_id: int, *, lost: bool
    ) -> tuple[int, Values] | None:
        """Handle a command, and return its reply's msgid and values, if it gets one."""
        values = table.unpack(record)
        fate: Fate | None = "lost" if lost else None
        known = next((t for t in self.command_scheme if t.msgid == table.msgid), None)
        if not fate and self.fates and known and known.replies:
            fate = self.fates.popleft()
        reply = None if fate == "lost" else self._refusal(call, table, known, fate)
        executed = not reply and fate != "lost"
        if executed and known:
            result = self._desk.execute(known.name, known.unpack(record))
            self.market.commit()
            if fate == "error after":
                reply = _error(10000, "System level error while processing message.")
            elif known.replies and fate != "unanswered":
                reply = next((n for n in known.replies if n not in (99, 100)), 100), result
        if self._cancel_on_disconnect and fate != "lost":
            self._idle_at = call.time + _IDLE_LIMIT
        msgid = reply[0] if reply else None
        self.commands.append(Command(table.name, values, user_id, call, executed, msgid, fate))
        return reply

    def _refusal(
        self, call: Call, table: Table, known: Table | None, fate: Fate | None
    ) -> tuple[int, Values] | None:
        limit = self._limits[table.name in TRADING_COMMANDS]
        if penalty := limit.penalty(round(call.time * 1e9)):
            text = f"{limit.count} commands in one second, where {limit.limit} are allowed"
            self.trace.breach(call, Rule.RATE, text)
        if penalty or fate == "flood":
            wait = math.ceil(penalty / 1e6) or 500
            text = "Flood control: too many messages"
            return 99, {"queue_size": limit.count, "penalty_remain": wait, "message": text}
        if known is None:
            text = f"{table.name} has msgid {table.msgid}, which the server does not know"
            self.trace.breach(call, Rule.COMMAND_SCHEME, text)
            return _error(10001, "Undefined message type.")
        if list(known.types.values()) != list(table.types.values()):
            text = f"{table.name} has other fields than the server's msgid {table.msgid}"
            self.trace.breach(call, Rule.COMMAND_SCHEME, text)
            return _error(10006, "Error parsing message.")
        if fate == "error":
            return _error(10000, "System level error while processing message.")
        return None


def _error(code: int, message: str) -> tuple[int, Values]:
    return 100, {"code": code, "message": message}
