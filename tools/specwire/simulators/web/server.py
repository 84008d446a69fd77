"""The simulator's HTTP server, on a thread of its own."""

import socket
import ssl
import sys
import tempfile
import threading
import time
from collections import deque
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from socketserver import ThreadingTCPServer
from typing import Any, Self

from specwire_runtime.session.machine import Clock

from ...web import Account, RsaSigner
from ...web.signing import File, Signer, read_certificates
from ...web.table import shipped
from . import services
from .services import Answer, Request, Services, plain
from .signature import make_identity

_LARGEST = 1 << 20


class WebSimulator:
    """It serves inside a `with` block. It trusts `certificate`, or else makes one and its `key`.
    `tls` is a PEM file with the server's certificate and key; without it the addresses are http."""

    def __init__(
        self,
        host: str = "127.0.0.1",
        port: int = 0,
        *,
        certificate: File | None = None,
        tls: File | None = None,
        token_lifetime: int = 300,
        clock: Clock = time,
    ) -> None:
        self.host, self.port = host, port
        self._tls = _server_context(tls) if tls else None
        self._stack = ExitStack()
        self.key: Path | None = None
        if certificate is None:
            folder = self._stack.enter_context(tempfile.TemporaryDirectory(prefix="specwire-"))
            certificate, self.key = Path(folder, "certificate.pem"), Path(folder, "key.pem")
            make_identity(certificate, self.key, services.LOGIN)
        self.certificate = Path(certificate)
        self._services = Services(read_certificates(certificate)[0], token_lifetime, clock)
        self.transfers, self.seen = self._services.transfers, self._services.seen
        self._lock = threading.Lock()
        self._planned: deque[Answer | None] = deque()

    def __enter__(self) -> Self:
        with self._stack as stack:
            server = stack.enter_context(_Server(self))
            self.port = server.socket.getsockname()[1]
            threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
            stack.callback(server.shutdown)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    @property
    def address(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def urls(self) -> dict[str, str]:
        """Of `passport`, `token`, `clearing` and `spfi`."""
        paths = {name: call.path for name, call in shipped("sign-in").calls.items()}
        paths |= {name: base for name, base in services.BASES.items() if base}
        scheme = "https" if self._tls else "http"
        return {name: f"{scheme}://{self.address}{path}" for name, path in paths.items()}

    def account(self, signer: Signer | None = None) -> Account:
        if signer is None:
            if self.key is None:
                raise ValueError("the certificate is yours, so give the signer that has its key")
            signer = RsaSigner(self.certificate, self.key)
        return Account(
            passport_url=self.urls["passport"],
            token_url=self.urls["token"],
            login=services.LOGIN,
            password=services.PASSWORD,
            client_id=services.CLIENT_ID,
            client_secret=services.CLIENT_SECRET,
            scope=services.SCOPE,
            signer=signer,
        )

    def introduction(self) -> str:
        """What a user's program needs, but for the password and secret, which the manual has."""
        lines = [
            f"listening on {self.address}",
            *(f"{name} at {url}" for name, url in self.urls.items()),
            f"certificate at {self.certificate}",
            *([f"key at {self.key}"] if self.key else []),
            f"login {services.LOGIN}, client_id {services.CLIENT_ID}, scope {services.SCOPE}",
            f"markets {', '.join(services.MARKETS)}; party {services.PARTY}",
        ]
        return "\n".join(lines)

    def expire_tokens(self) -> None:
        with self._lock:
            self._services.tokens.clear()

    def refuse_next(self, status: int, retry_after: int | str | None = None) -> None:
        """The next call to an API gets this status, and is not carried out."""
        headers = {} if retry_after is None else {"Retry-After": str(retry_after)}
        self._planned.append(plain(status, "the simulator was told to refuse this", **headers))

    def lose_next_answer(self) -> None:
        """The next call to an API is carried out, and its connection is closed with no answer."""
        self._planned.append(None)

    def _answer(self, request: Request) -> Answer | None:
        with self._lock:
            if services.api_of(request.path) == "sign-in" or not self._planned:
                return self._services.answer(request)
            planned = self._planned.popleft()
            answer = self._services.answer(request, planned)
            return answer if planned else None


def _server_context(file: File) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        context.load_cert_chain(file, password="")
    except OSError:
        raise ValueError(f"{file} is not a PEM file with a certificate and its open key") from None
    return context


class _Server(ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True
    request_queue_size = 64

    def __init__(self, simulator: WebSimulator) -> None:
        self.simulator = simulator
        self.address_family = socket.AF_INET6 if ":" in simulator.host else socket.AF_INET
        super().__init__((simulator.host, simulator.port), _Handler)

    def get_request(self) -> tuple[socket.socket, Any]:
        link, address = super().get_request()
        if tls := self.simulator._tls:
            link = tls.wrap_socket(link, server_side=True, do_handshake_on_connect=False)
        return link, address

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    timeout = 30
    server: _Server

    def _serve(self) -> None:
        self.close_connection = True
        path, _, query = self.path.partition("?")
        headers = {name.lower(): value for name, value in self.headers.items()}
        try:
            body = self._body()
        except ValueError:
            body = None
        request = Request(self.command, path, query, headers, body or b"", whole=body is not None)
        answer = self.server.simulator._answer(request)
        if answer is None:
            return
        self.send_response(answer.status)
        more = {"Content-Length": str(len(answer.body)), "Connection": "close"}
        if answer.status == 401:  # Some clients send a password only when they are asked.
            signing_in = services.api_of(path) == "sign-in"
            more["WWW-Authenticate"] = f'{"Basic" if signing_in else "Bearer"} realm="simulator"'
        for name, value in {**answer.headers, **more}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(answer.body)

    do_GET = do_POST = do_PUT = do_PATCH = do_DELETE = _serve

    def _body(self) -> bytes:
        if self.headers.get("Transfer-Encoding", "").lower() != "chunked":
            return self._take(int(self.headers.get("Content-Length", "0")), _LARGEST)
        body = bytearray()
        while size := int(self.rfile.readline(100).partition(b";")[0], 16):
            body += self._take(size, _LARGEST - len(body))
            self.rfile.readline(2)
        self.rfile.readline(2)
        return bytes(body)

    def _take(self, size: int, room: int) -> bytes:
        if not 0 <= size <= room or len(data := self.rfile.read(size)) < size:
            raise ValueError
        return data

    def log_message(self, format: str, *args: Any) -> None:
        """A wrong client's request line may hold a secret."""
