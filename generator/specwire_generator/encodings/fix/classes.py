"""What FIX adds to the generated classes."""

from dataclasses import replace

from ...model import RECORD, Field, Kind, Record, Type
from ...targets.python.classes import BYTES, NUMBER, UNKNOWN, Class, Package
from .model import FixField

_TEXT = Type("text", Kind.TEXT)


class FixPackage(Package):
    def declare_unknown(self) -> list[Record]:
        self._unknown_tag = self.synthetic("UnknownTag", "A field that the spec lacks here.")
        self._unknown_tag.fields = [self.extra("tag", NUMBER), self.extra("value", BYTES)]
        return [self._unknown_tag, *super().declare_unknown()]

    def _tag_list(self, name: str, role: str) -> Field:
        return replace(self.extra(name, RECORD, role), record=self._unknown_tag, repeated=True)

    def unknown_fields(self) -> list[Field]:
        head = [self.extra(name, _TEXT) for name in ("begin_string", "msgid")]
        return [*head, self._tag_list("fields", "")]

    def extras(self, cls: Class) -> list[Field]:
        return [] if cls.record in self.unknown else [self._tag_list("_unknown", UNKNOWN)]

    def may_be_none(self, field: Field) -> bool:
        """An absent group is an empty list."""
        return field.optional and not field.repeated

    def field_facts(self, field: Field) -> dict[str, object]:
        field = FixField.of(field)
        return {"digits": field.digits, "micros": field.micros, "open": field.open}
