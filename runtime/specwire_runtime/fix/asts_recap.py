"""The day's earlier reports, which Trade Capture and Drop Copy send some time after a logon."""

from typing import Final

from ..session.machine import NEVER

_PATIENCE: Final = 30.0
"""Seconds to wait for the first. In real logs it comes 7 to 11 s after the Logon."""
_PAUSE: Final = 1.0
"""A silence that ends them. Real ones come about 10 ms apart."""
_OVERLAP: Final = 5 * 10**9
"""For so many nanoseconds, fresh reports may be mixed with them."""


class Recap:
    """Nothing marks its end. A pause is taken for that, or a report of something more recent."""

    def __init__(self) -> None:
        self.awaited = False
        self._began = 0
        """When the first report was sent, by the exchange's clock."""
        self._due = NEVER

    def expect(self) -> None:
        self.awaited, self._began, self._due = True, 0, NEVER

    def heard(self, sent: int, happened: int) -> None:
        self._began, self._due = self._began or sent, NEVER
        self.awaited = self.awaited and happened <= self._began + _OVERLAP

    def poll(self, now: float) -> float:
        if self._due == NEVER:
            self._due = now + (_PAUSE if self._began else _PATIENCE)
        self.awaited = self.awaited and now < self._due
        return self._due if self.awaited else NEVER
