"""The checks of FX OTC, FX RFS and IQS. Any value that the procedure lacks is standard FIX's."""

import re
from functools import partial

from ..checks import Awaited, Check, Scene
from ..expectations import Doubt, show
from ..own_names import values
from ..steps import CLIENT
from ..wiretap import Event
from .own_trail import WITHDRAWN, OwnTrail

_HIT, _CLIENT_ROLE = "1", "3"
_NO_CANCEL = (_HIT, "2", "4")
"""QuoteRespTypes: a hit, a counter and a cover."""
_COUNT = re.compile("total_affected.*|tot_no_cxld_quotes")


def _trail(scene: Scene) -> OwnTrail:
    assert isinstance(scene.trail, OwnTrail)
    return scene.trail


def _request(scene: Scene) -> Event:
    return next(event for event in reversed(scene.earlier) if event.sender == CLIENT)


def _unrefused(scene: Scene) -> str | None:
    """Which requests are answered is not known, so silence will do once the exchange goes on."""
    trail, request = _trail(scene), scene.event
    if reply := trail.replies.get(request):
        said = trail.refusal(reply)
        return f"the exchange answered {request.name} with {said}" if said else None
    if request not in trail.outlived:
        return Awaited(f"any message from the exchange after the {request.name}")
    unread = "a message of the exchange's is unreadable" * any(each.frame for each in trail.lost)
    if cause := request.connection.unseen or trail.outlived[request] or unread:
        return Doubt(f"a refusal of the {request.name} may be missing: {cause}")
    return None


def _language(scene: Scene) -> str | None:
    return (
        None
        if _trail(scene).value(scene.event, "LanguageID")
        else Awaited("a Logon that names a language")
    )


def _no_error(scene: Scene) -> str | None:
    text = scene.event.get("text") or ""
    return f"the exchange answered: {text}" if re.search("error|ошибка", text, re.I) else None


def client_code(wanted: str, account: str | None) -> Check:
    def fault(scene: Scene) -> str | None:
        trail = _trail(scene)
        if account and (used := trail.value(scene.event, "Account")) != account:
            return f"Account is {show(used)}, but must be your account ({account})"
        codes = [
            next(values(trail.schema, party, "PartyID"), None)
            for party in trail.value(scene.event, "Parties") or ()
            if str(next(values(trail.schema, party, "PartyRole"), None)) == _CLIENT_ROLE
        ]
        if not any(codes):
            return "Parties has no client code, with PartyRole 3"
        if wanted and wanted not in codes:
            return f"the client code is {codes[0]}, but must be {wanted}"
        return None

    return Check(fault)


def _announced(name: str, scene: Scene) -> str | None:
    value = _trail(scene).value(scene.event, name)
    if value is None:
        return f"{name} is absent, but must be one that the exchange has sent"
    if (name, value) in _trail(scene).announced:
        end = _trail(scene).ended.get((name, value), scene.event)
        return None if end is scene.event else f"{name} is {value}, which a {end.name} had ended"
    cause = f"{name} is {value}, which the exchange has not announced"
    return Doubt(f"{cause} in this recording") if scene.trail.lost else cause


def _ends_auction(scene: Scene) -> str | None:
    trail = _trail(scene)
    kind = trail.value(scene.event, "QuoteRespType")
    if kind is None:
        return Doubt("nothing tells this QuoteResponse from an acceptance: it has no QuoteRespType")
    if str(kind) in _NO_CANCEL:
        return Awaited("a QuoteResponse that takes no quote")
    request = scene.earlier[0]
    auction = request, *trail.answered.get(request, ())
    own = {trail.value(each, name) for each in auction for name in ("QuoteReqID", "QuoteID")}
    name = "QuoteReqID" if trail.value(scene.event, "QuoteReqID") else "QuoteID"
    if (named := trail.value(scene.event, name)) not in (None, *own):
        return f"{name} is {named}, which is not of auction {trail.value(request, 'QuoteReqID')}"
    return _strays(scene)


def _strays(scene: Scene) -> str | None:
    """From the account or the instrument of the test's first message."""
    trail, event, first = _trail(scene), scene.event, scene.earlier[0]
    account, own = (trail.value(each, "Account") for each in (event, first))
    if account and own and account != own:
        return f"Account is {account}, but must be the {first.name}'s ({own})"
    if trail.instrument_of(first) and trail.spares(event, first):
        named, wanted = map(trail.instrument_of, (event, first))
        return f"it is for {named}, but must be for {wanted}"
    return None


def _unsubscribes(scene: Scene) -> str | None:
    named, own = (_trail(scene).value(e, "RFQReqID") for e in (scene.event, scene.earlier[0]))
    return None if named and named == own else _strays(scene)


def _priced(scene: Scene) -> str | None:
    return "it has no price" if _trail(scene).value(scene.event, "AnyPrice") is None else None


def _takes_quote(scene: Scene) -> str | None:
    kind = _trail(scene).value(scene.event, "QuoteRespType")
    if kind is None:
        return Doubt("nothing tells this QuoteResponse from a cancel: it has no QuoteRespType")
    return _announced("QuoteID", scene) if str(kind) == _HIT else Awaited("QuoteRespType 1, a hit")


def _withdraws(scene: Scene) -> str | None:
    """By an id, or with none by the auction or the instrument."""
    trail, quote = _trail(scene), scene.earlier[0]
    own = trail.quote_ids(quote, trail.replies.get(quote, quote))
    named = trail.quote_ids(scene.event)
    everything = str(trail.value(scene.event, "QuoteCancelType")) in ("1", "2", "3", "4")
    auction, asked = (trail.value(each, "QuoteReqID") for each in (scene.event, quote))
    if named & own or (
        (everything or not named)
        and auction in (None, asked)
        and not trail.spares(scene.event, quote)
    ):
        return None
    return "it does not name the client's quote"


def _buys(scene: Scene) -> str | None:
    value = partial(_trail(scene).value, scene.event)
    side = value("Side")
    if side is not None:
        return None if str(side) == "1" else f"Side is {side}, but must be 1, to buy"
    return None if value("BidPx") is not None and value("OfferPx") is None else "it is no bid alone"


def _for_the_day(scene: Scene) -> str | None:
    value = partial(_trail(scene).value, scene.event)
    if (term := value("TimeInForce")) is not None:
        return None if str(term) == "0" else f"TimeInForce is {term}, but must be 0, for the day"
    ends = [name for name in ("ExpireDate", "ExpireTime", "ValidUntilTime") if value(name)]
    return f"it has {ends[0]}, but must be for the day" if ends else None


def _names(field: str, scene: Scene) -> str | None:
    """The quote of the test's first steps."""
    trail = _trail(scene)
    named = trail.value(scene.event, field)
    if named is None:
        return Awaited(f"a {field}")
    if (field, named) not in trail.quote_ids(*scene.earlier):
        # A Quote with a new id is another quote, and no attempt at this step.
        if trail.is_new_order(scene.event):
            return Awaited(f"the {field} of this test's quote")
        return f"{field} is {named}, but must be that of this test's quote"
    kind, side = (str(trail.value(scene.event, name)) for name in ("QuoteCancelType", "Side"))
    if kind == "4" or side in ("Y", "89"):
        return "it cancels all quotes, but must cancel one"
    return _strays(scene)


def _new_price(scene: Scene) -> str | None:
    price, before = (_trail(scene).value(e, "Price") for e in (scene.event, scene.earlier[0]))
    if price in (None, before):
        return f"the price is {show(price)}, but must differ from the quote's ({show(before)})"
    return "its size is 0" if _trail(scene).value(scene.event, "Size") == 0 else None


def _repriced(scene: Scene) -> str | None:
    price, asked = (_trail(scene).value(e, "Price") for e in (scene.event, _request(scene)))
    return None if price in (None, asked) else f"the price is {show(price)}, not {show(asked)}"


def _rests(scene: Scene) -> str | None:
    status = _trail(scene).value(scene.event, "QuoteStatus")
    return f"QuoteStatus is {status}" if str(status) not in ("None", "0", "16") else None


def _withdrawn(scene: Scene) -> str | None:
    status = _trail(scene).value(scene.event, "QuoteStatus")
    if status is not None and str(status) not in WITHDRAWN:
        return f"QuoteStatus is {status}, which is no cancellation"
    return None


def _left_withdrawn(scene: Scene) -> str | None:
    """For a cancel that need not be answered."""
    answers = _trail(scene).answered.get(scene.event, ())
    faults = [_withdrawn(scene._replace(event=answer)) for answer in answers]
    return Awaited(f"the quote's withdrawal: {faults[-1]}") if faults and all(faults) else None


def _all_gone(scene: Scene) -> str | None:
    trail, request = _trail(scene), _request(scene)
    resting = trail.resting_at.get(trail.replies.get(request, scene.event))
    if resting is None:
        return "it names one quote, but must cancel all"
    account = trail.value(request, "Account")
    resting = [quote for quote in resting if trail.value(quote, "Account") in (None, account)]
    if spared := [quote for quote in resting if trail.spares(request, quote)]:
        return f"it names instruments, and leaves the quote in {trail.instrument_of(spared[0])}"
    fields = trail.schema.records[type(scene.event.message)].fields
    counts = [scene.event.get(f.attribute) for f in fields if _COUNT.fullmatch(f.attribute)]
    if not resting or 0 in counts:
        return "no quote was cancelled: have some resting when you send the request"
    return None


CHECKS = {
    "unrefused": Check(_unrefused, lasting=True),
    "language": Check(_language),
    "no-error": Check(_no_error, lasting=True),
    "in-auction": Check(partial(_announced, "QuoteReqID")),
    "ends-auction": Check(_ends_auction),
    "takes-quote": Check(_takes_quote),
    "unsubscribes": Check(_unsubscribes),
    "priced": Check(_priced),
    "withdraws": Check(_withdraws),
    "left-withdrawn": Check(_left_withdrawn, lasting=True),
    "buys": Check(_buys),
    "for-the-day": Check(_for_the_day),
    "by-QuoteID": Check(partial(_names, "QuoteID")),
    "by-SecondaryQuoteID": Check(partial(_names, "SecondaryQuoteID")),
    "new-price": Check(_new_price),
    "repriced": Check(_repriced),
    "rests": Check(_rests),
    "withdrawn": Check(_withdrawn),
    "all-gone": Check(_all_gone, lasting=True),
}
