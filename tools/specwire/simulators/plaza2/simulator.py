"""The routers and the exchange behind the CGate stand-in, and the controls that tests have."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from types import ModuleType
from typing import Any, get_args

from specwire_runtime.session.machine import Clock

from ..matching import INSTRUMENTS, Engine, Instrument
from ..standin import Answer, Call, StandIn, Wait
from .cgate import CGate
from .exchange import Command, Exchange, Fate
from .ledger import EVERYTHING, Stream
from .market import ORDLOG
from .objects import Connection, Handle, Router
from .records import Field, Scheme, Table, by_name, holds
from .replication import Subscription
from .schemes import of_package, read_file

_NOTICED_AFTER = 30.0
_INSTRUMENTS = tuple(instrument for instrument in INSTRUMENTS if not instrument.legs)
_SERVICE_FIELDS = tuple(Field(name, "i8") for name in ("replID", "replRev", "replAct"))


class Plaza2Simulator(StandIn):
    """Plaza II as a program sees it through CGate: two routers, the streams, and trading.

    The main router is at the simulator's port, and the other at that of the service `reserve`.
    `schemes` are .ini files, whose schemes are served beside or instead of the package's.
    `rate` is the most trading commands in a second; 0 for no limit.
    """

    services = ("", "reserve")
    sources = Path(__file__).parent / "native"
    file_name = "libcgate.so"

    def __init__(
        self,
        package: ModuleType | None = None,
        *,
        schemes: Iterable[str | Path] = (),
        seed: int = 0,
        rate: int = 30,
        cancel_on_disconnect: bool = False,
        instruments: Iterable[Instrument] = _INSTRUMENTS,
        clock: Clock | None = None,
    ) -> None:
        super().__init__(clock)
        served = of_package(package) if package else {}
        for path in schemes:
            served |= read_file(Path(path).read_bytes(), str(path))
        self.exchange = Exchange(
            served,
            instruments,
            self.clock,
            self.trace,
            seed=seed,
            rate=rate,
            cancel_on_disconnect=cancel_on_disconnect,
        )
        self.routers = {service: Router() for service in self.services}
        self.cgate = CGate(self.exchange, self._router_at)
        self.cgate.delivered = self._count_down
        self._original = {name: stream.scheme for name, stream in self.exchange.streams.items()}
        self._budget = 0
        self._counted: str | None = None

    def _router_at(self, port: int) -> Router | None:
        return next((self.routers[s] for s, at in self.addresses.items() if at[1] == port), None)

    def answer(self, call: Call) -> Answer | Wait:
        return self.cgate.answer(call)

    def ended(self, program: int) -> None:
        self.cgate.ended(program)

    def advance(self, now: float) -> float:
        due = [self.exchange.advance(now)]
        for router in self.routers.values():
            if router.linked and router.silent_since is not None:
                router.linked = now < router.silent_since + _NOTICED_AFTER
                due += [router.silent_since + _NOTICED_AFTER] * router.linked
        return min(*due, self.cgate.advance(now, self.waiting))

    # What there is.

    @property
    def engine(self) -> Engine:
        return self.exchange.engine

    @property
    def commands(self) -> list[Command]:
        """Every command that was posted, oldest first."""
        return list(self.exchange.commands)

    def ledger(self, stream: str, table: str) -> dict[int, dict[str, Any]]:
        """The rows that a listener who is online should hold, by replID. A null is None."""
        self.exchange.market.commit()
        return self._stream(stream, table).rows(table)

    def idle(self) -> bool:
        """Whether programs have been given all that there is for them."""
        self.exchange.market.commit()
        return not any(m.steps for c in self.cgate.all(Connection) for m in c.members)

    def _stream(self, name: str, table: str | None = None) -> Stream:
        streams = self.exchange.streams
        if name not in streams:
            raise ValueError(f"there is no stream {name}, only {', '.join(streams)}")
        if table is not None and table not in by_name(streams[name].scheme):
            raise ValueError(f"{name} has no table {table}")
        return streams[name]

    # The market.

    def hit(self, name: str | int, buy: bool, price: Decimal | int, quantity: int) -> int:
        """The market sends an IOC order, as to fill a program's. Returns what traded."""
        self.exchange.market.touch()
        return self.engine.hit(name, buy, Decimal(price), quantity)

    def clearing(self) -> None:
        """End the trading session and start the next."""
        self.exchange.market.clearing()

    def put(self, stream: str, table: str, key: Any = None, /, **values: Any) -> None:
        """Add a row, or replace the one that was put under `key`. None is a null."""
        found = self._stream(stream, table)
        types = by_name(found.scheme)[table].types
        for name, value in values.items():
            if name not in types:
                raise ValueError(f"{table} has no field {name}")
            if not holds(types[name], value):
                raise ValueError(f"{table}.{name} is {types[name]}, which cannot hold {value!r}")
        found.put(table, key, values)

    def delete(self, stream: str, table: str, key: Any) -> None:
        self._stream(stream, table).delete(table, key)

    def clear_deleted(self, stream: str, table: str, revision: int = EVERYTHING) -> None:
        """Drop the rows below a revision; by default all, and revisions start again."""
        self.exchange.market.commit()
        self._stream(stream, table).clear(table, revision)

    def flood(self, rows: int, stream: str = ORDLOG, *, per_transaction: int = 2000) -> None:
        """Add rows to `orders_log`. The C library makes them as fast as the callback takes them."""
        self.exchange.market.flood(self._stream(stream, "orders_log"), rows, per_transaction)

    def mishandle(self, fate: Fate) -> None:
        """Decide the next command's fate; several calls make a queue.

        `flood` gets reply 99 and `error` reply 100. `error after` gets 100, but is carried out.
        `lost` never arrives and `unanswered` is carried out, and both time out.
        """
        if fate not in get_args(Fate):
            raise ValueError(f"a fate is one of {', '.join(get_args(Fate))}, not {fate!r}")
        self.exchange.fates.append(fate)

    # Failures. `service` is "" for the main router, "reserve" for the other, or None for both.

    def _set_routers(self, service: str | None, **changes: Any) -> None:
        for name in self.routers if service is None else [service]:
            vars(self.routers[name]).update(changes)
        self.advance(self.clock.monotonic())

    def lose_network(self, service: str | None = None) -> None:
        """The router loses the exchange: connections are opening, and their objects in error."""
        self._set_routers(service, linked=False)

    def restore_network(self, service: str | None = None) -> None:
        self._set_routers(service, linked=True, silent_since=None)

    def stop_router(self, service: str | None = None) -> None:
        """Connections fall into error, and cannot be opened."""
        self._set_routers(service, running=False)

    def start_router(self, service: str | None = None) -> None:
        self._set_routers(service, running=True)

    def drop(self) -> None:
        """The routers lose the exchange, and have it back at once."""
        linked = [name for name, router in self.routers.items() if router.linked]
        self.lose_network()
        for name in linked:
            self.restore_network(name)

    def drop_after(self, messages: int, stream: str | None = None) -> None:
        """`drop` after so many more messages, of one stream or of any. 0 calls it off."""
        self._budget, self._counted = messages, stream

    def _count_down(self, listener: Handle) -> None:
        if self._budget and self._counted in (None, listener.url.target):
            self._budget -= 1
            if not self._budget:
                self.drop()

    def go_silent(self) -> None:
        """Nothing passes to or from the exchange. The routers notice after 30 seconds."""
        self._set_routers(None, silent_since=self.clock.monotonic())

    def resume(self) -> None:
        for name, router in self.routers.items():
            if router.silent_since is not None:
                self.lose_network(name)
                self.restore_network(name)

    def restart(self, *, keep_state: bool = True) -> None:
        """Without its state, the exchange comes back with no orders, and a new life for streams."""
        self.resume()
        self.drop()
        if not keep_state:
            self.reset()

    def reset(self) -> None:
        for stream in self.exchange.streams.values():
            self._interrupt(stream).renew(keep_rows=False)
        self.exchange.start_day()

    def reload(self, stream: str | None = None) -> None:
        """A stream, or each, starts a new life: the same rows have other IDs and revisions."""
        for name in [stream] if stream else self.exchange.streams:
            self._interrupt(self._stream(name)).renew(keep_rows=True)
        self.exchange.market.touch()

    def _interrupt(self, stream: Stream) -> Stream:
        self.exchange.market.commit()
        for listener in self.cgate.all(Subscription):
            if listener.url.target == stream.name:
                listener.fail()
        return stream

    def change_scheme(
        self, stream: str, table: str, fields: Mapping[str, str | None] | None
    ) -> None:
        """Change a table of the server's scheme. The stream's listeners fall into error.

        `fields` gives each added or changed field its type, and each removed one None. None for
        them all removes the table. New fields and tables go first, so that the others move.
        """
        found = self._stream(stream, None if fields is not None else table)
        tables = by_name(found.scheme)
        if fields is None:
            del tables[table]
        else:
            if table not in tables:
                tables = {table: Table(table, _SERVICE_FIELDS), **tables}
            old = tables[table].types
            service = {
                field.name: old[field.name] for field in _SERVICE_FIELDS if field.name in old
            }
            types = {**service, **{n: None for n in fields if n not in old}, **old, **fields}
            kept = tuple(Field(name, kind) for name, kind in types.items() if kind)
            tables[table] = replace(tables[table], fields=kept)
        self._serve(found, tuple(tables.values()))

    def restore_schemes(self) -> None:
        for name, scheme in self._original.items():
            if self._stream(name).scheme != scheme:
                self._serve(self._stream(name), scheme)

    def _serve(self, stream: Stream, scheme: Scheme) -> None:
        self._interrupt(stream).serve(scheme)
