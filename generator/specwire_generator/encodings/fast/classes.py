"""What FAST adds to the generated classes."""

from ...model import Field
from ...targets.python.classes import NUMBER, Package


class FastPackage(Package):
    def unknown_fields(self) -> list[Field]:
        return [*super().unknown_fields(), self.extra("sequence", NUMBER, "frame")]
