"""A stand-in library joined to its simulator with no socket and no thread, for exact tests."""

import ctypes
import shutil
import threading
import time
from typing import Self

from specwire_runtime.session.machine import NEVER

from ..network import SimulatedClock
from .library import install, new_folder
from .simulator import StandIn
from .wire import take_frame

_LINE = ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_void_p, ctypes.c_size_t)
_open: set["Direct"] = set()
_frames = threading.local()


class Direct:
    """One run of a program, in this process. Load `library`, and each call runs the simulator.

    On a `SimulatedClock`, a call that blocks moves the clock on. `close` ends the program as
    `kill -9` would: later calls find no simulator. Another `Direct` is then its next run.
    """

    def __init__(self, simulator: StandIn) -> None:
        self.simulator = simulator
        for index, service in enumerate(simulator.services):
            simulator.addresses.setdefault(service, ("127.0.0.1", 4001 + index))
        self.library = install(simulator.sources, new_folder() / simulator.file_name, None)
        self._loaded = ctypes.CDLL(str(self.library))
        self._line = _LINE(self._serve)
        self._loaded.standin_attach(self._line)
        self._lock = threading.RLock()
        self._fault: BaseException | None = None
        _open.add(self)  # The library must not outlive the function that it calls.

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Raises any exception of the simulator's, which the C caller saw only as its absence."""
        with self._lock:
            if self in _open:
                _open.remove(self)
                self._loaded.standin_attach(_NOBODY)
                self.simulator.end(self)
                shutil.rmtree(self.library.parent, ignore_errors=True)
                if self._fault:
                    raise self._fault

    def _serve(self, frame: int, size: int) -> int | None:
        answers: list[bytes] = []
        simulator, clock = self.simulator, self.simulator.clock
        try:
            with self._lock:
                values = take_frame(bytearray(ctypes.string_at(frame, size)))
                simulator.begin(self, values or [], answers.append)
                while not answers:
                    due = simulator.step()
                    if answers:
                        break
                    if due == NEVER:
                        raise RuntimeError("a call would block for ever")
                    if isinstance(clock, SimulatedClock):
                        clock.now = max(clock.now, due)
                    else:
                        time.sleep(max(due - clock.monotonic(), 0))
        except BaseException as error:
            self._fault = self._fault or error
            simulator.faults.append(RuntimeError(repr(error)))
            return None
        _frames.last = answers[0]  # C copies it before this thread calls again.
        return ctypes.cast(ctypes.c_char_p(answers[0]), ctypes.c_void_p).value


_NOBODY = _LINE(lambda frame, size: None)
