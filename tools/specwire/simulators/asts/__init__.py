"""ASTS Bridge: a stand-in for the exchange's library mtesrl, and the trading system behind it."""

from .interface import Field, Interface, Type
from .market import ACCOUNT, Security
from .simulator import USER, AstsSimulator

__all__ = ["ACCOUNT", "USER", "AstsSimulator", "Field", "Interface", "Security", "Type"]
