"""Plans the codec of an SBE schema."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path

from ...model import Field, Kind, Record
from ...targets.python.classes import Class, Function, Package
from ...targets.python.validators import plan_validators
from ..fixed.codec import FixedCodec, plus
from ..fixed.model import included
from .model import (
    COUNTERS,
    DIMENSION_NAMES,
    SbeField,
    SbeProtocol,
    SbeRecord,
    dimension_extras,
    dimension_part,
)
from .twime_binding import plan as plan_twime


@dataclass
class Dimension:
    """Reads the header of a group."""

    name: str
    size: int
    length: str
    count: str


def _layout(dimension: Record) -> tuple[int, ...]:
    """As the Skipper takes it."""
    parts = [dimension_part(dimension, role) for role in DIMENSION_NAMES]
    if any(part and part.constant is not None for part in parts):
        return ()
    return dimension.size, *(n for p in parts for n in ((p.offset, p.size) if p else (0, 0)))


class SbeCodec(FixedCodec):
    SUPPORT = ("_fixed", "_sbe", "_sbe_checks", "_sbe_newer")
    BINDINGS = (plan_twime,)

    def __init__(self, package: Package) -> None:
        super().__init__(package)
        self.version = int(package.protocol.revision)
        self.head = {"version": str(self.version)} | self.frame_reads("start")
        self.included = included(self.frame, "length")
        self.dimensions: dict[Record, Dimension] = {}
        self.counted = {
            cls.record
            for cls in package.known
            if any(SbeRecord.of(cls.record).counter(role) for role in COUNTERS)
        }
        self.readers = [self._reader(cls) for cls in package.known]
        self.writers = [Function(cls, list(self._writer(cls))) for cls in package.known]
        unknown = package.classes[package.unknown[-1]]
        self.unknown_arguments = self.frame_arguments(unknown)
        self.unknown_frame = [
            *self._write_frame(unknown, {"size": "len(value.body)", "msgid": "value.msgid"}),
            "out.write(value.body + value.groups)",
            *self.patch_size("length"),
        ]

    def support_files(self) -> list[Path]:
        """Those that few schemas need go only into their packages."""
        validators = "".join(line for f in plan_validators(self.package) for line in f.lines)
        needed = {"_sbe_newer": bool(self.counted), "_sbe_checks": "(check, '" in validators}
        return [file for file in super().support_files() if needed.get(file.stem, True)]

    @property
    def skipper(self) -> str:
        """The arguments of the Skipper."""
        protocol = self.package.protocol
        fields = [SbeField.of(field) for record in protocol.records() for field in record.fields]
        lengths = {field.parts["length"].type.size for field in fields if field.variable}
        used = [field.dimension for field in fields if field.dimension]
        declared = [
            c for c in protocol.components if c.find("blockLength") and c.find("numInGroup")
        ]
        layouts = {_layout(dimension) for dimension in used or declared}
        layout = list(layouts.pop()) if len(layouts) == 1 else []
        lengths = lengths or SbeProtocol.of(protocol).data_lengths
        return f"{layout}, {max(lengths) if len(lengths) == 1 else 0}, {protocol.big_endian}"

    def _reader(self, cls: Class) -> Function:
        record = cls.record
        stored = [attribute for attribute in cls.own if not attribute.constant]
        block = cls.is_message or record.owner is not None
        function = Function(cls)
        # Arguments are evaluated in order, and those of groups and data move the cursor.
        leading = list(takewhile(lambda attribute: not attribute.field.variable, stored))
        for role, part in zip(COUNTERS, (leading, stored[len(leading) :]), strict=True):
            for attribute in part:
                function.arguments += self._dimension_arguments(cls, attribute.field)
                function.arguments.append(
                    (attribute.name, self._value(cls, attribute.field, block))
                )
            function.arguments += self._newer(cls, role)
        if block:
            needed = [a.field for a in stored if not a.field.versioned and not a.field.trailing]
            least = max((field.offset + field.size for field in needed), default=0)
            whole = ", whole_message=True" * (
                cls.is_message and not record.dynamic and record not in self.counted
            )
            function.lines = [f"data, at = cursor.data, cursor.block(length, {least}{whole})"]
            if cls.is_message:
                function.arguments += self.frame_arguments(cls, f"at - {self.frame.size}")
            function.arguments += [("sender_version", "cursor.version")] * cls.is_message
            surplus = f"data[{plus('at', record.size)} : at + length]"
            function.arguments += [("unknown", f"{surplus} if length > {record.size} else b''")]
        return function

    def _dimension_arguments(self, cls: Class, group: Field) -> Iterator[tuple[str, str]]:
        """The fields of a group's header that are attributes beside the group."""
        group = SbeField.of(group)
        if group.dimension is None:
            return
        for part in dimension_extras(group.dimension):
            attribute = cls.attribute(f"{group.name}_{part.name}")
            if not attribute.constant:
                value = self.read(cls, part, f"cursor.ahead({group.dimension.size})", part.offset)
                if group.since_version:
                    sent = f"cursor.version >= {group.since_version}"
                    value = f"({value}) if {sent} else {attribute.default}"
                yield attribute.name, value

    @staticmethod
    def _known(record: Record, role: str, version: str) -> str:
        """How many `groups`, or how much `data`, a sender on that version gives the block."""
        fields = (f for f in record.fields if f.trailing and f.variable == (role == "data"))
        since = [SbeField.of(field).since_version for field in fields]
        return " + ".join([str(since.count(0)), *(f"int({version} >= {n})" for n in since if n)])

    def _newer(self, cls: Class, role: str) -> Iterator[tuple[str, str]]:
        """Keeps the groups or data that the header counts beyond those in the spec."""
        record = SbeRecord.of(cls.record)
        if counter := record.counter(role):
            sent = self.read_count(counter, "head" if record.owner else f"at - {self.frame.size}")
            count = f"int({sent}) - ({self._known(record, role, 'cursor.version')})"
            last = cls.is_message and (role == "data" or not any(f.variable for f in record.fields))
            name = cls.attribute(f"_unknown_{role}").name
            yield name, f"_SKIPPER.skip(cursor, {count}, {role == 'groups'}, {last})"

    def _value(self, cls: Class, field: Field, block: bool) -> str:
        field = SbeField.of(field)
        sent = f"cursor.version >= {field.since_version}"
        if field.dimension:
            entries = f"{self._dimension(field.dimension)}(cursor, {cls.label(field)})"
            head = (
                (", head", " for head in [cursor.at]") if field.record in self.counted else ("", "")
            )
            entry = f"_read_{self.package.stem(field)}(cursor, size{head[0]})"
            value = f"[{entry}{head[1]} for size in {entries}]"
        elif field.variable:
            value = self._data(cls, field)
        else:
            sent += f" and length >= {field.offset + field.size}"
            value = self.read(cls, field, "at", field.offset)
            if field.count:
                span = f"{plus('at', field.offset)}, at + {field.offset + field.size}"
                item = self.read(cls, field, "item")
                value = f"[{item} for item in range({span}, {field.entry_size})]"
                if field.optional:
                    value = f"None if {self.is_null(field, 'at', field.offset)} else {value}"
        if field.since_version and block:
            absent = "[]" if field.repeated and not field.optional else "None"
            return f"({value}) if {sent} else {absent}"
        return value

    def _dimension(self, record: Record) -> str:
        if record not in self.dimensions:
            parts = (dimension_part(record, role) for role in ("size", "count"))
            length, count = (self.read_count(part, "at") for part in parts if part)
            name = f"_dimension_{len(self.dimensions) + 1}"
            self.dimensions[record] = Dimension(name, record.size, length, count)
        return self.dimensions[record].name

    def _data(self, cls: Class, field: Field) -> str:
        length = field.parts["length"]
        size = f"int({self.read_count(length, f'cursor.take({length.type.size})')})"
        if field.type.kind is Kind.BYTES:
            return f"cursor.octets({size})"
        return f"cursor.text({size}, {field.type.charset!r}, {cls.label(field)})"

    def _write_frame(self, cls: Class, by_role: dict[str, str]) -> Iterator[str]:
        schema = str(SbeProtocol.of(self.package.protocol).schema_id)
        return self.write_frame(
            cls, by_role | {"schema": schema, "version": "version", "length": "0"}
        )

    def _writer(self, cls: Class) -> Iterator[str]:
        record = SbeRecord.of(cls.record)
        unknown = {
            role: f"value.{cls.attribute(f'_unknown_{role}').name}"
            for role in COUNTERS
            if record.counter(role)
        }
        if cls.is_message:
            by_role = {"size": f"{record.size} + len(value.unknown)", "msgid": str(record.msgid)}
            for role, parts in unknown.items():
                by_role[role] = f"{self._known(record, role, 'version')} + len({parts})"
            yield from self._write_frame(cls, by_role)
        for field in map(SbeField.of, record.fields):
            if not field.trailing and field.constant is None:
                yield from self._fixed(cls, field)
        if cls.is_message:
            yield from ("if value.unknown:", "    out.write(value.unknown)")
        elif record.owner:
            yield "write_padded(out, value.unknown, extra)"
        trailing = [SbeField.of(field) for field in record.fields if field.trailing]
        leading = list(takewhile(lambda field: not field.variable, trailing))
        for role, fields in zip(COUNTERS, (leading, trailing[len(leading) :]), strict=True):
            for field in fields:
                if field.since_version:
                    yield f"if version >= {field.since_version}:"
                yield from ("    " * field.versioned + line for line in self._trailing(cls, field))
            if role in unknown:
                yield f"out.write(b''.join({unknown[role]}))"
        if cls.is_message:
            yield from ("if value.unknown_tail:", "    out.write(value.unknown_tail)")
        if cls.is_message and self.frame.by_role("length"):
            yield "write_zeros(out, value.padding)"
            yield from self.patch_size("length")

    def _fixed(self, cls: Class, field: SbeField) -> Iterator[str]:
        if field.reserved:
            yield f"write_zeros(out, {field.size})"
        elif field.count:
            value, item = cls.value(field), f"{cls.attribute(field.name).name}_item"
            zero = {Kind.FLOAT: "0.0", Kind.DECIMAL: "Decimal(0)"}.get(field.type.kind, "0")
            lines = [f"for {item} in exactly({value}, {field.count}, {zero}):"]
            element = replace(field, optional=False, null_bytes=None)
            lines += (f"    {line}" for line in self.write(element, item))
            if field.optional:
                yield from (f"if {value} is None:", f"    out.write({field.null_bytes!r})", "else:")
            yield from ("    " * field.optional + line for line in lines)
        else:
            yield from self.write(field, cls.value(field), absent=field.versioned)

    def _trailing(self, cls: Class, field: SbeField) -> Iterator[str]:
        value, name = cls.value(field), cls.attribute(field.name).name
        if field.record and field.dimension:
            yield f"{name}_extra = longest([entry.unknown for entry in {value}])"
            by_role = {"size": f"{field.record.size} + {name}_extra", "count": f"len({value})"}
            for role in COUNTERS:
                if dimension_part(field.dimension, role):
                    newer = f"shared_count([len(entry.unknown_{role}) for entry in {value}])"
                    by_role[role] = f"{self._known(field.record, role, 'version')} + {newer}"
            count = dimension_part(field.dimension, "count")
            if count and count.constant is not None:
                yield f"if len({value}) != {count.constant!r}:"
                yield f"    raise ValueError('the group always has {count.constant!r} entries')"
            filled = {DIMENSION_NAMES[role]: number for role, number in by_role.items()}
            yield from self.write_header(cls, field.dimension, filled, f"{field.name}_")
            yield f"for {name}_entry in {value}:"
            yield f"    _write_{self.package.stem(field)}(out, {name}_entry, version, {name}_extra)"
        else:
            value = f"required({value})" if field.since_version else value
            encoded = f".encode({field.type.charset!r})" * (field.type.kind is Kind.TEXT)
            yield f"octets = {value}{encoded}"
            yield self.write_number(field.parts["length"], "len(octets)")
            yield "out.write(octets)"
