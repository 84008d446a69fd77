"""What the wire of the binary encoding can hold."""

from ...model import Field, Kind
from ...targets.python.validators import Validator


class BinaryValidator(Validator):
    TEXT_STYLE = "PADDED"
    MAX_ENTRIES = 0x7FFF

    def must_be_zero(self, field: Field) -> bool:
        """A message of the session level has no number."""
        numbers = field.role == "frame" and field.type.kind is Kind.INTEGER and not field.values
        return numbers and self.cls.record.session
