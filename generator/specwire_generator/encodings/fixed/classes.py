"""What a fixed layout adds to the generated classes."""

from dataclasses import replace
from decimal import Decimal

from ...model import Field, Kind, Record, Value
from ...targets.python.classes import BYTES, UNKNOWN, Class, Package
from .model import FixedField


def shown(field: Field, name: str = "") -> Field:
    """A field of a header, as an attribute of the class that the header stands before."""
    return replace(FixedField.of(field), name=name or field.name, role="frame", size=0)


class FixedPackage(Package):
    def unknown_fields(self) -> list[Field]:
        assert self.protocol.frame
        slot = self.protocol.frame.by_role("msgid")
        msgid, *others = super().unknown_fields()
        if slot and slot.type.kind is Kind.TEXT:
            msgid = self.extra("msgid", slot.type)
        return [msgid, *others]

    def shown_name(self, cls: Class, field: Field) -> str:
        """That of a header's field in a class, where UnknownMessage may have the same already."""
        is_taken = cls.record in self.unknown and any(
            f.name == field.name for f in cls.record.fields
        )
        return "frame_" * is_taken + field.name

    def frame_extras(self, cls: Class) -> list[Field]:
        """The fields of the frame that a message shows as its own."""
        assert self.protocol.frame
        plain = (f for f in self.protocol.frame.fields if not f.role and not f.reserved)
        return [shown(field, self.shown_name(cls, field)) for field in plain]

    def surplus_extras(self, record: Record) -> list[Field]:
        """Where a block keeps the bytes that the spec lacks."""
        return [self.extra("_unknown", BYTES, UNKNOWN)]

    def extras(self, cls: Class) -> list[Field]:
        extras = self.frame_extras(cls) if cls.is_message else []
        if cls.record not in self.unknown and (cls.is_message or cls.record.owner):
            extras += self.surplus_extras(cls.record)
        return extras

    def default(self, field: Field) -> str:
        """A header's field defaults to the one value that it takes, or else to zero."""
        if field.role != "frame":
            return super().default(field)
        zeros: dict[Kind, Value] = {
            Kind.TEXT: "",
            Kind.BYTES: bytes(field.type.size),
            Kind.FLOAT: 0.0,
            Kind.DECIMAL: Decimal(0),
        }
        only = field.values[0] if len(field.values) == 1 else zeros.get(field.type.kind, 0)
        return self.literal(field, only)
