"""Values at fixed offsets."""

from decimal import Decimal

from librt.strings import BytesWriter
from mypy_extensions import i64

from specwire_runtime import decimals
from specwire_runtime.errors import DecodeError, Incomplete

from ._values import COMPILED


def need(data: bytes, end: i64) -> None:
    if end > len(data):
        cause = f"the bytes end {end - len(data)} short"
        raise Incomplete(cause, "", len(data))


def need_block(at: i64, end: i64, size: i64) -> None:
    if end - at < size:
        raise DecodeError(f"the block has {end - at} bytes, and needs {size}", "", end)


def surplus(data: bytes, at: i64, end: i64) -> bytes:
    return data[at:end] if at < end else b""


def bounded(count: int) -> int:
    """A count of eight bytes or more, cut to one that is still too large, but fits an i64."""
    return max(-1, min(count, 1 << 40))


def read_integer(data: bytes, at: i64, size: i64, big: bool, signed: bool) -> int:
    """One of a width that the processor lacks."""
    if not COMPILED or size > 7:
        return int.from_bytes(data[at : at + size], "big" if big else "little", signed=signed)
    value: i64 = 0
    for index in range(size):
        value = value << 8 | data[at + index if big else at + size - 1 - index]
    if signed and value >> size * 8 - 1:
        value -= i64(1) << size * 8
    return value


def write_integer(out: BytesWriter, value: int, size: int, big: bool, signed: bool) -> None:
    out.write(value.to_bytes(size, "big" if big else "little", signed=signed))


def read_letters(data: bytes, at: i64, size: i64) -> str:
    """A message's type. Any byte is a letter here, so an unknown type is no error."""
    return chr(data[at]) if size == 1 else data[at : at + size].decode("latin-1").rstrip(" \0")


def write_letters(out: BytesWriter, value: str, size: i64, fill: bytes) -> None:
    write_padded(out, value.encode("latin-1").ljust(size, fill), size)


def write_spaced(out: BytesWriter, value: str, size: int, left: bool) -> None:
    if len(value) > size:
        raise ValueError(f"{len(value)} bytes do not fit in {size}")
    out.write((value.rjust(size) if left else value.ljust(size)).encode("ascii"))


def decode_text(data: bytes, at: i64, end: i64, charset: str, name: str) -> str:
    try:
        return data[at:end].decode("ascii") if charset == "ascii" else data[at:end].decode(charset)
    except UnicodeDecodeError as error:
        raise DecodeError(f"not {charset} text", name, int(at) + error.start) from None


def read_text(data: bytes, at: i64, size: i64, charset: str, name: str) -> str:
    """Text that a zero byte or the field's end closes."""
    limit = at + size
    end = at
    if COMPILED:
        while end < limit and data[end] != 0:
            end += 1
    else:
        end = data.find(0, at, limit)
    return decode_text(data, at, limit if end < 0 else end, charset, name)


def write_padded(out: BytesWriter, value: bytes, size: i64) -> None:
    if len(value) > size:
        raise ValueError(f"{len(value)} bytes do not fit in {size}")
    out.write(value)
    write_zeros(out, size - len(value))


def write_zeros(out: BytesWriter, size: i64) -> None:
    if COMPILED:
        for _ in range(size):
            out.append(0)
    else:
        out.write(bytes(int(size)))


def write_text(out: BytesWriter, value: str | None, size: i64, charset: str) -> None:
    text = value or ""
    if "\0" in text:
        raise ValueError("a text holds a zero byte")
    write_padded(out, text.encode() if text.isascii() else text.encode(charset), size)


def write_floating(
    out: BytesWriter, value: Decimal, bounds: tuple[int, int, int, int], size: int, order: str
) -> None:
    """A mantissa, then a byte: the exponent, or the decimal places where none is positive."""
    mantissa, exponent = decimals.split(value, *bounds)
    out.write(mantissa.to_bytes(size, "big" if order == "big" else "little", signed=bounds[2] < 0))
    out.append(exponent & 0xFF if bounds[1] > 0 else -exponent)


def patch(out: BytesWriter, at: i64, value: i64, size: i64, high: i64, order: str) -> None:
    """Fill in a size, an offset or a count that was written as zero."""
    if value > high:
        raise ValueError(f"the message is too long: a size or an offset of {value} exceeds {high}")
    for index in range(size):
        out[at + (size - 1 - index if order == "big" else index)] = int(value >> 8 * index & 0xFF)
