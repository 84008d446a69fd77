"""The steps of FAST templates."""

from ...model import Field, Kind, Record
from ...model.steps import Block, Step, Steps
from ...targets.python.steps import StepPlanner
from .codec import FastCodec, has_map
from .model import FastField, FastRecord


class FastSteps(StepPlanner):
    WIRE = "fast"
    codec: FastCodec

    def step(self, field: Field) -> Step:
        field, step = FastField.of(field), super().step(field)
        if field.type.kind is Kind.INTEGER:
            step = step._replace(low=field.type.low or 0, high=field.type.high or 0)
        elif field.type.kind is Kind.TEXT:
            step = step._replace(charset="utf-8" if field.type.name == "unicode" else "ascii")
        if field.operator is None or field.parts:
            return step
        slot, spoils = self.codec.slot(field) if field.operator.key else (None, ())
        return step._replace(
            operator=field.operator.name, initial=field.operator.initial, slot=slot, spoils=spoils
        )

    def block(self, record: Record) -> Block:
        block = super().block(record)
        return block._replace(mapped=has_map(record), resets=FastRecord.of(record).resets)

    def plan(self) -> Steps:
        return super().plan()._replace(slots=self.codec.slot_count)
