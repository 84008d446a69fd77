"""The Python side of a stand-in library."""

import itertools
import shutil
import weakref
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from specwire_runtime.session.machine import NEVER, Clock, Link

from ..simulator import Simulator
from .library import install, new_folder
from .trace import Call, Trace
from .wire import Value, pack, take_frame

Answer = Sequence[Value]
"""The function's result, an integer, then whatever else its C side reads."""


class Wait(NamedTuple):
    """The call blocks. It is put to `answer` again after every event, and at `until`."""

    until: float = NEVER


class StandIn(Simulator):
    """A simulator whose clients are programs that call a C library.

    A subclass sets `sources` and `file_name`, and fills in `answer`, `ended`, `advance` and
    `reset`. Its links stand for function calls, not for the network. So it also overrides `drop`,
    `go_silent`, `resume` and `restart`, to play those failures in what the functions return.
    """

    sources: ClassVar[Path]
    """The folder `native` of the subclass's package. One file there includes "channel.c"."""
    file_name: ClassVar[str]
    """That of the exchange's library."""

    def __init__(self, clock: Clock | None = None) -> None:
        super().__init__(clock)
        self.trace = Trace()
        self.waiting: dict[Call, Callable[[bytes], object]] = {}
        """The calls that have not returned, each with the way to answer it."""
        self._programs: dict[object, int] = {}
        self._threads: dict[tuple[int, int], int] = {}
        self._numbers = itertools.count(1)

    def answer(self, call: Call) -> Answer | Wait:
        raise NotImplementedError

    def ended(self, program: int) -> None:
        """A program has exited or was killed. Its waiting calls are gone."""

    def advance(self, now: float) -> float:
        """Do whatever is due, and return the monotonic time of the next thing, or NEVER."""
        return NEVER

    @cached_property
    def library(self) -> Path:
        """A copy of the library that calls this simulator, once a `Server` runs it."""
        return self.install()

    def install(self, folder: Path | None = None) -> Path:
        """Another such copy. Without `folder` it is deleted with the simulator."""
        if not self.addresses:
            raise RuntimeError("the simulator is not listening: give it to a Server or a Direct")
        if folder is None:
            folder = new_folder()
            weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        return install(self.sources, folder / self.file_name, self.addresses[self.services[0]])

    def begin(self, caller: object, values: list[Any], reply: Callable[[bytes], object]) -> None:
        """Take a call's frame from the program that `caller` stands for."""
        function, _, _, thread, depth, *arguments = values
        if caller not in self._programs:
            self._programs[caller] = next(self._numbers)
        program, now = self._programs[caller], self.clock.monotonic()
        thread = self._threads.setdefault((program, thread), len(self._threads) + 1)
        call = Call(function.decode(), tuple(arguments), program, thread, depth, now)
        self.advance(now)
        self._put(call, reply)

    def end(self, caller: object) -> None:
        if program := self._programs.pop(caller, 0):
            self.waiting = {c: r for c, r in self.waiting.items() if c.program != program}
            self.ended(program)

    def _put(self, call: Call, reply: Callable[[bytes], object]) -> float:
        self.waiting.pop(call, None)
        answer = self.answer(call)
        if isinstance(answer, Wait):
            self.waiting[call] = reply
            return answer.until
        assert isinstance(answer[0], int)
        call.result, call.last = answer[0], self.clock.monotonic()
        self.trace.add(call)
        reply(pack(answer))
        return NEVER

    def poll(self, now: float) -> float:
        while True:
            due, waiting = self.advance(now), list(self.waiting.items())
            due = min([due, *(self._put(call, reply) for call, reply in waiting)])
            if len(self.waiting) == len(waiting):
                return due

    def accepted(self, link: Link) -> None:
        link.context = _Line()

    def received(self, link: Link, data: bytes) -> None:
        line = link.context
        line.buffer += data
        while not link.closed:
            try:
                values = take_frame(line.buffer)
            except ValueError as error:
                return link.close(str(error))
            if values is None:
                return
            if list(map(type, values[:5])) != [bytes, int, int, int, int]:
                return link.close("the frame is not a call")
            line.caller = values[1], values[2]
            self.begin(line.caller, values, link.send)

    def lost(self, link: Link) -> None:
        if all(other.context.caller != link.context.caller for other in self.clients):
            self.end(link.context.caller)


class _Line:
    def __init__(self) -> None:
        self.buffer = bytearray()
        self.caller: tuple[int, int] | None = None
