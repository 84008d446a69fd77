"""The sum of trades in each instrument, and the reasons why some may be missing."""

from collections.abc import Mapping
from typing import Final

from .events import Name
from .symbols import shortened

_MAX_LOSSES: Final = 20


class Positions:
    def __init__(self) -> None:
        self.sums: dict[Name, int] = {}
        self.spellings: dict[Name, Name] = {}
        """Other symbols of an instrument, each with the one that `sums` uses."""
        self.losses: list[str] = []
        """The latest times when reports were lost for good, or may have been."""

    def _key(self, instrument: Name) -> Name:
        short = shortened(instrument)
        return self.spellings.get(short, short)

    def symbols(self, instrument: Name) -> tuple[Name, ...]:
        """Those that reports have shown to be this instrument's."""
        key = self._key(instrument)
        return (key, *[symbol for symbol, main in self.spellings.items() if main == key])

    def of(self, instrument: Name) -> int:
        size = self.sums.get(self._key(instrument))
        if size is not None or not isinstance(instrument, str):
            return size or 0
        ending = f":{instrument}"
        held = [x for x, n in self.sums.items() if n and isinstance(x, str) and x.endswith(ending)]
        if len(held) > 1:
            raise ValueError(f"lots differ from board to board, so ask for one of {held}")
        return self.sums[held[0]] if held else 0

    def add(self, instrument: Name, change: int) -> None:
        instrument = self._key(instrument)
        self.sums[instrument] = self.sums.get(instrument, 0) + change

    def join(self, known: Name, other: Name) -> None:
        """Two symbols are one instrument's."""
        known, other = self._key(known), self._key(other)
        if known != other:
            self.spellings = {a: known if b == other else b for a, b in self.spellings.items()}
            self.spellings[other] = known
            self.add(known, self.sums.pop(other, 0))

    def lose(self, cause: str) -> None:
        if cause not in self.losses:
            self.losses = [*self.losses[1 - _MAX_LOSSES :], cause]

    def replace(self, sums: Mapping[Name, int]) -> None:
        self.sums, self.losses = {}, []
        for instrument, size in sums.items():
            self.add(instrument, size)
