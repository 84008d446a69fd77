"""What a fixed layout adds to the generated classes."""

from dataclasses import replace

from ...model import Field, Record
from ...targets.python.classes import BYTES, UNKNOWN, Class, Package


class FixedPackage(Package):
    def frame_extras(self) -> list[Field]:
        """The fields of the frame that a message shows as its own."""
        assert self.protocol.frame
        shown = (f for f in self.protocol.frame.fields if not f.role and not f.reserved)
        return [replace(field, role="frame", size=0) for field in shown]

    def surplus_extras(self, record: Record) -> list[Field]:
        """Where a block keeps the bytes that the spec lacks."""
        return [self.extra("_unknown", BYTES, UNKNOWN)]

    def extras(self, cls: Class) -> list[Field]:
        extras = self.frame_extras() if cls.is_message else []
        if cls.record not in self.unknown and (cls.is_message or cls.record.owner):
            extras += self.surplus_extras(cls.record)
        return extras
