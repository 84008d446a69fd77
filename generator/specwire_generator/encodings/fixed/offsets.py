"""Computes offsets and sizes in fixed blocks, and holds the stated ones against them."""

from ...language.problems import Problem
from ...model import Field, Kind
from .model import FixedField, FixedRecord


def _known(field: Field) -> bool:
    if field.record and not field.trailing:
        return all(map(_known, field.record.fields))
    return field.type.kind is not Kind.INVALID


def lay_out(record: FixedRecord, pointer_size: int, problems: list[Problem]) -> None:
    """Place the fields of a record whose components are laid out already.

    `pointer_size` is what a group or variable text takes up in the block.
    """
    offset, drift, certain = record.origin, 0, True
    for field in map(FixedField.of, record.fields):
        if field.stated_offset:
            stated, place = field.stated_offset
            if not certain:
                offset, certain = stated, True
            # One wrong size shifts every later row alike: report the first only.
            if stated - offset not in (0, drift):
                cause = f"{field.name} is stated at offset {stated}, but lies at {offset}"
                problems.append(Problem(place, cause))
            drift = stated - offset
        if field.constant is None:
            field.size = pointer_size if field.trailing else field.entry_size * (field.count or 1)
        field.offset = offset - record.origin
        offset += field.size
        certain = certain and _known(field)
    record.size = offset - record.origin
    if record.stated_size and certain:
        size, place = record.stated_size
        if size is None and not record.dynamic:
            cause = f"{record.name} has no group, so its size is {offset}, not dynamic"
            problems.append(Problem(place, cause))
        elif size is not None and size != offset:
            cause = f"{record.name} is stated as {size} bytes, but its fields take {offset}"
            problems.append(Problem(place, cause))
