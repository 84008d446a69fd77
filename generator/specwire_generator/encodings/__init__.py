"""What each encoding adds to the tables: its types, options and checks."""

from ..builder import Builder
from .binary import BinaryBuilder
from .delimited import DelimitedBuilder
from .fast import FastBuilder
from .fix import FixBuilder
from .sbe import SbeBuilder

BUILDERS: dict[str, type[Builder]] = {
    "binary": BinaryBuilder,
    "sbe": SbeBuilder,
    "fast": FastBuilder,
    "fix": FixBuilder,
    "delimited": DelimitedBuilder,
}
