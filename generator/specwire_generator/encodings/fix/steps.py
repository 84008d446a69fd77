"""The steps of FIX messages."""

from ...model import Record
from ...model.steps import Block
from ...targets.python.steps import StepPlanner
from .model import FixRecord


class FixSteps(StepPlanner):
    WIRE = "fix"

    def block(self, record: Record) -> Block:
        return super().block(record)._replace(begin_string=FixRecord.of(record).begin_string)
