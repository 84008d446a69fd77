"""The session of SPB Exchange's risk gateway. A generated package's `connect` is the way in."""

from .table import Table

__all__ = ["Table"]
