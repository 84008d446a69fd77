"""One side of an instrument's book."""

from bisect import insort
from collections.abc import Iterator
from decimal import Decimal

from .model import Order


class BookSide:
    """Iterates from the best price, and within a price from the oldest order."""

    def __init__(self, buy: bool) -> None:
        self._buy = buy
        self._prices: list[Decimal] = []
        self._levels: dict[Decimal, dict[Order, None]] = {}

    def __iter__(self) -> Iterator[Order]:
        for price in reversed(self._prices) if self._buy else self._prices:
            yield from self._levels[price]

    def add(self, order: Order) -> None:
        if order.price not in self._levels:
            self._levels[order.price] = {}
            insort(self._prices, order.price)
        self._levels[order.price][order] = None

    def discard(self, order: Order) -> None:
        level = self._levels.get(order.price)
        if level and order in level:
            del level[order]
            if not level:
                del self._levels[order.price]
                self._prices.remove(order.price)

    def within(self, limit: Decimal) -> Iterator[Order]:
        """The orders that an opposite order at this price can trade with."""
        for order in self:
            if order.price < limit if self._buy else order.price > limit:
                return
            yield order
