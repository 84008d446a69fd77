"""What the wire of FAST can hold."""

from ...model import Field, Value
from ...targets.python.validators import Validator
from .model import FastField


class FastValidator(Validator):
    TEXT_STYLE = "STOP_BIT"

    def entries(self, field: Field) -> tuple[int, int | str]:
        length = FastField.of(field).parts.get("length")
        if length and length.constant_operator:
            count = int(length.constant_operator.initial or 0)
            return count, count
        return super().entries(field)

    def allowed(self, field: Field) -> tuple[Value | None, ...]:
        constant = FastField.of(field).constant_operator
        return (constant.initial,) if constant else field.values

    def text_style(self, field: Field) -> str:
        return "ANY" if field.type.name == "unicode" else self.TEXT_STYLE
