"""What MFIX's messages mean to its certification, and the checks of appendix 4."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from specwire_protocols import moex_mfix as mfix
from specwire_protocols.moex_mfix.session import DIALECT
from specwire_runtime import DecodeError
from specwire_runtime.fix import wire
from specwire_runtime.fix.codes import REQUESTS
from specwire_runtime.orders.symbols import on_board

from ..checks import Awaited, Check, Scene
from ..expectations import Doubt
from ..order_trail import order_id
from ..steps import CLIENT
from ..wiretap import Connection, Event
from .fix_family import FixGateway, FixTrail, Gap

_PARTY = (448, 447, 452)
_UNUSED = {"D": (60,), "F": (60, 54), "G": (60,), "q": (60,)}
"""Required tags that the exchange does without, by MsgType."""
_ORDER_FAULTS = (1, 6, 11, 13, 15)
_CANCEL_FAULTS = (6, 11)
_FORM = re.compile(r"\((?:140|144|145|164|167|180|533)\)|TradingSessions")
"""The texts with reason 99 that blame the request, and not the market or the limits."""


def _as_the_exchange_reads(frame: bytes) -> Any:
    """It takes a party's tags in any order, and needs none that it does not use."""
    fields = wire.fields(frame)[2:-1]
    values = dict(fields)
    for at in (at for at, (tag, _) in enumerate(fields) if tag == 453):
        count = min(wire.number(fields[at][1]) or 0, len(fields))
        for start in range(at + 1, at + 1 + 3 * count, 3):
            entry = dict(fields[start : start + 3])
            if set(entry) == set(_PARTY):
                fields[start : start + 3] = [(tag, entry[tag]) for tag in _PARTY]
    fillers = {60: values.get(52, b""), 54: b"1"}
    lacking = _UNUSED.get(values.get(35, b"").decode("latin-1"), ())
    fields += [(tag, fillers[tag]) for tag in lacking if tag not in values]
    return mfix.decode(wire.framed(frame, b"".join(b"%d=%b\x01" % (t or 0, v) for t, v in fields)))


def _client_code(event: Event) -> str | None:
    codes = (x for x in event.get("parties") or () if x.party_role == mfix.PartyRole.ClientID)
    return next((x.party_id for x in codes if x.party_id_source == "D"), None)


class MfixTrail(FixTrail):
    def __init__(self, kinds: Mapping[Any, str]) -> None:
        super().__init__(kinds)
        self.kept_codes: dict[str, str | None] = {}
        """By OrderID: the client code in a report after the first, which only echoes it."""
        self._fresh: dict[Connection, int] = {}
        """The number of the exchange's Logon, until the client has gone on to other things."""

    def follow(self, event: Event) -> Event | None:
        if event.sender == CLIENT and event.message is None and event.frame:
            try:
                message = _as_the_exchange_reads(event.frame)
                event = replace(event, name=type(message).__name__, message=message, trouble="")
            except (DecodeError, ValueError):
                pass
        if event.sender == CLIENT:
            self._own_gap(event)
        elif event.name == "Logon":
            self._fresh[event.connection] = event.get("msg_seq_num") or 0
        elif event.name == "ExecutionReport" and event.get("exec_type") in ("4", "F"):
            if event.get("symbol"):
                self.kept_codes.setdefault(order_id(event), _client_code(event))
        return super().follow(event)

    def _own_gap(self, event: Event) -> None:
        """A client that stopped before storing a message lacks it, though the wire shows it."""
        if event.name != "SequenceReset":
            logon, first = self._fresh.pop(event.connection, 0), event.get("begin_seq_no")
            if first and first < logon:
                self.gaps.setdefault(event.connection, Gap(first, logon - 1))

    def instrument_of(self, event: Event) -> Any:
        boards = event.get("trading_sessions")
        board = boards[0].trading_session_id if boards else event.get("trading_session_id")
        return on_board(board, event.get("symbol"))

    def blames_form(self, event: Event) -> bool:
        if event.get("poss_dup_flag") or not self.refusal(event):
            return False
        if event.name == "Reject":
            return event.get("ref_msg_type") in (None, *REQUESTS)
        reason = event.get("cxl_rej_reason")
        return (
            event.get("ord_rej_reason") in _ORDER_FAULTS
            or reason in _CANCEL_FAULTS
            or (reason == mfix.CxlRejReason.UnknownOrder and event.get("order_id") == "NONE")
            and self.find(event) is None
            or event.get("mass_cancel_reject_reason") in (0, 1)
            or _FORM.search(event.get("text") or "") is not None
        )


def _well_formed_so_far(scene: Scene) -> str | None:
    fault = FixGateway.checks["well-formed"].fault(scene)
    return None if isinstance(fault, Doubt) else fault


def _has_code(scene: Scene) -> str | None:
    if _client_code(scene.event) is None:
        return "Parties has no client code, with PartyIDSource D and PartyRole 3"
    return None


def _code_kept(scene: Scene) -> str | None:
    assert isinstance(scene.trail, MfixTrail)
    kept, number = scene.trail.kept_codes, order_id(scene.event)
    if number not in kept:
        return Awaited(f"a fill or a cancel of order {number}, to show whose order it is")
    sent, account = _client_code(scene.earlier[-1]), scene.earlier[-1].get("account")
    if kept[number] != sent:
        return f"the exchange dropped the client code {sent}, so {account} is no client's account"
    return None


def _in_pieces(scene: Scene) -> str | None:
    assert isinstance(scene.trail, MfixTrail)
    event, limit = scene.event, DIALECT.rules.resend_limit
    gap = scene.trail.gaps.get(event.connection)
    count = (event.get("end_seq_no") or (gap.last if gap else 0)) - event.get("begin_seq_no") + 1
    return f"it asks for {count} messages, but may ask for {limit}" if count > limit else None


def _new_password(scene: Scene) -> str | None:
    return None if scene.event.get("new_password") else Awaited("a Logon with NewPassword")


def _password_changed(scene: Scene) -> str | None:
    status, text = scene.event.get("session_status"), scene.event.get("text") or ""
    if status in (0, 1) or "(209)" in text:
        return None
    if status is None:
        return Doubt("the exchange's Logon does not say whether the password was changed")
    return f"the exchange refused the new password, with SessionStatus {int(status)}"


def _language(scene: Scene) -> str | None:
    return None if scene.event.get("language_id") else Awaited("a Logon with LanguageID")


def _language_changed(scene: Scene) -> str | None:
    text = scene.event.get("text") or ""
    if "(262)" in text:
        return None
    if "(260)" in text or "(261)" in text:
        return f"the exchange answered: {text}"
    return Doubt("the exchange's Logon does not say whether the language was changed")


CHECKS = {
    "well-formed-so-far": Check(_well_formed_so_far),
    "client-code": Check(_has_code),
    "code-kept": Check(_code_kept, lasting=True),
    "in-pieces": Check(_in_pieces),
    "new-password": Check(_new_password),
    "password-changed": Check(_password_changed, lasting=True),
    "language": Check(_language),
    "language-changed": Check(_language_changed, lasting=True),
}
