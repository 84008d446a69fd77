"""Our clients survive each failure, and one that lacks what a failure needs does not."""

import pytest

from certification_helpers import unpassed
from specwire.certification.drill import SessionVenue, drill, settings_of
from specwire.certification.drill_clients import SessionSubject
from specwire.certification.expectations import Context
from specwire.certification.feeds import FeedSubject, FeedVenue
from specwire.certification.performer import ask
from specwire.certification.running import Run
from specwire.certification.scenarios import load_suite
from specwire.certification.stage import Simulated
from specwire.certification.steps import Step
from specwire_protocols import moex_fast
from specwire_runtime.session import Reconnect

SUITE = load_suite("recovery")
SESSIONS = ("fix", "drop-copy", "twime", "spb-risk")
MISSED = {"spb-risk": "a request for the CashExerciseReport"} | dict.fromkeys(
    SESSIONS[:3], "a request for the fill of order"
)


def sheet_of(mode, *numbers):
    sheet = Run(SUITE, mode, settings_of(mode)).sheet
    sheet.results = [sheet[number] for number in numbers]
    return sheet


def survive(mode, numbers, folder, subject=SessionSubject, **options):
    stage, settings, sheet = Simulated(), settings_of(mode), sheet_of(mode, *numbers)
    venue = SessionVenue(mode, settings, stage, [])
    client = subject(mode, settings, stage, venue.exchange, folder)
    client.options |= options
    drill(sheet, stage, venue, client)
    client.release()
    assert not venue.exchange.faults
    return unpassed(sheet)


@pytest.mark.parametrize("mode", SUITE.modes)
def test_our_clients_pass_however_the_bytes_are_cut(mode):
    for seed in range(1, 2 if mode == "feed" else 6):
        run = Run(SUITE, mode, settings_of(mode))
        run.simulate(seed)
        assert len(run.sheet.results) == 5 and unpassed(run.sheet) == {}


@pytest.mark.parametrize("number", "1345")
@pytest.mark.parametrize("mode", SESSIONS)
def test_a_client_that_does_not_reconnect_fails(mode, number, tmp_path):
    found = survive(mode, number, tmp_path, reconnect=Reconnect(rounds=0))
    assert found[number].startswith("missing after 180 s: a logon")


class Forgetful(SessionSubject):
    """Each logon is a new process with no journal, which takes up from the live messages."""

    def start(self):
        self.options |= {"journal": None, "reconnect": Reconnect(first_rounds=None)}
        session = super().start()
        if self._mode in ("fix", "drop-copy"):
            session.journal.set("reset", 1)
        elif self._mode == "spb-risk":
            session._reset_seq = True
        return session

    def act(self, action):
        if action == "logon" and self.session and not self._exchange.clients:
            super().act("stop")
        super().act(action)


@pytest.mark.parametrize("number", "12345")
@pytest.mark.parametrize("mode", SESSIONS)
def test_a_client_that_skips_what_it_missed_fails(mode, number, tmp_path):
    found = survive(mode, number, tmp_path, Forgetful)
    assert MISSED[mode] in found[number] and "while the client was away" in found[number]
    assert ("began again at 1" in found[number]) >= (number == "3")


@pytest.mark.parametrize("mode", SESSIONS[:3])
def test_a_client_with_no_backup_address_fails_only_the_switch(mode, tmp_path):
    found = survive(mode, "12345", tmp_path, backups=[])
    assert list(found) == ["5"]
    assert "a logon at the backup server, 127.0.0.1:" in found["5"]
    assert "it tried the failed server" in found["5"]


def test_an_order_on_another_account_fails(tmp_path):
    class Straying(SessionSubject):
        def act(self, action):
            self._settings.account = "B000002"
            super().act(action)

    assert survive("twime", "1", tmp_path, Straying)["1"].endswith("is B000002, not A000001")


def test_an_order_that_is_sent_again_fails(tmp_path):
    class Repeating(SessionSubject):
        def act(self, action):
            if action == "catch-up":
                self._stage.wait(lambda: self.session.logons > 1, 60)
                self.session.link.send(next(self.session.journal.sent(0, 0)).frame)
            super().act(action)

    assert survive("twime", "1", tmp_path, Repeating)["1"].endswith("was sent twice")


@pytest.mark.parametrize("mode", ["fix", "twime"])
def test_an_order_from_before_the_failure_is_no_new_order(mode, tmp_path):
    class Idle(SessionSubject):
        """It leaves a second order, in an option, so that one rests after the fill."""

        def act(self, action):
            if action != "order" or not self._exchange.engine.orders():
                if action == "order":
                    self._stage.wait(lambda: self.session.can_send(), 60)
                    context = Context(self._settings.account, None, 0, None)
                    for kind in ("option", "future"):
                        step = Step("", "client", "NewOrderSingle", instrument=kind)
                        ask(self._stage, self.session, self._requests.make(step, None, context))
                super().act(action)

    assert survive(mode, "1", tmp_path, Idle)["1"].endswith("a new order that rests in the book")


def test_a_fill_that_is_counted_twice_fails(tmp_path):
    class Doubling(SessionSubject):
        def act(self, action):
            if action == "agree":
                self._stage.wait(lambda: False, 1)
                for order in self.session.tracking.orders:
                    order.fills += list(order.fills)
            super().act(action)

    assert "the client has 2 filled and 0 left" in survive("twime", "1", tmp_path, Doubling)["1"]


class NoSnapshots(FeedSubject):
    """It hears the incremental feeds alone, and has no replay."""

    def start(self):
        return moex_fast.feed_handler()

    def act(self, action):
        super().act(action)
        if receiver := self._venue.receiver:
            hear = type(receiver).hear
            receiver.hear = lambda got: got.feed in ("OLS", "TLS", "MSS") or hear(receiver, got)


@pytest.mark.parametrize("number", "12345")
def test_a_feed_client_that_takes_no_snapshots_fails(number):
    stage, sheet = Simulated(), sheet_of("feed", number)
    venue = FeedVenue(stage)
    drill(sheet, stage, venue, NoSnapshots(stage, venue))
    assert "the recovery of SBER, which is stale" in unpassed(sheet)[number]
