"""Reads and writes of single values at fixed offsets, for the binary and SBE codecs."""

from collections.abc import Iterator
from dataclasses import replace

from ...model import Field, Kind, Record
from ...targets.python.classes import Class, Package
from ...targets.python.codec import Codec
from ...targets.python.validators import decimal_bounds
from .classes import FixedPackage
from .model import FixedField

_NATIVE = (1, 2, 4, 8)


def plus(base: str, offset: int) -> str:
    return f"{base} + {offset}" if offset else base


class FixedCodec(Codec):
    package: FixedPackage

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
        suffix, type = self._suffix(field), field.type
        if type.size not in _NATIVE:
            return f"read_integer(data, {at}, {type.size}, {self.order == 'big'}, {type.signed})"
        return f"data[{at}]" if suffix == "u8" else f"read_{suffix}(data, {at})"

    def write_number(self, field: Field, value: str) -> str:
        suffix, type = self._suffix(field), field.type
        if type.size not in _NATIVE:
            return f"write_integer(out, {value}, {type.size}, {self.order == 'big'}, {type.signed})"
        return f"out.append({value})" if suffix == "u8" else f"write_{suffix}(out, {value})"

    def read_count(self, field: Field, base: str) -> str:
        """A header's size, count or version. It fits an i64, whatever the wire says."""
        if field.constant is not None:
            return repr(field.constant)
        value = self.read_number(field, plus(base, field.offset))
        return f"bounded({value})" if field.type.size >= 8 else value

    def read(self, cls: Class, field: Field, base: str, offset: int = 0) -> str:
        """An expression for one value of the field."""
        value = self._read(cls, field, base, offset)
        if field.optional and not field.count:
            return f"None if {self.is_null(field, base, offset)} else {value}"
        return value

    def is_null(self, field: Field, base: str, offset: int) -> str:
        field, at = FixedField.of(field), plus(base, offset)
        if field.null_number is not None:
            value = f"data[{at}]" if field.type.kind is Kind.TEXT else self.read_number(field, at)
            return f"{value} == {field.null_number}"
        if field.null_bytes is None:
            return f"math.isnan({self.read_number(field, at)})"
        end = plus(base, offset + field.null_size)
        return f"data[{at} : {end}] == {field.null_bytes[: field.null_size]!r}"

    def _read(self, cls: Class, field: Field, base: str, offset: int) -> str:
        type, at = field.type, plus(base, offset)
        if field.record:
            groups = ", groups" * field.record.dynamic
            return f"_read_{self.package.stem(field)}(data, {at}{groups})"
        if type.kind is Kind.BYTES:
            return f"data[{at} : {plus(base, offset + type.size)}]"
        if type.spaces:
            value = f"decode_text(data, {at}, {plus(base, offset + type.size)}, "
            value += f"{type.charset!r}, {cls.label(field)})"
            # In a one-letter code, a space is a value like any other.
            value += f".{type.spaces[0]}strip(' ')" * (not field.enum or type.size > 1)
        elif type.kind is Kind.TEXT:
            value = f"read_text(data, {at}, {type.size}, {type.charset!r}, {cls.label(field)})"
        else:
            value = self.read_number(field, at)
        if type.kind is Kind.DECIMAL:
            byte = plus(base, offset + type.size)
            signed = {1: f"int(read_i8(data, {byte}))", -1: f"-data[{byte}]"}
            value = f"to_decimal({value}, {signed.get(type.exponent_sign, type.exponents[0])})"
        elif type.kind in (Kind.INTEGER, Kind.TIME) and (field.optional or field.versioned):
            value = f"int({value})"
        return self.package.member(field, value)

    def write(self, field: Field, value: str, absent: bool = False) -> Iterator[str]:
        """Statements for one value. `absent` says that it may be None though not optional."""
        null = FixedField.of(field).null_bytes
        if null is None:
            yield from self._write(field, value, absent)
        else:
            yield from (f"if {value} is None:", f"    out.write({null!r})", "else:")
            given = replace(FixedField.of(field), optional=False)
            yield from (f"    {line}" for line in self._write(given, value, False))

    def _write(self, field: Field, value: str, absent: bool) -> Iterator[str]:
        type = field.type
        null = field.null_number or 0
        if type.spaces:
            yield f"write_spaced(out, {value}, {type.size}, {type.spaces == 'left'})"
        elif type.kind is Kind.TEXT:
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
        """The frame's fields that have a role, by role."""
        reads = {f.role: self.read_count(f, base) for f in self.frame.fields if f.role}
        slot = self.frame.by_role("msgid")
        assert slot
        at = plus(base, slot.offset)
        if slot.type.kind is Kind.TEXT:
            reads["msgid"] = f"read_letters(data, {at}, {slot.size})"
        elif slot.constant is None:
            reads["msgid"] = self.read_number(slot, at)
        return reads

    def frame_arguments(self, cls: Class, base: str = "start") -> list[tuple[str, str]]:
        names = {self.package.shown_name(cls, field) for field in self.frame.fields}
        return [
            (a.name, self.read(cls, a.field, base, a.field.offset))
            for a in cls.stored
            if a.field.role == "frame" and a.field.name in names
        ]

    def write_header(
        self, cls: Class, header: Record, filled: dict[str, str], prefix: str = ""
    ) -> Iterator[str]:
        """`filled` has, by name, what the codec fills in. The rest are attributes of `cls`."""
        for field in header.fields:
            if field.constant is not None:
                continue
            if field.reserved and not field.role:
                yield f"write_zeros(out, {field.size})"
            elif field.role == "msgid" and field.type.kind is Kind.TEXT:
                fill = b" " if field.type.spaces else b"\0"
                yield f"write_letters(out, {filled[field.name]}, {field.size}, {fill!r})"
            elif field.name in filled:
                yield self.write_number(field, filled[field.name])
            else:
                extras = (a for a in cls.stored if a.field.role == "frame")
                name = prefix + self.package.shown_name(cls, field)
                attribute = next(a for a in extras if a.field.name == name)
                yield from self.write(field, f"value.{attribute.name}")

    def write_frame(self, cls: Class, by_role: dict[str, str]) -> Iterator[str]:
        filled = {f.name: by_role[f.role] for f in self.frame.fields if f.role in by_role}
        return self.write_header(cls, self.frame, filled)

    def patch_size(self, role: str) -> Iterator[str]:
        """Fills in the frame's size with this role, once the whole message is written."""
        if slot := self.frame.by_role(role):
            limit = min(slot.type.high or 0, 1 << 31)
            size = f"len(out) - {FixedField.of(slot).counted_from(self.frame.size)}"
            yield f"patch(out, {slot.offset}, {size}, {slot.size}, {limit}, {self.order!r})"
