"""Moscow Exchange's MFIX Trade, Trade Capture and Drop Copy, for equities and FX."""

from .gateway import MfixSimulator

__all__ = ["MfixSimulator"]
