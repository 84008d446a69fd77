"""Every order's life, by the ids that it has had. Those of closed days stay in the journal."""

from collections.abc import Callable
from typing import Final

from . import records
from .events import Name
from .life import Life

Archive = Callable[[str | None], list[str]]
"""The records of closed days that have a key, or all of them."""

_NONE: Final[list[Life]] = []


def _no_archive(key: str | None) -> list[str]:
    return []


class Register:
    """An id may have meant several orders. Each list has its latest holder last."""

    def __init__(self, archive: Archive = _no_archive) -> None:
        self.lives: dict[int, Life] = {}
        self.count = 0
        self.last_number = 0
        self.archived = False
        """Whether the archive may hold orders that are not in `lives`."""
        self._archive = archive
        self._by_name: dict[Name, list[Life]] = {}
        self._by_id: dict[int, list[Life]] = {}

    def named(self, name: Name | None) -> list[Life]:
        return _NONE if name is None else self._by_name.get(name, _NONE)

    def numbered(self, order_id: int | None) -> list[Life]:
        return _NONE if order_id is None else self._by_id.get(order_id, _NONE)

    def add(self, life: Life) -> None:
        self.count += 1
        self.last_number += 1
        life.number = self.last_number
        self.lives[life.number] = life

    def remove(self, life: Life) -> None:
        """It was never an order of its own: only a repeated request, or part of another."""
        if self.lives.pop(life.number, None):
            self.count -= 1
        life.number = 0
        for name in life.names:
            _discard(self._by_name[name], life)
        for listing in life.listings:
            _discard(self._by_id[listing.order_id], life)

    def add_name(self, life: Life, name: Name, *, holds: bool) -> None:
        """With `holds` the name means this order from now on."""
        holders = self._by_name.get(name)
        if name not in life.names:
            life.names.append(name)
        if holders is None:
            self._by_name[name] = [life]
        elif holds:
            _discard(holders, life)
            holders.append(life)
        elif life not in holders:
            holders.insert(0, life)

    def add_id(self, life: Life, order_id: int) -> None:
        holders = self._by_id.get(order_id)
        if holders is None:
            self._by_id[order_id] = [life]
        else:
            _discard(holders, life)
            holders.append(life)

    def restore(self, life: Life) -> None:
        """Take back a life of a closed day, behind any later holder of its ids."""
        if life.number not in self.lives:
            self.lives[life.number] = life
            for name in life.names:
                _file(self._by_name.setdefault(name, []), life)
            for listing in life.listings:
                _file(self._by_id.setdefault(listing.order_id, []), life)

    def recall(self, key: str | None) -> None:
        """Read the orders with a key from the archive, or all of them."""
        if self.archived:
            for record in self._archive(key):
                self.restore(records.read(record))
            self.archived = key is not None


def _discard(holders: list[Life], life: Life) -> None:
    if life in holders:
        holders.remove(life)


def _file(holders: list[Life], life: Life) -> None:
    if life not in holders:
        holders.insert(sum([0 < other.number < life.number for other in holders]), life)
