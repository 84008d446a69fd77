"""Times are integers since the Unix epoch, in the unit of their field."""

from datetime import UTC, datetime, timedelta

NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def to_datetime(value: int, unit: str = "ns") -> datetime:
    """A UTC datetime. It holds microseconds, so finer digits are cut off."""
    return _EPOCH + timedelta(microseconds=value * NANOSECONDS[unit] // 1000)


def from_datetime(moment: datetime, unit: str = "ns") -> int:
    """The integer for a datetime with a time zone, cut off to the unit."""
    if moment.utcoffset() is None:
        raise ValueError(f"{moment} has no time zone")
    return (moment - _EPOCH) // timedelta(microseconds=1) * 1000 // NANOSECONDS[unit]
