"""Any mix of faults: no live book differs from the ledger, and two clean cycles bring all back.

`SPECWIRE_EXAMPLES=2000` runs 8,000 sequences.
"""

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from feed_publisher import BOARD, Habits, Publisher
from specwire_protocols import moex_fast_2025_10 as fast
from specwire_runtime.feed import FeedOptions, Recovered, Stale

SYMBOLS = ("AA", "BB", "CC")
SECOND = 10**6
flags, symbols = st.booleans(), st.sampled_from(SYMBOLS)
moves = st.lists(
    st.tuples(symbols, st.sampled_from(["add", "add", "change", "delete"])), min_size=1, max_size=3
)
fates = st.sampled_from(["heard", "heard", "lost", "late", "twice"])
habits = st.builds(
    Habits,
    st.sampled_from(["updates", "messages", "instrument"]),
    *(flags, flags, flags),
    st.sampled_from([1, 2, 50]),
)
oddities = st.sampled_from(
    ["none", "none", "old", "old", "no 369", "369 too high", "369 far ahead", "lost", "backwards"]
)


class Feed(RuleBasedStateMachine):
    @initialize(habits=habits, trust=flags, obeys=flags, before=st.lists(moves, max_size=3))
    def start(self, habits, trust, obeys, before):
        self.exchange = Publisher(SYMBOLS, habits)
        self.trust, self.obeys = trust, obeys
        self.turns, self.photo, self.previous_cycle, self.this_cycle = [], None, 0, 0
        self.emptied, self.cut = 0, set()
        for each in before:
            self.exchange.trade(each)
        self.join()

    def join(self, handler=None):
        options = FeedOptions(trust_rpt_seq=self.trust, queue_limit=12)
        self.handler = handler or fast.feed_handler(["OLR"], options=options)
        self.late, self.notices, self.lied = [], {}, False
        self.last_loss = self.exchange.number
        self.ahead = set()
        # The document's way to join fails on a snapshot from before an emptying with no RptSeq.
        if self.trust and self.photo and self.photo.number < self.emptied:
            self.photo = None

    # The network.

    @property
    def now(self):
        return self.exchange.clock / SECOND

    def hear(self, feed, packet):
        if feed in self.handler.wanted or not self.obeys:
            self.check(self.handler.receive(feed, packet, self.now))

    def send(self, packet, fate="heard"):
        if fate in ("lost", "late"):
            self.last_loss = self.exchange.number
        if fate == "late":
            self.late.append(packet)
        elif fate != "lost":
            for _ in range(1 + (fate == "twice")):
                self.hear("OLR", packet)

    def check(self, events):
        for event in events:
            if isinstance(event, Stale | Recovered):
                assert self.notices.get(event.instrument) is not type(event)
                self.notices[event.instrument] = type(event)
        assert not self.handler.counters.bad_packets
        ledger, position = self.exchange.ledger, self.handler.position("OLR")
        for (symbol, _), instrument in self.handler.instruments.items():
            book = instrument.book
            assert self.notices.get(instrument) is not (Recovered if book.stale else Stale)
            if book.stale:
                continue
            ours = {o.id: ("01"[o.side == "sell"], o.price, o.size) for o in book.orders.values()}
            # What has no tag 369, or 0 in it, cannot wait for the updates to reach it.
            states = ledger[position:] if symbol in self.ahead else [ledger[position]]
            assert ours in [state[symbol].orders for state in states], symbol

    @rule()
    def late_packets_come(self):
        while self.late:
            self.hear("OLR", self.late.pop())

    @rule(seconds=st.sampled_from([0.06, 0.06, 0.6, 1.5, 4]))
    def time_passes(self, seconds):
        self.exchange.clock += int(seconds * SECOND)
        self.check(self.handler.tick(self.now))

    # The incremental feed.

    @rule(moves=moves, fate=fates)
    def trade(self, moves, fate):
        self.send(self.exchange.trade(moves), fate)

    @rule(fate=fates)
    def heartbeat(self, fate):
        self.send(self.exchange.heartbeat(), fate)

    @rule(symbol=symbols, numbered=flags, fate=fates)
    def empty_book(self, symbol, numbered, fate):
        packet = self.exchange.empty_book(symbol, numbered)
        self.emptied = self.exchange.number
        self.send(packet, fate)

    @rule(keep_rpt_seq=flags, fate=fates)
    def empty_market(self, keep_rpt_seq, fate):
        packet = self.exchange.empty_market(keep_rpt_seq)
        self.emptied = self.exchange.number
        self.send(packet, fate)

    @rule(keep_books=flags, fate=fates)
    def restart(self, keep_books, fate):
        self.photo, self.turns = None, []
        packet = self.exchange.restart(False, keep_books)
        self.send(packet, fate)

    @rule(keep_books=flags, unheard=st.lists(moves, max_size=4), silence=flags)
    def restart_and_renumber(self, keep_books, unheard, silence):
        self.heartbeat("heard")
        self.late_packets_come()
        self.time_passes(0.06)
        due = self.handler.position("OLR") + 1
        first_heard = len(unheard) + 2 if unheard else 1
        # A restart shows in the numbers, or else takes long enough to be a silence.
        if silence or first_heard == due:
            self.time_passes(4)
        self.photo, self.turns = None, []
        packet = self.exchange.restart(True, keep_books)
        for each in unheard:
            self.exchange.trade(each)
        while unheard and self.exchange.number < first_heard + (first_heard == due):
            packet = self.exchange.heartbeat()
        self.last_loss, self.emptied = self.exchange.number, 0
        # A number that is ahead is held for `gap_timeout`, while books are as of the old numbering.
        events = self.handler.receive("OLR", packet, self.now)
        self.exchange.clock += int(0.06 * SECOND)
        self.check(events + self.handler.tick(self.now))

    @rule(reset=flags)
    def join_late(self, reset):
        self.heartbeat("lost")
        if reset:
            self.check(self.handler.reset())
        self.join(self.handler if reset else None)

    # The snapshot feed.

    @rule()
    def prepare_snapshots(self):
        self.photo = self.exchange.photo()

    def may_send_the_old(self):
        """It is as recent as the manual assumes, or nothing that came after it was missed."""
        photo, clock = self.photo, self.exchange.clock
        recent = clock - photo.clock < 0.9 * SECOND and photo.clock >= self.previous_cycle
        return recent or max(self.last_loss, self.emptied) <= photo.number

    @rule(oddities=st.lists(oddities, min_size=1, max_size=5))
    def snapshots(self, oddities):
        for oddity in oddities:
            self.next_turn(oddity)

    def next_turn(self, oddity="none"):
        exchange, packets = self.exchange, []
        if not self.turns:
            self.turns, exchange.cycle_number = list(SYMBOLS), 0
            self.previous_cycle = self.this_cycle
        if not exchange.cycle_number:
            self.this_cycle = exchange.clock
        symbol, photo = self.turns.pop(0), exchange.photo()
        if oddity == "old" and self.photo and self.may_send_the_old():
            photo = self.photo
        book, processed = photo.books[symbol], photo.processed[symbol]
        heard = exchange.ledger[self.handler.position("OLR")][symbol]
        unnumbered = not book.rpt_seq or not (book.orders or exchange.habits.lists_empty_books)
        if unnumbered and heard != book:
            self.ahead.add(symbol)
        if oddity == "no 369" and book.rpt_seq:
            processed = None
            self.ahead.add(symbol)
        elif oddity == "369 far ahead":
            processed += 1000
        elif oddity == "369 too high" and self.photo and not self.lied and exchange.link != 103:
            # It claims updates that it lacks, and that the handler has heard.
            old, whole = self.photo.books[symbol], self.handler.position("OLR") == exchange.number
            if whole and max(self.last_loss, self.emptied) <= self.photo.number and old.orders:
                book, self.lied = old, True
        packets = exchange.snapshot(symbol, book, processed)
        # Cycles that all lose their end, with no heartbeat after it, look whole.
        if oddity == "lost" and (exchange.habits.pauses_between_cycles or symbol not in self.cut):
            self.cut.add(symbol)
            del packets[:1]
        if not self.turns and (exchange.habits.pauses_between_cycles or not exchange.cycle_number):
            packets.append(exchange.cyclic())
        for packet in packets[::-1] if oddity == "backwards" else packets:
            self.hear("OLS", packet)
        return packets

    @rule(trading=st.lists(moves, max_size=2))
    def two_clean_cycles(self, trading):
        self.late_packets_come()
        self.heartbeat("heard")
        self.time_passes(0.06)
        while self.turns:
            self.next_turn()
        for each in trading:
            self.trade(each, "heard")
        for _ in range(2 * len(SYMBOLS)):
            self.next_turn()
        while not self.next_turn():  # Only the next cycle's first message ends the second.
            pass
        self.ahead, self.lied = set(), False
        self.photo, self.cut = None, set()
        self.check([])
        for symbol, book in self.exchange.books.items():
            instrument = self.handler.instruments.get((symbol, BOARD))
            assert not instrument.book.stale if instrument else not book.orders, symbol

    def teardown(self):
        if hasattr(self, "handler"):
            self.two_clean_cycles([])


TestFeed = Feed.TestCase
TestFeed.settings = settings(max_examples=4 * settings().max_examples, stateful_step_count=40)
