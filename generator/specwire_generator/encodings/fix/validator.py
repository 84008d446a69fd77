"""What the wire of FIX can hold."""

from collections.abc import Iterator
from dataclasses import replace

from ...model import Field
from ...targets.python.validators import Validator
from .model import FixField


class FixValidator(Validator):
    def lines(self) -> Iterator[str]:
        yield from super().lines()
        # Dictionaries call an entry's first field optional, yet a reader finds the entry by it.
        for first in () if self.cls.is_message else self.cls.own[:1]:
            if first.field.optional:
                yield f"if not present(value.{first.name}):"
                yield f'    check.add({first.name!r}, "is required, since it starts each entry")'

    def _value(self, field: Field, name: str, value: str, optional: str) -> Iterator[str]:
        checked = replace(field, enum=None) if FixField.of(field).open else field
        yield from super()._value(checked, name, value, optional)
        if width := FixField.of(field).width:
            yield f"if width_of({value}) > {width}:"
            yield f'    check.add({name}, "takes more than {width} characters, with its point")'

    def text_style(self, field: Field) -> str:
        return "TAG_VALUE_OR_EMPTY" if FixField.of(field).may_be_empty else "TAG_VALUE"

    def as_member(self, field: Field, start: str) -> str:
        return start + " or None" * FixField.of(field).may_be_empty
