"""The tables of the reference, as plain text."""

from dataclasses import dataclass, field
from typing import ClassVar

from ...model import Enum, ErrorCode, Field, Record, Test, Topic, describe
from ..python.usage import Usage


@dataclass
class Section:
    title: str
    paragraphs: list[str]
    header: list[str]
    rows: list[list[str]]
    rules: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.paragraphs = [paragraph for paragraph in self.paragraphs if paragraph.strip()]
        used = [i for i in range(len(self.header)) if any(row[i] for row in self.rows)]
        self.header = [self.header[i] for i in used]
        self.rows = [[row[i] for i in used] for row in self.rows]


class Reference:
    """An encoding's hook for its columns and notes."""

    MODULE: ClassVar[str] = "reference"
    POSITION: ClassVar[tuple[str, ...]] = ("Tag",)
    """The headings of the columns that `position` fills."""
    HAS_TAGS: ClassVar[bool] = True
    """Whether a number that is looked up may be a field's tag."""

    def __init__(self, usage: Usage) -> None:
        self.usage, self.protocol = usage, usage.protocol
        self.header = [*self.POSITION, "Field", "Attribute", "Type", "Notes", "Description"]

    # What an encoding may override.

    def position(self, field: Field) -> list[str]:
        tag = field.tag or (field.parts["length"].tag if "length" in field.parts else None)
        return [str(tag or "")]

    def own_notes(self, field: Field) -> list[str]:
        return []

    def layout_facts(self, record: Record) -> list[str]:
        return []

    def behaviour_facts(self, record: Record) -> list[str]:
        return [f"keys {', '.join(record.keys)}"] * bool(record.keys)

    # The common part.

    def _notes(self, record: Record, field: Field) -> str:
        demanded = any(
            rule.when is None and rule.demand == Test((field,), "present") for rule in record.rules
        )
        notes = (
            ["optional"] * (field.optional and not demanded)
            + ["reserved"] * field.reserved
            + ["secret"] * field.secret
        )
        notes += self.own_notes(field)
        if field.constant is not None:
            notes.append(f"always {describe.show(field.constant)}")
        return "; ".join(filter(None, notes + describe.limits(field)))

    def row(self, record: Record, field: Field) -> list[str]:
        attribute = (
            self.usage.attribute(record, field) if record in self.usage.package.classes else ""
        )
        return [
            *self.position(field),
            field.name,
            attribute,
            describe.type_of(field),
            self._notes(record, field),
            field.description,
        ]

    def _facts(self, record: Record) -> str:
        cls = self.usage.package.classes.get(record)
        facts = [f"class {cls.name}"] if cls else []
        facts += [f"id {record.msgid}"] * (record.msgid is not None) + [record.id_scope]
        facts += self.layout_facts(record)
        facts += [f"sent by the {record.sender}"] * (record.sender != "both")
        facts += ["session level"] * record.session + self.behaviour_facts(record)
        text = "; ".join(filter(None, [*facts, record.source]))
        return f"{text[:1].upper()}{text[1:]}." if text else ""

    def record(self, record: Record) -> list[Section]:
        """Its table, then those of the groups that are written in it."""
        rows = [self.row(record, field) for field in record.fields]
        rules = [
            f"{rule.text}{': ' * bool(rule.description)}{rule.description}" for rule in record.rules
        ]
        sections = [
            Section(
                record.path, [record.description, self._facts(record)], self.header, rows, rules
            )
        ]
        for member in record.fields:
            if member.record and member.record.owner:
                sections += self.record(member.record)
        return sections

    def enum(self, enum: Enum, mask: int | None = None) -> Section:
        """With a mask, only the flags that are set in it."""
        members = [m for m in enum.members if mask is None or mask & int(m.value) == m.value]
        rows = [
            [hex(int(m.value)) if enum.flags else describe.show(m.value), m.name, m.description]
            for m in members
        ]
        if mask is not None and mask & ~enum.mask:
            rows.append([hex(mask & ~enum.mask), "(unknown)", ""])
        kind = f"{'Flags' if enum.flags else 'Enum'} of type {enum.type.name}."
        return Section(enum.name, [enum.description, kind], ["Value", "Name", "Description"], rows)

    @staticmethod
    def topics(topics: list[Topic]) -> Section:
        rows = [[t.name, t.updates, ", ".join(t.messages), t.description] for t in topics]
        return Section("Topics", [], ["Topic", "Updates", "Messages", "Description"], rows)

    @staticmethod
    def errors(errors: list[ErrorCode]) -> Section:
        rows = [
            (
                [str(e.first), e.text]
                if e.first == e.last
                else [f"{e.first}..{e.last}", f"{e.text}: the code less {e.first}"]
            )
            for e in errors
        ]
        return Section("Error codes", [], ["Code", "Meaning"], rows)
