"""No reply says that it is a table's last. This tells it from the replies' sizes."""

from typing import Final

from ..asts_wire.buffers import RawRow
from ..asts_wire.layout import Layout

LARGE: Final = 30 * 1024
"""By the API guide, more may be waiting after a reply of more bytes."""


def size_of(rows: list[RawRow]) -> int:
    return sum(row.end - row.start for row in rows)


class Backlog:
    """Of one open table. It remembers the most that one refresh has carried."""

    def __init__(self, layout: Layout) -> None:
        self._longest_row = 5 + sum(1 + column.size for column in layout.columns)
        self._most_rows = self._most_bytes = 0

    def is_drained(self, rows: list[RawRow], reply_size: int) -> bool:
        """Whether the server had room for another row, and so had none to give.

        A large reply shows nothing, since other tables may have taken the room.
        """
        size = size_of(rows)
        had_room = len(rows) < self._most_rows and size + self._longest_row <= self._most_bytes
        self._most_rows = max(self._most_rows, len(rows))
        self._most_bytes = max(self._most_bytes, size)
        return reply_size <= LARGE and (had_room or not rows)
