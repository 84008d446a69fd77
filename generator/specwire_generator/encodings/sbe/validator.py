"""What the wire of SBE can hold."""

from ...model import Field
from ...targets.python.validators import Validator, wire_bounds
from .model import SbeField


class SbeValidator(Validator):
    TEXT_STYLE = "PADDED"

    def entries(self, field: Field) -> tuple[int, int | str]:
        dimension = SbeField.of(field).dimension
        count = dimension.find("numInGroup") if dimension else None
        if count and not field.count and not field.entries:
            return 0, min(wire_bounds(count)[1], 1 << 32)
        return super().entries(field)
