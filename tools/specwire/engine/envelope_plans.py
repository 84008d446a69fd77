"""An envelope as the engine takes it. The members are those of the structs in `c/envelope.h`."""

from typing import TYPE_CHECKING, NamedTuple

from specwire_generator.model import Kind, Test
from specwire_runtime.times import NANOSECONDS

from .wire_plans import FILLINGS, KINDS, Index, Step, Unsupported

if TYPE_CHECKING:
    from specwire_generator.encodings.binary import envelope as model

_ROLES = ("", "size", "count", "sequence", "first sequence")
_COUNTS_FROM = {"": -1, "body": -1, "rest": -2, "all": 0}
_KINDS = (Kind.INTEGER, Kind.TIME, Kind.TEXT, Kind.BYTES)


class Slot(NamedTuple):
    step: Step
    """Padding has the cell -1."""
    role: int
    counts_from: int
    allowed: tuple[Index, ...]
    none: tuple[Index, ...]
    """The counts that stand for no message."""
    when_cell: int = -1
    when_mask: int = 0
    when_bits: int = 0
    """It is there only if that cell has these bits under the mask."""


class Form(NamedTuple):
    packet: tuple[Slot, ...]
    prefix: tuple[Slot, ...]
    reset: bool


class Envelope(NamedTuple):
    forms: tuple[Form, ...]
    width: int


def _numbers(values: "tuple[object, ...]") -> tuple[Index, ...]:
    numbers = [value for value in values if isinstance(value, int) and 0 <= value < 1 << 63]
    if len(numbers) < len(values):
        raise Unsupported
    return tuple(map(Index, numbers))


def _slot(slot: "model.Slot", big_endian: bool, names: list[str]) -> Slot:
    field, type, when = slot.field, slot.field.type, slot.when
    role = "first " * slot.first + field.role
    if role not in _ROLES or type.kind not in _KINDS or (type.kind is Kind.TEXT and role):
        raise Unsupported
    step = Step(
        KINDS.index(type.kind),
        -1 if field.reserved else names.index(field.name),
        is_signed=type.signed,
        tick=NANOSECONDS.get(type.unit, 1),
        charset=b"ascii",
        size=field.size,
        big_endian=big_endian,
        filling=FILLINGS.index(type.spaces),
    )
    counts_from = _COUNTS_FROM[field.counts] if field.counts in _COUNTS_FROM else int(field.counts)
    lists = map(_numbers, (field.values, slot.lists.get("none", ())))
    planned = Slot(step, _ROLES.index(role), counts_from, next(lists), next(lists))
    if when is None:
        return planned
    if role or not isinstance(when, Test) or when.operator not in ("has", "lacks"):
        raise Unsupported
    if when.path[0].name not in names:
        raise Unsupported
    (mask,) = _numbers(when.values[:1])
    bits = mask.at * (when.operator == "has")
    return planned._replace(
        when_cell=names.index(when.path[0].name), when_mask=mask.at, when_bits=bits
    )


def plan_envelope(forms: "list[model.Form]", names: list[str]) -> Envelope:
    """`names` are its fields, in the order of their cells."""
    planned = []
    for form in forms:
        # A number that lasts from one packet to the next is the object path's to keep.
        numbers = [slot for slot in (*form.packet, *form.prefix) if slot.field.role == "sequence"]
        if any(slot.first for slot in form.prefix) or (
            any(slot.first for slot in numbers) and len(forms) + len(numbers) > 2
        ):
            raise Unsupported
        packet, prefix = (
            tuple(_slot(slot, form.big_endian, names) for slot in slots)
            for slots in (form.packet, form.prefix)
        )
        planned.append(Form(packet, prefix, form.reset))
    return Envelope(tuple(planned), len(names) + 1)
