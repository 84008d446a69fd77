"""What the wire of a tab-separated file can hold."""

from ...model import Field
from ...targets.python.validators import Validator
from .model import DelimitedField


class DelimitedValidator(Validator):
    TEXT_STYLE = "CELL"
    YEARS = (2000, 2099)

    def own_checks(self, field: Field, start: str) -> list[str]:
        format = DelimitedField.of(field).format
        return [f"check.{format}({start})"] * bool(format)
