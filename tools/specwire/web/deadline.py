"""A limit on a whole answer. httpx limits each read alone, so a server that drips never ends."""

import socket
import threading
from contextlib import ExitStack, suppress
from typing import Any


class Deadline(ExitStack):
    """Inside its `with` block, it cuts a request's connection some seconds after that is made."""

    def __init__(self, seconds: float) -> None:
        super().__init__()
        self._seconds = seconds
        self.passed = False

    def trace(self, event: str, details: dict[str, Any]) -> None:
        """For the request's extension of this name."""
        if event == "connection.connect_tcp.complete":
            # A copy, since TLS takes the socket over.
            link = self.enter_context(details["return_value"].get_extra_info("socket").dup())
            timer = threading.Timer(self._seconds, self._cut, [link])
            timer.daemon = True
            timer.start()
            self.callback(timer.join)
            self.callback(timer.cancel)

    def _cut(self, link: socket.socket) -> None:
        self.passed = True
        with suppress(OSError):
            link.shutdown(socket.SHUT_RDWR)
