"""A field that a table lists twice, itself or through components, counts once."""

from collections.abc import Iterator
from dataclasses import replace

from ...language.problems import Problem
from ...model import Field, Record


def _wins(later: Field, first: Field) -> bool:
    """A group beats a bare count or, as in QuickFIX, an earlier group. A trailer stays last."""
    if later.record or first.record:
        return later.record is not None
    return later.role == "trailer" or bool(later.parts and not first.parts)


def merge_repeats(record: Record) -> Iterator[Problem]:
    lengths = {part.tag for field in record.fields for part in field.parts.values()}
    by_tag: dict[int | None, Field] = {}
    for field in record.fields:
        if field.tag in lengths:
            if field.record:
                cause = f"{field.name} is the length of a data field too; the group is left out"
                yield Problem(field.place, cause, warning=True)
            continue
        first = by_tag.setdefault(field.tag, field)
        if first is not field:
            kept = field if _wins(field, first) else first
            by_tag[field.tag] = replace(kept, optional=field.optional and first.optional)
            cause = f"{record.path} has tag {field.tag} twice, first at {first.place}"
            yield Problem(field.place, f"{cause}; it counts once, as {kept.name}", warning=True)
    record.fields = list(by_tag.values())
    # Two dictionaries may give one name to two tags: the body's field keeps it.
    names = {field.name for field in record.fields if not field.role}
    for field in record.fields:
        if field.role and field.name in names:
            cause = f"{field.name} names another tag in {record.path}; here it takes its number"
            yield Problem(field.place, cause, warning=True)
            field.name = f"{field.name}_{field.tag}"
