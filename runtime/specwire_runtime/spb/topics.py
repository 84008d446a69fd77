"""Topic requests, one at a time, and the routing of topic data to tables."""

import difflib
import logging
from collections.abc import Callable
from enum import Enum, auto
from typing import Final

from ..session.base import Session
from ..session.errors import Rejected, RequestTimeout, SessionError
from ..session.machine import NEVER
from ..session.requests import Pending
from .codes import TOPIC_ERRORS, TopicMarker, TopicMode, TopicRejectReason, TopicState, TopicStatus
from .feed import Feed, Flow
from .interface import Messages, Row, TopicReject, TopicReport

_RETRY_AFTER: Final = 5.0
_LONGEST_PAUSE: Final = 300.0


class Aim(Enum):
    SNAPSHOT = auto()
    SUBSCRIBE = auto()
    CANCEL = auto()


class Job:
    """A request. Nobody waits for one that only brings a table back."""

    def __init__(self, aim: Aim, feed: Feed, not_before: float = 0.0) -> None:
        self.aim = aim
        self.feed = feed
        self.not_before = not_before
        self.waiters: list[Pending] = []
        self.deadline = NEVER
        self.logons = 0
        """The session's count when the wait began."""
        self.furthest = -1
        """The most rows that any attempt has gathered. Only more than that is progress."""


class Topics:
    """`ask` sends a request about a topic, and `reconnect` drops the connection."""

    def __init__(
        self,
        session: Session,
        messages: Messages,
        ask: Callable[[object, Feed], None],
        reconnect: Callable[[str], None],
    ) -> None:
        self._session = session
        self._messages = messages
        self._ask = ask
        self._reconnect = reconnect
        self._current = False
        self._wanted: dict[str, Feed] = {}
        self._routes: dict[int, list[Feed]] = {}
        """By topic_id, on this connection. An id stays, since rows may follow a cancel (2.2)."""
        self._queue: list[Job] = []
        self._job: Job | None = None
        """The one that has been sent."""

    # What the user asks for

    def subscribe(self, name: str, on_update: Callable[[Row], object] | None = None) -> Pending:
        self._session.check_open()
        feed = self._wanted.get(name)
        if feed is None:
            feed = self._feed(name, on_update)
            if feed.topic.updates == "none":
                return self._enqueue(Job(Aim.SNAPSHOT, feed))
            feed.set_current(self._current)
            self._wanted[name] = feed
            return self._enqueue(Job(Aim.SUBSCRIBE, feed))
        if on_update is not None:
            raise ValueError(f"{name} is subscribed to already: unsubscribe to change on_update")
        for job in self._jobs():
            if job.feed is feed and job.aim is Aim.SUBSCRIBE:
                return self._await(job)
        pending = Pending(name)
        pending.settle(feed.table)
        return pending

    def snapshot(self, name: str, first: int = 0, last: int = 0) -> Pending:
        self._session.check_open()
        if not (0 <= first < 2**63 and 0 <= last < 2**63):
            raise ValueError("first and last are topic_seq numbers, or 0")
        feed = self._feed(name, None)
        feed.first, feed.last = first, last
        return self._enqueue(Job(Aim.SNAPSHOT, feed))

    def unsubscribe(self, name: str) -> Pending:
        self._session.check_open()
        if name not in self._wanted:
            raise ValueError(f"{name} is not subscribed to")
        feed = self._wanted.pop(name)
        feed.set_current(False)
        self._queue = [job for job in self._queue if job.feed is not feed or job.waiters]
        return self._enqueue(Job(Aim.CANCEL, feed))

    # What the gateway says

    def on_row(self, row: Row) -> None:
        for feed in self._feeds_for(row.header.topic_id, type(row)):
            feed.add(row)
            if feed.flow is Flow.FLAWED:
                self._restore(feed, "its rows and their numbers disagree")
        job = self._job
        if job is not None and job.feed.flow is not Flow.STOPPED:
            self._advance(job)

    def on_unreadable(self, topic_id: int | None, kind: type | None) -> None:
        """A message that may be a topic's. `kind` is None for a type that the spec lacks."""
        for feed in self._feeds_for(topic_id, kind):
            feed.flaw()
            self._restore(feed, "one of its messages cannot be read")

    def on_skipped(self) -> bool:
        """Messages will not come. Whether any table may have been waiting for them."""
        feeds = self._flowing()
        for feed in feeds:
            feed.stop()
        self._routes = {topic_id: [] for topic_id in self._routes}
        return len(feeds) > 0 or self._job is not None

    def on_report(self, report: TopicReport) -> None:
        job, feed = self._job, self._wanted.get(report.topic)
        starts = report.marker == TopicMarker.START
        if job is not None and job.feed.name != report.topic:
            job = None
        if report.status == TopicStatus.DEL_SUBSCRIBE:
            if job is not None and job.aim is Aim.CANCEL:
                self._finish(job)
            elif job is not None and job.feed is feed and job.feed.flow is not Flow.STOPPED:
                self.refuse(SessionError(f"{report.topic}: the gateway stopped its slice"))
            elif feed is not None:
                self._stopped(feed)
        elif job is None or (job.aim is Aim.SNAPSHOT and self._ends_updates(report)):
            if feed is not None and (starts or report.marker == TopicMarker.END):
                feed.flaw()
                self._restore(feed, "the gateway ended it, or began it again")
        elif job.aim is Aim.CANCEL:
            pass
        elif starts:
            self._unroute(job.feed)
            self._routes.setdefault(report.topic_id, []).append(job.feed)
            job.feed.begin(report)
            self._advance(job)
        elif job.feed.flow is not Flow.STOPPED:
            ends = report.marker == TopicMarker.END or report.status == TopicStatus.DATA_SLICE
            if job.aim is Aim.SUBSCRIBE and ends:
                job.feed.flaw()
            elif job.aim is Aim.SNAPSHOT and job.feed.flow is Flow.SLICING_FLAWED:
                cause = "a row of the slice cannot be read, or contradicts another"
                return self.refuse(SessionError(f"{report.topic}: {cause}"))
            job.feed.complete(report)
            self._finish(job)

    def on_reject(self, reject: TopicReject) -> None:
        job, reason = self._job, int(reject.reason)
        stopped = self._wanted.get(reject.topic) if reject.status == TopicState.INACTIVE else None
        if job is None or reject.topic not in ("", job.feed.name):
            if stopped is not None:
                self._stopped(stopped)
        elif reason == TopicRejectReason.NOT_SUBSCRIBED and job.aim is Aim.CANCEL:
            self._finish(job)
        else:
            text = f"{job.feed.name}: {reject.reason.name}"
            if reason in TOPIC_ERRORS:
                text += f": {self._messages.error_text(TOPIC_ERRORS[reason])}"
            # Only a new connection is sure to end a subscription that we know nothing of.
            stuck = reason == TopicRejectReason.ALREADY_SUBSCRIBED and self._is_wanted(job.feed)
            if not (stuck and job.waiters and job.logons == self._session.logons):
                self.refuse(Rejected(reason, text, reject))
            if stuck:
                self._reconnect(text)
            elif stopped is not None and job.aim is Aim.SNAPSHOT:
                stopped.flaw()
                self._restore(stopped, "the gateway calls it inactive")

    def refuse(self, error: Exception) -> None:
        """The request in flight has failed."""
        job = self._job
        if job is not None:
            self._unroute(job.feed)
            self._give_up(job, error)

    # What the session says

    def set_current(self, current: bool) -> None:
        self._current = current
        for feed in self._wanted.values():
            feed.set_current(current)

    def on_backlog(self) -> None:
        """Requests wait for the messages that were missed before a Logon, and those are coming."""
        for job in self._queue:
            if job.waiters and self._session.logons <= job.logons + 1:
                job.deadline = self._session.now() + self._session.timeout

    def interrupt(self) -> None:
        """The connection is gone, and every subscription with it."""
        self.on_skipped()
        self._routes.clear()
        self._queue = [job for job in self._jobs() if job.waiters or self._is_retry(job)]
        self._job = None
        for feed in self._wanted.values():
            self._restore(feed, "")

    def fail_all(self, error: Exception) -> None:
        self._wanted.clear()
        for job in self._jobs():
            self._give_up(job, error)

    def poll(self, now: float, ready_at: float) -> float:
        """End the waits that are overdue, and send the next request if `ready_at` has come."""
        if self._job is None and not self._queue:
            return NEVER
        for job in self._jobs():
            if now >= job.deadline:
                cause = f"{job.feed.name}: no topic data came for {self._session.timeout:g} s"
                unsettled = job is self._job or (job.aim is Aim.CANCEL and self._flows(job.feed))
                self._give_up(job, RequestTimeout(cause))
                if unsettled:
                    self._unroute(job.feed)
                    self._reconnect(cause)
                return now
        due = NEVER
        for job in [] if self._job is not None else self._queue:
            first = next(other for other in self._queue if other.feed is job.feed)
            if job is not first:
                continue
            if job.aim is Aim.CANCEL and not self._flows(job.feed):
                self._finish(job)
                return now
            due = min(due, max(ready_at, job.not_before))
            if due <= now:
                self._send(job)
                due = NEVER
                break
        return min([due, *[job.deadline for job in self._jobs()]])

    # Jobs

    def _jobs(self) -> list[Job]:
        return list(self._queue) if self._job is None else [self._job, *self._queue]

    def _is_retry(self, job: Job) -> bool:
        return job is not self._job and job.aim is Aim.SUBSCRIBE

    def _enqueue(self, job: Job) -> Pending:
        self._queue.append(job)
        return self._await(job)

    def _await(self, job: Job) -> Pending:
        if job.deadline == NEVER:
            job.deadline = self._session.now() + self._session.timeout
            job.logons = self._session.logons
        job.waiters.append(Pending(job.feed.name))
        return job.waiters[-1]

    def _send(self, job: Job) -> None:
        feed, messages = job.feed, self._messages
        self._queue.remove(job)
        self._job = job
        if not job.waiters:
            job.deadline = self._session.now() + self._session.timeout
        if job.aim is Aim.CANCEL:
            topic_id = next(number for number, feeds in self._routes.items() if feed in feeds)
            self._ask(messages.topic_cancel(feed.name, topic_id), feed)
        else:
            mode = TopicMode.SUBSCRIBE if job.aim is Aim.SUBSCRIBE else TopicMode.DATA_SLICE
            self._ask(messages.topic_request(feed.name, feed.first, feed.last, mode), feed)

    def _advance(self, job: Job) -> None:
        """Progress renews the job's time, and that of those who wait behind it."""
        if job.aim is not Aim.CANCEL and job.feed.gathered > job.furthest:
            job.furthest = job.feed.gathered
            deadline = self._session.now() + self._session.timeout
            job.deadline = deadline
            for other in self._queue:
                if other.waiters:
                    other.deadline = deadline

    def _remove(self, job: Job) -> None:
        if job is self._job:
            self._job = None
        else:
            self._queue.remove(job)

    def _finish(self, job: Job) -> None:
        self._remove(job)
        if job.aim is not Aim.SUBSCRIBE:
            self._unroute(job.feed)
        self._restore(job.feed, "" if job.aim is Aim.CANCEL else "its slice is not sound")
        for pending in job.waiters:
            pending.settle(job.feed.table)

    def _give_up(self, job: Job, error: Exception) -> None:
        """A subscription whose table the user holds is kept, and tried again."""
        self._remove(job)
        if self._is_wanted(job.feed):
            if job.feed.slices:
                self._unroute(job.feed)
                self._restore(job.feed, str(error), _RETRY_AFTER)
            else:
                del self._wanted[job.feed.name]
        for pending in job.waiters:
            pending.settle(error=error)

    def _restore(self, feed: Feed, why: str, pause: float = 0.0) -> None:
        """Plan the next step towards a whole table, if it needs one and has none."""
        if feed.flow is Flow.WHOLE or not self._is_wanted(feed):
            return
        if any(job.feed is feed for job in self._jobs()):
            return
        if why:
            self._session.note(f"{feed.name} is not live: {why}", logging.WARNING)
        aim = Aim.CANCEL if self._flows(feed) else Aim.SUBSCRIBE
        if aim is Aim.CANCEL and feed.flawed_slices:
            pause = min(_RETRY_AFTER * 2.0 ** min(feed.flawed_slices - 1, 16), _LONGEST_PAUSE)
        self._queue.append(Job(aim, feed, self._session.now() + pause))

    def _stopped(self, feed: Feed) -> None:
        if self._flows(feed):
            self._unroute(feed)
            self._restore(feed, "the gateway stopped its updates", _RETRY_AFTER)

    # Feeds

    def _feed(self, name: str, on_update: Callable[[Row], object] | None) -> Feed:
        topics = self._messages.topics
        if name not in topics:
            close = difflib.get_close_matches(name, topics, n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"there are {', '.join(topics)}"
            raise ValueError(f"unknown topic {name!r}; {hint}")
        return Feed(topics[name], self._messages, on_update)

    def _feeds_for(self, topic_id: int | None, kind: type | None) -> list[Feed]:
        feeds = None if topic_id is None else self._routes.get(topic_id)
        if kind is None:
            return list(feeds or [])
        # The document does not say whose id the rows of a parent topic carry.
        return [f for f in (self._flowing() if feeds is None else feeds) if kind in f.kinds]

    def _ends_updates(self, report: TopicReport) -> bool:
        ends = report.marker == TopicMarker.END and report.status == TopicStatus.ADD_SUBSCRIBE
        return ends and report.topic in self._wanted

    def _flowing(self) -> list[Feed]:
        return [feed for feeds in self._routes.values() for feed in feeds]

    def _flows(self, feed: Feed) -> bool:
        return feed.flow is not Flow.STOPPED

    def _is_wanted(self, feed: Feed) -> bool:
        return self._wanted.get(feed.name) is feed

    def _unroute(self, feed: Feed) -> None:
        feed.stop()
        for feeds in self._routes.values():
            if feed in feeds:
                feeds.remove(feed)
