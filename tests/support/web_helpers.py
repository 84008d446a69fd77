"""For the web APIs: keys made by openssl, a clock that sleeps in no time, a scripted server."""

import shutil
import socketserver
import subprocess
import sys
import tempfile
import threading
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pytest

from specwire.simulators.network import SimulatedClock
from specwire.simulators.web import WebSimulator
from specwire.web import RsaSigner


class Clock(SimulatedClock):
    def sleep(self, seconds):
        self.now += seconds


def tool(*command, stdin=b""):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    return subprocess.run(list(map(str, command)), input=stdin, capture_output=True, timeout=60)


def identity(name="user"):
    return _identity(name)


@cache
def _identity(name):
    """Its certificate is also good for a server at 127.0.0.1."""
    folder = tempfile.TemporaryDirectory()
    certificate, key, both = (Path(folder.name, f"{n}.pem") for n in ("certificate", "key", "both"))
    request = f"req -x509 -newkey rsa:2048 -nodes -subj /CN={name}"
    request += " -addext subjectAltName=IP:127.0.0.1"
    done = tool("openssl", *request.split(), "-keyout", key, "-out", certificate)
    assert done.returncode == 0, done.stderr
    both.write_bytes(certificate.read_bytes() + key.read_bytes())
    signer = RsaSigner(certificate, key)
    return SimpleNamespace(
        folder=folder, certificate=certificate, key=key, both=both, signer=signer
    )


def signing_command(*more, name="user"):
    user = identity(name)
    start = "openssl cms -sign -binary -outform DER".split()
    return [*start, "-signer", user.certificate, "-inkey", user.key, *more]


@contextmanager
def simulated(**options):
    with WebSimulator(certificate=identity().certificate, **options) as simulator:
        simulator.user = simulator.account(identity().signer)
        yield simulator


def statuses(simulator):
    return [(seen.call, seen.status) for seen in simulator.seen]


def http(status, body=b"", *headers):
    lines = [f"HTTP/1.1 {status} X", f"Content-Length: {len(body)}", *headers, "", ""]
    return "\r\n".join(lines).encode() + body


@contextmanager
def scripted(answer):
    """Answers with these bytes, or with a function's of the request. None is silence."""

    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            request, size = b"", 0
            while (line := self.rfile.readline()).strip():
                request += line
                size = int(line[15:]) if line.lower().startswith(b"content-length:") else size
            request += b"\r\n" + self.rfile.read(size)
            server.requests.append(request)
            reply = answer(request) if callable(answer) else answer
            self.rfile.read() if reply is None else self.wfile.write(reply)

    with socketserver.TCPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.url = [], f"http://127.0.0.1:{server.server_address[1]}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@contextmanager
def listening(*arguments):
    """A command of ours that serves. It has `places`: what it says is at an address or a path."""
    command = [sys.executable, "-m", "specwire", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            process.places = {}
            while (line := process.stdout.readline()) and not line.startswith("markets "):
                name, _, place = line.strip().partition(" at ")
                process.places[name] = place
            yield process
        finally:
            process.terminate()
