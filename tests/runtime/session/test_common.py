"""What every session does, on simulated time."""

import random

import pytest

from session_helpers import Raw, Spb, Twime
from specwire.simulators.twime import TwimeSimulator
from specwire_runtime.session import (
    ConnectError,
    JournalError,
    LoginRefused,
    NotSent,
    Reconnect,
    RequestTimeout,
    State,
)
from specwire_runtime.session.pacing import RateLimiter

NOWHERE = ("127.0.0.1", 1)


@pytest.fixture(params=[Spb, Twime])
def pair(request):
    pair = request.param()
    pair.message = pair.limit if request.param is Spb else pair.order
    return pair


def test_heartbeats_keep_an_idle_session_open_for_an_hour(pair):
    session = pair.connect(heartbeat=10)
    pair.run(3600)
    assert (session.state, session.logons) == (State.ACTIVE, 1)


def test_a_silent_peer_is_noticed_and_the_session_comes_back(pair):
    session = pair.connect(heartbeat=2)
    pair.simulator.go_silent()
    pair.run(2.9)
    assert session.state is State.ACTIVE
    pair.run(1.2)
    assert session.state is not State.ACTIVE
    with pytest.raises(NotSent, match="no usable connection"):
        session.send(pair.message())
    pair.run(100)
    pair.simulator.resume()
    pair.ask(pair.message())
    assert (session.logons, len(pair.simulator.requests)) == (2, 1)


def test_a_request_times_out_with_an_unknown_outcome(pair):
    pair.connect(timeout=3)
    pair.simulator.go_silent()
    with pytest.raises(RequestTimeout, match="in 3 s; its outcome is unknown"):
        pair.ask(pair.message())
    assert pair.network.clock.now == pytest.approx(3, abs=0.1)


def test_a_backup_address_is_tried_at_once(pair):
    pair.connect(address=NOWHERE, backups=[pair.address])
    assert pair.network.clock.now < 0.1 and pair.ask(pair.message())


def test_failover_when_the_main_address_goes_away(pair):
    backup = pair.network.listen(pair.simulator, pair.simulator.services[0])
    pair.connect(backups=[backup])
    del pair.network.listeners[pair.address]
    pair.simulator.drop()
    pair.run(0.1)
    assert pair.ask(pair.message()) and pair.session.logons == 2


def test_the_first_connection_fails_at_once(pair):
    with pytest.raises(ConnectError, match="127.0.0.1:1: Connection refused"):
        pair.connect(address=NOWHERE)
    assert pair.network.clock.now < 0.1


def test_the_pause_doubles_up_to_its_limit_and_the_rounds_run_out(pair):
    times = []

    def on_state(state, reason):
        if state is State.CONNECTING:
            times.append(round(pair.network.clock.now))

    pair.connect(reconnect=Reconnect(delay=2, max_delay=10, rounds=5), on_state=on_state)
    pair.network.listeners.clear()
    pair.simulator.drop()
    pair.run(100)
    assert times == [0, 2, 6, 14, 24, 34] and isinstance(pair.session.error, ConnectError)


def test_the_rate_limit_refuses_rather_than_queues(pair):
    session = pair.connect(rate=2)
    session.send(pair.message()), session.send(pair.message())
    with pytest.raises(NotSent, match="rate limit"):
        session.send(pair.message())


@pytest.mark.parametrize("seed", range(5))
def test_no_window_ever_holds_more_than_the_limit(seed):
    dice, limiter = random.Random(seed), RateLimiter(7)
    times = sorted(dice.uniform(0, 20) for _ in range(600))
    admitted = [time for time in times if limiter.admit(time)]
    assert len(admitted) > 120
    assert all(late - early >= 1 for early, late in zip(admitted, admitted[7:], strict=False))


@pytest.mark.parametrize("journal", [False, True])
def test_unread_messages_wait_on_disk_and_the_session_reads_on(pair, journal, tmp_path):
    session = pair.connect(queue_size=3, journal=tmp_path / "j" if journal else None)
    pair.notify(20)
    pair.run(100)
    assert pair.ask(pair.message()) and session.logons == 1
    first = [session.take() for _ in range(5)]
    pair.notify(2)
    pair.run(1)
    taken = [(d.seq, d.redelivered) for d in first + pair.drain()]
    assert taken == [(n, False) for n in range(1, 24)]


def test_without_a_journal_unread_messages_outlive_the_session(pair):
    session = pair.connect(queue_size=3)
    pair.notify(20)
    pair.run(1)
    session.release()
    assert [d.seq for d in pair.drain()] == list(range(1, 21))


def test_a_full_disk_stops_sending_and_a_restart_loses_nothing(pair, tmp_path):
    session = pair.connect(journal=tmp_path / "j")
    session.journal._db.execute("PRAGMA max_page_count = 1")
    with pytest.raises(JournalError, match="cannot be written: database or disk is full"):
        for _ in range(100):
            pair.ask(pair.message())
    with pytest.raises(JournalError):
        session.send(pair.message())
    pair.run(2)
    stored = list(pair.connect(journal=tmp_path / "j").journal.history())
    pair.run(1)
    assert sum(entry.outbound for entry in stored) == len(pair.simulator.requests) > 0
    assert [d.seq for d in pair.drain()] == list(range(1, len(pair.simulator.requests) + 1))


def test_a_log_that_cannot_be_written_stops_the_session_before_it_sends(pair):
    with pytest.raises(JournalError, match="/dev/full cannot be written: No space left"):
        pair.connect(log="/dev/full")
    assert pair.traffic == []


def test_no_file_holds_the_password(tmp_path):
    spb = Spb()
    spb.connect(password="hunter2", log=tmp_path / "log", journal=tmp_path / "j")
    spb.ask(spb.limit(key="a b"))
    spb.session.release()
    text = (tmp_path / "log").read_text()
    assert "2026-10-01T09:00:00.001000Z out   Hello(login='RISK01', password='***'" in text
    assert sum(" event " not in line for line in text.splitlines()) == len(spb.traffic)
    assert not any(b"hunter2" in path.read_bytes() for path in tmp_path.iterdir())


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"jornal": "x"}, TypeError),
        ({"heartbeat": 0}, ValueError),
        ({"rate": 0.5}, ValueError),
        ({"timeout": float("nan")}, ValueError),
        ({"backups": ("host", 1)}, ValueError),
        ({"login": "x" * 99}, ValueError),
    ],
)
def test_a_bad_option_is_refused_before_anything_is_opened(pair, options, error, tmp_path):
    with pytest.raises(error):
        pair.connect(journal=tmp_path / "j", **options)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("seed", range(4))
def test_the_simulator_outlives_damaged_messages(pair, seed):
    """Here a fault of the simulator's would raise, where on sockets it only costs a connection."""
    dice, session = random.Random(seed), pair.connect(rate=None)
    frames = []
    session.taps.append(lambda way, _, frame: frames.append(frame) if way == "out" else None)
    pair.ask(pair.message())
    if isinstance(pair, Spb):
        pair.subscribe("Trades")
    samples = list(frames)
    for service in pair.simulator.services:
        Raw(pair, service).send(dice.randbytes(100))
    for number in range(100):
        pair.until_active()
        frame = bytearray(dice.choice(samples))
        if isinstance(pair, Twime):
            frame[8] = number
        elif frame[4]:
            frame[4], frame[12] = pair.simulator.accounts["RISK01"].expected, 33 + number % 90
        for _ in range(dice.randint(1, 3)):
            frame[dice.randrange(12, len(frame))] = dice.choice((0, 1, 127, 255))
        session.link.send(bytes(frame))
        pair.run(0.1)
    pair.simulator.drop()
    pair.run(0.1)
    assert pair.ask(pair.message())


def test_bytes_that_never_make_a_message_are_no_sign_of_life(pair):
    session = pair.connect(heartbeat=2)
    pair.simulator.go_silent()
    (link,) = pair.simulator.links
    long = b"\x00\x70" + (b"\x6b\x1b\x45\x4d\x07\x00" if isinstance(pair, Twime) else bytes(10))
    for piece in (long, *[b"x"] * 9):
        link.send(piece)
        pair.run(0.5)
    assert session.state is not State.ACTIVE


def test_a_backup_gets_its_turn_when_the_main_address_refuses_the_login():
    twime = Twime()
    stranger = twime.network.serve(TwimeSimulator(logins=["OTHER"], clock=twime.network.clock))
    assert twime.connect(address=stranger, backups=[twime.address]).logons == 1
    with pytest.raises(LoginRefused):
        twime.connect(address=stranger, backups=[NOWHERE])


def test_a_backup_gets_its_turn_when_no_session_with_the_main_address_lasts():
    twime = Twime()
    backup = twime.network.listen(twime.simulator, "gateway")
    session = twime.connect(backups=[backup])
    used = []
    for _ in range(3):
        used.append(session.link.address)
        twime.simulator.drop()
        twime.run(3)
    assert used == [twime.address, twime.address, backup]
