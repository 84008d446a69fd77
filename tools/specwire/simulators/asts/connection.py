"""One connection of a program: what each of the library's functions answers."""

import struct
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..standin import Answer, Call
from .buffers import VERSIONS, write_structure
from .codes import Code, Failure
from .desk import MALFORMED, Desk, Reply, Request
from .interface import CHARSET, UPDATEABLE
from .market import Market
from .snapshots import read_snapshot
from .tables import OpenTables

TABLES, TRANSACTIONS, CALLS = "tables", "transactions", "calls"
"""The rules under which the trace has breaches."""
LOCAL = frozenset(
    "MTEDisconnect MTEConnectionStatus MTEConnectionStats MTEFreeBuffer MTEAddTable "
    "MTEGetTablesFromSnapshot".split()
)
"""The functions that ask the server nothing."""


class Poll(NamedTuple):
    time: float
    tables: frozenset[int]
    size: int
    """Of the reply, in bytes."""


class Connection:
    def __init__(
        self,
        call: Call,
        settings: dict[str, str],
        host: str,
        market: Market,
        tables: OpenTables,
        desk: Desk,
        session: int,
    ) -> None:
        self.program = call.program
        self.settings = settings
        """Those of MTEConnect, under names in capitals, without the password."""
        self.host, self.market, self.tables, self.session = host, market, tables, session
        self.failure: Code | None = None
        """What the next request to the server gets."""
        self.disconnected = False
        self.lost_reply = False
        """A request was carried out, and its caller got an error."""
        self.abandoned = False
        """Its program ended while it was alive."""
        self.last_request = call.time
        self.poll: Poll | None = None
        """Its last refresh."""
        self.requests: list[Request] = []
        self.strict_snapshots = True
        self.blame: Callable[[str, str], None] = lambda rule, text: None
        """Told of a mistake that the call survives."""
        self._desk = desk
        self._traffic = [0, 0, 0]
        tables.boards = _boards(settings.get("BOARDS", ""))

    @property
    def alive(self) -> bool:
        return self.failure is None and not self.disconnected

    def serve(self, call: Call, queue: list[tuple[int, int]]) -> Answer:
        """`queue` has the tables of a refresh. Raises Failure."""
        answer = self._serve(call, queue)
        if call.function not in LOCAL:
            self._traffic[0] += 1
            for index, values in ((1, call.arguments), (2, answer)):
                self._traffic[index] += sum(len(v) for v in values if isinstance(v, bytes))
        return answer

    def _serve(self, call: Call, queue: list[tuple[int, int]]) -> Answer:
        tables, arguments = self.tables, call.arguments[1:]
        match call.function:
            case "MTEStructure" | "MTEStructure2" | "MTEStructureEx":
                if arguments[0] not in VERSIONS:
                    raise Failure(Code.TSMR, f"there is no version {arguments[0]}", mistake=True)
                return 0, write_structure(self.market.interface, arguments[0])
            case "MTEOpenTableAtSnapshot" if arguments[2] is not None:
                name, params = call.text(1), arguments[1] or b""
                return tables.open_at(name, params, arguments[2], self.strict_snapshots)
            case "MTEOpenTable" | "MTEOpenTableAtSnapshot":
                if (name := call.text(1)) in tables.given:
                    self.blame(TABLES, f"{name} was opened again, but gives its contents once")
                return tables.open(name, arguments[1] or b"", bool(arguments[2]))
            case "MTEAddTable":
                table = tables.add(*arguments).table
                if not table.flags & UPDATEABLE:
                    self.blame(TABLES, f"{table.name} is not updateable")
            case "MTERefresh":
                data = tables.refresh(queue)
                self.poll = Poll(call.time, frozenset(h for h, _ in queue), len(data))
                return 0, data
            case "MTECloseTable":
                tables.close(arguments[0])
            case "MTEExecTrans" | "MTEExecTransIP" | "MTEExecTransEx":
                return self._execute(call.text(1), arguments[1] or b"")
            case "MTESelectBoards":
                self._select(_boards(call.text(1)))
                return 0, b"The boards are selected"
            case "MTEGetSnapshot":
                return 0, tables.snapshot()
            case "MTESetSnapshot":
                tables.restore(arguments[0], self.strict_snapshots)
                return 0, b"The tables are restored"
            case "MTEGetTablesFromSnapshot":
                places = read_snapshot(arguments[0])[1]
                listed = ((each.handle, each.name.encode(CHARSET), each.params) for each in places)
                return len(places), *(value for values in listed for value in values)
            case "MTEGetServInfo":
                return 0, self._server_info()
            case "MTEConnectionStats":
                packets, sent, received = (count % 2**32 for count in self._traffic)
                counters = 0, packets, packets, sent, received, 0x0100007F, 0, sent, received
                return 0, struct.pack("<i9I64s12x", 116, *counters, self._setting("SERVER"))
        return (0,)

    def _select(self, boards: set[str]) -> None:
        if self.settings.get("BOARDS"):
            raise Failure(Code.TRANSREJECTED, "the boards were chosen in MTEConnect", mistake=True)
        if unknown := boards - {each.board for each in self.market.securities}:
            raise Failure(Code.TRANSREJECTED, f"there is no board {min(unknown)}")
        self.tables.boards = boards
        self.tables.given.clear()

    def _execute(self, name: str, params: bytes) -> Answer:
        request = self._desk.execute(name, params)
        self.requests.append(request)
        for reply in request.replies:
            if reply.number == MALFORMED:
                # A badly placed password may be in any field.
                why = "it does not fit its fields" if "PASSWORD" in name else reply.text
                self.blame(TRANSACTIONS, f"{name}: {why}")
        return answer_with(request.replies[-1].code, request.replies)

    def _setting(self, name: str) -> bytes:
        return self.settings.get(name, "").encode(CHARSET, "replace")

    def _server_info(self) -> bytes:
        date = int(f"{self.market.now():%d%m%Y}")
        version, hours = bytes([4, 3, 0, 0, 0, 1]), (65000, 235900, 235900)
        fixed = struct.pack("<2i33s6s5i", 2, self.session, b"GATEWAY", version, *hours, 1, date)
        boards = ",".join(sorted(self.tables.boards)).encode(CHARSET, "replace")
        user = self._setting("USERID")[:12].ljust(13, b"\0")
        return fixed + boards + b"\0" + user + b"P127.0.0.1\0"


def _boards(text: str) -> set[str]:
    return {board.strip() for board in text.split(",")} - {""}


def answer_with(result: int, replies: Sequence[Reply]) -> Answer:
    """The last reply's text, for a caller that takes one, and then all of them."""
    texts = [reply.text.encode(CHARSET, "replace").replace(b"\0", b"?") for reply in replies]
    values: list[int | bytes] = [result, texts[-1], len(replies)]
    values.append(sum(len(reply.params) for reply in replies))
    for reply, text in zip(replies, texts, strict=True):
        values += reply.code, reply.number, text, len(reply.params)
        values += (word.encode() for pair in reply.params for word in pair)
    return values
