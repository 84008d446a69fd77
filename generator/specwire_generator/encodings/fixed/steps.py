"""The steps of a fixed layout."""

from ...model import Field, Kind
from ...model.steps import Step
from ...targets.python.steps import StepPlanner
from .model import FixedField


class FixedSteps(StepPlanner):
    def _null(self, field: FixedField) -> bytes:
        number, type = field.null_number, field.type
        if number is None:
            return (field.null_bytes or b"")[: field.null_size]
        if type.kind is Kind.TEXT:
            return bytes([number])
        data = number.to_bytes(type.size, "big", signed=type.signed)
        return data if self.protocol.big_endian else data[::-1]

    def step(self, field: Field) -> Step:
        field, type, frame = FixedField.of(field), field.type, self.protocol.frame
        sizes = frame and field.role in ("size", "length") and field in frame.fields
        step = super().step(field)
        return step._replace(
            offset=field.offset,
            size=field.entry_size if field.constant is None else 0,
            exponent=type.exponents[0] if type.kind is Kind.DECIMAL else 0,
            exponent_sign=type.exponent_sign,
            spaces=type.spaces,
            null=self._null(field) if field.optional and not field.trailing else b"",
            counts_from=field.counted_from(frame.size) if frame and sizes else 0,
        )
