"""Reads and writes of single values at fixed offsets, for the binary and SBE codecs."""

from collections.abc import Iterator

from ...model import Field, Kind
from ...targets.python.classes import Class, Package
from ...targets.python.codec import Codec
from ...targets.python.validators import decimal_bounds


def plus(base: str, offset: int) -> str:
    return f"{base} + {offset}" if offset else base


class FixedCodec(Codec):
    def __init__(self, package: Package) -> None:
        assert package.protocol.frame
        super().__init__(package)
        self.frame = package.protocol.frame
        self.order = "big" if package.protocol.big_endian else "little"

    def _suffix(self, field: Field) -> str:
        type = field.type
        letter = "f" if type.kind is Kind.FLOAT else "i" if type.signed else "u"
        return f"{letter}{type.size * 8}" + f"_{self.order[0]}e" * (type.size > 1)

    def read_number(self, field: Field, at: str) -> str:
        suffix = self._suffix(field)
        return f"data[{at}]" if suffix == "u8" else f"read_{suffix}(data, {at})"

    def write_number(self, field: Field, value: str) -> str:
        suffix = self._suffix(field)
        return f"out.append({value})" if suffix == "u8" else f"write_{suffix}(out, {value})"

    def read(self, cls: Class, field: Field, base: str, offset: int = 0) -> str:
        """An expression for one value of the field."""
        type, at, null = field.type, plus(base, offset), field.null_number
        if field.record:
            groups = ", groups" * field.record.dynamic
            return f"_read_{self.package.stem(field)}(data, {at}{groups})"
        if type.kind is Kind.BYTES:
            return f"data[{at} : {plus(base, offset + type.size)}]"
        if type.kind is Kind.TEXT:
            value = f"read_text(data, {at}, {type.size}, {type.charset!r}, {cls.label(field)})"
            absent = f"data[{at}] == {null}"
        else:
            value = self.read_number(field, at)
            absent = f"math.isnan({value})" if null is None else f"{value} == {null}"
        if type.kind is Kind.DECIMAL:
            byte = plus(base, offset + type.size)
            signed = {1: f"int(read_i8(data, {byte}))", -1: f"-data[{byte}]"}
            value = f"to_decimal({value}, {signed.get(type.exponent_sign, type.exponents[0])})"
        elif type.kind in (Kind.INTEGER, Kind.TIME) and (field.optional or field.versioned):
            value = f"int({value})"
        value = self.package.member(field, value)
        return f"None if {absent} else {value}" if field.optional else value

    def write(self, field: Field, value: str, absent: bool = False) -> Iterator[str]:
        """Statements for one value. `absent` says that it may be None though not optional."""
        type = field.type
        null = field.null_number or 0
        if type.kind is Kind.TEXT:
            value = f"{value} or {chr(null)!r}" if null else value
            yield f"write_text(out, {value}, {type.length}, {type.charset!r})"
            yield from ["out.append(0)"] * (type.length != type.size)
        elif type.kind is Kind.BYTES:
            yield f"write_padded(out, {value}{' or bytes()' * absent}, {type.size})"
        elif field.record or type.exponent_sign:
            if field.record:
                line = f"_write_{self.package.stem(field)}(out, {value})"
            else:
                arguments = f"{value}, {decimal_bounds(field)}, {type.size}, {self.order!r}"
                line = f"write_floating(out, {arguments})"
            if field.optional or absent:
                size = field.entry_size
                data = null.to_bytes(type.size, signed=type.signed)
                data = (data if self.order == "big" else data[::-1]).ljust(size, b"\0")
                yield from (
                    f"if {value} is None:",
                    f"    out.write({data!r})",
                    "else:",
                    f"    {line}",
                )
            else:
                yield line
        else:
            number = value
            if type.kind is Kind.DECIMAL:
                number = f"to_mantissa({value}, {field.fixed_exponent})"
            if field.optional or absent:
                empty = "math.nan" if type.kind is Kind.FLOAT else null
                number = f"{empty} if {value} is None else {number}"
            yield self.write_number(field, number)

    def frame_reads(self, base: str) -> dict[str, str]:
        """By role, or by name for a field with none."""
        return {
            field.role or field.name: self.read_number(field, plus(base, field.offset))
            for field in self.frame.fields
        }

    def frame_arguments(self, cls: Class) -> list[tuple[str, str]]:
        reads = self.frame_reads("start")
        return [(a.name, reads[a.field.name]) for a in cls.stored if a.field.role == "frame"]

    def write_frame(self, cls: Class, by_role: dict[str, str]) -> Iterator[str]:
        for field in self.frame.fields:
            value = (
                by_role[field.role] if field.role else "0" if field.reserved else cls.value(field)
            )
            yield self.write_number(field, value)
