"""What changed between two protocols, and what that breaks."""

from .changes import RULES, Change, Level
from .protocols import compare

__all__ = ["RULES", "Change", "Level", "compare"]
