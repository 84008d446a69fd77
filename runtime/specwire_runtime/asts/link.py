"""One connection, with each call and its result in the log."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

from ..asts_wire.layout import CHARSET
from ..schema import MASK
from ..session.machine import Address
from .context import Context
from .interface import Bridge, Failure, Result

T = TypeVar("T")


def _masked(text: str, secrets: Iterable[str]) -> str:
    """A server may quote what it was sent."""
    for secret in sorted(filter(None, secrets), key=len, reverse=True):
        text = text.replace(secret, MASK)
    return text


class Link:
    def __init__(self, bridge: Bridge, context: Context, address: Address, password: str) -> None:
        """Connects, or raises Failure."""
        self._bridge, self._context = bridge, context
        shown = context.settings.text(address, MASK).decode(CHARSET).replace("\r\n", " ")
        text = context.settings.text(address, password)
        self._id = self._call(
            f"MTEConnect {shown}", lambda: bridge.connect(text), "connection {}".format, [password]
        )

    def _call(
        self,
        what: str,
        call: Callable[[], T],
        shown: Callable[[T], str],
        secrets: Iterable[str] = (),
    ) -> T:
        self._context.announce(what)
        try:
            result = call()
        except Failure as error:
            failure = Failure(error.function, error.code, _masked(error.text, secrets))
        else:
            self._context.record("in", f"{what.partition(' ')[0]}: {shown(result)}")
            return result
        self._context.record("in", str(failure))
        raise failure

    def _fetch(self, what: str, call: Callable[[int], bytes]) -> bytes:
        return self._call(what, lambda: call(self._id), lambda data: f"{len(data)} bytes")

    def structure(self, version: int) -> bytes:
        return self._fetch(
            f"MTEStructureEx {version}", lambda c: self._bridge.structure(c, version)
        )

    def trading_session(self) -> int:
        info = self._fetch("MTEGetServInfo", self._bridge.server_info)
        return int.from_bytes(info[4:8], "little")

    def snapshot(self) -> bytes:
        return self._fetch("MTEGetSnapshot", self._bridge.snapshot)

    def refresh(self, names: list[str], tables: list[int]) -> bytes:
        what = f"MTERefresh {', '.join(names)}"
        return self._fetch(what, lambda connection: self._bridge.refresh(connection, tables))

    def open(self, name: str, params: bytes, start: bytes | bool) -> tuple[int, bytes]:
        """`start` is a snapshot, or else whether the whole table is wanted at once."""

        def call() -> tuple[int, bytes]:
            if isinstance(start, bytes):
                return self._bridge.open_at(self._id, name, params, start)
            return self._bridge.open(self._id, name, params, start)

        function = "MTEOpenTable" + "AtSnapshot" * isinstance(start, bytes)
        what = f"{function} {name} {params.decode(CHARSET)!r}"
        return self._call(what, call, lambda got: f"table {got[0]}, {len(got[1])} bytes")

    def close(self, table: int) -> None:
        self._call(f"MTECloseTable {table}", lambda: self._bridge.close(self._id, table), _done)

    def execute(self, name: str, params: bytes, shown: str, secrets: list[str]) -> Result:
        def call() -> Result:
            replies = self._bridge.execute(self._id, name, params).replies
            return Result(tuple(replace(r, text=_masked(r.text, secrets)) for r in replies))

        return self._call(f"MTEExecTransEx {shown}", call, _answered, secrets)

    def disconnect(self) -> None:
        """Also after a loss, since it frees the library's side; and whatever the log does."""
        self._context.record("out", "MTEDisconnect")
        outcome = "MTEDisconnect: done"
        try:
            self._bridge.disconnect(self._id)
        except Failure as failure:
            outcome = str(failure)
        self._context.record("in", outcome)


def _done(_: None) -> str:
    return "done"


def _answered(result: Result) -> str:
    return "; ".join(
        " ".join(
            ["accepted" if reply.accepted else "rejected", reply.text]
            + [f"{name}={value}" for name, value in reply.parameters.items()]
        )
        for reply in result.replies
    )
