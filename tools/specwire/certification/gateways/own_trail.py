"""What messages of a user's own file mean, as far as their names and standard FIX tell."""

import re
from collections import deque
from collections.abc import Mapping
from typing import Any

from specwire_runtime.schema import Schema
from specwire_runtime.twime.codes import HEADER, SESSION_IDS, key_of

from ...project.traits import traits_of
from ..expectations import show
from ..order_trail import CLOSERS, Trail, points_at
from ..own_names import messages_for, values
from ..steps import CLIENT
from ..wiretap import LOST, Connection, Event

_IDS = (
    "quote_msg_id",
    "cl_ord_id",
    "quote_resp_id",
    "security_req_id",
    "rfq_req_id",
    "quote_id",
    "secondary_quote_id",
    "quote_req_id",
)
"""What ties an answer to its request, the most telling first."""
QUOTE_IDS = ("QuoteID", "SecondaryQuoteID")
_REFUSING = {"QuoteStatus": ("5", "9"), "SecurityRequestResult": ("1", "3", "4", "5")}
WITHDRAWN = ("1", "2", "3", "4", "6", "14", "15", "17")
_OVER = (*WITHDRAWN, "7")
"""The QuoteStatuses of a quote that is withdrawn, and with them that of one that has expired."""
_REASON = re.compile(r".*rej(ect)?_reason")
_RECENT = 1000


class OwnTrail(Trail):
    def __init__(self, kinds: Mapping[Any, str]) -> None:
        super().__init__(kinds)
        self.replies: dict[Event, Event] = {}
        """By request: its refusal, or else its first answer."""
        self.answered: dict[Event, list[Event]] = {}
        """By request: all its answers."""
        self.outlived: dict[Event, str] = {}
        """The requests after which the exchange was heard, each with why that may say nothing."""
        self.announced: set[tuple[str, Any]] = set()
        """The QuoteIDs and QuoteReqIDs that the exchange has sent, and the client had not."""
        self.ended: dict[tuple[str, Any], Event] = {}
        """Of those, the quotes that are over and the auctions that the client has declined."""
        self.quotes: dict[Event, set[Any]] = {}
        """Those that rest, each with the ids that it has had."""
        self.resting_at: dict[Event, list[Event]] = {}
        """By the answer to a mass cancel."""
        self._own: set[tuple[str, Any]] = set()
        self._requests: deque[Event] = deque(maxlen=_RECENT)
        self._unheard: dict[Connection, list[Event]] = {}
        self._leaving: set[Connection] = set()

    def read_by(self, schema: Schema) -> None:
        self.schema, self._tagged = schema, traits_of(schema).tagged
        self._id_names = _IDS if self._tagged else (key_of(schema), *_IDS)
        self._roles = {
            role: {info.type.__name__ for info in messages_for(schema, role)}
            for role in ("QUOTE", "CANCEL", "QuoteRequest", "QuoteRequestReject")
        }

    def value(self, event: Event, name: str) -> Any:
        return next(values(self.schema, event.message, name), None)

    def quote_ids(self, *events: Event) -> set[Any]:
        return {(n, v) for n in QUOTE_IDS for e in events if (v := self.value(e, n)) is not None}

    def follow(self, event: Event) -> Event | None:
        if event.sender != CLIENT and (event.name == LOST or event.frame):
            for earlier in self._unheard.pop(event.connection, ()):
                self.outlived[earlier] = self._unclear(event)
        if event.message is None:
            return super().follow(event)
        if event.sender != CLIENT:
            self._heard(event)
        elif event.name in CLOSERS:
            self._leaving.add(event.connection)
        elif self.is_business(event):
            self._own |= self._public_ids(event)
            self._requests.append(event)
            self._unheard.setdefault(event.connection, []).append(event)
            if event.name in self._roles["QuoteRequestReject"]:
                self.ended["QuoteReqID", self.value(event, "QuoteReqID")] = event
        return super().follow(event)

    def _unclear(self, event: Event) -> str:
        if event.message is None:
            return "a message of the exchange's is lost or unreadable"
        unasked = event.name in CLOSERS and event.connection not in self._leaving
        return f"the exchange's next message was {self.refusal(event)}" if unasked else ""

    def _public_ids(self, event: Event) -> set[tuple[str, Any]]:
        return {(name, self.value(event, name)) for name in ("QuoteID", "QuoteReqID")}

    def _meant(self, event: Event) -> list[Event]:
        """The resting quotes that it names."""
        named = self.quote_ids(event)
        return [quote for quote, ids in self.quotes.items() if ids & named]

    def _heard(self, event: Event) -> None:
        self.announced |= self._public_ids(event) - self._own
        if request := next((r for r in reversed(self._requests) if self.answers(event, r)), None):
            self._replied(request, event)
        quote = "QuoteID", self.value(event, "QuoteID")
        if event.name in self._roles["CANCEL"] or str(self.value(event, "QuoteStatus")) in _OVER:
            self.ended[quote] = event
            for each in self._meant(event):
                del self.quotes[each]
        elif event.name in self._roles["QUOTE"]:
            self.ended.pop(quote, None)
        elif event.name in self._roles["QuoteRequest"]:
            self.ended.pop(("QuoteReqID", self.value(event, "QuoteReqID")), None)

    def _replied(self, request: Event, reply: Event) -> None:
        self.answered.setdefault(request, []).append(reply)
        first, refused = request not in self.replies, self.refusal(reply)
        if first or refused:
            self.replies[request] = reply
        if refused or not first:
            return
        meant = self._meant(request)
        if request.name not in self._roles["CANCEL"]:
            if meant or request.name in self._roles["QUOTE"]:
                ids = self.quotes.setdefault(meant[0] if meant else request, set())
                ids |= self.quote_ids(request, reply)
            return
        if not meant:
            meant = self.resting_at[reply] = list(self.quotes)
        for quote in meant:
            if not self.spares(request, quote):
                del self.quotes[quote]

    def spares(self, cancel: Event, quote: Event) -> bool:
        """Whether a cancel names instruments, and not the quote's."""
        named = {
            v for n in ("Symbol", "SecurityID") for v in values(self.schema, cancel.message, n)
        }
        named -= {0, "*", "[N/A]", "N/A"}
        return bool(named) and not named & {
            self.value(quote, "Symbol"),
            self.value(quote, "SecurityID"),
        }

    def is_business(self, event: Event) -> bool:
        if self._tagged:
            return not self.schema.records[type(event.message)].session
        return HEADER.unpack_from(event.frame)[1] not in SESSION_IDS

    def is_new_order(self, event: Event) -> bool:
        quotes = event.sender == CLIENT and event.name in self._roles["QUOTE"]
        return quotes or super().is_new_order(event)

    def instrument_of(self, event: Event) -> Any:
        return self.value(event, "Symbol") or self.value(event, "SecurityID")

    def kind_of(self, event: Event) -> str | None:
        said = str(self.value(event, "CFICode") or self.value(event, "SecurityType"))
        kind = "option" if re.fullmatch("O.{5}|OPT", said) else None
        return super().kind_of(event) or ("future" if re.fullmatch("F[^M].{4}|FUT", said) else kind)

    def refusal(self, event: Event) -> str | None:
        if event.message is None or event.sender == CLIENT:
            return super().refusal(event)
        found = [
            f"{name} {value}"
            for name, refusing in _REFUSING.items()
            if str(value := self.value(event, name)) in refusing
        ]
        for field in self.schema.records[type(event.message)].fields:
            if _REASON.fullmatch(field.attribute) and (code := event.get(field.attribute)):
                found.append(f"{field.name} {show(code)}")
        said = ", ".join([event.name, *found, *filter(None, [event.get("text")])])
        return super().refusal(event) or (said if found else None)

    def answers(self, event: Event, request: Event) -> bool:
        if event.get("ref_seq_num"):
            return points_at(event, request)
        if not self.is_business(request):
            return event.connection is request.connection and not self.is_business(event)
        if self.replies.get(request) is event or self._sweeps(request, event):
            return True
        mine = {name: value for name in self._id_names if (value := request.get(name))}
        if named := event.get("business_reject_ref_id"):
            return named in mine.values()
        if name := next((name for name in mine if event.get(name)), None):
            return bool(event.get(name) == mine[name])
        unnamed = not mine and event.name not in CLOSERS and self.is_business(event)
        return unnamed and event.connection is request.connection and "Quot" in event.name

    def _sweeps(self, request: Event, event: Event) -> bool:
        """Whether a mass cancel is answered by a quote's own report."""
        waits = request.name in self._roles["CANCEL"] and request not in self.replies
        withdrawn = waits and str(self.value(event, "QuoteStatus")) in WITHDRAWN
        return withdrawn and bool(self._meant(event)) and not self._meant(request)
