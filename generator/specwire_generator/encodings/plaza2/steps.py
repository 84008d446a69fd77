"""The steps of Plaza II records."""

from ...model import Field, Record
from ...model.steps import Block, Step
from ...targets.python.steps import StepPlanner


class Plaza2Steps(StepPlanner):
    WIRE = "plaza2"

    def step(self, field: Field) -> Step:
        return super().step(field)._replace(offset=field.offset, size=field.size)

    def block(self, record: Record) -> Block:
        block = super().block(record)
        return block._replace(msgid=record.name) if record.msgid is None else block
