"""How one field differs between two revisions."""

import math
from collections.abc import Hashable, Iterator
from decimal import Decimal
from typing import NamedTuple

from ..model import Encoding, Field, Kind, describe
from ..targets.python.usage import Reach
from .changes import Level

_TEXTUAL = (Encoding.FIX, Encoding.DELIMITED)


class Finding(NamedTuple):
    rule: str
    level: Level
    old: str | int | None
    new: str | int | None
    text: str


def wire_if(condition: bool, otherwise: Level = Level.compatible) -> Level:
    return Level.wire if condition else otherwise


def wire_form(field: Field, encoding: Encoding) -> Hashable:
    """Equal for two fields whose bytes mean the same."""
    type, kind = field.type, field.type.kind
    if encoding in _TEXTUAL:
        length = field.parts.get("length")
        return kind, field.repeated, length and length.tag
    if encoding is Encoding.FAST:
        return "byteVector" if type.name == "unicode" else type.name, field.repeated
    flags = field.enum and field.enum.flags
    header = field.dimension.fields if field.dimension else field.parts.values()
    return (
        Kind.INTEGER if kind is Kind.TIME else kind,
        *(type.size, type.length, type.charset, type.signed and not flags),
        *(type.exponent_sign or type.exponents, type.exponent_sign),
        *(field.repeated, field.count, field.variable, field.constant is None),
        tuple((part.name, part.type.name, part.offset) for part in header),
    )


def _python_form(field: Field) -> Hashable:
    enum = None if field.multiple else field.enum
    return field.type.kind, enum and enum.flags, bool(field.since_version)


def _ranges(field: Field) -> list[tuple[Decimal | float, Decimal | float]]:
    """What the field allows, as ranges that can be held against another revision's."""
    type, exponents = field.type, field.type.exponents
    low = -math.inf if type.low is None else Decimal(f"{type.low}E{exponents[1]}")
    high = math.inf if type.high is None else Decimal(f"{type.high}E{exponents[1]}")
    low = low if field.low is None else Decimal(field.low)
    high = high if field.high is None else Decimal(field.high)
    return [
        (low, high),
        (exponents[0], 0),
        (not field.may_be_empty, math.inf if type.length is None else type.length),
        (0, type.charset != "ascii"),
        field.entries or (0, math.inf),
    ]


def _refuses_more(old: Field, new: Field) -> bool:
    return (
        any(b[0] > a[0] or b[1] < a[1] for a, b in zip(_ranges(old), _ranges(new), strict=True))
        or (bool(new.values) and not (old.values and set(old.values) <= set(new.values)))
        or new.pattern not in ("", old.pattern)
        or new.format not in ("", old.format)
    )


def _limits(old: Field, new: Field, reach: Reach) -> Iterator[Finding]:
    before, after = (", ".join([describe.wire_type(f), *describe.limits(f)]) for f in (old, new))
    if _refuses_more(old, new):
        text = f"takes fewer values: {before} became {after}"
        yield Finding("limit-narrowed", wire_if(reach.sent), before, after, text)
    elif _refuses_more(new, old):
        text = f"takes more values: {before} became {after}"
        yield Finding("limit-widened", Level.compatible, before, after, text)


def _presence(old: Field, new: Field, encoding: Encoding, reach: Reach) -> Iterator[Finding]:
    before, after = (
        ("optional" if f.optional else "required") + f" (null {f.null})" * (f.null is not None)
        for f in (old, new)
    )
    if before != after:
        breaks = encoding not in _TEXTUAL or (reach.read if new.optional else reach.sent)
        yield Finding(
            "field-presence-changed", wire_if(breaks), before, after, f"is {after}, was {before}"
        )


def _operators(old: Field, new: Field) -> Iterator[Finding]:
    if old.constant is not None and new.constant is not None:
        if old.constant != new.constant:
            before, after = describe.show(old.constant), describe.show(new.constant)
            yield Finding(
                "field-constant-changed",
                Level.wire,
                before,
                after,
                f"is always {after}, was {before}",
            )
    elif describe.operators(old) != describe.operators(new):
        before, after = (describe.operators(field) or "none" for field in (old, new))
        yield Finding(
            "field-operator-changed", Level.wire, before, after, f"operator {before} became {after}"
        )


def compare_fields(old: Field, new: Field, encoding: Encoding, reach: Reach) -> Iterator[Finding]:
    """All but name and position, which depend on the record."""
    before, after = describe.type_of(old), describe.type_of(new)
    text = f"{before} became {after}" if before != after else f"{before} is encoded differently"
    other_unit = len({old.type.unit, new.type.unit} - {""}) > 1
    values_became_bits = old.enum and new.enum and old.enum.flags != new.enum.flags
    if wire_form(old, encoding) != wire_form(new, encoding) or other_unit or values_became_bits:
        yield Finding("field-type-changed", Level.wire, before, after, text)
    elif _python_form(old) != _python_form(new):
        text = text if before != after else "may be None for an older sender, or no longer"
        yield Finding("field-type-changed", Level.api, before, after, text)
    else:
        yield from _limits(old, new, reach)
    if old.tag != new.tag and encoding is not Encoding.DELIMITED:
        level = wire_if(encoding is Encoding.FIX)
        yield Finding(
            "field-tag-changed", level, old.tag, new.tag, f"tag {old.tag} became {new.tag}"
        )
    yield from _presence(old, new, encoding, reach)
    yield from _operators(old, new)
    if old.role != new.role and encoding is Encoding.DELIMITED:
        yield Finding("field-type-changed", Level.wire, old.role, new.role, "has another role")
    if old.secret != new.secret:
        before, after = ("secret" if field.secret else "plain" for field in (old, new))
        yield Finding("annotation-changed", Level.compatible, before, after, f"is {after} now")
