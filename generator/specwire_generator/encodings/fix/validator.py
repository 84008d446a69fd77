"""What the wire of FIX can hold."""

from ...model import Field
from ...targets.python.validators import Validator
from .model import FixField


class FixValidator(Validator):
    def text_style(self, field: Field) -> str:
        return "TAG_VALUE_OR_EMPTY" if FixField.of(field).may_be_empty else "TAG_VALUE"

    def as_member(self, field: Field, start: str) -> str:
        return start + " or None" * FixField.of(field).may_be_empty
