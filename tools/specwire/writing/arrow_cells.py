"""The Arrow type of each field, and arrays of the values that decoded messages hold."""

import json
from collections.abc import Sequence
from decimal import Decimal
from enum import Flag
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from specwire_runtime.decimals import EXACT
from specwire_runtime.schema import MASK, FieldInfo, Schema
from specwire_runtime.times import NANOSECONDS

from ..project.traits import traits_of
from .json_values import Printer

_PRECISION = 38
_PLAIN = {
    "text": pa.string(),
    "bytes": pa.binary(),
    "boolean": pa.bool_(),
    "float": pa.float64(),
    "date": pa.date32(),
}
NAMES = pa.dictionary(pa.int32(), pa.string())
_ZERO = pa.scalar(0, pa.int32())
_UNFIT = (pa.ArrowInvalid, ArithmeticError, UnicodeError)


def _plainly_fits(texts: Any, whole: int) -> bool:
    """Arrow refuses to round, but misses some overflows: no long digits, no exponent past 9."""
    lengths, marks = pc.binary_length(texts), pc.find_substring(texts, "E")
    exponents = pc.subtract(lengths, marks).filter(pc.greater(marks, _ZERO))
    longest, exponent = (pc.max(sizes).as_py() or 0 for sizes in (lengths, exponents))
    return bool(max(longest, 10) <= min(whole, 26) and exponent <= len("E+9"))


def _decimals(values: Sequence[Decimal | None], type: Any) -> Any:
    # Arrow parses text several times as fast as it converts a Decimal.
    text = EXACT.to_sci_string
    texts = pa.array([None if value is None else text(value) for value in values], pa.string())
    whole, places = _PRECISION - type.scale, type.scale
    if _plainly_fits(texts, whole):
        return texts.cast(type)
    unit = Decimal((0, (1,), -places))
    exact = [None if value is None else EXACT.quantize(value, unit) for value in values]
    if any(value and value.adjusted() >= whole for value in exact):
        raise OverflowError
    return pa.array(exact, type)


def _is_uniform(values: Sequence[Any]) -> bool:
    return values[0] is values[-1] and values.count(values[0]) == len(values)


class Cells:
    def __init__(self, schema: Schema, raw: bool, scale: int) -> None:
        self._schema, self._raw, self._scale = schema, raw, scale
        self.printer = Printer(schema, raw=raw, mask=True)
        self.unfit: list[str] = []

    def type_of(self, info: FieldInfo) -> Any:
        if info.secret or info.kind in ("record", "message"):
            return pa.string()
        if info.kind == "decimal":
            # FIX sends digits, so a value may have more places than its table says.
            exponent = None if traits_of(self._schema).tagged else info.exponent
            places = self._scale if exponent is None else min(max(-exponent, 0), _PRECISION)
            return pa.decimal128(_PRECISION, places)
        if info.kind == "time" and not self._raw:
            return pa.timestamp("ns", "UTC")
        if info.type and not self._raw and not issubclass(info.type, Flag):
            return NAMES
        # The most that 64 bits hold: 8 bytes, or where a size counts digits, 18.
        widest = 18 if traits_of(self._schema).buffered else 8
        if info.kind == "integer" and info.size > widest and not info.repeated:
            return pa.decimal128(_PRECISION, 0)
        return _PLAIN.get(info.kind, pa.uint64() if info.unsigned else pa.int64())

    def _convert(self, info: FieldInfo, values: Sequence[Any], type: Any) -> Any:
        if info.secret:
            return pa.array([None if value is None else MASK for value in values], type)
        if info.kind in ("record", "message"):
            return pa.array([self._json(info, value) if value else None for value in values], type)
        if info.kind == "decimal":
            return _decimals(values, type)
        if type is NAMES:
            members = [member for member in dict.fromkeys(values) if member is not None]
            names = [str(self.printer.value(info, member)) for member in members]
            index = {member: at for at, member in enumerate(members)}
            indices = pa.array(list(map(index.get, values)), pa.int32())
            return pa.DictionaryArray.from_arrays(indices, pa.array(names, pa.string()))
        if info.kind == "time" and not self._raw:
            ticks = pa.array(values, pa.int64())
            return pc.multiply_checked(ticks, pa.scalar(NANOSECONDS[info.unit], pa.int64())).cast(
                type
            )
        return pa.array(values, type)

    def _json(self, info: FieldInfo, value: Any) -> str:
        show = self.printer.value
        plain = [show(info, item) for item in value] if info.repeated else show(info, value)
        return json.dumps(plain, ensure_ascii=False)

    def _array(self, name: str, info: FieldInfo, values: Sequence[Any]) -> Any:
        type = self.type_of(info)
        if not any(values) and values.count(None) == len(values):
            return pa.nulls(len(values), type)
        try:
            if info.kind == "text" and not (info.type or info.secret) and _is_uniform(values):
                return pa.repeat(pa.scalar(values[0], type), len(values))
            return self._convert(info, values, type)
        except _UNFIT:
            if len(values) == 1:
                self.unfit.append(f"{name}: {values[0]} does not fit {type}, and is left empty")
                return pa.nulls(1, type)
        half = len(values) // 2
        parts = (values[:half], values[half:])
        return pa.concat_arrays([self._array(name, info, part) for part in parts])

    @staticmethod
    def is_list(info: FieldInfo) -> bool:
        return info.repeated and info.kind != "record" and not info.secret

    def column(self, name: str, info: FieldInfo, values: Sequence[Any]) -> Any:
        if not self.is_list(info):
            return self._array(name, info, values)
        ends = [0]
        items: list[Any] = []
        for value in values:
            items += value or ()
            ends.append(len(items))
        return pa.ListArray.from_arrays(pa.array(ends, pa.int32()), self._array(name, info, items))

    def take(self, columns: list[Any], rows: Sequence[int | None]) -> list[Any]:
        indices = pa.array(rows, pa.int32())
        return [column.take(indices) for column in columns]
