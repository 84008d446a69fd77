"""The errors of every codec."""

from collections.abc import Iterable
from dataclasses import dataclass


class DecodeError(ValueError):
    """Bytes that are no valid message. `message` and `field` are names from the spec."""

    def __init__(self, cause: str, field: str = "", offset: int = 0, message: str = "") -> None:
        super().__init__(cause)
        self.cause = cause
        self.field = field
        self.offset = offset
        self.message = message

    def __str__(self) -> str:
        where = ".".join(filter(None, (self.message, self.field)))
        return f"{where} at byte {self.offset}: {self.cause}".lstrip()


class Incomplete(DecodeError):
    """The bytes end inside a message."""


class FixError(DecodeError):
    """A FIX message with a sound frame and a bad field."""

    tag = 0
    reason = 99
    """The SessionRejectReason that describes it."""


@dataclass(frozen=True)
class Violation:
    """One way in which a message breaks its spec."""

    path: str
    """The attribute, as `deals[0].amount`."""
    text: str

    def __str__(self) -> str:
        return f"{self.path}: {self.text}" if self.path else self.text


class ValidationError(ValueError):
    """A message that may not be sent."""

    def __init__(self, message: str, violations: Iterable[Violation]) -> None:
        self.message = message
        self.violations = list(violations)
        super().__init__(message, self.violations)

    def __str__(self) -> str:
        return f"{self.message}: {'; '.join(map(str, self.violations))}"
