"""What the wire of SBE can hold."""

from ...model import Field, Kind
from ...targets.python.validators import Validator, wire_bounds
from .model import SbeField, dimension_part


class SbeValidator(Validator):
    TEXT_STYLE = "PADDED"

    def entries(self, field: Field) -> tuple[int, int | str]:
        dimension = SbeField.of(field).dimension
        count = dimension_part(dimension, "count") if dimension else None
        if count and isinstance(count.constant, int):
            return count.constant, count.constant
        if count and not field.count and not field.entries:
            low, high = wire_bounds(count)
            return max(low, 0), min(high, 1 << 32)
        return super().entries(field)

    def nothing(self, name: str, value: str) -> list[str]:
        """A message has several of these, and a test costs less than a call."""
        return [f"if {value}:", *(f"    {line}" for line in super().nothing(name, value))]

    def own_checks(self, field: Field, start: str) -> list[str]:
        field, type = SbeField.of(field), field.type
        lines = []
        if type.kind is Kind.FLOAT and (field.low is not None or field.high is not None):
            low = "-math.inf" if field.low is None else float(field.low)
            high = "math.inf" if field.high is None else float(field.high)
            lines.append(f"check_real(check, {start}, {low}, {high}, {type.size})")
        if field.shortest:
            lines.append(f"check_length(check, {start}, {field.shortest}, {type.charset!r})")
        if field.null_bytes is None or field.count:
            return lines
        if type.kind is Kind.TEXT:
            lines.append(f"check_first(check, {start}, {field.null}, {type.charset!r})")
        elif type.kind is Kind.BYTES:
            lines.append(f"check.not_null({start}, {field.null_bytes!r})")
        elif type.kind is Kind.FLOAT:
            layout = "<>"[self.package.protocol.big_endian] + "fd"[type.size == 8]
            lines.append(f"check_packed(check, {start}, {layout!r}, {field.null_bytes!r})")
        return lines
