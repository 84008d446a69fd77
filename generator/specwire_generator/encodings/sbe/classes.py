"""What SBE adds to the generated classes."""

from ...model import Field
from ...targets.python.classes import BYTES, NUMBER, UNKNOWN
from ..fixed.classes import FixedPackage


class SbePackage(FixedPackage):
    def unknown_fields(self) -> list[Field]:
        return [*super().unknown_fields(), self.extra("groups", BYTES, UNKNOWN)]

    def frame_extras(self) -> list[Field]:
        version = self.extra("_version", NUMBER, "version", "sender_version")
        return [*super().frame_extras(), version]

    def default(self, field: Field) -> str:
        if field.role == "version":
            return str(int(self.protocol.revision))
        return super().default(field)
