"""Routers, and what connections, listeners and publishers have in common."""

import struct
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from ..standin import Call
from .constants import Closing, Message, Refusal, Result, Rule, State
from .messages import Delivery, plain
from .records import Scheme
from .settings import Url


@dataclass(eq=False)
class Router:
    """The process between a program and the exchange."""

    running: bool = True
    linked: bool = True
    """Whether it reaches the exchange."""
    silent_since: float | None = None
    """The link is dead, and the router has not noticed yet."""


@dataclass(eq=False)
class Handle:
    """An object of the library's."""

    number: int
    made: Call
    url: Url
    state: State = field(default=State.CLOSED, init=False)
    threads: set[int] = field(default_factory=set, init=False)
    """Those that have used it."""
    scheme: Scheme = field(default=(), init=False)
    scheme_number: int = field(default=0, init=False)

    use = Rule.CONNECTION_USE

    def need(self, *states: State) -> None:
        if self.state not in states:
            raise Refusal(Result.INCORRECTSTATE)

    def end(self, state: State, reason: Closing) -> None:
        """Close, or fall into error."""
        self.state = state

    def fail(self) -> None:
        if self.state in (State.OPENING, State.ACTIVE):
            self.end(State.ERROR, Closing.ERROR)


@dataclass(eq=False)
class Connection(Handle):
    router: Router | None = field(default=None, init=False)
    members: list["Member"] = field(default_factory=list, init=False)
    polled: float = field(default=0.0, init=False)
    """When it was last inside `cg_conn_process`, or became active."""
    longest_pause: float = field(default=0.0, init=False)

    @property
    def silent(self) -> bool:
        return self.router is not None and self.router.silent_since is not None

    def poll(self, now: float) -> None:
        if self.state is State.ACTIVE:
            self.longest_pause = max(self.longest_pause, now - self.polled)
        self.polled = now

    def follow_router(self, now: float) -> None:
        if self.router and self.state in (State.OPENING, State.ACTIVE):
            if not self.router.running:
                self.fail()
            elif not self.router.linked:
                self.end(State.OPENING, Closing.ERROR)
            elif self.state is State.OPENING:
                self.state, self.polled = State.ACTIVE, now

    def end(self, state: State, reason: Closing) -> None:
        self.state = state
        for member in self.members:
            if state is State.CLOSED:
                member.end(state, reason)
            else:
                member.fail()


@dataclass(eq=False)
class Member(Handle):
    """A listener or a publisher."""

    connection: Connection
    steps: deque[Callable[[], Delivery | None]] = field(default_factory=deque, init=False)
    """What `cg_conn_process` has to do. Each step changes the state, and may give a message."""

    def open(self, call: Call) -> None:
        self.connection.need(State.ACTIVE)
        self.need(State.CLOSED)

    def take(self) -> Delivery | None:
        while self.steps:
            if delivery := self.steps.popleft()():
                return delivery
        return None

    def tell(self, kind: Message, data: bytes | None = None, user_id: int = 0) -> None:
        self.steps.append(partial(plain, kind, data, user_id))


class Listener(Member):
    use = Rule.LISTENER_USE

    def activate(self) -> Delivery:
        self.state = State.ACTIVE
        return plain(Message.OPEN)

    def farewell(self) -> None:
        """Put what comes before CLOSE in place of what was to be delivered."""
        raise NotImplementedError

    def end(self, state: State, reason: Closing) -> None:
        if self.state is State.ACTIVE:
            self.farewell()
            self.tell(Message.CLOSE, struct.pack("<i", reason))
        elif self.state is State.OPENING:
            self.steps.clear()
        self.state = state
