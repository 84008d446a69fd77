"""What every FIX gateway shares."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from specwire_generator.language.problems import UsageError
from specwire_runtime.fix.initiator import Initiator
from specwire_runtime.orders import Order, Orders
from specwire_runtime.session.base import Session

from ..checks import Awaited, Check, Scene
from ..expectations import Doubt, moscow_date
from ..gateway import Gateway
from ..order_trail import Trail
from ..performer import OwnSession, Performer
from ..requests import Requests
from ..settings import Settings
from ..steps import CLIENT, Step
from ..wiretap import LOST, Connection, Event

_SEQ = re.compile(rb"\x0134=([0-9]{1,18})\x01")


@dataclass
class Gap:
    """The exchange's numbers that a Logon's answer showed the client to have missed."""

    first: int | None
    """None if nothing earlier was seen."""
    last: int
    next: int = 0
    """The first that has not been sent again, once a request has come."""


class FixTrail(Trail):
    """Follows the exchange's sequence numbers, and its rejects of badly formed requests."""

    def __init__(self, kinds: Mapping[Any, str]) -> None:
        super().__init__(kinds)
        self.gaps: dict[Connection, Gap] = {}
        self.malformed: list[Event] = []
        self._expected: dict[str, int] = {}
        self._days: dict[str, object] = {}

    def follow(self, event: Event) -> Event | None:
        gap, seq = self.gaps.get(event.connection), event.get("msg_seq_num")
        if event.message is None and (found := _SEQ.search(event.frame)):
            seq = int(found[1])
        if event.sender == CLIENT:
            if event.name == "ResendRequest" and gap and not gap.next:
                gap.next = gap.first or event.get("begin_seq_no") or 1
        elif event.name == LOST:
            self._expected.pop(event.connection.channel, None)
        elif seq:
            self._count(event, seq, gap)
            if event.message is not None and self.blames_form(event):
                self.malformed.append(event)
        return super().follow(event)

    def blames_form(self, event: Event) -> bool:
        """Whether the exchange's message refuses a request for the way in which it is written."""
        return event.name == "Reject" and not event.get("poss_dup_flag")

    def _count(self, event: Event, seq: int, gap: Gap | None) -> None:
        channel, following = event.connection.channel, event.get("new_seq_no") or seq + 1
        day = moscow_date(event.time_ns) if event.time_ns else None
        if event.name == "Logon" and self._days.setdefault(channel, day) != day:
            self._days[channel] = day  # The numbers may have begun again overnight.
            self._expected.pop(channel, None)
        expected = self._expected.get(channel)
        if event.name == "Logon" and seq > (expected or 1):
            self.gaps[event.connection] = Gap(expected, seq - 1)
        elif gap and seq <= gap.next <= gap.last:
            gap.next = max(gap.next, following)
            self._expected[channel] = gap.next
        elif gap and gap.next <= gap.last:
            pass  # What comes beyond an open gap leaves it open for the next connection.
        elif event.name == "Logon" or not event.get("poss_dup_flag"):
            self._expected[channel] = following
        else:
            self._expected[channel] = max(expected or 0, following)


def _trail(scene: Scene) -> FixTrail:
    assert isinstance(scene.trail, FixTrail)
    return scene.trail


def _missed(scene: Scene) -> str | None:
    gap = _trail(scene).gaps.get(scene.event.connection)
    begin, end = scene.event.get("begin_seq_no") or 0, scene.event.get("end_seq_no")
    if gap is None:
        return "the exchange's Logon showed that nothing had been missed"
    first = gap.first or begin
    if not 1 <= begin <= min(max(first, gap.next), gap.last):
        return f"BeginSeqNo is {begin}, but the first message missed is {gap.first or gap.last}"
    if end and end < first:
        return f"EndSeqNo is {end}, but the messages missed are {first} to {gap.last}"
    if gap.first is None and begin > 1:
        return Doubt("nothing shows which message the client had last before this Logon")
    return None


def _resent(scene: Scene) -> str | None:
    gap = _trail(scene).gaps.get(scene.event.connection)
    if gap and gap.next <= gap.last:
        return Awaited(f"the exchange's messages {gap.next} to {gap.last}, sent again")
    return None


def _well_formed(scene: Scene) -> str | None:
    if not (rejects := _trail(scene).malformed):
        hole = next((each for each in scene.trail.lost if each.sender != CLIENT), None)
        unseen = f"{hole.place}: {hole.trouble}" if hole else scene.event.connection.unseen
        return Doubt(f"a reject may be missing from the recording: {unseen}") if unseen else None
    count = f"{len(rejects)} requests" if rejects[1:] else "a request"
    place = f" at {rejects[0].place}" * bool(rejects[0].place)
    said = scene.trail.refusal(rejects[0])
    return f"the exchange refused {count} as badly formed, first{place} with {said}"


class FixSession(OwnSession, Initiator):
    pass


class FixRequests(Requests):
    def code(self, number: int) -> str:
        return str(number)

    def naming(self, step: Step, order: Order[Any]) -> dict[str, Any]:
        if step.by == "OrderID":
            return {"order_id": order.order_id}
        status = step.name == "OrderStatusRequest"
        return {"cl_ord_id" if status else "orig_cl_ord_id": order.cl_ord_id}


class FixPerformer(Performer):
    @staticmethod
    def orders_of(session: Session) -> Orders[Any]:
        assert isinstance(session, Initiator) and session.trading
        return session.trading.orders


class FixGateway(Gateway):
    trail: type[Trail] = FixTrail
    checks: Mapping[str, Check] = {
        **Gateway.checks,
        # For a ResendRequest: it asks for what the Logon showed to be missing, and that comes.
        "missed": Check(_missed),
        "resent": Check(_resent, lasting=True),
        # In the whole run, the exchange refuses no request for its form.
        "well-formed": Check(_well_formed, lasting=True),
    }

    def check_settings(self, settings: Settings) -> None:
        if settings.login == settings.copy_login:
            raise UsageError("--login and --copy-login must differ")
        header = {"target_comp_id": "FG", "msg_seq_num": 1, "sending_time": 10**18}
        for option, name in (("--login", settings.login), ("--copy-login", settings.copy_login)):
            if name:
                self.try_out(option, "Heartbeat", sender_comp_id=name, **header)
