"""What the binary encoding adds to the model."""

from ..fixed.model import FixedField, FixedRecord


class BinaryField(FixedField):
    """Every fixed layout's attributes, and no others."""


class BinaryRecord(FixedRecord):
    """Every fixed layout's attributes, and no others."""
