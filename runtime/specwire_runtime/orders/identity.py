"""Which order a statement is about.

An exchange gives its ids out again: ClOrdIDs and OrderIDs each day, OrderIDs in each segment of
the market. So an id alone proves nothing. It counts where the side and the instrument agree, and
an id from another day, or from before the numbering began again, needs the ClOrdID as well.
"""

from collections.abc import Iterable

from .events import NOT_STATED, ONE_SESSION, Cause, Event, Statement, Trade
from .life import Life, Listing, Stage
from .register import Register
from .symbols import respelt, shortened


def trade_key(statement: Statement, trade: Trade) -> str:
    """What tells one trade of an order from another."""
    when, leg = f"{statement.day} {statement.session}", statement.instrument if trade.of_leg else ""
    return f"{when} {trade.id} {trade.quantity} {leg}"


def _named(life: Life, statement: Statement) -> bool:
    return statement.name in life.names or statement.earlier_name in life.names


def _misnamed(life: Life, statement: Statement) -> bool:
    stated = statement.name is not None or statement.earlier_name is not None
    return stated and len(life.names) > 0 and not _named(life, statement)


def alike(life: Life, statement: Statement, *, known: bool) -> bool:
    """`known` says that something beside the symbol tells the instrument."""
    order, instrument = life.order, statement.instrument
    if statement.trade is not None and statement.trade.of_leg:
        return True
    if order.instrument is None:
        return True
    if statement.buy is not None and statement.buy != order.buy:
        return False
    if instrument is None or instrument == order.instrument:
        return True
    if order.instrument in statement.spellings:
        return True
    if shortened(instrument) == shortened(order.instrument):
        return True
    return known and respelt(instrument, order.instrument)


def listing_of(life: Life, order_id: int | None) -> Listing | None:
    for listing in reversed(life.listings):
        if listing.order_id == order_id:
            return listing
    return None


def _in_segment(life: Life, listing: Listing, statement: Statement) -> bool:
    if listing.segment and statement.segment:
        return listing.segment == statement.segment and alike(life, statement, known=True)
    return alike(life, statement, known=_named(life, statement))


def _continues(life: Life, listing: Listing, statement: Statement, epoch: int) -> bool:
    """Whether the statement's OrderID still means what it did in this listing."""
    accepted, trade = statement.cause is Cause.ACCEPTED, statement.trade
    opens = statement.cause is not Cause.OTHER
    if not _in_segment(life, listing, statement):
        return False
    dated = opens or trade is not None or (life.doubtful and statement.event is Event.CANCELED)
    if dated and 0 != statement.session != listing.session != 0:
        return False
    if statement.resent and statement.day < listing.first_day:
        return statement.day >= life.day and _named(life, statement)
    misnamed = _misnamed(life, statement)
    if statement.day <= listing.day and listing.epoch == epoch and not (accepted and misnamed):
        return not accepted or statement.day == listing.first_day or not listing.accepted_at
    if misnamed:
        # Somebody else's cancel has a ClOrdID of its own, and need not give the order's.
        return life.open and not opens and trade is None and statement.earlier_name is None
    if statement.repeat and statement.day <= listing.day:
        return True
    if accepted:
        return statement.day == listing.first_day and statement.time == listing.accepted_at
    if trade is None or life.open or life.stage is Stage.VANISHED:
        return True
    return life.lacks_trades or trade_key(statement, trade) in life.trades


def by_order_id(register: Register, statement: Statement, epoch: int) -> Life | None:
    found = None
    for life in reversed(register.numbered(statement.order_id)):
        listing = listing_of(life, statement.order_id)
        if listing is not None and _continues(life, listing, statement, epoch):
            # With no segment stated two may fit, and then the ClOrdID decides.
            if _named(life, statement):
                return life
            found = found or life
    return found


def by_earlier_id(register: Register, statement: Statement) -> Life | None:
    """The order that had the id which a replace or a new listing names as its former one."""
    found = None
    for life in reversed(register.numbered(statement.earlier_id)):
        listing = listing_of(life, statement.earlier_id)
        if listing is None or not _in_segment(life, listing, statement):
            continue
        if statement.cause is Cause.REPLACED:
            if 0 != statement.session != listing.session != 0:
                continue
            if life.may_change or statement.repeat or life.stage is Stage.VANISHED:
                return life
        elif life.stage is not Stage.FILLED and not _misnamed(life, statement):
            if not 0 != statement.session == listing.session:
                found = (
                    life if found is None or (life.may_change and not found.may_change) else found
                )
    return found


def _same_terms(life: Life, statement: Statement) -> bool:
    order = life.order
    if statement.price is not None and order.price is not None and statement.price != order.price:
        return False
    return statement.leaves is None or statement.leaves == order.quantity - order.filled


def _as_sent(life: Life, statement: Statement) -> bool:
    """Whether a later statement agrees with the request. A replace cannot be held to it."""
    order, price = life.order, statement.price
    if statement.cause is Cause.REPLACED:
        return statement.day == life.day and life.open
    if statement.good_until not in (NOT_STATED, life.good_until):
        return False
    return statement.quantity in (0, order.quantity) and (not price or price == order.price)


def _rank(life: Life, statement: Statement) -> tuple[bool, int, int, bool, bool, int]:
    """The latest request is the likeliest; but of two in flight, the exchange takes the first."""
    acceptance_missed = life.doubtful and statement.cause is not Cause.ACCEPTED
    sent, first = life.stage is Stage.SENT, -life.number if life.number else -(2**62)
    return acceptance_missed, life.day, life.epoch, sent, not life.doubtful, first


def unanswered(register: Register, statement: Statement, *, exact: bool) -> Life | None:
    """The order of ours, not yet listed, that the statement may be the first news of."""
    best = None
    for life in _holders(register, statement):
        known = statement.cause is not Cause.OTHER
        if life.listings or life.stage is Stage.REJECTED or not alike(life, statement, known=known):
            continue
        if statement.resent and statement.day < life.day - (0 if statement.repeat else 1):
            continue
        if statement.cause is Cause.ACCEPTED:
            if life.good_until == ONE_SESSION and statement.good_until > ONE_SESSION:
                continue
            same = _same_terms(life, statement)
            # What is not plainly its answer may be another program's order, or another day's.
            if not same and (exact or statement.resent or life.doubtful or not life.open):
                continue
            if life.doubtful and life.good_until == ONE_SESSION and statement.day > life.day:
                continue
        elif statement.day > life.day and not life.open:
            continue
        elif (life.doubtful or not life.open) and not _as_sent(life, statement):
            continue
        if best is None or _rank(life, statement) > _rank(best, statement):
            best = life
    return best


def has_less(statement: Statement, life: Life) -> bool:
    """Whether it says that less has traded than is known, as no later word on this order would."""
    return statement.filled is not None and statement.filled < life.order.filled


def by_name(register: Register, statement: Statement) -> Life | None:
    """The listed order that has a new OrderID, and only its ClOrdID to be known by."""
    life = _by_name(register, statement, False)
    # A backup's replay is where an order first has its instrument's other symbol.
    if life is None and statement.repeat and statement.cause is not Cause.OTHER:
        return _by_name(register, statement, True)
    return life


def _by_name(register: Register, statement: Statement, known: bool) -> Life | None:
    accepted = statement.cause is Cause.ACCEPTED
    for life in reversed(_holders(register, statement)):
        opens = statement.cause is not Cause.OTHER
        if not life.listings or not alike(life, statement, known=known):
            continue
        latest = life.listings[-1]
        if statement.copy:
            # Joining late, one sees an order before the listing that names its first id.
            if not (accepted and statement.earlier_id and life.joined_late and life.may_change):
                continue
            left = life.order.quantity - life.order.filled
            if statement.account != life.order.account or 0 < left < (statement.leaves or 0):
                continue
        dated = life.good_until != NOT_STATED or not life.joined_late
        if not opens and dated and life.good_until != statement.good_until != NOT_STATED:
            continue
        if statement.repeat and statement.day <= latest.day and not accepted:
            return life
        if not opens and has_less(statement, life):
            continue
        if not accepted:
            lasts = life.good_until != ONE_SESSION or statement.day <= latest.day
            if life.open or life.stage is Stage.VANISHED or life.doubtful:
                if lasts or statement.cause is Cause.REPLACED:
                    return life
        elif _is_relisted(life, latest, statement):
            return life
    return None


def _is_relisted(life: Life, latest: Listing, statement: Statement) -> bool:
    if statement.repeat and statement.day <= latest.day and life.joined_late:
        # It is an earlier listing of this order, or a later one if the order has not ended.
        return life.may_change or (statement.order_id or 0) < latest.order_id
    if life.good_until == ONE_SESSION or statement.good_until == ONE_SESSION:
        return False
    if not life.may_change and life.stage is not Stage.VANISHED:
        return False
    if 0 != statement.session == latest.session:
        return False
    if NOT_STATED != life.good_until != statement.good_until != NOT_STATED:
        return False
    order = life.order
    if statement.good_until == NOT_STATED and not statement.earlier_id:
        # Nothing says that it has outlived a session, so it must be the same in all else.
        in_time = statement.day <= latest.day or (life.terse and statement.day <= life.good_until)
        return in_time and _same_terms(life, statement)
    return life.doubtful or order.price is None or order.price == statement.price


def forerunners(register: Register, lives: Iterable[Life], statement: Statement) -> list[Life]:
    """The open orders that an unknown one may be the continuation of, for all that it says."""
    if statement.cause is Cause.OTHER or statement.earlier_id:
        return []
    nameless = statement.cause is Cause.REPLACED and statement.earlier_name is None
    found = []
    for life in lives if nameless else _holders(register, statement):
        if not life.open or not life.listings or not alike(life, statement, known=True):
            continue
        if statement.cause is Cause.ACCEPTED:
            if life.good_until == ONE_SESSION or not _same_terms(life, statement):
                continue
            if 0 != statement.session == life.listings[-1].session:
                continue
        if not statement.copy or statement.account == life.order.account:
            found.append(life)
    return found


def _holders(register: Register, statement: Statement) -> list[Life]:
    if statement.earlier_name is None:
        return register.named(statement.name)
    return register.named(statement.name) + register.named(statement.earlier_name)
