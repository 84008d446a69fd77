"""A stand-in for Moscow Exchange's CGate library, and Plaza II behind it."""

from .simulator import Plaza2Simulator

__all__ = ["Plaza2Simulator"]
