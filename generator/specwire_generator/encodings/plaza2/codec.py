"""Plans the reading and writing of each record."""

from collections.abc import Iterator

from ...model import Field, Kind
from ...targets.python.classes import Class, Function, Package
from ...targets.python.codec import Codec
from .client_binding import plan as plan_client
from .model import is_calendar_time, is_decimal_text, is_table


def _number(field: Field) -> str:
    type = field.type
    letter = "f" if type.kind is Kind.FLOAT else "i" if type.signed else "u"
    return f"{letter}{type.size * 8}" + "_le" * (type.size > 1)


def _digits(field: Field) -> str:
    """The digits of a decimal, and how many of them follow the point."""
    return f"{len(str(field.type.high))}, {-field.type.exponents[0]}"


class Plaza2Codec(Codec):
    SUPPORT = ("_plaza2",)
    BINDINGS = (plan_client,)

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
            value = self._read(cls, attribute.field)
            if attribute.field.optional:
                value = f"None if is_null(nulls, {index}) else {value}"
            arguments.append((attribute.name, value))
        return Function(cls, [], arguments + [("nulls", "nulls")] * is_table(cls.record))

    def _read(self, cls: Class, field: Field) -> str:
        type, name = field.type, cls.label(field)
        at = f"at + {field.offset}" if field.offset else "at"
        if is_calendar_time(field):
            return f"read_time(data, {at}, {name})"
        if is_decimal_text(field):
            value = f"read_price(data, {at}, {type.length}, {name})"
            return value if field.optional else f"given({value}, {at}, {name})"
        if type.kind is Kind.DECIMAL:
            return f"read_decimal(data, {at}, {_digits(field)}, {name})"
        if type.kind is Kind.BYTES:
            return f"data[{at} : at + {field.offset + field.size}]"
        if type.kind is Kind.TEXT:
            value = f"read_text(data, {at}, {type.length})"
        else:
            value = f"data[{at}]" if type.name == "u1" else f"read_{_number(field)}(data, {at})"
        return self.package.member(field, value)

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
            return f"write_decimal(out, {value}, {_digits(field)})"
        if type.kind is Kind.BYTES:
            return f"write_padded(out, {value}, {type.size}, {type.size})"
        if type.kind is Kind.TEXT:
            return f"write_text(out, {value}, {type.length}, {type.size})"
        if type.name == "u1":
            return f"out.append({value})"
        return f"write_{_number(field)}(out, {value})"
