"""What each encoding adds to the tables: its types, options and checks."""

from ..model.builder import Builder
from .binary.builder import BinaryBuilder
from .delimited.builder import DelimitedBuilder
from .fast.builder import FastBuilder
from .fix.builder import FixBuilder
from .sbe.builder import SbeBuilder

BUILDERS: dict[str, type[Builder]] = {
    "binary": BinaryBuilder,
    "sbe": SbeBuilder,
    "fast": FastBuilder,
    "fix": FixBuilder,
    "delimited": DelimitedBuilder,
}
