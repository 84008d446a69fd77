"""One subscribed table: its rows, how a buffer changes them, and what it may be resumed from."""

from collections.abc import Hashable
from concurrent.futures import Future
from enum import Enum, auto
from typing import Any

from ..asts_wire.buffers import RawRow
from ..asts_wire.cells import read_cell
from ..asts_wire.layout import SECURITIES, Layout, Values
from ..asts_wire.reading import read_rows
from ..asts_wire.writing import values_of
from ..errors import DecodeError
from .backlog import Backlog
from .view import ALL, Change, Groups, Rows, Table


class Stage(Enum):
    CLOSED = auto()
    """To be opened, once `retry_at` has come."""
    BEHIND = auto()
    """Open, and earlier rows may still come."""
    LIVE = auto()
    PAUSED = auto()
    """Unsubscribed, but kept, since the server gives its contents only once."""


class Feed:
    def __init__(self, layout: Layout, params: Values, *, complete: bool) -> None:
        self.name, self.params, self.complete = layout.name, params, complete
        self.own = layout
        self.layout = layout
        """As the server has it, once the table has been opened."""
        self.view: Table[Any] = Table(layout)
        self.stage = Stage.CLOSED
        self.handle: int | None = None
        self.waiters: list[Future[Table[Any]]] = []
        self.deadline = 0.0
        """Until when the waiters wait for a connection, or for the table to catch up."""
        self.established = False
        """Whether a caller has been given the view."""
        self.error: Exception | None = None
        self.retry_at, self.failures = 0.0, 0
        self.backlog = Backlog(layout)
        self.rows: Rows = {}
        """Of any table but one of books."""
        self.snapshot: bytes | None = None
        """The server's position, if we have one that stands for exactly these rows."""
        self.origin = ""
        """All that must be the same for the snapshot to hold."""
        self.unsaved: dict[Hashable, None] | None = None
        """The keys whose rows the journal lacks; None if all that it has is void."""
        self._shown = False
        self._blank = {c.attribute: read_cell(c, "") for c in layout.columns if c.enum}
        """A field that has never come is as one that came blank."""
        self._filled: set[tuple[str, str]] = set()
        """The securities whose books have rows."""

    @property
    def resumes(self) -> bool:
        """SECURITIES is always taken anew: it is what the other tables are read by."""
        return self.own.updates == "merge" and self.name != SECURITIES

    def key(self, values: Values, count: int) -> Hashable:
        return tuple(map(values.get, self.own.keys)) if self.own.keys else count

    def take(self, rows: list[RawRow], known: dict[tuple[str, str], int], *, anew: bool) -> Change:
        """With `anew`, these are the table's first rows. A DecodeError changes no row."""
        if "book" in (self.own.updates, self.layout.updates):
            return self._books(rows, known, anew)
        clears = anew or self.layout.updates != "merge"
        base = {} if clears else self.rows
        staged: dict[Hashable, Values] = {}

        def earlier(key: Hashable) -> Values:
            return staged.get(key) or (
                values_of(self.own, base[key]) if key in base else self._blank
            )

        for values in read_rows(self.layout, rows, known, lambda v: earlier(self.key(v, -1))):
            if values is None:
                if not clears and (base or staged):
                    cause = "an empty row came, though this table is never cleared"
                    raise DecodeError(cause, "", rows[0].start, self.name)
                clears, base, staged = True, {}, {}
            else:
                key = self.key(values, len(base) + len(staged))
                staged[key] = earlier(key) | values
        return self._commit({key: self.own.type(**v) for key, v in staged.items()}, clears)

    def _commit(self, rows: Rows, clears: bool) -> Change:
        news = [row for key, row in rows.items() if self.rows.get(key) != row]
        if clears:
            self.rows, self.snapshot, self.unsaved = dict(rows), None, None
        elif rows:
            self.rows |= rows
            self.snapshot = None
            if self.unsaved is not None:
                self.unsaved |= dict.fromkeys(rows)
        if self._shown:
            return Change({ALL: rows}, clears, news)
        # Rows from the journal are shown only now that the server has gone on from them.
        self._shown = True
        return Change({ALL: dict(self.rows)}, True, list(self.rows.values()))

    def _books(self, rows: list[RawRow], known: dict[tuple[str, str], int], clears: bool) -> Change:
        layout, last = self.layout, None
        naming = {layout.roles.get("board"), layout.roles.get("security")}
        staged: dict[tuple[str, str], dict[Hashable, Values]] = {}
        for values in read_rows(layout, rows, known, lambda _: {}):
            if values is None:
                clears, staged, last = True, {}, None
                continue
            security = layout.security(values)
            is_level = any(values[name] != self._blank.get(name) for name in values.keys() - naming)
            if security != last or not is_level:
                staged[security], last = {}, security
            if is_level:
                book = staged[security]
                key = self.key(values, len(book))
                book[key] = book.get(key, self._blank) | values
        groups: Groups = {
            security: {key: layout.type(**values) for key, values in book.items()}
            for security, book in staged.items()
        }
        if clears:
            groups |= {security: {} for security in sorted(self._filled - groups.keys())}
        news: list[Any] = []
        for security, book in groups.items():
            news += book.values() or [self._empty_book(security)] * (security in self._filled)
            (self._filled.add if book else self._filled.discard)(security)
        return Change(groups, clears, news)

    def _empty_book(self, security: tuple[str, str]) -> Any:
        roles = self.layout.roles
        named = zip(("board", "security"), security, strict=True)
        return self.own.type(**{roles[role]: value for role, value in named if role in roles})
