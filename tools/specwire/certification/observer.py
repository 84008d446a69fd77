"""Ticks tests off from the wire, whoever the client is.

Tests may come in any order, and may be tried again. A client's message that gets no test further
is held against the one that it comes nearest to.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from .checks import Awaited, Scene
from .expectations import Context, Doubt, moscow_date, show
from .gateway import Gateway
from .order_trail import CLOSERS, OPENERS, PENDING, Placed, points_at
from .progress import Attempt, Progress
from .results import Sheet, Verdict
from .settings import Settings
from .steps import CLIENT, SYSTEM, Step, a_kind
from .wiretap import CLOSED, LOST, Connection, Event

_ATTRIBUTES = {"OrderID": "order_id", "OrigClOrdID": "orig_cl_ord_id", "ClOrdID": "cl_ord_id"}
_AT_ONCE = 5.0
"""Seconds within which a logout by the exchange undoes the logon that it has just answered."""


class _Miss(NamedTuple):
    faults: list[str]
    progress: Progress
    attempt: Attempt

    @property
    def distance(self) -> int:
        """The wrong kind of instrument says more of which test was meant than one field does."""
        return len(self.faults) + self.faults[0].startswith("the instrument")


class Observer:
    def __init__(
        self, sheet: Sheet, gateway: Gateway, settings: Settings, *, recorded: bool = False
    ) -> None:
        self.sheet = sheet
        self.trail = gateway.new_trail(settings.kinds)
        self.trail.recorded = recorded
        self.connections: set[Connection] = set()
        self.stopped = False
        self._gateway, self._settings = gateway, settings
        self._leaving: set[Connection] = set()
        self._holed: set[Connection] = set()
        self._last_answer: dict[Connection, Event] = {}
        self._tests: list[Progress] = []
        for result in sheet.results:
            if lacking := dict.fromkeys(step.lacking for step in result.test.steps if step.lacking):
                result.set(Verdict.NOT_SHOWN, f"your file lacks {'; '.join(lacking)}")
            else:
                self._tests.append(Progress(result, gateway.describe))
        self.publish()

    def see(self, seen: Event) -> None:
        if self.stopped or (event := self.trail.follow(seen)) is None:
            return
        self.connections.add(event.connection)
        if event.name == CLOSED:
            self._closed(event)
        elif event.name == LOST:
            self._holed.add(event.connection)
        elif event.message is None:
            self._unreadable(event)
        elif event.sender == CLIENT:
            self._from_client(event)
        else:
            self._from_system(event)
            self._last_answer[event.connection] = event
        for progress in self._tests:
            progress.weigh(self._effects)
        if not self.trail.recorded:
            self.publish()

    def publish(self) -> None:
        """A recording's results are wanted only at its end."""
        for progress in self._tests:
            progress.publish()

    def _candidates(self, event: Event) -> list[tuple[Progress, Attempt]]:
        return [
            (progress, attempt)
            for progress in self._tests
            if event.name in progress.names
            for attempt in (*progress.attempts, Attempt())
            if _awaits(progress.next_step(attempt), event)
        ]

    def _from_client(self, event: Event) -> None:
        misses, useful = [], False
        advanced: set[tuple[Progress, int]] = set()
        for progress, attempt in self._candidates(event):
            step, place = progress.next_step(attempt), (progress, len(attempt.events))
            faults, doubt = self._judge(step, attempt, event)
            if faults:
                if step.checks:
                    how = "it takes" if isinstance(faults[0], Awaited) else "in the last one"
                    progress.hints[step.number] = f"; {how} {faults[0]}"
                meant = not step.take and not any(isinstance(each, Awaited) for each in faults)
                if meant and not progress.proof:
                    misses.append(_Miss(faults, progress, attempt))
            elif place not in advanced:
                # One attempt may stand for the others only if nothing can still count against it.
                if not (progress.checked or attempt.doubt):
                    advanced.add(place)
                useful |= not step.take and progress.is_furthest(attempt)
                # An opener or a request may be refused and sent again, so its attempt stays.
                progress.advance(attempt, event, doubt, keep=event.name not in CLOSERS)
                if self.trail.is_new_order(event) and (order := self.trail.find(event)):
                    order.tests[progress.result.test.number] = doubt
        if misses and (not useful or event.name in OPENERS):
            self._hold_against(event, misses)
        if event.name in CLOSERS:
            self._leaving.add(event.connection)
        elif said := self.trail.refusal(event):
            self._refused_by_client(event, said)

    def _hold_against(self, event: Event, misses: list[_Miss]) -> None:
        miss = min(misses, key=lambda miss: (miss.distance, -len(miss.attempt.events)))
        progress = miss.progress
        if self.trail.recorded and progress.awaits_answer(miss.attempt):
            return
        fitting = [
            step
            for each in self._tests
            for at, step in enumerate(each.result.test.steps)
            if _awaits(step, event)
            # A later step's checks need the messages before it.
            if not self._judge(replace(step, checks=()) if at else step, Attempt(), event)[0]
        ]
        if fitting and event.name not in OPENERS:
            # It is right for another step, so it was meant for this one only if it comes close.
            close = 2 if all(step.take for step in fitting) else 1
            close -= self.trail.recorded and progress.result.test.optional
            if progress.wrong or miss.distance > close:
                return
        elif progress.wrong and miss.distance > progress.distance:
            return
        cause = f"{_named(event)}: {'; '.join(miss.faults)}"
        progress.blame(miss.attempt, event, cause, miss.distance)

    def _refused_by_client(self, event: Event, said: str) -> None:
        self.sheet.notices.append(f"the client sent {said}")
        for progress in self._tests:
            for attempt in list(progress.finished):
                for report in attempt.events:
                    if report.sender == SYSTEM and points_at(event, report):
                        cause = f"the client refused the {report.name}: {said}"
                        progress.take_back(attempt, event, cause)
                        break

    def _from_system(self, event: Event) -> None:
        said = self.trail.refusal(event)
        if event.name in CLOSERS and event.connection in self._leaving:
            said = None
        if said:
            return self._refused(event, said)
        for progress, attempt in self._candidates(event):
            if attempt.request is None or self.trail.answers(event, attempt.request):
                faults, doubt = self._judge(progress.next_step(attempt), attempt, event)
                if not faults:
                    progress.advance(attempt, event, doubt, keep=False)
                elif len(faults) == 1 and event.get("exec_type") not in PENDING:
                    attempt.note, attempt.noted = f"; in the last one {faults[0]}", (event,)

    def _refused(self, event: Event, said: str) -> None:
        self.sheet.notices.append(f"the exchange sent {said}")
        for progress in self._tests:
            for attempt in list(progress.finished):
                if self._undoes_logon(event, attempt):
                    progress.take_back(attempt, event, f"the exchange at once sent {said}")
            for attempt in list(progress.attempts):
                step, request = progress.next_step(attempt), attempt.request
                if step.sender == SYSTEM and request and self.trail.answers(event, request):
                    progress.give_up(
                        attempt, event, f"the exchange answered {_named(request)} with {said}"
                    )
                elif event.name in CLOSERS and _needs_connection(step, attempt, event):
                    cause = f"the exchange sent {said}, before the client's {step.name}"
                    progress.give_up(attempt, event, cause)

    def _undoes_logon(self, event: Event, attempt: Attempt) -> bool:
        answer, request = attempt.events[-1], attempt.request
        if event.name not in CLOSERS or not request or request.name not in OPENERS:
            return False
        soon = event.time is None or answer.time is None or event.time - answer.time <= _AT_ONCE
        return soon and answer is self._last_answer.get(event.connection)

    def _closed(self, event: Event) -> None:
        self.connections.discard(event.connection)
        self._leaving.discard(event.connection)
        self._last_answer.pop(event.connection, None)
        self.sheet.notices.append(f"a connection ended: {event.trouble}")
        for progress in self._tests:
            for attempt in list(progress.attempts):
                step = progress.next_step(attempt)
                if not _needs_connection(step, attempt, event):
                    continue
                if event.doubt or event.connection.unseen or event.connection in self._holed:
                    progress.attempts.remove(attempt)
                else:
                    whom = "client" if step.sender == CLIENT else "exchange"
                    cause = f"the connection ended with no {step.name} from the {whom}"
                    cause += f": {event.trouble}{_foreign_tags(attempt)}"
                    progress.give_up(attempt, event, cause)

    def _unreadable(self, event: Event) -> None:
        cause = f"the {event.sender} sent an unreadable message: {event.trouble}"
        self.sheet.notices.append(cause)
        if self.trail.recorded and event.sender != CLIENT:
            return None  # It is no fault of the client's, and hides only what it would have shown.
        for progress, attempt in self._candidates(event):
            if not progress.proof:
                return progress.blame(attempt, event, cause)
        if not event.name and self._tests and not self._tests[0].proof:
            self._tests[0].blame(Attempt(), event, cause)

    def _judge(self, step: Step, attempt: Attempt, event: Event) -> tuple[list[str], str]:
        """How a message falls short of a step, and what cannot be told of it."""
        found = [fault for fault in self._faults(step, attempt, event) if fault]
        doubts = [fault for fault in found if isinstance(fault, Doubt)]
        return [fault for fault in found if not isinstance(fault, Doubt)], "; ".join(doubts)

    def _faults(self, step: Step, attempt: Attempt, event: Event) -> Iterator[str | None]:
        trail = self.trail
        order = trail.find(event, step.by)
        yield Doubt(event.doubt)
        if step.instrument and (kind := trail.kind_of(event)) != step.instrument:
            name, what = trail.instrument_of(event), a_kind(kind) if kind else "not known"
            if kind or name is None or not trail.recorded:
                yield f"the instrument {name} is {what}, but must be {a_kind(step.instrument)}"
            else:
                hint = f"if it is, give --instrument {step.instrument}={name}"
                yield Doubt(f"nothing shows that {name} is {a_kind(step.instrument)}: {hint}")
        if step.by or step.orders:
            yield _order_fault(step, event, order, trail.recorded)
        if step.after and attempt.events:
            yield _haste(step, attempt.events[0], event)
        today = None if event.time_ns is None else moscow_date(event.time_ns)
        last, price = trail.last.get(event.connection), order.price if order else None
        context = Context(self._settings.account or None, today, last, price)
        for expectation in step.expectations:
            fault, field = expectation.fault(event.message, context), expectation.field
            if fault and event.implied and event.get(field.attribute) in (None, ""):
                fault = Doubt(f"no report shows the order's {field.name}")
            yield fault
        for check in map(self._gateway.checks.__getitem__, step.checks):
            if not check.lasting:
                yield check.fault(Scene(event, attempt.events, trail, self._settings))

    def _effects(self, steps: tuple[Step, ...], attempt: Attempt) -> Iterator[str | None]:
        for at, step in enumerate(steps):
            for check in map(self._gateway.checks.__getitem__, step.checks):
                if check.lasting:
                    events = attempt.events
                    yield check.fault(Scene(events[at], events[:at], self.trail, self._settings))


def _haste(step: Step, first: Event, event: Event) -> str | None:
    if first.time is None or event.time is None:
        return Doubt(f"the recording has no times to show the wait of {step.after:g} s")
    if (since := event.time - first.time) < step.after:
        return f"it came {since:.1f} s after the first, but must wait {step.after:g} s"
    return None


def _awaits(step: Step, event: Event) -> bool:
    named = event.name == step.name or event.name in step.stands_for
    return named and step.sender == event.sender and step.channel == event.connection.channel


def _needs_connection(step: Step, attempt: Attempt, event: Event) -> bool:
    """Whether an attempt is a session's dialogue that only the event's connection can finish."""
    last = attempt.events[-1]
    reopens = step.sender == CLIENT and step.name in OPENERS
    in_session = not hasattr(last.message, "cl_ord_id") and "Quot" not in last.name
    return in_session and not reopens and last.connection is event.connection


def _order_fault(step: Step, event: Event, order: Placed | None, recorded: bool) -> str | None:
    if order and not step.orders:
        return None
    if order and (doubts := [order.tests[test] for test in step.orders if test in order.tests]):
        return Doubt(min(doubts))
    by = step.by or ("OrderID" if event.get("order_id") else "OrigClOrdID")
    value = event.get(_ATTRIBUTES[by])
    if recorded and value is not None and not order:
        return Doubt(f"the recording does not show the order that {by} {value} names")
    wanted = f"the order of test {' or '.join(step.orders)}" if step.orders else "an order of yours"
    which = "" if value is None else ", another order's" if order else ", which no order has"
    return f"{by} is {show(value)}{which}, but must name {wanted}"


def _foreign_tags(attempt: Attempt) -> str:
    """The gate hangs up on a Logon with such tags, as a Username and a Password, without a word."""
    unknown = attempt.events[-1].get("unknown")
    tags = [str(field.tag) for field in unknown] if isinstance(unknown, list) else []
    return f" ({', '.join(tags)})" * bool(tags)


def _named(event: Event) -> str:
    name = event.get("cl_ord_id")
    return f"{event.name} {name}" if name else event.name
