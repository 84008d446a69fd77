"""What the engine writes for a type of message. `writing/` makes these plans.

The members of these tuples are those of the structs in `c/writer.h`, and so are the constants.
"""

from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple

ENVELOPE_SCOPE = 2
ENVELOPE_CELL = 8
"""Of the origin."""

Output = IntEnum("Output", "ARROW CSV JSON", start=0)


class Form(IntEnum):
    INTEGER = 0
    DECIMAL = 1
    TIME = 2
    FLOAT = 3
    TEXT = 4
    BYTES = 5
    BOOLEAN = 6
    DATE = 7
    NAME = 8
    """One of few values. As text it is asked for once; for Arrow it is a dictionary's index."""
    ASKED = 9
    """Asked for each time."""
    MASK = 10
    RECORD = 11
    LIST = 12
    JSON = 13
    """A table's cell with the JSON of its one field."""
    NOTHING = 14
    """Only its `before` is written."""


class Omit(IntEnum):
    """What is written as an absent value is."""

    NOTHING = 0
    EMPTY = 1
    USUAL = 2


class Field(NamedTuple):
    form: Form
    scope: int = 0
    cell: int = 0
    """In its scope's record; -1 is that record itself."""
    is_unsigned: bool = False
    is_text: bool = False
    scale: int = 0
    tick: int = 1
    digits: int = 0
    """A time's unit, in nanoseconds and in decimals of a second."""
    width: int = 1
    """The cells of each item of a list."""
    omit: Omit = Omit.NOTHING
    usual: int = 0
    before: bytes = b""
    """A JSON key, or the commas and the fixed cells since the last CSV cell."""
    ask: Callable[[Any], bytes] | None = None
    """Gives the text of a value that is not plain, from its integer, float or bytes."""
    allocate: Callable[[int], Any] | None = None
    """Gives an Arrow column writable memory of this size."""
    fields: tuple["Field", ...] = ()
    """A record's members, or a list's item."""


class Scope(NamedTuple):
    """A record that rows take cells from. 0 is the origin, 1 the message, and 2 its envelope."""

    number: int
    holder: int = 0
    cell: int = 0
    width: int = 0
    components: tuple["Scope", ...] = ()
    """All that lie in it, however deep, each after its holder."""
    groups: tuple["Scope", ...] = ()


class Table(NamedTuple):
    fields: tuple[Field, ...]
    scope: Scope = Scope(1)
    scopes: int = 3
    after: bytes = b""
    """Ends each line."""
    key: Any = None
    shares_text: bool = False
    """Whether its lines go among those of the other tables, in the order of the input."""
