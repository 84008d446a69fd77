"""Finds the entries of the reference that a name or a number stands for."""

from collections.abc import Callable

from ...language.options import parse_integer
from ...model import Enum, Field, Protocol, Record
from ..python.usage import Usage
from .sections import Reference, Section


class Lookup:
    def __init__(self, protocol: Protocol) -> None:
        self.protocol, self.usage = protocol, Usage(protocol)
        self.reference = protocol.encoding.hook(Reference)(self.usage)
        self.records = list(protocol.records())

    def names(self) -> set[str]:
        names = {field.name for record in self.records for field in record.fields}
        names |= {member.name for enum in self.protocol.enums for member in enum.members}
        names |= {record.name for record in self.records} | {e.name for e in self.protocol.enums}
        return names | {topic.name for topic in self.protocol.topics}

    def find(self, query: str) -> list[Section]:
        number = parse_integer(query)
        if number is not None and "x" in query.lower():
            return self._mask(number)
        if number is not None:
            return self._number(number) or self._named(query, str) or self._mask(number)
        return self._named(query, str) or self._named(query, str.lower) or self._by_msgid(query)

    def _mask(self, mask: int) -> list[Section]:
        """The flag sets that know every bit, or else those that know any."""
        sets = [enum for enum in self.protocol.enums if enum.flags and enum.mask & mask]
        whole = [enum for enum in sets if not mask & ~enum.mask]
        return [self.reference.enum(enum, mask) for enum in whole or sets]

    def _by_msgid(self, msgid: str) -> list[Section]:
        messages = (m for m in self.protocol.messages if str(m.msgid) == msgid)
        return [section for message in messages for section in self.reference.record(message)]

    def _number(self, number: int) -> list[Section]:
        sections = [
            Section(
                f"Error {number}", [e.text + f" {number - e.first}" * (e.first != e.last)], [], []
            )
            for e in self.protocol.errors
            if e.first <= number <= e.last
        ]
        if self.reference.HAS_TAGS:
            sections += self._fields(
                f"Tag {number}",
                lambda _, f: number in (f.tag, *(part.tag for part in f.parts.values())),
            )
        sections += self._by_msgid(str(number))
        if not sections:
            coded = (
                e
                for e in self.protocol.enums
                if not e.flags and any(m.value == number for m in e.members)
            )
            sections = [self.reference.enum(enum) for enum in coded]
        return sections

    def _fields(self, title: str, wanted: Callable[[Record, Field], bool]) -> list[Section]:
        """One row for each way that the field is written, then its enums."""
        rows: dict[tuple[str, ...], dict[str, None]] = {}
        enums: dict[Enum | None, None] = {}
        for record in self.records:
            for field in record.fields:
                if wanted(record, field):
                    rows.setdefault(tuple(self.reference.row(record, field)), {})[
                        field.origin or record.path
                    ] = None
                    enums[field.enum] = None
        table = [[*row, ", ".join(holders)] for row, holders in rows.items()]
        if not table:
            return []
        section = Section(title, [], [*self.reference.header, "In"], table)
        return [section, *(self.reference.enum(enum) for enum in enums if enum)]

    def _named(self, query: str, fold: Callable[[str], str]) -> list[Section]:
        name, usage = fold(query), self.usage
        sections = [
            section
            for record in self.records
            if name in (fold(record.path), fold(usage.package.classes[record].name))
            for section in self.reference.record(record)
        ]

        def is_field(record: Record, field: Field) -> bool:
            short = (field.name, usage.attribute(record, field))
            return name in map(fold, (*short, *(f"{record.path}.{part}" for part in short)))

        sections += [] if sections else self._fields(query, is_field)
        for enum in self.protocol.enums:
            if name == fold(enum.name) or (
                not sections and name in (fold(m.name) for m in enum.members)
            ):
                sections += [s for s in [self.reference.enum(enum)] if s not in sections]
        topics = [topic for topic in self.protocol.topics if fold(topic.name) == name]
        return sections + [self.reference.topics(topics)] * bool(topics)
