"""What a session tells of its orders: requests, statements and losses.

The tracker does no I/O and reads no clock, so the same calls in the same order give the same
state. That is how a journal rebuilds it.
"""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any, cast

from . import identity, records
from .events import Cause, Event, Name, Statement, Trade
from .life import AnyOrder, Life, Listing
from .order import Order, OrderState
from .positions import Positions
from .register import Register
from .symbols import respelt


class Tracker:
    def __init__(self, register: Register | None = None) -> None:
        self.register = register or Register()
        self.positions = Positions()
        self.changing: dict[Life, None] = {}
        """The orders that reports may still come for."""
        self.live = False
        """Whether reports are arriving, and none is known to be on its way."""
        self.blind = ""
        """Why reports may be held back, though the session is live."""
        self.whole = True
        """Whether every order in the book is among them."""
        self.checking = ""
        """A suspicion of lost reports that is being looked into."""
        self.day = 0
        self.epoch = 0
        """Counts the times when the exchange may have begun to give its ids out again."""
        self.session = 0
        self._ambiguous = False
        """Nothing has happened since `reconcile`, so what is resent may be from before it."""
        self.lacking: dict[Life, None] = {}
        self.touched: dict[Life, None] = {}
        """Since the last closed day."""
        self.orderless: dict[str, int] = {}
        """Trades with no OrderID, such as the clearing's, each with the number of its life."""

    # What was sent

    def send(self, name: Name, order: AnyOrder, good_until: int, checked: bool = True) -> Life:
        """A new order went out. Where the gateway has `checked` ClOrdIDs, one that repeats
        another's is not shown unless it is accepted.
        """
        life = Life(order, self.day, self.epoch)
        life.good_until = good_until
        free = not self._in_use(name)
        self.register.add_name(life, name, holds=free)
        if free or not checked:
            self.register.add(life)
        self.publish(life)
        return life

    def subject(
        self, order_id: int | None, name: Name | None, instrument: Name | None, buy: bool | None
    ) -> Life | None:
        """The order that a request means, if it is known."""
        register, found = self.register, None
        for life in register.named(name) if order_id is None else register.numbered(order_id):
            order = life.order
            same = instrument is None or order.instrument in (None, instrument)
            if life.number and (buy is None or buy == order.buy):
                if same or respelt(instrument, order.instrument):
                    found = life if found is None or life.open or not found.open else found
        return found

    def request(self, life: Life, name: Name, pending: OrderState) -> bool:
        """A cancel or a replace went out. False if its ClOrdID is in use."""
        if self._in_use(name):
            return False
        self.register.add_name(life, name, holds=True)
        if life.open:
            life.requests[name] = pending
        self.publish(life)
        return True

    def cut_off(self, life: Life) -> None:
        life.cut_off = True
        self.publish(life)

    def withdraw(self, life: Life, name: Name, reason: str = "") -> None:
        """A cancel or a replace is no longer under way."""
        if life.requests.pop(name, None) is not None:
            life.order.reason = reason or life.order.reason
            life.pending = life.pending if life.requests else None
            self.publish(life)

    def refuse(self, life: Life, reason: str, *, duplicate: bool) -> None:
        """A new order was refused. As a `duplicate` it was only a second request for another."""
        if not life.listings:
            self.conclude(life, Event.REJECTED, reason)
            others = self.register.named(life.names[0])
            if duplicate and any([x is not life and x.day == life.day for x in others]):
                self._drop(life)

    # What was found out

    def conclude(self, life: Life, event: Event, reason: str) -> None:
        """An end that no statement about the order itself gives."""
        covered = life.copied or life.reconciled
        if life.move(event, reason):
            life.doubtful = event is Event.VANISHED or (life.doubtful and len(life.listings) > 0)
            self.publish(life)
            if event is Event.VANISHED and not covered:
                self.positions.lose(f"it is not known how order {life.order.cl_ord_id} ended")

    def lose(self, cause: str) -> None:
        """Reports may be gone for good: trades, and orders that are not known."""
        self.positions.lose(cause)
        self.whole = False

    def doubt(self, life: Life) -> None:
        """It is not current until a statement gives its price and its sizes, or its end."""
        life.doubtful = True
        self.publish(life)

    def doubt_all(self) -> None:
        for life in list(self.changing):
            self.doubt(life)

    def has_listed(self) -> bool:
        return any([life.open and len(life.listings) > 0 for life in self.changing])

    def set_live(self, live: bool) -> None:
        self.live = live
        for life in self.changing:
            life.show(live and not self.blind)

    def set_blind(self, cause: str) -> None:
        if cause != self.blind:
            self.blind = cause
            self.set_live(self.live)

    def reconcile(self, sums: Mapping[Name, int], resting: Collection[int] | None) -> None:
        """The user knows the true positions, and perhaps the OrderID of each order in the book."""
        self._ambiguous = len(self.positions.losses) > 0
        self.positions.replace(sums)
        for life in list({**self.changing, **self.lacking}):
            life.reconciled = True
            self.publish(life)
        if resting is None:
            return
        # A future and an option may share a number, and an order in doubt may have lost its own.
        given, lives = Counter(resting), [life for life in self.changing if life.open]
        self.whole = given <= Counter([x.order.order_id or 0 for x in lives if not x.doubtful])
        if given <= Counter([life.order.order_id or 0 for life in lives]):
            for life in lives:
                if life.doubtful and life.order.order_id not in given:
                    self.conclude(life, Event.VANISHED, "it is not among the orders in the book")

    def doubts(self) -> list[str]:
        causes = [] if self.live else ["the session is not ACTIVE"]
        causes += self.positions.losses + [x for x in (self.checking, self.blind) if x]
        causes += [lack_of(life) for life in self.lacking]
        unsure = sum(
            [life.doubtful and not (life.copied or life.reconciled) for life in self.changing]
        )
        return causes + ([f"open orders that are not current: {unsure}"] if unsure else [])

    # What the exchange said

    def find(
        self, statement: Statement, asked: Life | None = None, sent: bool = True
    ) -> Life | None:
        """The known order that a statement is about. It answers a request about `asked`, if any.

        Without `sent`, it cannot be the first news of an order that we sent.
        """
        register, ours = self.register, sent and not statement.copy
        if statement.instrument is not None and self.positions.spellings:
            statement.spellings = self.positions.symbols(statement.instrument)
        if statement.order_id is None and (number := self.orderless.get(_loose_key(statement))):
            if number not in register.lives:
                register.recall(None)
            return register.lives.get(number)
        if ours and statement.cause is Cause.ACCEPTED and not statement.resent:
            # A fresh acceptance of our order is that, whatever its OrderID has meant before.
            if life := identity.unanswered(register, statement, exact=True):
                return life
        if life := identity.by_order_id(register, statement, self.epoch):
            return life
        if register.archived and statement.order_id and statement.day < self.day:
            register.recall(records.id_key(statement.order_id))
            if life := identity.by_order_id(register, statement, self.epoch):
                return life
        if statement.earlier_id:
            if not register.numbered(statement.earlier_id):
                register.recall(records.id_key(statement.earlier_id))
            asked = identity.by_earlier_id(register, statement) or asked
        return (
            asked
            or (identity.unanswered(register, statement, exact=True) if ours else None)
            or identity.by_name(register, statement)
            or (identity.unanswered(register, statement, exact=False) if ours else None)
        )

    def take(self, statement: Statement, life: Life | None) -> Life:
        """Apply a statement to the order that `find` gave, or with None follow a new one."""
        if statement.session > self.session:
            self._new_session(statement.session)
        life = life or self._adopt(statement)
        if not statement.repeat and (statement.trade or statement.cause is not Cause.OTHER):
            self._ambiguous = False
        order, trade, instrument = life.order, statement.trade, statement.instrument
        of_leg = trade is not None and trade.of_leg
        if instrument is not None and instrument != order.instrument and not of_leg:
            if order.instrument is None:
                order.instrument, order.buy = instrument, bool(statement.buy)
            elif respelt(instrument, order.instrument):
                self.positions.join(order.instrument, instrument)
        fresh = trade is None or self._trade(life, statement, trade)
        if not of_leg:
            if statement.earlier_id:
                self._merge(identity.by_earlier_id(self.register, statement), life)
            before = identity.listing_of(life, statement.order_id)
            listing = self._listing(life, statement)
            if fresh:
                life.apply(statement, listing, before is not None and listing is before)
            if life.open and life.listings and 0 < life.listings[-1].session < self.session:
                life.doubtful = life.doubtful or statement.session > 0
            if statement.name is not None and statement.cause is Cause.REPLACED:
                self._rename(life, statement.name, latest=listing in life.listings[-1:])
        self.publish(life)
        return life

    def respell(self, statement: Statement) -> None:
        """All that a repeat may teach is another symbol of its instrument."""
        life, symbol = (
            identity.by_order_id(self.register, statement, self.epoch),
            statement.instrument,
        )
        known = life.order.instrument if life else None
        if known is not None and symbol is not None and respelt(symbol, known):
            self.positions.join(known, symbol)

    def _merge(self, earlier: Life | None, life: Life) -> None:
        """After a late join, an order's end may be seen before its beginning."""
        if earlier is None or earlier is life or not earlier.open or not life.joined_late:
            return
        life.absorb(earlier)
        for listing in earlier.listings:
            self.register.add_id(life, listing.order_id)
        for name in earlier.names:
            self.register.add_name(life, name, holds=False)
        self._drop(earlier)

    def _drop(self, life: Life) -> None:
        self.register.remove(life)
        for lives in (self.changing, self.lacking, self.touched):
            lives.pop(life, None)

    def _trade(self, life: Life, statement: Statement, trade: Trade) -> bool:
        filled = life.order.filled
        if not life.add_trade(identity.trade_key(statement, trade), trade):
            return False
        if statement.order_id is None:
            self.orderless[_loose_key(statement)] = life.number
        if statement.resent and life.excused >= trade.quantity and life.traded <= filled:
            listing = identity.listing_of(life, statement.order_id)
            if (statement.filled or 0) + (listing.base if listing else 0) <= filled:
                life.excused -= trade.quantity
                return True
        if trade.counted:
            return True
        if statement.repeat and self._ambiguous:
            self.positions.lose(f"trade {trade.id} came late, and `reconcile` may have covered it")
        instrument = statement.instrument or life.order.instrument
        buy = life.order.buy if statement.buy is None else statement.buy
        if instrument is not None:
            self.positions.add(instrument, trade.quantity if buy else -trade.quantity)
        for leg, change in trade.legs:
            self.positions.add(leg, change)
        return True

    def _listing(self, life: Life, statement: Statement) -> Listing | None:
        if statement.order_id is None:
            return None
        listing = identity.listing_of(life, statement.order_id)
        relisted = statement.cause is Cause.ACCEPTED and not statement.repeat
        if listing is None or (relisted and _is_later(statement, listing)):
            if not life.number:
                self.register.add(life)
            if not life.listings and life.names and not life.copied and not life.joined_late:
                self.register.add_name(life, life.names[0], holds=True)
            listing = self._add_listing(life, statement.order_id, statement)
            life.add_listing(listing, statement)
        if statement.earlier_id and identity.listing_of(life, statement.earlier_id) is None:
            life.listings.insert(0, self._add_listing(life, statement.earlier_id, statement))
            life.listings[0].session = life.listings[0].first_day = 0
        listing.day, listing.epoch = max(listing.day, statement.day), self.epoch
        listing.segment = listing.segment or statement.segment
        if statement.cause is Cause.ACCEPTED:
            listing.accepted_at = statement.time
        return listing

    def _add_listing(self, life: Life, order_id: int, statement: Statement) -> Listing:
        self.register.add_id(life, order_id)
        return Listing(order_id, statement.segment, statement.session, statement.day)

    def _rename(self, life: Life, name: Name, *, latest: bool) -> None:
        life.requests.pop(name, None)
        self.register.add_name(life, name, holds=not life.copied or not self._in_use(name))
        if latest:
            life.order.cl_ord_id = name

    def _adopt(self, statement: Statement) -> Life:
        """Follow an order that this session did not send, or no longer remembers."""
        name = statement.earlier_name or statement.name
        buy, quantity = bool(statement.buy), statement.quantity
        order: AnyOrder = Order(cast("Any", name), statement.instrument, buy, None, quantity)
        life = Life(order, statement.day, self.epoch)
        life.copied = statement.copy
        life.joined_late = statement.cause is not Cause.ACCEPTED or bool(statement.earlier_id)
        life.doubtful = statement.event is Event.WORKING
        self.register.add(life)
        if name is not None:
            holders = self.register.named(name)
            taken = bool(holders) and holders[-1].open and self._in_use(name)
            self.register.add_name(life, name, holds=not taken)
        return life

    def _in_use(self, name: Name) -> bool:
        """Whether the exchange is sure to have had this ClOrdID today."""
        for life in self.register.named(name):
            if life.day == self.day and life.epoch == self.epoch and life.number:
                if life.open or life.listings:
                    return True
        return False

    def _new_session(self, session: int) -> None:
        """Each order of an earlier session has ended or has a new id, whether or not we heard."""
        known, self.session = self.session, session
        for life in list(self.changing):
            listed_in = (life.listings[-1].session or known) if life.open and life.listings else 0
            if life.copied and 0 < listed_in < known:
                self.conclude(life, Event.VANISHED, "nothing was heard of it for a whole session")
            elif 0 < listed_in < session:
                self.doubt(life)

    def publish(self, life: Life) -> None:
        if life.reconciled:
            life.excused, life.reconciled = life.order.filled - life.traded, life.doubtful
        life.show(self.live and not self.blind)
        if not life.number:
            return
        self.touched[life] = None
        if life.may_change:
            self.changing[life] = None
        else:
            self.changing.pop(life, None)
        if life.lacks_trades:
            self.lacking[life] = None
        elif self.lacking:
            self.lacking.pop(life, None)


def _is_later(statement: Statement, listing: Listing) -> bool:
    """Whether an acceptance is of another listing, which has been given the same number."""
    if statement.session and listing.session:
        return statement.session != listing.session
    return listing.accepted_at > 0 and statement.day > listing.first_day


def _loose_key(statement: Statement) -> str:
    trade = statement.trade
    return f"{identity.trade_key(statement, trade)} {statement.buy} {trade.price}" if trade else ""


def lack_of(life: Life) -> str:
    order = life.order
    return f"order {order.order_id} has traded {order.filled}, and {life.traded} of that was seen"
