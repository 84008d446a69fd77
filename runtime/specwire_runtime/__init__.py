"""What generated packages share: errors, enum bases and time converters."""

from .errors import DecodeError, ValidationError, Violation
from .times import from_datetime, to_datetime

__all__ = ["DecodeError", "ValidationError", "Violation", "from_datetime", "to_datetime"]

_INTERFACES = (1, 2)


def require(interface: int, package: str) -> None:
    """Refuse a generated package that needs a runtime which this one is not."""
    if interface not in _INTERFACES:
        raise ImportError(
            f"{package} was generated for runtime interface {interface}, and this specwire "
            f"offers {_INTERFACES[-1]}: upgrade specwire, or regenerate the package"
        )
