"""The steps of an SBE schema."""

from ...model import Field, Record
from ...model.steps import Block, Step, Steps
from ..fixed.steps import FixedSteps
from .model import DIMENSION_NAMES, SbeField, SbeProtocol, dimension_part


class SbeSteps(FixedSteps):
    WIRE = "sbe"

    def step(self, field: Field) -> Step:
        field = SbeField.of(field)
        header = self.index(field.dimension) if field.dimension else None
        return super().step(field)._replace(since=field.since_version, header=header)

    def block(self, record: Record) -> Block:
        block = super().block(record)
        if record is self.protocol.frame or not all(
            dimension_part(record, role) for role in ("size", "count")
        ):
            return block
        roles = {name: r for r, name in DIMENSION_NAMES.items() if dimension_part(record, r)}
        steps = (step._replace(role=roles.get(step.name, step.role)) for step in block.steps)
        return block._replace(steps=tuple(steps))

    def plan(self) -> Steps:
        protocol = SbeProtocol.of(self.protocol)
        return super().plan()._replace(schema_id=protocol.schema_id, version=int(protocol.revision))
