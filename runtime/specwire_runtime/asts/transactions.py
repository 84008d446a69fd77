"""Sends each transaction once, in order of arrival, and says what became of it."""

from collections import deque
from concurrent.futures import Future
from typing import NamedTuple

from ..asts_wire.layout import Values, layout_of
from ..asts_wire.writing import values_of, write_request
from ..errors import ValidationError
from ..schema import Schema
from ..session.errors import JournalError, NotSent, Rejected, RequestTimeout
from ..session.machine import NEVER
from ..session.pacing import RATE_WINDOW, RateLimiter
from .context import Context
from .interface import Result
from .link import Link
from .structure import Structure, StructureError, wire_name


class _Request(NamedTuple):
    name: str
    values: Values
    shown: str
    secrets: list[str]
    deadline: float
    future: "Future[Result]"


class Transactions:
    def __init__(self, context: Context, schema: Schema) -> None:
        self._context, self._schema = context, schema
        self._queue: deque[_Request] = deque()
        self._limiter = RateLimiter(context.settings.rate, RATE_WINDOW)
        self.passwords = [context.settings.password]
        """To log on with. There are more after a change whose outcome is unknown."""

    def add(self, message: object, asked_at: float, future: "Future[Result]") -> None:
        layout = layout_of(self._schema, message)
        values = values_of(layout, message)
        fields = self._schema.messages[layout.name].fields
        secrets = [values[f.attribute] for f in fields if f.secret and values[f.attribute]]
        deadline = asked_at + self._context.settings.timeout
        self._queue.append(_Request(layout.name, values, repr(message), secrets, deadline, future))

    def due_at(self) -> float:
        return self._limiter.ready_at() if self._queue else NEVER

    def expire(self) -> float:
        """An order that has waited too long is stale. Returns when the next wait ends."""
        while self._queue and self._queue[0].deadline <= self._context.now():
            timeout = self._context.settings.timeout
            self._refuse(self._queue.popleft(), f"it had no turn on a connection in {timeout:g} s")
        return self._queue[0].deadline if self._queue else NEVER

    def end(self) -> None:
        while self._queue:
            self._refuse(self._queue.popleft(), "the session has ended")

    def _refuse(self, request: _Request, cause: str) -> None:
        if request.future.set_running_or_notify_cancel():
            self._context.record("event", f"{request.shown} was not sent: {cause}")
            request.future.set_exception(NotSent(f"{request.name} was not sent: {cause}"))

    def work(self, link: Link, structure: Structure) -> None:
        """Sends the first. Raises Failure if the connection is no longer to be trusted."""
        request = self._queue.popleft()
        future = request.future
        if not future.set_running_or_notify_cancel():
            return
        try:
            layout = structure.layout(request.name, request.values)
            params = write_request(layout, request.values, self._context.decimals)
        except (StructureError, ValidationError) as error:
            self._context.record("event", f"{request.name} was not sent: {error}")
            return future.set_exception(error)
        try:
            result = link.execute(wire_name(layout), params, request.shown, request.secrets)
        except JournalError as error:
            future.set_exception(error)
            raise
        except Exception as error:
            self.passwords = _new_password(request) + self.passwords
            cause = f"{request.name} got no answer, and may have been carried out: {error}"
            future.set_exception(RequestTimeout(cause))
            raise
        finally:
            self._limiter.record(self._context.now())
        if refusal := next((reply for reply in result.replies if not reply.accepted), None):
            return future.set_exception(Rejected(refusal.number, refusal.text, result))
        self.passwords = _new_password(request) or self.passwords
        future.set_result(result)


def _new_password(request: _Request) -> list[str]:
    """The server cannot tell spaces at its end from the padding."""
    password = (request.values.get("newpw") or "").rstrip(" ")
    return [password] * (request.name == "CHANGE_PASSWORD")
