"""What a generated package says of its own messages, for code that serves every protocol."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from .errors import DecodeError

MASK = "***"


class FieldInfo(NamedTuple):
    name: str
    attribute: str
    kind: str
    type: Any = None
    """The enum or record class, if it has one."""
    tag: int = 0
    offset: int = 0
    size: int = 0
    optional: bool = False
    repeated: bool = False
    constant: bool = False
    secret: bool = False
    role: str = ""
    unit: str = ""
    digits: int = 0
    """Of a FIX time: the fewest decimals sent."""
    exponent: int | None = None
    """Of a decimal, where it is fixed."""
    unsigned: bool = False
    """Of an integer or a time: it needs an unsigned 64-bit number."""
    micros: bool = False
    """Of a FIX time: six decimals are sent where they are enough."""
    open: bool = False
    """Of a FIX enum: other values are allowed."""
    wire_type: str = ""
    """Of a Plaza II or an ASTS field: its type as the spec writes it."""
    short_null: bool = False
    """Of an ASTS field: a null may be the single byte `#`."""
    titles: tuple[str, ...] = ()
    """This and the rest are of a tab-separated file. What else a spreadsheet may call it."""
    note: str = ""
    """What to tell the person who fills it in."""
    ascii: bool = False
    """Of a text in a request: it takes no letter outside ASCII."""
    default: str = ""
    choices: tuple[int | str, ...] = ()
    """The only values allowed, where they are fewer than the type's."""
    lengths: tuple[int, ...] = ()
    """How many digits it may have, where it is a number."""
    success: tuple[str, ...] = ()
    """The result codes that are no refusal."""
    label: bool = False
    """Its value goes into the file's name."""
    refused: tuple[int | str, ...] = ()
    """The members of its enum that a rule forbids in every row."""


class RecordInfo(NamedTuple):
    name: str
    type: Any
    fields: tuple[FieldInfo, ...]
    msgid: int | str | None = None
    keys: tuple[str, ...] = ()
    sender: str = "both"
    session: bool = False
    file_prefix: str = ""
    size: int = 0
    """Of a Plaza II record: its bytes."""
    replies: tuple[int, ...] = ()
    """Of a Plaza II command: the ids of the messages that may answer it."""
    updates: str = ""
    """Of an ASTS table: none, merge, replace or book."""
    once: bool = False
    """Of an ASTS table: it gives its contents once in a connection."""
    system: int = 0
    """Of an ASTS table or transaction: the index of the subsystem that serves it."""


class Topic(NamedTuple):
    """A stream that the gateway publishes."""

    name: str
    messages: tuple[type, ...]
    updates: str
    """`append`, `replace` (by each message's keys), or `none` for a slice alone."""
    keys: Mapping[type, tuple[str, ...]]


class Schema:
    def __init__(
        self,
        encoding: str,
        charset: str,
        revision: str,
        *,
        messages: Iterable[RecordInfo],
        components: Iterable[RecordInfo],
        renamed: Mapping[type, Mapping[str, str]],
    ) -> None:
        self.encoding = encoding
        self.charset = charset
        self.revision = revision
        self.messages = {info.name: info for info in messages}
        self.records = {info.type: info for info in (*self.messages.values(), *components)}
        self.renamed = renamed
        """Enum members whose Python name is not the spec's, with the spec's."""
        self._by_msgid = {info.msgid: info for info in self.messages.values()}

    def locate(self, error: DecodeError, msgid: int | str, block: int) -> None:
        """Name the message in an error, and the field at its offset in the fixed block."""
        info = self._by_msgid.get(msgid)
        error.message = info.name if info else f"message {msgid}"
        offset, path = error.offset - block, []
        while info:
            field = next((f for f in info.fields if 0 <= offset - f.offset < f.size), None)
            if field is None:
                break
            path.append(field.name)
            offset -= field.offset
            info = None if field.repeated else self.records.get(field.type)
        error.field = ".".join(path) or error.field


def masked_repr(record: Any, secrets: tuple[str, ...]) -> str:
    """The repr of a dataclass, without the values of its secret fields."""
    values = ((name, getattr(record, name)) for name in record.__dataclass_fields__)
    shown = (f"{n}={MASK if n in secrets and v is not None else v!r}" for n, v in values)
    return f"{type(record).__name__}({', '.join(shown)})"
