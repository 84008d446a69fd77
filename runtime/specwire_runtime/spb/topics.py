"""Topic requests, one at a time, and the routing of topic data to tables."""

import difflib
import logging
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ..session.errors import Rejected, RequestTimeout
from ..session.machine import NEVER
from ..session.requests import Pending
from .host import Host
from .table import Feed, Table

SLICE, SUBSCRIBE, CANCEL = 0, 1, 2
"""TopicRequest's modes, and TopicReport's statuses."""
_START = 0
_NOT_SUBSCRIBED, _BAD_SEQ = 3, 6
_REJECT_CODES = {1: 5300, 2: 5301, 3: 5302, 4: 5303, 5: 5304}
_RETRY_AFTER = 5.0


@dataclass(eq=False)
class _Job:
    kind: int
    feed: Feed
    first: int = 0
    last: int = 0
    waiters: list[Pending] = field(default_factory=list)
    """None wait for a subscription that is being resumed."""
    not_before: float = 0.0
    started: bool = False


class Topics:
    def __init__(self, session: Host) -> None:
        self._session = session
        self._feeds: dict[str, Feed] = {}
        self._routes: dict[int, list[Feed]] = {}
        """By topic_id, on this connection."""
        self._queue: deque[_Job] = deque()
        self._job: _Job | None = None
        self._deadline = NEVER

    @property
    def awaited(self) -> bool:
        return self._job is not None or any(job.waiters for job in self._queue)

    @property
    def flowing(self) -> bool:
        return any(self._routes.values())

    def subscribe(self, name: str, on_update: Callable[[Any], object] | None = None) -> Pending:
        self._session.check_open()
        feed = self._feeds.get(name)
        if feed is None:
            feed = self._feed(name, on_update)
            if feed.spec.updates == "none":
                return self._enqueue(_Job(SLICE, feed))
            self._feeds[name] = feed
            return self._enqueue(_Job(SUBSCRIBE, feed))
        if on_update:
            raise ValueError(f"{name} is subscribed to already: unsubscribe to change on_update")
        pending = Pending(name)
        job = next((job for job in self._jobs() if job.feed is feed), None)
        job.waiters.append(pending) if job else pending.settle(feed.table)
        return pending

    def snapshot(self, name: str, first: int = 0, last: int = 0) -> Pending:
        if not (0 <= first < 2**63 and 0 <= last < 2**63):
            raise ValueError("first and last are topic_seq numbers, or 0")
        return self._enqueue(_Job(SLICE, self._feed(name), first, last))

    def unsubscribe(self, name: str) -> Pending:
        if name not in self._feeds:
            raise ValueError(f"{name} is not subscribed to")
        feed = self._feeds.pop(name)
        self._queue = deque(j for j in self._queue if j.feed is not feed or j.waiters)
        return self._enqueue(_Job(CANCEL, feed))

    def on_data(self, row: Any) -> None:
        feeds = self._routes.get(row.header.topic_id)
        if feeds is None:
            # The document does not say whose id the rows of a parent topic carry.
            feeds = [feed for routed in self._routes.values() for feed in routed]
        for feed in feeds:
            if type(row) in feed.spec.messages:
                feed.add(row)
                if self._job and self._job.feed is feed:
                    self.progress()

    def on_report(self, report: Any) -> None:
        job = self._job if self._job and self._job.feed.spec.name == report.topic else None
        if report.status == CANCEL:
            if job and job.kind == CANCEL:
                self._stop(job.feed)
                self._finish(job)
            elif (feed := self._feeds.get(report.topic)) and feed.table.live:
                self._stop(feed)
                self._resume_later(feed, "the gateway stopped its updates")
        elif job and job.kind != CANCEL and report.marker == _START:
            if job.feed.resume_from > report.topic_lastseq + 1:
                job.feed.resume_from = 0
                return self._session.reconnect(f"the numbering of {report.topic} began again")
            job.started = True
            job.feed.begin()
            self._routes.setdefault(report.topic_id, []).append(job.feed)
            self.progress()
        elif job and job.started:
            job.feed.complete(report.topic_lastseqsent, live=job.kind == SUBSCRIBE)
            if job.kind == SLICE:
                self._stop(job.feed)
            self._finish(job)

    def on_topic_reject(self, reject: Any) -> None:
        job = self._job
        if job is None or reject.topic not in ("", job.feed.spec.name):
            return
        if reject.reason == _BAD_SEQ and job.feed.resume_from:
            job.feed.resume_from = 0
            self._job = None
            self._queue.appendleft(job)
        elif reject.reason == _NOT_SUBSCRIBED and job.kind == CANCEL:
            self._stop(job.feed)
            self._finish(job)
        else:
            code, text = _REJECT_CODES.get(reject.reason), reject.reason.name
            text += f": {self._session.package.error_text(code)}" if code else ""
            self.refuse(Rejected(int(reject.reason), f"{job.feed.spec.name}: {text}", reject))

    def refuse(self, error: Exception) -> None:
        """The request in flight has failed."""
        if job := self._job:
            self._stop(job.feed)
            self._job = None
            self._give_up(job, error)
            if job.kind == SUBSCRIBE and self._feeds.get(job.feed.spec.name) is job.feed:
                self._resume_later(job.feed, str(error))

    def progress(self) -> None:
        self._deadline = self._session.now() + self._session.timeout

    def interrupt(self) -> None:
        """The connection is gone, and every subscription with it."""
        if self._job:
            self._job.started = False
            self._queue.appendleft(self._job)
            self._job = None
        for feed in [feed for routed in self._routes.values() for feed in routed]:
            feed.interrupt()
        self._routes.clear()
        queued = {job.feed for job in self._queue}
        self._queue += [_Job(SUBSCRIBE, f) for f in self._feeds.values() if f not in queued]

    def forget_numbers(self) -> None:
        for feed in self._feeds.values():
            feed.resume_from = 0

    def fail_all(self, error: Exception) -> None:
        for job in self._jobs():
            self._give_up(job, error)
        self._job = None
        self._queue = deque(j for j in self._queue if self._feeds.get(j.feed.spec.name) is j.feed)

    def poll(self, now: float, ready_at: float) -> float:
        """Send the next request, if `ready_at` has come."""
        if not self._job and not self._queue:
            return NEVER
        if self.awaited and now >= self._deadline:
            cause = f"no topic data came for {self._session.timeout:g} s"
            if self._job or any(job.kind == CANCEL for job in self._queue):
                self._session.reconnect(cause)
            self.fail_all(RequestTimeout(cause))
            return now
        due = NEVER
        for job in [] if self._job else list(self._queue):
            if job.kind == CANCEL and not self._is_routed(job.feed):
                if not any(other.feed is job.feed for other in self._queue if other is not job):
                    self._queue.remove(job)
                    self._finish(job)
                    continue
            due = min(due, max(ready_at, job.not_before))
            if due <= now:
                self._queue.remove(job)
                self._send(job)
                return self._deadline
        return min(due, self._deadline if self.awaited else NEVER)

    def _send(self, job: _Job) -> None:
        package, name = self._session.package, job.feed.spec.name
        header = package.UserHeader(clorder_id="")
        if job.kind == CANCEL:
            topic_id = next((i for i, feeds in self._routes.items() if job.feed in feeds), 0)
            message = package.TopicCancel(user_header=header, topic=name, topic_id=topic_id)
        else:
            message = package.TopicRequest(
                user_header=header,
                topic=name,
                topic_seq=job.first or job.feed.resume_from,
                topic_seqend=job.last,
                mode=package.TopicMode(job.kind),
            )
        self._job = job
        self.progress()
        self._session.ask_for_topic(message)

    def _feed(self, name: str, on_update: Callable[[Any], object] | None = None) -> Feed:
        topics = self._session.package.TOPICS
        if name not in topics:
            close = difflib.get_close_matches(name, topics, n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"there are {', '.join(topics)}"
            raise ValueError(f"unknown topic {name!r}; {hint}")
        return Feed(Table(topics[name], on_update))

    def _jobs(self) -> list[_Job]:
        return [self._job, *self._queue] if self._job else list(self._queue)

    def _enqueue(self, job: _Job) -> Pending:
        self._session.check_open()
        if not self.awaited:
            self.progress()
        job.waiters.append(Pending(job.feed.spec.name))
        self._queue.append(job)
        return job.waiters[0]

    def _is_routed(self, feed: Feed) -> bool:
        return any(feed in feeds for feeds in self._routes.values())

    def _stop(self, feed: Feed) -> None:
        feed.interrupt()
        for feeds in self._routes.values():
            if feed in feeds:
                feeds.remove(feed)

    def _resume_later(self, feed: Feed, why: str) -> None:
        self._session.note(f"{feed.spec.name} is not live: {why}", logging.WARNING)
        self._queue.append(_Job(SUBSCRIBE, feed, not_before=self._session.now() + _RETRY_AFTER))

    def _finish(self, job: _Job) -> None:
        self._job = None
        job.feed.shown = True
        self.progress()
        for pending in job.waiters:
            pending.settle(job.feed.table)

    def _give_up(self, job: _Job, error: Exception) -> None:
        """A subscription whose table the user holds is kept, and tried again."""
        if not job.feed.shown and self._feeds.get(job.feed.spec.name) is job.feed:
            del self._feeds[job.feed.spec.name]
        while job.waiters:
            job.waiters.pop().settle(error=error)
