"""Moscow Exchange's TWIME gateway and its Recovery service."""

from .simulator import TwimeSimulator

__all__ = ["TwimeSimulator"]
