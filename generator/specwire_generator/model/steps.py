"""The steps that read a protocol's messages, as data: enough to name and decode every byte.

The generator stores them in a package's `steps.py`, and the tools walk them. A `Block` lists the
`Step`s of a message, a component, a group's entry or a header, in the order of the spec. Blocks
refer to each other by their index in `Steps.blocks`. `Steps.wire` says how to walk them:

binary  The frame, then the message's block. A step lies at `offset` in its block. One that is
        `repeated` or `variable` has two int16 there: the distance from that place to the first
        entry, and the count. Entries are `size` bytes apart. The frame's `size` may be absent.
sbe     The frame, then a block of the frame's `size`, then what each `trailing` step reads, in
        order. A group is its `header`, with the roles `size` and `count`, and then each entry: a
        block of that size with its own trailing steps. Variable data is its `length`, then bytes.
        A header's `groups` and `data`, where it has them, count what the sender put after a block.
fast    A presence map and the template id, then each step by its operator. A component or an
        entry starts with a map of its own if its block is `mapped`. A sequence starts with its
        `length`. A decimal with `parts` is an exponent and, unless that is null, a mantissa.
fix     `tag=value` in any order, between tags 8, 9 and 35 and tag 10, which have no steps. A
        group's tag holds its count, and its block's first step, or that step's `length`, opens an
        entry. The `length` of a data field is a tag of its own.
delimited  A line for each step of the message, or many if it is `repeated`, and in that line a cell
        for each step of its block.
plaza2  A heading that names the block, where a file has them. A step lies at `offset` after it.
"""

import json
from decimal import Decimal
from typing import Any, NamedTuple

VERSION = 1
"""Of the stored form. The tools treat steps of another version as none."""

Value = int | float | str | bytes | Decimal


class Step(NamedTuple):
    name: str
    """The spec's."""
    kind: str
    """integer, float, decimal, text, bytes, boolean, time, date, record or message."""
    attribute: str = ""
    """In the generated class. Padding, a header's fields and the parts of a field have none."""
    role: str = ""
    """In a header: size, msgid, schema, version, length, count, groups or data."""
    enum: str = ""
    """The name of its class in the package's `enums`."""
    reserved: bool = False
    """Padding."""
    secret: bool = False
    optional: bool = False
    constant: Value | None = None
    """A constant takes no bytes."""
    repeated: bool = False
    fixed_count: int = 0
    """Of a repeated step: its entries, if they lie in the block and their number is fixed."""
    variable: bool = False
    """Text or bytes that lie outside a fixed block."""
    block: int | None = None
    """Of a component, or of a group's entries."""
    header: int | None = None
    """The block that stands before an SBE group."""
    parts: tuple["Step", ...] = ()
    """A length alone, or an exponent and a mantissa."""
    signed: bool = False
    charset: str = ""
    """Of a text. In FAST, ascii has a stop bit, and utf-8 a length as bytes do."""

    # In a fixed layout.
    offset: int = 0
    size: int = 0
    """Of one value or entry, with a decimal's exponent byte."""
    exponent: int = 0
    exponent_sign: int = 0
    """1 if a decimal's last byte is its exponent, and -1 if it is its number of places."""
    spaces: str = ""
    """The side, `left` or `right`, on which spaces fill a text. Otherwise a zero byte ends it."""
    null: bytes = b""
    """An optional value is absent if it starts with these bytes; a float without them, if NaN."""
    since: int = 0
    """Senders on an earlier version leave it out."""
    counts_from: int = 0
    """Of a frame's size or length: the offset in the frame of the first byte that it counts."""

    # In FAST and FIX.
    tag: int = 0
    operator: str = ""
    """constant, default, copy, increment, delta or tail."""
    initial: Value | None = None
    slot: int | None = None
    """Its previous value's entry in the dictionary."""
    spoils: tuple[int, ...] = ()
    """The entries that have its key and another type, and that it makes unreadable."""
    low: int = 0
    high: int = 0
    """The range of a FAST integer."""

    @property
    def length(self) -> "Step | None":
        return self.parts[0] if len(self.parts) == 1 else None

    @property
    def trailing(self) -> bool:
        """In a fixed layout: whether its content lies outside the block."""
        return self.variable or (self.repeated and not self.fixed_count)


class Block(NamedTuple):
    name: str
    steps: tuple[Step, ...] = ()
    msgid: int | str | None = None
    """Only a message has one."""
    begin_string: str = ""
    size: int = 0
    """In a fixed layout."""
    mapped: bool = False
    """In FAST: whether any of its steps takes a bit of a presence map."""
    resets: bool = False
    """In FAST: whether the dictionary is emptied before it is read."""

    def by_role(self, role: str) -> Step | None:
        return next((step for step in self.steps if step.role == role), None)


class Steps(NamedTuple):
    wire: str
    blocks: tuple[Block, ...] = ()
    frame: int | None = None
    """The block that stands before each message of a fixed layout."""
    big_endian: bool = False
    schema_id: int = 0
    version: int = 0
    """An SBE schema's id and version."""
    slots: int = 0
    """The entries of the FAST dictionary."""

    @property
    def messages(self) -> list[Block]:
        return [block for block in self.blocks if block.msgid is not None]


def _plain(value: Any) -> Any:
    """As JSON holds it, without what has its default."""
    if isinstance(value, Step | Block | Steps):
        defaults = value._field_defaults
        pairs = zip(value._fields, value, strict=True)
        return {k: _plain(v) for k, v in pairs if k not in defaults or v != defaults[k]}
    if isinstance(value, tuple):
        return list(map(_plain, value))
    if isinstance(value, bytes):
        return {"hex": value.hex()}
    return {"decimal": str(value)} if isinstance(value, Decimal) else value


def dump(steps: Steps) -> str:
    """JSON, with a line for each step."""
    text = json.dumps(_plain(steps), separators=(",", ":"))
    # Inside a JSON string, a quote has a backslash before it.
    return text.replace('{"name":', '\n{"name":')


def _typed(fields: dict[str, Any]) -> Any:
    if "hex" in fields:
        return bytes.fromhex(fields["hex"])
    if "decimal" in fields:
        return Decimal(fields["decimal"])
    for name in ("parts", "spoils", "steps", "blocks"):
        if name in fields:
            fields[name] = tuple(fields[name])
    return (Step if "kind" in fields else Steps if "wire" in fields else Block)(**fields)


def load(text: str) -> Steps:
    steps: Steps = json.loads(text, object_hook=_typed)
    return steps
