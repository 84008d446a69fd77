"""How one field differs between two revisions."""

import math
from collections.abc import Hashable, Iterator
from decimal import Decimal

from ..model import Field, describe
from ..targets.python.usage import Reach
from .changes import Finding, Level, wire_if
from .wire_rules import WireRules


def _python_form(field: Field) -> Hashable:
    enum = None if field.multiple else field.enum
    return field.type.kind, enum and enum.flags, field.versioned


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
        (0, math.inf if type.length is None else type.length),
        (0, type.charset != "ascii"),
        field.entries or (0, math.inf),
    ]


def _refuses_more(old: Field, new: Field, rules: WireRules) -> bool:
    return (
        any(b[0] > a[0] or b[1] < a[1] for a, b in zip(_ranges(old), _ranges(new), strict=True))
        or (bool(new.values) and not (old.values and set(old.values) <= set(new.values)))
        or new.pattern not in ("", old.pattern)
        or rules.refuses_more(old, new)
    )


def _limits(old: Field, new: Field, rules: WireRules, reach: Reach) -> Iterator[Finding]:
    before, after = (", ".join([describe.wire_type(f), *describe.limits(f)]) for f in (old, new))
    how = f": {before} became {after}" * (before != after)
    if _refuses_more(old, new, rules):
        text = f"takes fewer values{how}"
        yield Finding("limit-narrowed", wire_if(reach.sent), before, after, text)
    elif _refuses_more(new, old, rules):
        text = f"takes more values{how}"
        yield Finding("limit-widened", Level.compatible, before, after, text)


def _presence(old: Field, new: Field, rules: WireRules, reach: Reach) -> Iterator[Finding]:
    before, after = (
        ("optional" if f.optional else "required")
        + f" ({rules.null_text(f)})" * bool(rules.null_text(f))
        for f in (old, new)
    )
    if before != after:
        breaks = rules.null_breaks(old, new, reach)
        yield Finding(
            "field-presence-changed", wire_if(breaks), before, after, f"is {after}, was {before}"
        )


def _constant(old: Field, new: Field) -> Iterator[Finding]:
    if old.constant is not None and new.constant is not None and old.constant != new.constant:
        before, after = describe.show(old.constant), describe.show(new.constant)
        text = f"is always {after}, was {before}"
        yield Finding("field-constant-changed", Level.wire, before, after, text)


def compare_fields(old: Field, new: Field, rules: WireRules, reach: Reach) -> Iterator[Finding]:
    """All but name and position, which depend on the record."""
    before, after = describe.type_of(old), describe.type_of(new)
    retyped = rules.form(old) != rules.form(new)
    if before == after and retyped:
        before, after = (
            f"{before} ({details})" if (details := rules.details(f)) else before for f in (old, new)
        )
    text = f"{before} became {after}" if before != after else f"{before} is encoded differently"
    other_unit = len({old.type.unit, new.type.unit} - {""}) > 1
    values_became_bits = old.enum and new.enum and old.enum.flags != new.enum.flags
    if retyped or other_unit or values_became_bits:
        yield Finding("field-type-changed", Level.wire, before, after, text)
    elif _python_form(old) != _python_form(new):
        if before == after and old.versioned != new.versioned:
            text = f"is {'now' if new.versioned else 'no longer'} None from an older sender"
        yield Finding("field-type-changed", Level.api, before, after, text)
    else:
        yield from _limits(old, new, rules, reach)
    if old.tag != new.tag and (level := rules.TAG_CHANGE) is not None:
        text = f"tag {old.tag or 'none'} became {new.tag or 'none'}"
        yield Finding("field-tag-changed", level, old.tag, new.tag, text)
    # Another type has another null.
    if not retyped or old.optional != new.optional:
        yield from _presence(old, new, rules, reach)
    yield from _constant(old, new)
    yield from rules.own_changes(old, new)
    if old.secret != new.secret:
        before, after = ("secret" if field.secret else "plain" for field in (old, new))
        yield Finding("annotation-changed", Level.compatible, before, after, f"is {after} now")
