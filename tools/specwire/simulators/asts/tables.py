"""The tables that one connection has open."""

import itertools
import math
from collections.abc import Collection

from .buffers import counted, write_table
from .cells import Malformed, read_params
from .codes import Code, Failure
from .interface import UPDATEABLE
from .market import Market
from .readers import ONCE, Press, Reader
from .snapshots import Place, read_snapshot, write_snapshot


class OpenTables:
    """A table's part of a reply ends with the row that passes `packet` bytes."""

    def __init__(self, market: Market, press: Press, session: int, packet: int) -> None:
        self.readers: dict[int, Reader] = {}
        self.boards: Collection[str] = ()
        """Empty for all."""
        self.queue: list[tuple[int, int]] = []
        """The tables added for the next refresh, each with its reference."""
        self.given: dict[str, Reader] = {}
        """The last reader of each table that gives its contents once."""
        self._market, self._press, self._session, self._packet = market, press, session, packet

    def behind(self, reader: Reader) -> bool:
        changes = self._market.ledger.changes[reader.table.name][reader.place :]
        return any(reader.selects(row, self.boards) for each in changes for row in each.rows)

    def open(self, name: str, params: bytes, complete: bool) -> tuple[int, bytes]:
        reader = self._reader(name, params)
        if name in self.given:
            reader.place = self.given[name].place
        if complete or not reader.table.flags & UPDATEABLE:
            return self._start(reader, math.inf)
        return self._start(reader, self._packet if self._press.either() else 0)

    def open_at(self, name: str, params: bytes, snapshot: bytes, strict: bool) -> tuple[int, bytes]:
        for each in self._places(snapshot, strict):
            if (each.name, each.params) == (name, params):
                return self._start(self._reader(name, params, each.place), self._packet)
        raise Failure(Code.TSMR, f"the snapshot lacks {name} with these parameters", mistake=True)

    def close(self, handle: int) -> None:
        self._find(handle)
        del self.readers[handle]

    def add(self, handle: int, ref: int) -> Reader:
        reader = self._find(handle)
        self.queue.append((handle, ref))
        return reader

    def refresh(self, queue: list[tuple[int, int]]) -> bytes:
        readers = [(self.readers[handle], ref) for handle, ref in queue]
        if len({reader.table.system for reader, _ in readers}) > 1:
            names = ", ".join(f"{each.table.name} ({each.table.system})" for each, _ in readers)
            raise Failure(Code.TSMR, f"one refresh has several systems: {names}", mistake=True)
        parts = []
        for reader, ref in readers:
            rows = self._rows(reader, self._packet if reader.table.flags & UPDATEABLE else 0)
            if rows or self._press.either():
                parts.append(write_table(ref, rows))
        return counted(parts)

    def snapshot(self) -> bytes:
        places = [Place(h, r.table.name, r.params, r.place) for h, r in self.readers.items()]
        return write_snapshot(self._session, places)

    def restore(self, snapshot: bytes, strict: bool) -> None:
        places = self._places(snapshot, strict)
        self.readers = {p.handle: self._reader(p.name, p.params, p.place) for p in places}
        self.given |= {r.table.name: r for r in self.readers.values() if r.table.name in ONCE}

    def _places(self, snapshot: bytes, strict: bool) -> list[Place]:
        session, places = read_snapshot(snapshot)
        if strict and session != self._session:
            raise Failure(Code.TSMR, "the snapshot is of another trading session")
        return places

    def _find(self, handle: int) -> Reader:
        if handle not in self.readers:
            raise Failure(Code.INVALIDHANDLE, f"no table {handle} is open", mistake=True)
        return self.readers[handle]

    def _reader(self, name: str, params: bytes, place: int = 0) -> Reader:
        interface = self._market.interface
        if name not in interface.tables:
            raise Failure(Code.TSMR, f"the interface has no table {name}", mistake=True)
        table = interface.tables[name]
        try:
            wanted = read_params(table.inputs, params, interface.enums, self._market.decimals)
        except Malformed as error:
            raise Failure(Code.TSMR, f"{name}: {error}", mistake=True) from None
        return Reader(table, params, wanted, place)

    def _start(self, reader: Reader, room: float) -> tuple[int, bytes]:
        handle = next(number for number in itertools.count() if number not in self.readers)
        self.readers[handle] = reader
        if reader.table.name in ONCE:
            self.given[reader.table.name] = reader
        return handle, write_table(0, self._rows(reader, room))

    def _rows(self, reader: Reader, room: float) -> list[bytes]:
        if reader.table.name == "TESYSTIME":
            self._market.tick()
        return self._press.rows(reader, self.boards, room)
