"""What SBE adds to the generated classes."""

from ...model import Field, Record, integer_type
from ...targets.python.classes import BYTES, NUMBER, UNKNOWN, Class
from ..fixed.classes import FixedPackage, shown
from .model import COUNTERS, SbeField, SbeRecord, dimension_extras

_PADDING = integer_type("uint16", 2, signed=False)


class SbePackage(FixedPackage):
    def unknown_fields(self) -> list[Field]:
        return [*super().unknown_fields(), self.extra("groups", BYTES, UNKNOWN)]

    def frame_extras(self, cls: Class) -> list[Field]:
        version = self.extra("_version", NUMBER, "version", "sender_version")
        return [*super().frame_extras(cls), version]

    def surplus_extras(self, record: Record) -> list[Field]:
        extras = super().surplus_extras(record)
        for role in COUNTERS:
            if SbeRecord.of(record).counter(role):
                extras.append(self.extra(f"_unknown_{role}", BYTES, UNKNOWN))
                extras[-1].repeated = True
        if not record.owner:
            extras.append(self.extra("_unknown_tail", BYTES, UNKNOWN))
            if self.protocol.frame and self.protocol.frame.by_role("length"):
                extras.append(self.extra("_padding", _PADDING, "frame"))
        return extras

    def extras(self, cls: Class) -> list[Field]:
        extras = super().extras(cls)
        if cls.record in self.unknown and self.protocol.frame:
            counters = (f for f in self.protocol.frame.fields if f.role in COUNTERS)
            extras += [shown(field, self.shown_name(cls, field)) for field in counters]
        for group in map(SbeField.of, cls.record.fields):
            for part in dimension_extras(group.dimension) if group.dimension else ():
                extras.append(shown(part, f"{group.name}_{part.name}"))
        return extras

    def default(self, field: Field) -> str:
        if field.role == "version":
            return str(int(self.protocol.revision))
        if SbeField.of(field).empty:
            return self.literal(field, 0)
        return super().default(field)
