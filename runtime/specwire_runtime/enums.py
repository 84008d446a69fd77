"""Bases of generated enums. They are open: a value that the spec lacks is still a member."""

import enum
from typing import Any, Self

UNKNOWN = "UNKNOWN"


class _Open(enum.Enum):
    @property
    def known(self) -> bool:
        """Whether the spec names this value."""
        return self._value_ in type(self)._value2member_map_

    @classmethod
    def _missing_(cls, value: object) -> Self | None:
        base: Any = str if issubclass(cls, str) else int
        if not isinstance(value, base):
            return None
        member: Self = base.__new__(cls, value)
        member._name_, member._value_ = UNKNOWN, value
        return member

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return type(self), (self._value_,)


class IntEnum(_Open, enum.IntEnum):
    __hash__ = int.__hash__


class StrEnum(_Open, enum.StrEnum):
    __hash__ = str.__hash__


class Flags(enum.IntFlag):
    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return type(self), (self._value_,)
