"""Plans a reader and a writer for each FAST template."""

from collections.abc import Iterator
from decimal import Decimal

from ...model import Field, Kind, Record
from ...targets.python.classes import Class, Function, Package
from ...targets.python.codec import Codec
from ...targets.python.names import literal
from .builder import RESET_TEMPLATE
from .feed_binding import plan as plan_feed
from .model import FastField, FastRecord

MSG_SEQ_NUM = 34

_METHODS = {Kind.INTEGER: "integer", Kind.DECIMAL: "decimal", Kind.TEXT: "string"}
_ZEROS: dict[str, object] = {"integer": 0, "decimal": Decimal(0), "string": "", "vector": b""}
_RANGES = {
    (-(1 << 31), (1 << 31) - 1): "INT32_MIN, INT32_MAX",
    (0, (1 << 32) - 1): "0, UINT32_MAX",
    (-(1 << 63), (1 << 63) - 1): "INT64_MIN, INT64_MAX",
    (0, (1 << 64) - 1): "0, UINT64_MAX",
}


def _wire_fields(field: Field) -> list[FastField]:
    field = FastField.of(field)
    return list(field.parts.values()) or [field]


def _takes_bit(field: Field) -> bool:
    if field.record and not field.repeated:
        return field.optional
    return any(
        part.operator
        and part.operator.name != "delta"
        and (part.operator.name != "constant" or part.optional)
        for part in _wire_fields(field)
    )


def has_map(record: Record) -> bool:
    return any(map(_takes_bit, record.fields))


def _may_be_empty(record: Record) -> bool:
    """Whether an entry can take no bytes, so that the input does not bound their number."""
    return not has_map(record) and all(
        (
            _may_be_empty(field.record)
            if field.record and not field.repeated
            else all(p.operator and p.operator.name == "constant" for p in _wire_fields(field))
        )
        for field in record.fields
    )


def _method(field: Field) -> str:
    return "vector" if field.type.name == "unicode" else _METHODS.get(field.type.kind, "vector")


def _range(field: Field) -> str:
    """Trailing arguments that bound an integer."""
    if field.type.kind is not Kind.INTEGER:
        return ""
    low, high = field.type.low or 0, field.type.high or 0
    return ", " + _RANGES.get((low, high), f"{low}, {high}")


def _initial(field: FastField, *, or_zero: bool = False) -> str:
    value: object = field.operator.initial if field.operator else None
    if isinstance(value, str) and field.type.name == "unicode":
        value = value.encode()
    return literal(_ZEROS[_method(field)] if value is None and or_zero else value)


class FastCodec(Codec):
    SUPPORT = ("_fast_state", "_fast_reader", "_fast_writer")
    BINDINGS = (plan_feed,)

    def __init__(self, package: Package) -> None:
        super().__init__(package)
        self._slots: dict[tuple[str, str], dict[str, int]] = {}
        self.slot_count = 0
        for cls in package.known:
            for field in cls.record.fields:
                for part in _wire_fields(field):
                    self._allocate(part)
        self.readers = [self._reader(cls) for cls in package.known]
        self.writers = [Function(cls, list(self._writer(cls))) for cls in package.known]
        self.implicit_reset = all(cls.record.msgid != RESET_TEMPLATE for cls in package.messages)
        self.sequence_numbers = [
            (cls.name, attribute.name)
            for cls in package.messages
            for attribute in cls.attributes
            if attribute.field.tag == MSG_SEQ_NUM and attribute.field.type.kind is Kind.INTEGER
        ]

    def exports(self) -> dict[str, list[str]]:
        return {".encoding": ["Encoder"]}

    @staticmethod
    def _entry_type(field: Field) -> str:
        return field.type.name if field.type.kind is Kind.INTEGER else _method(field)

    def _allocate(self, field: FastField) -> None:
        if field.operator and field.operator.key:
            by_type = self._slots.setdefault((field.operator.dictionary, field.operator.key), {})
            if self._entry_type(field) not in by_type:
                by_type[self._entry_type(field)] = self.slot_count
                self.slot_count += 1

    def slot(self, field: FastField) -> tuple[int, tuple[int, ...]]:
        """The field's dictionary entry, and those of other types under the same key."""
        assert field.operator
        by_type = self._slots[field.operator.dictionary, field.operator.key]
        slot = by_type[self._entry_type(field)]
        return slot, tuple(other for other in by_type.values() if other != slot)

    # Reading.

    def _reader(self, cls: Class) -> Function:
        function = Function(
            cls, [], [(a.name, self._read(cls, FastField.of(a.field), a.name)) for a in cls.stored]
        )
        if FastRecord.of(cls.record).resets:
            function.lines.append("reader.reset()")
        if not cls.is_message and has_map(cls.record):
            function.lines.append(f"pmap = reader.presence_map({cls.record.name!r})")
        return function

    def _read(self, cls: Class, field: FastField, name: str) -> str:
        label = cls.label(field)
        if field.type.kind is Kind.MESSAGE:
            return "_nested(reader)"
        if field.record:
            entry = f"_read_{self.package.stem(field)}(reader)"
            if not field.repeated:
                return f"{entry} if pmap.bit() else None" if field.optional else entry
            length = self._read_value(field.parts["length"], label)
            count = f"{name}_count" if field.optional else length
            counted = f"reader.count({label}, {count}, {_may_be_empty(field.record)})"
            entries = f"[{entry} for _ in range({counted})]"
            return (
                f"None if ({count} := ({length})) is None else {entries}"
                if field.optional
                else entries
            )
        if field.parts:
            exponent, mantissa = (self._read_value(part, label) for part in field.parts.values())
            if not field.optional:
                return f"reader.join({exponent}, {mantissa})"
            joined = f"reader.join({name}_exponent, {mantissa})"
            return f"None if ({name}_exponent := ({exponent})) is None else {joined}"
        value = self._read_value(field, label)
        if field.type.name == "unicode":
            value = f"reader.unicode{'_or_null' * field.optional}({label}, {value})"
        return self.package.member(field, value, field.optional)

    def _read_value(self, field: FastField, label: str) -> str:
        method, optional, bounds = _method(field), field.optional, _range(field)
        read = f"reader.{method}{'_or_null' * optional}({label}{bounds})"
        if field.operator is None:
            return read
        operator, initial = field.operator.name, _initial(field)
        if operator == "constant":
            return f"{initial} if pmap.bit() else None" if optional else initial
        if operator == "default":
            return f"{read} if pmap.bit() else {initial}"
        (slot, others), base = self.slot(field), _initial(field, or_zero=True)
        recall = f"{label}, {slot}, {initial}, {optional}"
        delta = "text" if method in ("string", "vector") else method
        value = {
            "copy": f"reader.keep({slot}, {read}) if pmap.bit() else reader.copy({recall})",
            "increment": f"reader.keep({slot}, {read}) if pmap.bit() "
            f"else reader.increment({recall}{bounds})",
            "delta": f"reader.{delta}_delta({label}, {slot}, {base}, {optional}{bounds})",
            "tail": f"reader.tail({label}, {slot}, {base}, {read}) if pmap.bit() "
            f"else reader.copy({recall})",
        }[operator]
        return f"reader.share({others}, {value})" if others else value

    # Writing.

    def _writer(self, cls: Class) -> Iterator[str]:
        if cls.is_message:
            yield f"out.template_id({cls.record.msgid})"
        if FastRecord.of(cls.record).resets:
            yield "out.state.reset()"
        for attribute in cls.stored:
            yield from self._write(FastField.of(attribute.field), attribute.name)

    def _write(self, field: FastField, name: str) -> Iterator[str]:
        value = f"value.{name}"
        if field.type.kind is Kind.MESSAGE:
            yield f"_nested(out, {value})"
        elif field.record:
            yield from self._write_group(field, field.record, name)
        elif field.parts:
            yield f"mantissa, exponent = split_decimal({value}, {field.fixed_exponent})"
            yield from self._write_value(field.parts["exponent"], "exponent")
            lines = self._write_value(field.parts["mantissa"], "mantissa")
            yield from ["if exponent is not None:"] * field.optional
            yield from (f"{'    ' * field.optional}{line}" for line in lines)
        else:
            yield from self._write_value(
                field, f"utf8({value})" if field.type.name == "unicode" else value
            )

    def _write_group(self, field: FastField, record: Record, name: str) -> Iterator[str]:
        entry = f"{name}_entry" if field.repeated else f"value.{name}"
        call = f"_write_{self.package.stem(field)}"
        lines = [f"{call}(out, {entry})"]
        if has_map(record):
            lines = [
                "inner = Segment(out.state)",
                f"{call}(inner, {entry})",
                "out.write(inner.finish())",
            ]
        if field.repeated:
            length = f"None if value.{name} is None else " * field.optional + f"len(value.{name})"
            yield from self._write_value(field.parts["length"], length)
            yield f"for {entry} in value.{name}{' or []' * field.optional}:"
        elif field.optional:
            yield f"out.bit({entry} is not None)"
            yield f"if {entry} is not None:"
        yield from (f"{'    ' * (field.repeated or field.optional)}{line}" for line in lines)

    def _write_value(self, field: FastField, value: str) -> Iterator[str]:
        method, optional, bounds = _method(field), field.optional, _range(field)
        write = f"out.{method}({value}, {optional}{bounds})"
        if field.operator is None:
            yield write
            return
        operator, initial, base = (
            field.operator.name,
            _initial(field),
            _initial(field, or_zero=True),
        )
        if operator == "constant":
            yield f"out.constant({value}, {initial}, {optional})"
            return
        if operator == "default":
            yield from (f"if out.default({value}, {initial}):", f"    {write}")
            return
        slot, others = self.slot(field)
        if operator == "delta":
            delta = "text" if method in ("string", "vector") else method
            yield f"out.{delta}_delta({value}, {slot}, {base}, {optional}{bounds})"
        elif operator == "tail":
            yield f"out.tail({value}, {slot}, {initial}, {literal(_ZEROS[method])}, {optional})"
        else:
            arguments = (
                f"{value}, {slot}, {initial}, {optional}{bounds * (operator == 'increment')}"
            )
            yield from (f"if out.{operator}({arguments}):", f"    {write}")
        if others:
            yield f"out.share({others})"
