"""What surrounds messages of any encoding, described with the binary encoding's types."""

from dataclasses import dataclass, field, replace

from ...language.options import Options
from ...language.parser import ENVELOPE_KEYWORDS, parse
from ...language.problems import Place, Problem, SpecError, faults_in
from ...language.sources import decode_text
from ...language.syntax import FORMAT, Cell, Row
from ...language.xml_document import looks_like_xml
from ...model import Compound, Encoding, Field, Kind, Record, Test, Value
from ...model.checks import duplicates
from ...model.rules import bind_rule
from ..fixed.model import FixedField, FixedRecord
from .builder import BinaryBuilder

_ROLES = {"packet": ("size", "count", "sequence"), "prefix": ("size", "sequence", "type")}
_TESTS = ("=", "!=", "in", "has", "lacks")
_LISTS = {"count": ("none",), "type": ("carries", "ignores", "numbered")}


@dataclass
class Slot:
    """A field of an envelope."""

    field: FixedField
    when: Test | Compound | None
    first: bool
    """Of a sequence number: it is that of the next message, and each message adds one."""
    lists: dict[str, tuple[Value, ...]]
    """The values of `none`, `carries`, `ignores` and `numbered`."""


@dataclass
class Form:
    """One layout of an envelope. A file may have several, and the first that fits is taken."""

    name: str
    big_endian: bool
    reset: bool
    """FAST: each message starts with a fresh dictionary."""
    packet: list[Slot] = field(default_factory=list)
    prefix: list[Slot] = field(default_factory=list)


class _FormBuilder(BinaryBuilder):
    ROLES = ("size", "count", "sequence", "type")

    def __init__(self, heading: Row, problems: list[Problem]) -> None:
        super().__init__(Encoding("binary", __name__.rpartition(".")[0]), heading, "", [], problems)
        self._extras: dict[Field, tuple[bool, dict[str, tuple[Value, ...]]]] = {}
        options = Options(heading, problems)
        if options.integer("format") not in (None, FORMAT):
            self.report(heading, f"this release reads spec format {FORMAT}; upgrade specwire")
        little, big = options.flag("little-endian"), options.flag("big-endian")
        if little == big:
            self.report(heading, "an envelope is either little-endian or big-endian; say which")
        self.form = Form(heading.cells[1].text, big, options.flag("reset"))
        options.text("source")
        options.finish()

    def read_field(self, field: Field, row: Row, options: Options, owner: Record) -> None:
        super().read_field(field, row, options, owner)
        lists = {}
        for name in _LISTS.get(field.role, ()):
            values = (self.value(cell, field) for cell in options.cells(name))
            lists[name] = tuple(value for value in values if value is not None)
        self._extras[field] = (field.role == "sequence" and options.flag("first"), lists)
        if field.role == "type" and not lists["carries"]:
            self.report(field, "role=type needs carries=, the types that hold a message")
        for name in ("min", "max", "pattern"):
            if options.get(name):
                self.report(field, f"an envelope tests a field only with values=, not {name}=")

    def add(self, table: Row) -> None:
        slots = self.form.packet if table.keyword == "packet" else self.form.prefix
        if slots or (table.keyword == "packet" and self.form.prefix) or not table.rows:
            cause = "an envelope has a packet table, a prefix table or both, in order and with rows"
            self.report(table, cause)
        header = FixedRecord(table.keyword, table.place)
        for row in table.rows:
            if row.demand or row.rows:
                self.report(row, "an envelope has no rules and no groups")
                continue
            member = FixedField.of(self.field(replace(row, when=None), header))
            slots.append(Slot(member, self._condition(row), *self._extras[member]))
            header.fields.append(member)
            self._check(member, header, row)
        options = Options(table, self.problems)
        self.read_size(header, table, options)
        options.text("source")
        options.finish()
        for member in map(FixedField.of, header.fields):
            self.check_counts(member, header)

    def _condition(self, row: Row) -> Test | Compound | None:
        if row.when is None:
            return None
        earlier = Record(
            "", row.place, fields=[s.field for s in self.form.packet + self.form.prefix]
        )
        # The rule's demand is not used, so it must not name a field that is not there yet.
        when = bind_rule(replace(row, demand=row.when), earlier, self.problems).when
        parts = [when]
        for part in parts:
            if isinstance(part, Compound):
                parts += part.parts
            elif part and part.operator not in _TESTS:
                self.report(row, f"a condition in an envelope uses {', '.join(_TESTS)}")
        return when

    def _check(self, member: Field, header: Record, row: Row) -> None:
        roles, kind = _ROLES[header.name], member.type.kind
        texts = member.role in ("sequence", "type") and kind is Kind.TEXT
        if member.trailing or member.type.exponent_sign:
            self.report(member, "an envelope holds single values of a fixed size and scale")
        elif member.role and (member.role not in roles or member.reserved):
            cause = f"a role in a {header.name} is one of {', '.join(roles)}, and is not reserved"
            self.report(member, cause)
        elif member.role and header.by_role(member.role) is not member:
            self.report(member, f"a {header.name} has one field with role={member.role}")
        elif member.role and kind not in (Kind.INTEGER, Kind.INVALID) and not texts:
            self.report(member, f"the field with role={member.role} is a plain integer")
        elif row.when and member.role in ("size", "count", "type"):
            self.report(member, f"the field with role={member.role} takes no condition")


def is_envelope(data: bytes) -> bool:
    """Whether a file's first table is an envelope's."""
    lines = (
        line.split()
        for line in data.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").splitlines()
    )
    return next((words[0] for words in lines if words and words[0][:1] != b"#"), b"") == b"envelope"


def parse_envelope(data: bytes, file: str) -> list[Form]:
    """The forms in a file, or SpecError."""
    if looks_like_xml(data):
        cause = "an envelope's file has an `envelope NAME` line and tables; this one is XML"
        raise SpecError([Problem(Place(file), cause)])
    problems: list[Problem] = []
    builders: list[_FormBuilder] = []
    for table in parse(decode_text(data, file), file, problems):
        if table.keyword == "envelope":
            builders.append(_FormBuilder(table, problems))
        elif builders and table.keyword in ENVELOPE_KEYWORDS:
            builders[-1].add(table)
        else:
            cause = (
                "an envelope's file has an `envelope NAME` line, then a packet or a prefix table"
            )
            raise SpecError([*problems, Problem(table.place, cause)])
    if not builders:
        problems.append(Problem(Place(file), "no valid line `envelope NAME`"))
    meanings: dict[str, Cell] = {}
    for builder in builders:
        named = [s.field for s in builder.form.packet + builder.form.prefix if not s.field.reserved]
        problems += duplicates("field", ((member.name, member.place) for member in named))
        if not builder.form.packet and not builder.form.prefix:
            builder.report(builder.heading, "the envelope needs a packet or a prefix table")
        for member in named:
            type = member.type
            meaning = Cell(f"{type.kind} {type.unit} {type.exponents}", member.place)
            if (first := meanings.setdefault(member.name, meaning)).text != meaning.text:
                builder.report(member, f"{member.name} is of another kind at {first.place}")
    if faults_in(problems):
        raise SpecError(problems)
    return [builder.form for builder in builders]
