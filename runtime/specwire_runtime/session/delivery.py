"""What `receive` returns."""

from typing import Generic, NamedTuple, TypeVar

M = TypeVar("M")


class Delivery(NamedTuple, Generic[M]):
    message: M
    seq: int
    """Its number in the session; 0 if it has none."""
    redelivered: bool
    """It may have been handed over before, to this process or an earlier one."""
