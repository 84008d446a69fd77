"""SPB Exchange's entry server and risk gateway."""

from .simulator import SpbSimulator

__all__ = ["SpbSimulator"]
