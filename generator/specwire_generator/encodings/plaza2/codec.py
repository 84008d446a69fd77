"""Plans the reading and writing of each record."""

from collections.abc import Iterator

from ...model import Field, Kind
from ...targets.python.classes import Class, Function, Package
from ...targets.python.codec import Codec
from .client_binding import plan as plan_client
from .model import is_calendar_time, is_decimal_text, is_table
from .rows_binding import plan as plan_rows
from .values import digits, number, reading


class Plaza2Codec(Codec):
    SUPPORT = ("_plaza2",)
    BINDINGS = (plan_client, plan_rows)

    def __init__(self, package: Package) -> None:
        super().__init__(package)
        self.readers = [self._reader(cls) for cls in package.messages]
        self.writers = [Function(cls, list(self._writer(cls))) for cls in package.messages]

    def exports(self) -> dict[str, list[str]]:
        return {".decoding": ["unpack"], ".encoding": ["pack"]}

    @staticmethod
    def least_size(cls: Class) -> int:
        """Without the padding at its end."""
        return cls.record.fields[-1].offset + cls.record.fields[-1].size

    def _reader(self, cls: Class) -> Function:
        arguments = []
        for index, attribute in enumerate(cls.own):
            field = attribute.field
            at = f"at + {field.offset}" if field.offset else "at"
            value = reading(self.package, field, at, cls.label(field))
            if field.optional:
                value = f"None if nulls and is_null(nulls, {index}) else {value}"
            arguments.append((attribute.name, value))
        return Function(cls, [], arguments + [("nulls", "nulls")] * is_table(cls.record))

    def _writer(self, cls: Class) -> Iterator[str]:
        end = 0
        for field in cls.record.fields:
            yield from [f"write_zeros(out, {field.offset - end})"] * (field.offset > end)
            yield self._write(field, cls.value(field))
            end = field.offset + field.size
        yield from [f"write_zeros(out, {cls.record.size - end})"] * (cls.record.size > end)

    @staticmethod
    def _write(field: Field, value: str) -> str:
        type = field.type
        if is_calendar_time(field):
            return f"write_time(out, {value})"
        if is_decimal_text(field):
            value = value if field.optional else f"required({value})"
            return f"write_price(out, {value}, {type.length}, {-type.exponents[0]})"
        if type.kind is Kind.DECIMAL:
            return f"write_decimal(out, {value}, {digits(field)})"
        if type.kind is Kind.BYTES:
            return f"write_padded(out, {value}, {type.size}, {type.size})"
        if type.kind is Kind.TEXT:
            return f"write_text(out, {value}, {type.length}, {type.size})"
        if type.name == "u1":
            return f"out.append({value})"
        return f"write_{number(field)}(out, {value})"
