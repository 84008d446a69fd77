"""The client's side of one TCP replay session. It speaks FIX, and is answered in FAST."""

import time
from collections.abc import Callable

from ..errors import DecodeError
from ._packets import Dialect, Logon, Logout, Packet, Unknown
from .options import ReplayOptions

_LENGTH = 4
_MAX_MESSAGE = 1 << 16
_FIX_50_SP2 = 9
_HEARTBEAT_INTERVAL = 10


class ReplaySession:
    """Send what `outgoing` gives and pass the answers to `receive`, until `done`.

    Then send `outgoing` once more, close the connection and call the handler's `end_replay`.
    """

    def __init__(
        self,
        dialect: Dialect,
        options: ReplayOptions,
        feed: str,
        numbers: tuple[int, int],
        now: float,
        wall_clock: Callable[[], float],
    ) -> None:
        self.feed = feed
        self.first, self.last = numbers
        self.done = False
        self._dialect = dialect
        self._options = options
        self._wall_clock = wall_clock
        self._deadline = now + options.timeout
        self._received: dict[int, Packet] = {}
        self._reason = ""
        self._input = b""
        self._output = b""
        self._sent = 0
        login = {553: options.username, 554: options.password, 1137: _FIX_50_SP2}
        self._send({35: "A"}, {98: 0, 108: _HEARTBEAT_INTERVAL, **login})

    def outgoing(self) -> bytes:
        output, self._output = self._output, b""
        return output

    def receive(self, data: bytes) -> None:
        """Bytes from the server, cut anywhere."""
        data, at = self._input + data, 0
        while not self.done and len(data) - at >= _LENGTH:
            size = int.from_bytes(data[at : at + _LENGTH], self._options.byte_order)
            end = at + _LENGTH + size
            if not 0 < size <= _MAX_MESSAGE:
                self.fail(f"a message of {size} bytes was announced; is byte_order right?")
            elif end > len(data):
                break
            else:
                # The length stands where a datagram has its preamble.
                self._read(data[at:end])
                at = end
        self._input = b"" if self.done else data[at:]

    def fail(self, reason: str) -> None:
        """End the session, if it has not ended yet."""
        if not self.done:
            self.done, self._reason = True, reason

    def _read(self, frame: bytes) -> None:
        try:
            packet = self._dialect.read(frame)
        except DecodeError as error:
            self.fail(f"the answer cannot be read: {error}")
            return
        if isinstance(packet, Logon):
            if self._sent == 1:
                request = {1180: self.feed, 1182: self.first, 1183: self.last}
                self._send({35: "V", 1128: _FIX_50_SP2}, {**request})
        elif isinstance(packet, Logout):
            self._send({35: "5"}, {})
            self.fail(f"the server logged out: {packet.text or 'no reason given'}")
        elif not isinstance(packet, Unknown) and self.first <= packet.number <= self.last:
            self._received[packet.number] = packet

    def _failure(self) -> str:
        """Why some of the messages did not come; empty if all did."""
        return self._reason if len(self._received) <= self.last - self.first else ""

    def _send(self, head: dict[int, object], body: dict[int, object]) -> None:
        self._sent += 1
        header = {
            49: self._options.sender,
            56: self._options.target or self._dialect.exchange,
            34: self._sent,
            52: time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(self._wall_clock())),
        }
        text = "".join(f"{tag}={value}\x01" for tag, value in {**head, **header, **body}.items())
        frame = f"8=FIXT.1.1\x019={len(text)}\x01{text}".encode()
        self._output += b"%s10=%03d\x01" % (frame, sum(frame) % 256)
