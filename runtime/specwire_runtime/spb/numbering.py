"""Whether the gateway's numbers go on from ours (5.1.5), and its messages in their order.

Numbers alone cannot show it: after a reset, another program's traffic may bring them back to where
ours stood. So a message that we hold, the *witness*, is fetched again and compared.
"""

import logging
from collections.abc import Callable
from enum import Enum, auto
from typing import Final
from zlib import crc32

from ..session.base import Session
from ..session.sequencer import Sequencer
from .codes import Error, ResendStatus
from .interface import Code, Logon, Messages
from .ledger import Ledger
from .resends import Resends

_RECENT: Final = 1024
_PATIENCE: Final = 2.0
"""Seconds to wait for the witness when nothing else has to be resent."""
_WITNESS_AGE: Final = 86_400 * 10**9
_PAUSE: Final = 1.0
_BUSY: Final = (ResendStatus.DUPLICATE_REQUEST, ResendStatus.UNAVAILABLE)


class Witness(Enum):
    NOT_ASKED = auto()
    ABSENT = auto()
    """It was asked for, and has not come."""
    SAME_ANSWER = auto()
    SAME_ROW = auto()
    """No proof: a slice after a reset may put the same row under the same number."""
    DIFFERENT = auto()


class Signs(Enum):
    """What a Logon says by itself."""

    SAME_GATEWAY = auto()
    OTHER_GATEWAY = auto()
    LOWER = auto()
    """A number is below one that the gateway had confirmed."""


class Finding(Enum):
    PROVED = auto()
    TRUSTED = auto()
    DOUBTFUL = auto()
    RESTARTED = auto()


_FINDINGS: Final = {
    Signs.SAME_GATEWAY: {
        Witness.NOT_ASKED: Finding.TRUSTED,
        Witness.ABSENT: Finding.DOUBTFUL,
        Witness.SAME_ANSWER: Finding.PROVED,
        Witness.SAME_ROW: Finding.TRUSTED,
        Witness.DIFFERENT: Finding.RESTARTED,
    },
    Signs.OTHER_GATEWAY: {
        Witness.NOT_ASKED: Finding.DOUBTFUL,
        Witness.ABSENT: Finding.DOUBTFUL,
        Witness.SAME_ANSWER: Finding.TRUSTED,
        Witness.SAME_ROW: Finding.DOUBTFUL,
        Witness.DIFFERENT: Finding.RESTARTED,
    },
    Signs.LOWER: {
        Witness.NOT_ASKED: Finding.RESTARTED,
        Witness.ABSENT: Finding.RESTARTED,
        Witness.SAME_ANSWER: Finding.DOUBTFUL,
        Witness.SAME_ROW: Finding.RESTARTED,
        Witness.DIFFERENT: Finding.RESTARTED,
    },
}


class Check:
    """A Logon that is being judged. Until then, messages wait and no request is sent."""

    def __init__(self, logon: Logon, gateway: str, signs: Signs) -> None:
        self.last_seq = logon.last_seq
        self.expected_seq = logon.expected_seq
        self.gateway = gateway
        self.signs = signs
        self.witness = Witness.NOT_ASKED
        self.deadline = 0.0
        self.newest = logon.last_seq
        self.early: list[tuple[object, int, bytes]] = []


class Recheck:
    """The gateway was too busy to resend the witness. Requests may go, but the gap waits for it."""

    def __init__(self, last_seq: int) -> None:
        self.last_seq = last_seq
        self.due = 0.0
        """When to ask, or to give up on the answer."""
        self.asked = False


class Numbering:
    """`release` gets each message in order. `skipped` is called before any are passed over."""

    def __init__(
        self,
        session: Session,
        messages: Messages,
        ledger: Ledger,
        start: int | None,
        ask: Callable[[object], None],
        release: Callable[[object, int, bytes], None],
        skipped: Callable[[], bool],
        reconnect: Callable[[str], None],
    ) -> None:
        self._session = session
        self._journal = session.journal
        self._messages = messages
        self._ledger = ledger
        self._ask = ask
        self._skipped = skipped
        self._reconnect = reconnect
        self.order: Sequencer[object] = Sequencer(session.journal, session.queue_size, release)
        self._resends = Resends(session, messages, self.order, start, ask, self._skip)
        self.check: Check | None = None
        self._recheck: Recheck | None = None
        self.lost: list[range] = []
        self._recent: dict[int, int] = {}
        """The checksums of the latest messages, by number."""

    @property
    def behind(self) -> bool:
        return self.check is not None or self.order.behind

    def on_logon(self, logon: Logon, gateway: str, *, reset: bool) -> None:
        journal, order, expected = self._journal, self.order, logon.expected_seq
        signs = Signs.SAME_GATEWAY if gateway == journal.get("gateway") else Signs.OTHER_GATEWAY
        shorter = logon.last_seq + 1 < order.expected
        if reset or shorter or logon.last_seq < order.newest or expected < journal.number("taken"):
            signs = Signs.LOWER
        self.check = check = Check(logon, gateway, signs)
        self._recheck = None
        witness, gap = journal.number("witness"), logon.last_seq >= order.expected
        odd = signs is Signs.LOWER or expected > journal.number("next_out")
        matters = gap or odd or self._ledger.in_flight_from(expected)
        if reset or shorter or not witness or not matters:
            return self._conclude(check, logging.INFO if reset else logging.WARNING)
        timeout = self._session.timeout
        check.witness = Witness.ABSENT
        check.deadline = self._session.now() + (timeout if gap else min(timeout / 4, _PATIENCE))
        self._ask(self._messages.ask_again(witness, witness))

    def on_message(self, message: object, seq: int, frame: bytes) -> bool:
        """Whether it is one of those that were missed before the Logon."""
        check, journal = self.check, self._journal
        if check is None:
            recheck = self._recheck
            if recheck is not None and seq == journal.number("witness"):
                if crc32(frame) != journal.number("witness_sum"):
                    self._restart_late(recheck.last_seq)
                return False
            if seq < self.order.expected and self._recent.get(seq, crc32(frame)) != crc32(frame):
                self._went_back()
                return False
            backlog = self._resends.on_message(seq)
            self.order.accept(message, seq, frame)
            return backlog
        if seq == journal.number("witness"):
            same = Witness.SAME_ANSWER if journal.number("witness_at") else Witness.SAME_ROW
            matches = crc32(frame) == journal.number("witness_sum")
            check.witness = same if matches else Witness.DIFFERENT
        check.newest = max(check.newest, seq)
        if len(check.early) < self._session.queue_size:
            check.early.append((message, seq, frame))
        return False

    def released(self, seq: int, frame: bytes, made: int, *, answer: bool) -> None:
        """An answer is the better witness, for as long as the gateway is sure to hold it."""
        journal, checksum = self._journal, crc32(frame)
        if made > journal.number("latest"):
            journal.set("latest", made)
        self._recent[seq] = checksum
        if len(self._recent) > 2 * _RECENT:
            self._recent = {n: value for n, value in self._recent.items() if n > seq - _RECENT}
        now = self._session.clock.time_ns()
        if answer or now - journal.number("witness_at") > _WITNESS_AGE:
            journal.set("witness", seq)
            journal.set("witness_sum", checksum)
            journal.set("witness_at", now if answer else 0)

    def is_reread(self, seq: int, made: int) -> bool:
        """Whether it may be a message that we have had under another numbering."""
        journal = self._journal
        return 0 < seq <= journal.number("reread_until") and made <= journal.number("reread_time")

    def is_misnumbered(self, seq: int, made: int) -> bool:
        """Whether it is newer than all before it, under a number that we have passed."""
        if self.check is not None or seq >= self.order.expected or self._resends.running:
            return False
        if self._recheck is not None:
            return False
        return seq not in self._recent and made > self._journal.number("latest")

    def on_gap_fill(self, next_seq: int) -> None:
        check, recheck, journal = self.check, self._recheck, self._journal
        age = self._session.clock.time_ns() - journal.number("witness_at")
        # Only topics' rows are skipped (5.1.8), so a row has the number that our answer had.
        differs = age < _WITNESS_AGE and next_seq > journal.number("witness")
        if check is not None:
            if differs and check.witness is Witness.ABSENT:
                check.witness = Witness.DIFFERENT
        elif recheck is None:
            self._resends.on_gap_fill(next_seq)
        elif differs:
            self._restart_late(recheck.last_seq)

    def on_report(self, status: Code) -> None:
        if self.check is None and self._recheck is None:
            self._resends.on_report(status)
        elif int(status) != ResendStatus.ACK:
            self._on_witness_report(busy=int(status) in _BUSY)

    def on_reject(self, code: int) -> None:
        if self.check is None and self._recheck is None:
            self._resends.on_reject(code)
        else:
            self._on_witness_report(busy=code == Error.TOO_MANY)

    def poll(self, now: float, ready_at: float) -> float:
        check, recheck = self.check, self._recheck
        if recheck is not None:
            return self._poll_recheck(recheck, now, ready_at)
        if check is None:
            return self._resends.poll(self._reconnect, now, ready_at)
        if now < check.deadline:
            return check.deadline
        if check.last_seq >= self.order.expected:
            self._reconnect(f"a resend stalled for {self._session.timeout:g} s")
        else:
            # It resends nothing, so reading from 1 would never end.
            check.signs = Signs.OTHER_GATEWAY
            self._conclude(check, logging.WARNING)
        return now

    def _on_witness_report(self, *, busy: bool) -> None:
        check, recheck = self.check, self._recheck
        self._recheck = None
        if check is not None:
            self._conclude(check, logging.WARNING)
            gap = 1 < self.order.expected <= check.last_seq
            if gap and check.witness is Witness.ABSENT:
                recheck = Recheck(check.last_seq)
        if busy and recheck is not None and self._journal.number("witness"):
            recheck.due, recheck.asked = self._session.now() + _PAUSE, False
            self._recheck = recheck

    def _poll_recheck(self, recheck: Recheck, now: float, ready_at: float) -> float:
        due = recheck.due if recheck.asked else max(recheck.due, ready_at)
        if now < due:
            return due
        timeout, witness = self._session.timeout, self._journal.number("witness")
        if recheck.asked:
            self._reconnect(f"a resend stalled for {timeout:g} s")
            return now
        recheck.due, recheck.asked = now + timeout, True
        self._ask(self._messages.ask_again(witness, witness))
        return recheck.due

    def _restart_late(self, last_seq: int) -> None:
        """What has come since the Logon is of the new numbering, and is fetched in its turn."""
        newest = self.order.newest
        self._session.note("the numbering starts again", logging.WARNING)
        self.order.restart(0)
        self._restart(last_seq, in_flight=False)
        self.order.restart(newest)

    def _conclude(self, check: Check, level: int) -> None:
        finding = _FINDINGS[check.signs][check.witness]
        if finding is Finding.RESTARTED:
            self._session.note("the numbering starts again", level)
            self._restart(check.last_seq)
        elif self.order.newest > check.last_seq:
            self._lose(max(check.last_seq + 1, self.order.expected), self.order.newest + 1)
        if finding is Finding.DOUBTFUL and check.gateway != self._journal.get("gateway"):
            self._reread(check.last_seq)
        self.check = None
        self.order.restart(check.newest)
        trusted = finding is Finding.PROVED or finding is Finding.TRUSTED
        self._ledger.on_logon(
            check.expected_seq, check.last_seq, trusted=trusted, proved=finding is Finding.PROVED
        )
        self._journal.set("gateway", check.gateway)
        self._resends.begin(check.last_seq)
        for message, seq, frame in check.early:
            self.order.accept(message, seq, frame)

    def _went_back(self) -> None:
        self._session.note("the numbering starts again", logging.WARNING)
        self._skipped()
        self._restart(0)
        self._reconnect("the gateway's numbering went back")

    def _restart(self, last_seq: int, *, in_flight: bool = True) -> None:
        """Hand over what we hold of the old numbering, and read the new one from 1."""
        order = self.order
        while order.expected and order.behind:
            first, last = order.missing()
            self._lose(first, last + 1)
            order.skip_to(last + 1)
        order.restart(last_seq, 1)
        self._reread(last_seq)
        self._recent.clear()
        self._journal.set("witness", 0)
        self._journal.set("witness_at", 0)
        self._ledger.on_renumbered(last_seq, in_flight=in_flight)

    def _reread(self, last_seq: int) -> None:
        latest = self._journal.number("latest")
        self._journal.set("reread_until", last_seq if latest else 0)
        self._journal.set("reread_time", latest)

    def _skip(self, seq: int, lost: bool) -> None:
        if seq <= self.order.expected:
            return
        if lost and self.order.expected:
            self._lose(self.order.expected, seq)
        tables = self._skipped()
        self.order.skip_to(seq)
        if tables:
            self._reconnect("the gateway skipped messages that may have been updates")

    def _lose(self, first: int, end: int) -> None:
        if first < end:
            self.lost.append(range(first, end))
            text = f"the gateway no longer holds messages {first} to {end - 1}"
            self._session.note(text, logging.ERROR)
            self._ledger.on_loss()
