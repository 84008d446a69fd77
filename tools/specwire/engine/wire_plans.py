"""A package's steps as the engine's readers take them: numbers, with a cell for each value.

The members of these tuples are those of the structs in `c/reader.h`, and so are the constants.
"""

import codecs
from collections.abc import Callable, Collection
from decimal import Decimal
from enum import Flag
from functools import cache
from typing import Any, NamedTuple

from specwire_generator.model import steps as model
from specwire_runtime.decimals import EXACT
from specwire_runtime.fix_values import DATA_TAGS, PASSWORD_TAGS
from specwire_runtime.schema import FieldInfo, RecordInfo, Schema
from specwire_runtime.times import NANOSECONDS

WIRES = ("binary", "sbe", "fast", "fix")
KINDS = ("integer", "time", "float", "decimal", "text", "bytes", "boolean", "date", "record")
_LENGTH = len(KINDS)
_OPERATORS = ("", "constant", "default", "copy", "increment", "delta", "tail")
FILLINGS = ("", "left", "right", "whole")
_ZEROS: dict[str, Any] = {"integer": 0, "decimal": (0, 0), "text": b"", "bytes": b""}
_CHECKSUM = 10
_INT64, _UINT64 = range(-(1 << 63), 1 << 63), range(1 << 64)

Scale = Callable[[FieldInfo], int]
"""The decimal places of a field's column, or -1 where it takes any."""


class Unsupported(Exception):
    """The engine leaves such a type of message, or envelope, to the object path."""


class Index(NamedTuple):
    at: int


class Step(NamedTuple):
    """What is not explained here is as in the package's steps."""

    kind: int
    cell: int = 0
    optional: bool = False
    repeated: bool = False
    is_signed: bool = False
    """Of the first number that is sent, where that is a FAST length or exponent."""
    constant: bool = False
    initial: Any = None
    """A constant's value, or where a FAST operator starts from."""
    scale: int = -1
    natural: bool = False
    """Whether it is signed, and yet taken only from 0 up: flags read a negative number anew."""
    tick: int = 1
    """The nanoseconds in a time's unit."""
    charset: bytes = b""
    """Empty for UTF-8."""
    keeps_ascii: bool = True
    parts: tuple["Step", ...] = ()
    block: "Block | None" = None
    header: "Header | None" = None
    fixed_count: int = 0
    variable: bool = False
    offset: int = 0
    size: int = 0
    big_endian: bool = False
    exponent: int = 0
    exponent_sign: int = 0
    filling: int = 0
    null: bytes = b""
    since: int = 0
    operator: int = 0
    stop_bit: bool = False
    """Whether it is a FAST ASCII string."""
    slot: int = 0
    spoils: tuple[Index, ...] = ()
    low: int = 0
    high: int = 0
    tag: int = 0
    length_tag: int = 0


class Header(NamedTuple):
    bytes: int
    included: int
    """How many of them its size or length counts."""
    size: Step | None
    msgid: Step | None
    schema: Step | None
    version: Step | None
    length: Step | None
    entries: Step | None
    groups: Step | None
    data: Step | None


class Block(NamedTuple):
    steps: tuple[Step, ...]
    empty: tuple[Index, ...]
    """The cells that are empty, and not absent, until something is read into them."""
    width: int
    size: int
    least: int
    """The bytes that an SBE block must have."""
    mapped: bool
    resets: bool
    unknown_cell: int
    tail_cell: int
    version_cell: int
    padding_cell: int


class Type(NamedTuple):
    block: Block
    wanted: bool
    info: RecordInfo


class Wire(NamedTuple):
    wire: int
    preamble: bool
    schema_id: int
    version: int
    slots: int
    frame: Header | None
    shunned: tuple[Index, ...]
    """Tags that are not taken where the spec lacks them."""
    type_of: Callable[[int | bytes], Type | None]


def width_of(info: RecordInfo) -> int:
    """The cells of a record: its fields, a spare one for each FIX length, and its index."""
    return len(info.fields) + sum(f.kind == "bytes" and f.tag > 0 for f in info.fields) + 1


def cell_value(value: Any) -> Any:
    """As the engine takes a value from Python."""
    if isinstance(value, str):
        return value.encode()
    if isinstance(value, Decimal):
        exponent = int(value.as_tuple().exponent)
        mantissa = int(EXACT.scaleb(value, -exponent))
        if mantissa not in _INT64 or abs(exponent) > 255 or (value.is_signed() and not value):
            raise Unsupported
        return mantissa, exponent
    return int(value) if isinstance(value, int) else value


@cache
def _keeps_ascii(charset: str) -> bool:
    """Shifting character sets give some ASCII bytes another meaning."""
    name = codecs.lookup(charset).name
    if not name.startswith(("ascii", "utf-8", "cp", "iso8859", "koi8", "mac")):
        return False
    return bytes(range(128)).decode(name, "replace") == bytes(range(128)).decode()


def _fits_cell(value: Any, info: FieldInfo) -> bool:
    """Whether the constant is of the very type that its cell is read as."""
    if info.repeated:
        return False
    if info.kind in ("integer", "time"):
        return isinstance(value, int) and value in (_UINT64 if info.unsigned else _INT64)
    types = {"float": float, "decimal": Decimal, "text": str, "bytes": bytes}
    return isinstance(value, types.get(info.kind, ()))


class WirePlanner:
    def __init__(
        self, steps: model.Steps, schema: Schema, scale: Scale, wanted: Collection[type]
    ) -> None:
        self._steps, self._schema, self._scale, self._wanted = steps, schema, scale, wanted
        self._wire = steps.wire
        self._frame = None if steps.frame is None else steps.blocks[steps.frame]
        self._messages = {
            f"{block.begin_string}\1{block.msgid}" if block.begin_string else block.msgid: block
            for block in steps.messages
        }

    def plan(self, preamble: bool) -> Wire:
        steps = self._steps
        shunned = (*DATA_TAGS, *DATA_TAGS.values(), *PASSWORD_TAGS, _CHECKSUM)
        return Wire(
            WIRES.index(steps.wire),
            preamble,
            steps.schema_id,
            steps.version,
            steps.slots,
            self._frame and self._header(self._frame),
            tuple(map(Index, shunned)),
            self._type,
        )

    def _type(self, msgid: int | bytes) -> Type | None:
        key = msgid.decode("latin-1") if isinstance(msgid, bytes) else msgid
        if self._frame and isinstance(key, str) and len(key) > 1:
            key = key.rstrip(" \0")
        if (block := self._messages.get(key)) is None:
            return None
        info = self._schema.messages[block.name]
        try:
            planned = self._block(block, info, is_sbe_block=True)
        except Unsupported:
            return None
        return Type(planned, not self._wanted or info.type in self._wanted, info)

    def _header(self, block: model.Block) -> Header:
        sizing = block.by_role("length" if self._wire == "sbe" else "size")
        roles = ("size", "msgid", "schema", "version", "length", "count", "groups", "data")
        steps = (step and self._plain(step) for step in map(block.by_role, roles))
        return Header(block.size, block.size - sizing.counts_from if sizing else 0, *steps)

    def _plain(self, step: model.Step) -> Step:
        """What needs no schema."""
        if step.kind not in KINDS:
            raise Unsupported
        initial = cell_value(step.initial if step.constant is None else step.constant)
        if initial is None and step.operator == "delta":
            initial = _ZEROS[step.kind]
        charset = codecs.lookup(step.charset or "utf-8").name
        # In a one-letter code, a space is a value like any other.
        filling = "whole" if step.spaces and step.enum and step.size == 1 else step.spaces
        return Step(
            KINDS.index(step.kind),
            optional=step.optional,
            repeated=step.repeated,
            is_signed=step.signed or (self._wire == "fast" and step.kind == "decimal"),
            constant=step.constant is not None,
            initial=initial,
            charset=b"" if charset == "utf-8" else charset.encode(),
            keeps_ascii=self._wire == "fix" or _keeps_ascii(charset),
            parts=tuple(map(self._plain, step.parts)),
            fixed_count=step.fixed_count,
            variable=step.variable,
            offset=step.offset,
            size=step.size,
            big_endian=self._steps.big_endian,
            exponent=step.exponent,
            exponent_sign=step.exponent_sign,
            filling=FILLINGS.index(filling),
            null=step.null,
            operator=_OPERATORS.index(step.operator),
            stop_bit=step.kind == "text" and charset == "ascii",
            slot=step.slot or 0,
            spoils=tuple(map(Index, step.spoils)),
            low=step.low,
            high=step.high,
            tag=step.tag * (self._wire == "fix"),
            length_tag=step.length.tag if step.length and self._wire == "fix" else 0,
        )

    def _step(self, step: model.Step, cell: int, info: FieldInfo, is_sbe_block: bool) -> Step:
        if step.constant is not None and (
            self._wire == "fix" or not _fits_cell(step.constant, info)
        ):
            raise Unsupported
        blocks, block = self._steps.blocks, None
        if step.block is not None:
            record = self._schema.records[info.type]
            block = self._block(blocks[step.block], record, step.header is not None)
        return self._plain(step)._replace(
            cell=cell,
            scale=self._scale(info),
            natural=step.signed and bool(step.enum) and issubclass(info.type, Flag),
            tick=NANOSECONDS.get(info.unit, 1),
            block=block,
            header=None if step.header is None else self._header(blocks[step.header]),
            since=step.since * is_sbe_block,
        )

    def _block(self, block: model.Block, info: RecordInfo, is_sbe_block: bool) -> Block:
        cells = {field.attribute: at for at, field in enumerate(info.fields)}
        own = [(step, cells[step.attribute]) for step in block.steps if step.attribute]
        filled = {at for _, at in own}
        extras = {field.name: at for at, field in enumerate(info.fields) if at not in filled}
        if self._frame and block.msgid is not None:
            for step in self._frame.steps:
                if not step.role and not step.reserved:
                    moved = step._replace(offset=step.offset - self._frame.size, since=0)
                    own.append((moved, extras.pop(step.name)))
        special = [extras.pop(n, -1) for n in ("_unknown", "_unknown_tail", "_version", "_padding")]
        if extras.keys() - {"_unknown_groups", "_unknown_data"}:
            raise Unsupported
        steps = [self._step(step, at, info.fields[at], is_sbe_block) for step, at in own]
        lengths = [step.length_tag for step in steps if step.length_tag]
        steps += (
            Step(_LENGTH, at, optional=True, tag=tag)
            for at, tag in enumerate(lengths, len(info.fields))
        )
        empty = [
            at
            for at, field in enumerate(info.fields)
            if field.role == "unknown" and field.kind == "bytes"
        ]
        empty += (at for s, at in own if s.repeated and (self._wire == "fix" or not s.optional))
        needed = (step for step, _ in own if step.size and not (step.since or step.trailing))
        return Block(
            tuple(steps),
            tuple(map(Index, empty)),
            width_of(info),
            block.size,
            max((s.offset + s.size * (s.fixed_count or 1) for s in needed), default=0),
            block.mapped,
            block.resets,
            *special,
        )
