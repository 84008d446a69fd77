import ctypes
import socket
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from specwire.simulators.network import SimulatedClock
from specwire.simulators.server import Server
from specwire.simulators.standin import Direct, StandIn, Wait, library
from specwire.simulators.standin.wire import pack
from specwire_generator.language.problems import UsageError

pytestmark = pytest.mark.once


class Toy(StandIn):
    sources = Path(__file__).parent / "native"
    file_name = "libtoy.so"

    def __init__(self, clock=None):
        super().__init__(clock)
        self.gone, self.resting, self.woken = threading.Event(), threading.Event(), False

    def answer(self, call):
        if call.function == "echo":
            text, number = call.arguments
            self.woken = True
            return 100 // number, text and text.upper()
        self.resting.set()
        call.quiet, until = True, call.time + call.arguments[0]
        return [int(self.woken)] if self.woken or self.clock.monotonic() >= until else Wait(until)

    def ended(self, program):
        self.gone.set()


def echo(path, text, number=1):
    out = ctypes.create_string_buffer(100_000)
    return ctypes.CDLL(str(path)).echo(text, number, out), out.value


@pytest.mark.parametrize("text", [None, b"", b"seven..", b"eight...", b"x" * 90_000], ids=range(5))
def test_values_cross_both_channels(text):
    with Server(Toy()) as server, Direct(Toy()) as program:
        for path in (server.library, program.library):
            assert echo(path, text, -4) == (-25, (text or b"").upper())
        for simulator in (server.simulator, program.simulator):
            [call] = simulator.trace
            assert (call.function, call.arguments, call.result) == ("echo", (text, -4), -25)


def test_a_blocking_call_moves_simulated_time_and_quiet_calls_are_counted():
    toy = Toy(SimulatedClock())
    with Direct(toy) as program:
        for _ in range(3):
            assert ctypes.CDLL(str(program.library)).rest(ctypes.c_int64(3600)) == 0
    assert [(call.time, call.last, call.count) for call in toy.trace] == [(0, 10_800, 3)]


def test_a_waiting_thread_holds_up_no_other():
    with Server(Toy()) as server:
        loaded = ctypes.CDLL(str(server.library))
        thread = threading.Thread(target=loaded.rest, args=[ctypes.c_int64(60)])
        thread.start()
        assert server.resting.wait(10)
        echo(server.library, b"wake")
        thread.join()
        seen = [(call.function, call.thread, call.result) for call in server.trace]
        assert seen == [("echo", 2, 100), ("rest", 1, 1)]


def test_another_process_is_another_program_and_its_end_is_seen():
    with Server(Toy()) as server:
        script = f"import ctypes; ctypes.CDLL({str(server.library)!r}).echo(None, 1, None)"
        subprocess.run([sys.executable, "-S", "-c", script], check=True)
        assert server.gone.wait(10)
        echo(server.library, None)
        assert [call.program for call in server.trace] == [1, 2]


def test_a_library_without_its_simulator_fails_its_calls(capfd):
    with Server(Toy()) as server:
        path = server.library
    assert echo(path, b"a") == (-1, b"")
    assert "no simulator is at the address in" in capfd.readouterr().err
    with Direct(Toy()) as program:
        loaded = ctypes.CDLL(str(program.library))
    assert loaded.echo(None, 1, None) == -1


def test_the_simulators_exception_reaches_the_test():
    with pytest.raises(ZeroDivisionError), Direct(Toy()) as program:
        assert echo(program.library, b"a", 0) == (-1, b"")


@pytest.mark.parametrize("data", [b"8=FIX.4.4\x019=5\x01", pack([1, 2])])
def test_other_bytes_cost_only_their_connection(data):
    with Server(Toy()) as server, socket.create_connection(("127.0.0.1", server.port)) as other:
        other.sendall(data)
        assert other.recv(1) == b""
        assert echo(server.library, b"a") == (100, b"A") and not server.faults


def test_no_compiler_is_a_clear_error(monkeypatch, tmp_path):
    monkeypatch.setenv("CC", "no-such-cc")
    with pytest.raises(UsageError, match="install a C compiler.*no-such-cc was not found"):
        library.built(tmp_path)


def test_another_library_is_not_written_over(tmp_path):
    (tmp_path / "libtoy.so").write_bytes(b"real")
    with Server(Toy()) as server, pytest.raises(UsageError, match="may be the exchange's"):
        server.install(tmp_path)
    assert (tmp_path / "libtoy.so").read_bytes() == b"real"
