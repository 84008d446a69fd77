"""The steps of a tab-separated file."""

from ...model import Record
from ...model.steps import Block
from ...targets.python.steps import StepPlanner


class DelimitedSteps(StepPlanner):
    WIRE = "delimited"

    def block(self, record: Record) -> Block:
        """A file states its message by name."""
        block = super().block(record)
        return block._replace(msgid=record.name) if record in self.protocol.messages else block
