"""Plans a generated package's `steps.py`, whose form `model/steps.py` describes."""

from typing import ClassVar

from ...model import Field, Kind, Record
from ...model.steps import VERSION, Block, Step, Steps, dump
from .codec import Codec


class StepPlanner:
    """An encoding's hook that states its reading as data. Without one, a package has no steps."""

    MODULE: ClassVar[str] = "steps"
    WIRE: ClassVar[str] = ""

    def __init__(self, codec: Codec) -> None:
        self.codec, self.package, self.protocol = codec, codec.package, codec.package.protocol
        self._indexes: dict[Record, int] = {}
        self._blocks: list[Block] = []

    def index(self, record: Record) -> int:
        """Of the record's block, which is planned on first use."""
        if record not in self._indexes:
            block = self.block(record)
            self._indexes[record] = len(self._blocks)
            self._blocks.append(block)
        return self._indexes[record]

    def step(self, field: Field) -> Step:
        enum = field.enum if not field.multiple else None
        return Step(
            field.name,
            field.type.kind.value,
            role=field.role,
            enum=self.package.enums[enum].name if enum else "",
            reserved=field.reserved,
            secret=field.secret,
            optional=field.optional,
            constant=field.constant,
            repeated=field.repeated,
            fixed_count=field.count,
            variable=field.variable,
            block=self.index(field.record) if field.record else None,
            parts=tuple(map(self.step, field.parts.values())),
            signed=field.type.low is not None and field.type.low < 0,
            charset=field.type.charset if field.type.kind is Kind.TEXT else "",
            tag=field.tag or 0,
        )

    def block(self, record: Record) -> Block:
        cls = self.package.classes.get(record)
        names = {attribute.field: attribute.name for attribute in cls.attributes} if cls else {}
        steps = tuple(self.step(f)._replace(attribute=names.get(f, "")) for f in record.fields)
        return Block(record.name, steps, record.msgid, size=record.size)

    def plan(self) -> Steps:
        frame = self.index(self.protocol.frame) if self.protocol.frame else None
        for message in self.protocol.messages:
            self.index(message)
        return Steps(self.WIRE, tuple(self._blocks), frame, self.protocol.big_endian)


def steps_module(codec: Codec) -> str | None:
    """One string of JSON: Python, black and mypy pass over it at once, whatever its size."""
    planner = codec.package.protocol.encoding.hook(StepPlanner)
    if not planner.WIRE:
        return None
    return (
        '"""How each message lies on the wire, for specwire\'s own tools."""\n\n'
        f'VERSION = {VERSION}\nSTEPS = r"""\n{dump(planner(codec).plan())}\n"""\n'
    )
