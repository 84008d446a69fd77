"""The tables of the reference, as plain text."""

from dataclasses import dataclass, field

from ...model import Encoding, Enum, ErrorCode, Field, Record, Topic, describe
from ..python.usage import Usage

_POSITIONS = {
    Encoding.BINARY: ["Offset", "Size"],
    Encoding.SBE: ["Offset", "Size"],
    Encoding.FAST: ["Tag"],
    Encoding.FIX: ["Tag"],
    Encoding.DELIMITED: ["Column"],
}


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
    def __init__(self, usage: Usage) -> None:
        self.usage, self.protocol = usage, usage.protocol
        self.fixed = self.protocol.frame is not None
        self.header = [
            *_POSITIONS[self.protocol.encoding],
            "Field",
            "Attribute",
            "Type",
            "Notes",
            "Description",
        ]

    def _notes(self, field: Field) -> str:
        notes = (
            ["optional"] * field.optional
            + ["reserved"] * field.reserved
            + ["secret"] * field.secret
        )
        notes += [f"null {field.null}"] * (field.null is not None)
        notes += [f"since version {field.since_version}"] * bool(field.since_version)
        if field.constant is not None:
            notes.append(f"always {describe.show(field.constant)}")
        elif field.operator or field.parts:
            notes.append(describe.operators(field))
        return "; ".join(filter(None, notes + describe.limits(field)))

    def row(self, record: Record, field: Field) -> list[str]:
        tag = field.tag or (field.parts["length"].tag if "length" in field.parts else None)
        position = [str(tag or "")]
        if self.fixed:
            position = [str(field.offset), str(field.size)] if field.size else ["", ""]
        attribute = (
            self.usage.attribute(record, field) if record in self.usage.package.classes else ""
        )
        return [
            *position,
            field.name,
            attribute,
            describe.type_of(field),
            self._notes(field),
            field.description,
        ]

    def _facts(self, record: Record) -> str:
        cls = self.usage.package.classes.get(record)
        facts = [f"class {cls.name}"] if cls else []
        facts += [f"id {record.msgid}"] * (record.msgid is not None) + [record.begin_string]
        facts += [f"{record.size} bytes{' and group data' * record.dynamic}"] * self.fixed
        facts += [f"sent by the {record.sender}"] * (record.sender != "both")
        facts += ["session level"] * record.session + ["resets the dictionary"] * record.resets
        facts += [f"keys {', '.join(record.keys)}"] * bool(record.keys)
        facts += [f"file name {record.file_prefix}*.txt"] * bool(record.file_prefix)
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
