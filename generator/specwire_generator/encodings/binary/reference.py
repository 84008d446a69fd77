"""The columns and notes of the binary encoding in the reference."""

from ..fixed.reference import FixedReference


class BinaryReference(FixedReference):
    """Every fixed layout's columns, and no notes of its own."""
