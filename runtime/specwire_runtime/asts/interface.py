"""What a session asks of the library. Each call blocks, and raises Failure for an error code."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Final, Protocol

TSMR: Final = -8
"""The trading system refused the call, or was lost during it. The code does not say which."""
TRANSREJECTED: Final = -18
NOTLOGGEDIN: Final = -20
"""The server has a new session with the trading system."""
NOTIMPLEMENTED: Final = -34
LOGON: Final = (-30, -13)
"""The user or the password is wrong; older libraries say so with the second."""
HOPELESS: Final = (*LOGON, -1, -3, -21, -32)
"""Also the settings, the library's log folder, its version, and its keys."""


class Failure(Exception):
    def __init__(self, function: str, code: int, text: str) -> None:
        super().__init__(function, code, text)
        self.function, self.code, self.text = function, code, text

    def __str__(self) -> str:
        return f"{self.function}: {self.text} (code {self.code})"


@dataclass(frozen=True)
class Reply:
    """One of the trading system's answers to a transaction."""

    accepted: bool
    number: int
    """The message's number, such as 160 for a buy order, whatever the language."""
    text: str
    parameters: Mapping[str, str]
    """ON is an order's number, IN its public number, and ST when the work began."""


@dataclass(frozen=True)
class Result:
    """All the answers to a transaction. ORDER_AMEND has several."""

    replies: tuple[Reply, ...]

    @property
    def text(self) -> str:
        return "; ".join(reply.text for reply in self.replies)

    @property
    def order_number(self) -> int | None:
        """The highest in an accepted reply, which after an amendment is the new order's."""
        given = [_order_number(reply) for reply in self.replies if reply.accepted]
        return max((int(number) for number in given if number.isdecimal()), default=None)


def _order_number(reply: Reply) -> str:
    """The guide does not promise ON, but the replies to a new order have it in their text."""
    in_text = re.match(r"\(16[0-3]\)\D*([0-9]+)", reply.text)
    return reply.parameters.get("ON") or (in_text[1] if in_text else "")


class Bridge(Protocol):
    def connect(self, settings: bytes) -> int: ...

    def disconnect(self, connection: int) -> None: ...

    def structure(self, connection: int, version: int) -> bytes: ...

    def server_info(self, connection: int) -> bytes: ...

    def open(self, connection: int, name: str, params: bytes, complete: bool) -> tuple[int, bytes]:
        """The table's handle, and its first buffer."""

    def open_at(
        self, connection: int, name: str, params: bytes, snapshot: bytes
    ) -> tuple[int, bytes]: ...

    def close(self, connection: int, table: int) -> None: ...

    def refresh(self, connection: int, tables: list[int]) -> bytes:
        """Each table's Ref is its index in the list."""

    def snapshot(self, connection: int) -> bytes: ...

    def execute(self, connection: int, name: str, params: bytes) -> Result:
        """A rejection is a result too."""
