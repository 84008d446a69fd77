"""The steps of the binary encoding."""

from ..fixed.steps import FixedSteps


class BinarySteps(FixedSteps):
    WIRE = "binary"
