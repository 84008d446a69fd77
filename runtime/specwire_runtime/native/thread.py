"""The one thread that calls a library, and its bridge to asyncio."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from ..session.errors import SessionClosed

T = TypeVar("T")


class LibraryThread:
    """Runs jobs in the order in which they came. Make it on the event loop that it answers to.

    `poll` is for a library that must be asked for news. It runs after each job, and again once
    the seconds that it returned have passed; None waits for the next job. If it raises, it is
    not run again, and `on_error` gets the exception on the event loop.
    """

    def __init__(
        self,
        name: str,
        poll: Callable[[], float | None] = lambda: None,
        on_error: Callable[[Exception], object] = lambda _: None,
    ) -> None:
        self._loop = asyncio.get_running_loop()
        self._poll, self._on_error = poll, on_error
        self._jobs: SimpleQueue[tuple[Future[Any], Callable[[], object]] | None] = SimpleQueue()
        self._stopping = False
        self._ended: Future[None] = Future()
        self._ended.set_running_or_notify_cancel()
        # A daemon, so that a call which never returns cannot keep the process from ending.
        threading.Thread(target=self._run, name=name, daemon=True).start()

    def submit(self, job: Callable[[], T]) -> "Future[T]":
        """Queue a job. The future's `cancel()` is true only if the job will never run."""
        if self._stopping:
            raise SessionClosed("the session has ended")
        future: Future[T] = Future()
        self._jobs.put((future, job))
        return future

    async def call(self, job: Callable[[], T]) -> T:
        """A job's result. Cancelling the wait drops a job that has not begun."""
        return await asyncio.wrap_future(self.submit(job))

    def post(self, function: Callable[..., object], *arguments: object) -> None:
        """From the thread: run a function on the event loop, unless that has closed."""
        with suppress(RuntimeError):
            self._loop.call_soon_threadsafe(function, *arguments)

    async def stop(self) -> None:
        """Wait for the queued jobs, and for the thread's end."""
        if not self._stopping:
            self._stopping = True
            self._jobs.put(None)
        await asyncio.wrap_future(self._ended)

    def _run(self) -> None:
        pause: float | None = None
        while True:
            with suppress(Empty):
                entry = self._jobs.get(timeout=pause)
                if entry is None:
                    self._ended.set_result(None)
                    return
                self._do(*entry)
            try:
                pause = self._poll()
                pause = pause and max(pause, 0.0)
            except Exception as error:
                pause, self._poll = None, lambda: None
                self.post(self._on_error, error)

    @staticmethod
    def _do(future: "Future[Any]", job: Callable[[], object]) -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(job())
            except Exception as error:
                future.set_exception(error)
