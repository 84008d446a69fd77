"""What the binary encoding adds to the generated classes."""

from ...model import Field, Record
from ...targets.python.classes import BYTES, UNKNOWN
from ..fixed.classes import FixedPackage


class BinaryPackage(FixedPackage):
    def surplus_extras(self, record: Record) -> list[Field]:
        tail = [self.extra("_unknown_tail", BYTES, UNKNOWN)] * record.dynamic
        return super().surplus_extras(record) + tail
