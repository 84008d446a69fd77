"""A `p2mq` publisher, and the `p2mqreply` listener of its replies."""

from dataclasses import dataclass, field
from functools import partial

from specwire_runtime.session.machine import NEVER

from ..standin import Call
from . import messages
from .constants import Closing, Message, Refusal, Result, Rule, State
from .exchange import Exchange
from .ledger import Values
from .objects import Listener, Member
from .records import Scheme


@dataclass(eq=False)
class Request:
    user_id: int
    deadline: float


@dataclass(eq=False)
class Publisher(Member):
    exchange: Exchange
    own_scheme: Scheme
    timeout: float
    listener: "Replies | None" = field(default=None, init=False)
    _unanswered: dict[Request, None] = field(default_factory=dict, init=False)

    use = Rule.PUBLISHER_USE

    def open(self, call: Call) -> None:
        super().open(call)
        self.state = State.OPENING
        self.scheme = self.own_scheme or self.exchange.command_scheme
        self.scheme_number = self.exchange.number(self.scheme)
        self.steps.append(self._activate)

    def _activate(self) -> None:
        self.state = State.ACTIVE

    def find(self, kind: int, key: bytes | int) -> int:
        """A command's place in the scheme, as `cg_pub_msgnew` names it."""
        for index, table in enumerate(self.scheme):
            if {0: index, 1: table.msgid, 2: table.name.encode()}.get(kind) == key:
                return index
        name = key.decode("cp1251", "replace") if isinstance(key, bytes) else key
        text = f"the publisher's scheme has no command {name}"
        raise Refusal(Result.INVALIDARGUMENT, text, Rule.COMMAND_SCHEME)

    def post(self, call: Call, index: int, user_id: int, record: bytes, flags: int) -> None:
        self.need(State.ACTIVE)
        if index >= len(self.scheme) or len(record) != self.scheme[index].size:
            text = "a command's size is not that in the publisher's scheme"
            raise Refusal(Result.INVALIDARGUMENT, text, Rule.COMMAND_SCHEME)
        table = self.scheme[index]
        answer = self.exchange.take(call, table, record, user_id, lost=self.connection.silent)
        if flags & 1 and self.listener and self.listener.state in (State.OPENING, State.ACTIVE):
            request = Request(user_id, call.time + self.timeout)
            self._unanswered[request] = None
            if answer:
                self._answer(call, request, *answer)

    def _answer(self, call: Call, request: Request, msgid: int, values: Values) -> None:
        assert self.listener
        for index, table in enumerate(self.scheme):
            if table.msgid == msgid:
                reply = messages.reply(
                    self.scheme_number, index, table.pack(values), request.user_id
                )
                self.listener.steps.append(partial(self._settle, request, reply))
                request.deadline = NEVER
                return
        text = f"the publisher's scheme has no reply {msgid}"
        self.exchange.trace.breach(call, Rule.COMMAND_SCHEME, text)

    def _settle(self, request: Request, reply: messages.Delivery) -> messages.Delivery | None:
        if request not in self._unanswered:
            return None
        del self._unanswered[request]
        return reply

    def expire(self, now: float) -> float:
        """Time out the requests that are due by `now`, and return when the next one is."""
        for request in [request for request in self._unanswered if request.deadline <= now]:
            del self._unanswered[request]
            if self.listener:
                self.listener.tell(Message.TIMEOUT, None, request.user_id)
        return min((request.deadline for request in self._unanswered), default=NEVER)

    def end(self, state: State, reason: Closing) -> None:
        self.state = state
        self.steps.clear()
        self.expire(NEVER)


@dataclass(eq=False)
class Replies(Listener):
    publisher: Publisher

    def open(self, call: Call) -> None:
        super().open(call)
        self.publisher.need(State.OPENING, State.ACTIVE)
        self.state = State.OPENING
        self.scheme, self.scheme_number = self.publisher.scheme, self.publisher.scheme_number
        self.steps.append(self.activate)

    def farewell(self) -> None:
        """Replies that were still on their way are lost too."""
        self.publisher.expire(NEVER)

    def end(self, state: State, reason: Closing) -> None:
        if self.state is State.OPENING:
            self.farewell()
        super().end(state, reason)
