"""Plans the codec of an SBE schema."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...model import Field, Kind, Record
from ...targets.python.classes import Class, Function, Package
from ..fixed.codec import FixedCodec, plus
from .model import SbeField, SbeProtocol
from .twime_binding import plan as plan_twime


@dataclass
class Dimension:
    """Reads the header of a group."""

    name: str
    size: int
    length: str
    count: str


class SbeCodec(FixedCodec):
    SUPPORT = ("_fixed", "_sbe")
    BINDINGS = (plan_twime,)

    def __init__(self, package: Package) -> None:
        super().__init__(package)
        self.version = int(package.protocol.revision)
        self.head = self.frame_reads("start")
        self.dimensions: dict[Record, Dimension] = {}
        self.readers = [self._reader(cls) for cls in package.known]
        self.writers = [Function(cls, list(self._writer(cls))) for cls in package.known]
        unknown = package.classes[package.unknown[-1]]
        self.unknown_frame = list(self._write_frame(unknown, "len(value.body)", "value.msgid"))

    def _reader(self, cls: Class) -> Function:
        record = cls.record
        stored = [attribute for attribute in cls.own if not attribute.constant]
        block = cls.is_message or record.owner is not None
        function = Function(cls, [], [(a.name, self._value(cls, a.field, block)) for a in stored])
        if block:
            needed = [a.field for a in stored if not a.field.versioned and not a.field.trailing]
            least = max((field.offset + field.size for field in needed), default=0)
            whole = ", whole_message=True" * (cls.is_message and not record.dynamic)
            function.lines = [f"data, at = cursor.data, cursor.block(length, {least}{whole})"]
            function.arguments += [("sender_version", "cursor.version")] * cls.is_message
            function.arguments += [
                ("unknown", f"surplus(data, {plus('at', record.size)}, at + length)")
            ]
        return function

    def _value(self, cls: Class, field: Field, block: bool) -> str:
        field = SbeField.of(field)
        sent = f"cursor.version >= {field.since_version}"
        if field.dimension:
            entries = f"{self._dimension(field.dimension)}(cursor, {cls.label(field)})"
            value = f"[_read_{self.package.stem(field)}(cursor, size) for size in {entries}]"
        elif field.variable:
            value = self._data(cls, field)
        else:
            sent += f" and length >= {field.offset + field.size}"
            value = self.read(cls, field, "at", field.offset)
            if field.count:
                span = f"{plus('at', field.offset)}, at + {field.offset + field.size}"
                item = self.read(cls, field, "item")
                value = f"[{item} for item in range({span}, {field.type.size})]"
        if field.since_version and block:
            return f"({value}) if {sent} else {'[]' if field.repeated else None}"
        return value

    def _dimension(self, record: Record) -> str:
        if record not in self.dimensions:
            parts = (record.find("blockLength"), record.find("numInGroup"))
            length, count = (self.read_number(p, plus("at", p.offset)) for p in parts if p)
            name = f"_dimension_{len(self.dimensions) + 1}"
            self.dimensions[record] = Dimension(name, record.size, length, count)
        return self.dimensions[record].name

    def _data(self, cls: Class, field: Field) -> str:
        length = field.parts["length"]
        size = f"int({self.read_number(length, f'cursor.take({length.type.size})')})"
        if field.type.kind is Kind.BYTES:
            return f"cursor.octets({size})"
        return f"cursor.text({size}, {field.type.charset!r}, {cls.label(field)})"

    def _write_frame(self, cls: Class, size: str, msgid: str) -> Iterator[str]:
        schema = str(SbeProtocol.of(self.package.protocol).schema_id)
        by_role = {"size": size, "msgid": msgid, "schema": schema, "version": "version"}
        return self.write_frame(cls, by_role)

    def _writer(self, cls: Class) -> Iterator[str]:
        record = cls.record
        if cls.is_message:
            yield from self._write_frame(
                cls, f"{record.size} + len(value.unknown)", str(record.msgid)
            )
        for field in map(SbeField.of, record.fields):
            if field.trailing or field.constant is not None:
                continue
            if field.reserved:
                yield f"write_zeros(out, {field.size})"
            elif field.count:
                item = f"{cls.attribute(field.name).name}_item"
                zero = 0.0 if field.type.kind is Kind.FLOAT else 0
                yield f"for {item} in exactly({cls.value(field)}, {field.count}, {zero}):"
                yield from (f"    {line}" for line in self.write(field, item))
            else:
                yield from self.write(field, cls.value(field), absent=field.versioned)
        if cls.is_message:
            yield "out.write(value.unknown)"
        elif record.owner:
            yield "write_padded(out, value.unknown, extra)"
        for field in map(SbeField.of, record.fields):
            if field.trailing and field.since_version:
                yield f"if version >= {field.since_version}:"
                yield from (f"    {line}" for line in self._trailing(cls, field))
            elif field.trailing:
                yield from self._trailing(cls, field)

    def _trailing(self, cls: Class, field: SbeField) -> Iterator[str]:
        value, name = cls.value(field), cls.attribute(field.name).name
        if field.record and field.dimension:
            yield f"{name}_extra = longest([entry.unknown for entry in {value}])"
            sizes = {
                "blockLength": f"{field.record.size} + {name}_extra",
                "numInGroup": f"len({value})",
            }
            for part in field.dimension.fields:
                if part.name in sizes:
                    yield self.write_number(part, sizes[part.name])
                else:
                    yield f"write_zeros(out, {part.size})"
            yield f"for {name}_entry in {value}:"
            yield f"    _write_{self.package.stem(field)}(out, {name}_entry, version, {name}_extra)"
        else:
            value = f"required({value})" if field.since_version else value
            encoded = f".encode({field.type.charset!r})" * (field.type.kind is Kind.TEXT)
            yield f"octets = {value}{encoded}"
            yield self.write_number(field.parts["length"], "len(octets)")
            yield "out.write(octets)"
