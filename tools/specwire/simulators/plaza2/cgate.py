"""The library's functions. native/objects.c has their other halves."""

import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from specwire_runtime.session.machine import NEVER

from ..standin import Answer, Call, Wait
from . import settings
from .constants import Closing, Refusal, Result, Rule, State
from .exchange import Exchange
from .messages import Delivery, describe
from .objects import Connection, Handle, Listener, Member, Router
from .publishing import Publisher, Replies
from .records import Scheme
from .replication import Opening, Subscription
from .schemes import named_in_url
from .settings import Url

H = TypeVar("H", bound=Handle)
Deliveries = Iterator[tuple[Member, Delivery]]

POLL_LIMIT = 30.0
"""Seconds without `cg_conn_process` after which a connection is dropped."""
_KINDS: dict[str, tuple[type[Handle], Rule]] = {
    "conn": (Connection, Rule.CONNECTION_URL),
    "env": (Connection, Rule.CONNECTION_URL),
    "lsn": (Listener, Rule.LISTENER_URL),
    "pub": (Publisher, Rule.PUBLISHER_URL),
}
_NOT_IN_CALLBACKS = {"cg_env_open", "cg_env_close", "cg_pub_close", "cg_conn_process"}
_NOT_IN_CALLBACKS |= {"cg_conn_destroy", "cg_lsn_destroy", "cg_pub_destroy"}
_OK = (Result.OK,)


class CGate:
    """The objects of every program. `find_router` gives the router at a port."""

    def __init__(self, exchange: Exchange, find_router: Callable[[int], Router | None]) -> None:
        self.handles: dict[int, Handle] = {}
        self.made: dict[int, Handle] = {}
        """Destroyed ones too."""
        self.programs: set[int] = set()
        """Those whose environment is open."""
        self.openings: deque[Opening] = deque(maxlen=100_000)
        self.burst = 16
        """The most messages for one `cg_conn_process`. A table's adjacent rows count as one."""
        self.delivered: Callable[[Handle], None] = lambda listener: None
        self._exchange, self._find_router = exchange, find_router
        self._trace = exchange.trace
        self._numbers = itertools.count(0x1000, 0x10)
        self._running: dict[tuple[int, int, int], Deliveries] = {}

    def all(self, kind: type[H]) -> list[H]:
        return [handle for handle in self.handles.values() if isinstance(handle, kind)]

    def advance(self, now: float, waiting: Iterable[Call]) -> float:
        due, polling = NEVER, {call.arguments[0] for call in waiting}
        for handle in self.handles.values():
            if isinstance(handle, Publisher):
                due = min(due, handle.expire(now))
            elif isinstance(handle, Connection):
                if handle.number in polling:
                    handle.polled = now
                if handle.state is State.ACTIVE and now >= handle.polled + POLL_LIMIT:
                    text = f"cg_conn_process was not called for {POLL_LIMIT:g} seconds"
                    self._trace.breach(handle.made, Rule.POLLING, text)
                    handle.fail()
                handle.follow_router(now)
                if handle.state is State.ACTIVE:
                    due = min(due, handle.polled + POLL_LIMIT)
        return due

    def ended(self, program: int) -> None:
        self.programs.discard(program)
        self._running = {key: value for key, value in self._running.items() if key[0] != program}
        for handle in [h for h in self.handles.values() if h.made.program == program]:
            handle.end(State.CLOSED, Closing.DONE)
            del self.handles[handle.number]

    def answer(self, call: Call) -> Answer | Wait:
        if not call.function.startswith("cg_"):
            inner = {
                "callback": self._callback,
                "overlap": self._overlap,
                "describe": self._describe,
            }
            return inner[call.function](call)
        _, kind, verb = call.function.split("_")
        if (call.program in self.programs) == (call.function == "cg_env_open"):
            return (Result.INCORRECTSTATE,)
        if kind == "log":
            return (Result.INVALIDARGUMENT,) if call.arguments[0] is None else _OK
        sort, url_rule = _KINDS[kind]
        try:
            if call.depth and call.function in _NOT_IN_CALLBACKS:
                raise Refusal(Result.INCORRECTSTATE, "it was called from a callback", sort.use)
            method = getattr(self, f"_{kind}_{verb}", None) or getattr(self, f"_{verb}")
            own = () if kind == "env" or verb == "new" else (self._find(call, sort),)
            answer: Answer | Wait = method(call, *own)
            return answer
        except ValueError as error:
            refusal = Refusal(Result.INVALIDARGUMENT, str(error), url_rule)
        except Refusal as error:
            refusal = error
        if refusal.rule:
            self._trace.breach(call, refusal.rule, f"{call.function}: {refusal}")
        call.quiet = verb == "process"
        return (refusal.result,)

    def _find(self, call: Call, sort: type[H]) -> H:
        handle = self.handles.get(call.arguments[0])
        if not isinstance(handle, sort) or handle.made.program != call.program:
            text = f"it was given no {sort.__name__.lower()}, or a destroyed one"
            raise Refusal(Result.INVALIDARGUMENT, text, sort.use)
        handle.threads.add(call.thread)
        return handle

    # What the C side asks for its own needs.

    def _describe(self, call: Call) -> Answer:
        call.quiet = True
        return list(describe(list(self._exchange.numbered)[call.arguments[0]]))

    def _overlap(self, call: Call) -> Answer:
        if handle := self.handles.get(call.arguments[0]):
            place = "the listener's connection" if isinstance(handle, Listener) else "the object"
            self._trace.breach(call, handle.use, f"{call.text(1)}: another thread was in {place}")
        return _OK

    def _callback(self, call: Call) -> Answer:
        """A callback has returned. Its arguments are the listener, the type and the result."""
        number, _, result = call.arguments
        listener = self.handles.get(number)
        if result and listener and listener.state in (State.OPENING, State.ACTIVE):
            listener.end(State.CLOSED, Closing.USER)
        rest = self._running.pop((call.program, call.thread, call.depth), iter(()))
        if result and isinstance(listener, Listener):
            rest = itertools.chain(_drain([listener]), rest)
        call.quiet = not result
        if listener:
            self.delivered(listener)
        return self._deliver(call, rest)

    def _deliver(self, call: Call, deliveries: Deliveries) -> Answer:
        for member, delivery in deliveries:
            self._running[call.program, call.thread, call.depth] = deliveries
            return (Result.OK, member.number, *delivery)
        return _OK

    # Making objects.

    def _env_open(self, call: Call) -> Answer:
        if not settings.pairs(call.text(0)).get("key"):
            raise ValueError("the settings have no key")
        self.programs.add(call.program)
        return _OK

    def _env_close(self, call: Call) -> Answer:
        self.ended(call.program)
        return _OK

    def _url(self, call: Call, rule: Rule, *kinds: str) -> Url:
        if (kind := call.text(1).partition("://")[0]) in settings.NOT_PLAYED:
            raise Refusal(Result.UNSUPPORTED, f"the stand-in has no {kind}", Rule.NOT_PLAYED)
        url = Url.parse(call.text(1), *kinds)
        for parameter in url.unknown:
            self._trace.breach(call, rule, f"{url.kind} has no parameter {parameter!r}")
        if (name := url.parameters.get("name")) and self._named(call, name):
            raise ValueError(f"another object is named {name}")
        return url

    def _named(self, call: Call, name: str) -> Handle | None:
        own = (h for h in self.handles.values() if h.made.program == call.program)
        return next((h for h in own if h.url.parameters.get("name") == name), None)

    def _scheme(self, call: Call, url: Url, rule: Rule) -> Scheme:
        try:
            named = url.parameters.get("scheme")
            return () if named is None else named_in_url(named, call.arguments[2])
        except ValueError as error:
            raise Refusal(Result.INVALIDARGUMENT, str(error), rule) from None

    def _keep(self, handle: Handle) -> Answer:
        self.handles[handle.number] = self.made[handle.number] = handle
        if isinstance(handle, Member):
            handle.connection.members.append(handle)
        return Result.OK, handle.number

    def _conn_new(self, call: Call) -> Answer:
        url = self._url(call, Rule.CONNECTION_URL, "p2tcp", "p2lrpcq")
        host, _, port = url.target.rpartition(":")
        if not host or not 0 < settings.number(port, "the port") < 65536:
            raise ValueError(f"{url.target!r} is not HOST:PORT")
        if not url.parameters.get("app_name"):
            raise ValueError("the URL has no app_name")
        return self._keep(Connection(next(self._numbers), call, url))

    def _lsn_new(self, call: Call) -> Answer:
        connection = self._find(call, Connection)
        url = self._url(call, Rule.LISTENER_URL, "p2repl", "p2mqreply")
        common = next(self._numbers), call, url, connection
        if url.kind == "p2repl":
            if not url.target or {"scheme", "tables"} <= url.parameters.keys():
                raise ValueError("the URL needs a stream, and takes `scheme` or `tables`, not both")
            scheme = self._scheme(call, url, Rule.STREAM_SCHEME)
            return self._keep(Subscription(*common, self._exchange, scheme))
        publisher = self._named(call, url.parameters.get("ref", ""))
        if not isinstance(publisher, Publisher) or publisher.connection is not connection:
            raise ValueError("`ref` is not the name of a publisher of this connection")
        if publisher.listener:
            raise ValueError("the publisher has a listener already")
        publisher.listener = Replies(*common, publisher)
        return self._keep(publisher.listener)

    def _pub_new(self, call: Call) -> Answer:
        connection = self._find(call, Connection)
        url = self._url(call, Rule.PUBLISHER_URL, "p2mq")
        if (url.target, url.parameters.get("category")) != ("FORTS_SRV", "FORTS_MSG"):
            raise ValueError("commands go to p2mq://FORTS_SRV;category=FORTS_MSG")
        timeout = settings.number(url.parameters.get("timeout", "60000"), "timeout") / 1000
        own = self._exchange, self._scheme(call, url, Rule.COMMAND_SCHEME), timeout
        return self._keep(Publisher(next(self._numbers), call, url, connection, *own))

    # Using them.

    def _conn_open(self, call: Call, connection: Connection) -> Answer:
        connection.need(State.CLOSED)
        router = self._find_router(int(connection.url.target.rpartition(":")[2]))
        if router is None or not router.running:
            raise Refusal(Result.INVALIDARGUMENT)
        name = connection.url.parameters["app_name"]
        for other in self.all(Connection):
            if other.router is router and other.state in (State.OPENING, State.ACTIVE):
                if other.url.parameters["app_name"] == name:
                    raise ValueError(f"another connection to the router has the app_name {name}")
        connection.router, connection.state = router, State.OPENING
        return _OK

    def _open(self, call: Call, member: Member) -> Answer:
        member.open(call)
        if isinstance(member, Subscription) and member.opening:
            self.openings.append(member.opening)
        return _OK

    def _close(self, call: Call, handle: Handle) -> Answer:
        handle.need(State.OPENING, State.ACTIVE, State.ERROR)
        if call.depth and isinstance(handle, Listener) and handle.state is State.OPENING:
            raise Refusal(Result.INCORRECTSTATE, "a callback closed it before OPEN", handle.use)
        handle.end(State.CLOSED, Closing.UNDEFINED)
        return self._deliver(call, _drain(_members(handle)))

    def _destroy(self, call: Call, handle: Handle) -> Answer:
        handle.end(State.CLOSED, Closing.DONE)
        return self._deliver(call, self._forget(handle))

    def _forget(self, handle: Handle) -> Deliveries:
        yield from _drain(_members(handle))
        self.handles.pop(handle.number, None)
        if isinstance(handle, Member):
            handle.connection.members.remove(handle)
        if isinstance(handle, Replies):
            handle.publisher.listener = None

    def _getstate(self, call: Call, handle: Handle) -> Answer:
        call.quiet = True
        return Result.OK, handle.state

    def _getscheme(self, call: Call, member: Member) -> Answer:
        member.need(State.ACTIVE)
        if isinstance(member, Subscription) and member.opening:
            member.opening.scheme_read = True
        return Result.OK, member.scheme_number

    def _conn_process(self, call: Call, connection: Connection) -> Answer | Wait:
        _, milliseconds, reserved = call.arguments
        if reserved:
            raise Refusal(Result.INVALIDARGUMENT, "its last argument is not null", connection.use)
        connection.need(State.OPENING, State.ACTIVE, State.ERROR)
        now = self._exchange.clock.monotonic()
        connection.poll(now)
        call.quiet = True
        if any(member.steps for member in connection.members):
            return self._deliver(call, itertools.islice(_in_turn(connection), self.burst))
        if connection.state is State.ERROR:
            return (Result.INTERNAL,)
        deadline = call.time + milliseconds / 1000
        return Wait(deadline) if now < deadline else (Result.TIMEOUT,)

    def _pub_msgnew(self, call: Call, publisher: Publisher) -> Answer:
        publisher.need(State.ACTIVE)
        return Result.OK, publisher.scheme_number, publisher.find(*call.arguments[1:])

    def _pub_post(self, call: Call, publisher: Publisher) -> Answer:
        if call.arguments[3] is None:
            raise Refusal(Result.INVALIDARGUMENT, "the message is not a live one", publisher.use)
        publisher.post(call, *call.arguments[1:])
        return _OK

    def _pub_msgfree(self, call: Call, publisher: Publisher) -> Answer:
        if not call.arguments[1]:
            raise Refusal(Result.INVALIDARGUMENT, "the message is not a live one", publisher.use)
        return _OK


def _members(handle: Handle) -> list[Member]:
    if isinstance(handle, Connection):
        return list(handle.members)
    return [handle] if isinstance(handle, Member) else []


def _drain(members: Iterable[Member]) -> Deliveries:
    """The last messages of closed listeners. One that a callback opens again keeps its new ones."""
    for member in members:
        while member.state in (State.CLOSED, State.ERROR) and (delivery := member.take()):
            yield member, delivery


def _in_turn(connection: Connection) -> Deliveries:
    """So that a busy stream holds up no other, and no reply."""
    members = connection.members
    while member := next((member for member in members if member.steps), None):
        members.remove(member)
        members.append(member)
        if delivery := member.take():
            yield member, delivery
