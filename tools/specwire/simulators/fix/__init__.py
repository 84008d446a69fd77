"""Moscow Exchange's FIX Gate and Drop Copy."""

from .gate import FixSimulator

__all__ = ["FixSimulator"]
