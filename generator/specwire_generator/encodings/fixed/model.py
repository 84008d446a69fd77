"""What a fixed layout adds to the model."""

from dataclasses import dataclass

from ...language.problems import Place
from ...model import Field, Record


@dataclass(eq=False)
class FixedField(Field):
    stated_offset: tuple[int, Place] | None = None
    counts: str = ""
    """Of a size in a header, as written: `all`, `rest`, `body`, or an offset in the header."""
    null_bytes: bytes | None = None
    """All that is sent for None, where that is more than one integer."""
    null_size: int = 0
    """How many of those bytes, from the first, tell None from a value."""

    def counted_from(self, header_size: int) -> int:
        """The offset in its header of the first byte that this size counts."""
        named = {"all": 0, "rest": self.offset + self.size, "body": header_size, "": header_size}
        return named[self.counts] if self.counts in named else int(self.counts)


@dataclass(eq=False)
class FixedRecord(Record):
    stated_size: tuple[int | None, Place] | None = None
    """None in the pair stands for `size=dynamic`."""
    origin: int = 0
    """What its stated offsets and size count before its first field."""


def included(frame: Record, role: str = "size") -> int:
    """How many bytes of the frame itself the size with this role counts."""
    size = frame.by_role(role)
    return frame.size - FixedField.of(size).counted_from(frame.size) if size else 0
