"""Reads the fields of a FIX body into typed values."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, Final, final

from mypy_extensions import i64

from specwire_runtime.errors import DecodeError, FixError
from specwire_runtime.fix_values import DATA_TAGS, CountedGroup

from ._fix_frame import digits, find_soh, starts_with
from ._values import Members, to_decimal

TEXT: Final = 0
INTEGER: Final = 1
DECIMAL: Final = 2
TIME: Final = 3
BOOLEAN: Final = 4
DATE: Final = 5
BYTES: Final = 6
RECORD: Final = 7
LENGTH: Final = 8
TIME_OR_DATE: Final = 9

# SessionRejectReason.
_INVALID_TAG: Final = 0
_MISSING: Final = 1
_NO_VALUE: Final = 4
_OUT_OF_RANGE: Final = 5
_BAD_FORMAT: Final = 6
_REPEATED: Final = 13
_GROUP_ORDER: Final = 15
_GROUP_COUNT: Final = 16

_LONG_INTEGER: Final = re.compile(rb"-?[0-9]{1,40}")
_LONG_DECIMAL: Final = re.compile(rb"-?(?:[0-9]{1,100}\.?[0-9]{0,100}|\.[0-9]{1,100})")
_MONTH_DAYS: Final = b"\0\x1f\x1d\x1f\x1e\x1f\x1e\x1f\x1f\x1e\x1f\x1e\x1f"


@final
class Slot:
    """A tag that a message or a group entry may hold."""

    def __init__(
        self,
        tag: i64,
        name: str,
        kind: i64,
        optional: bool = False,
        members: Members[Any] | None = None,
        group: Layout | None = None,
        length_tag: i64 = 0,
    ) -> None:
        self.tag = tag
        self.name = name
        self.kind = kind
        self.optional = optional
        self.members = members
        self.group = group
        self.length_tag = length_tag
        self.index: i64 = 0


@final
class Layout:
    """The slots of one message or entry, and the function that makes it from their values."""

    def __init__(self, name: str, build: Callable[..., Any], slots: list[Slot]) -> None:
        self.name = name
        self.build = build
        self.slots = slots
        self.required = [slot for slot in slots if not slot.optional]
        # The tag that starts an entry.
        self.opener: i64 = (slots[0].length_tag or slots[0].tag) if slots else 0
        size = 8 << len(slots).bit_length()
        self._mask: i64 = size - 1
        # Open addressing: a dict would need every tag boxed and hashed.
        self._table: list[Slot | None] = [None] * size
        for index, slot in enumerate(slots):
            slot.index = index
            at = slot.tag & self._mask
            while self._table[at] is not None:
                at = at + 1 & self._mask
            self._table[at] = slot

    def find(self, tag: i64) -> Slot | None:
        at = tag & self._mask
        while True:
            slot = self._table[at]
            if slot is None or slot.tag == tag:
                return slot
            at = at + 1 & self._mask


def _days(year: i64, month: i64, day: i64) -> i64:
    """Days since 0000-03-01, or -1 for no date."""
    if year < 1 or month < 1 or month > 12 or day < 1 or day > _MONTH_DAYS[month]:
        return -1
    if month == 2 and day == 29 and (year % 4 != 0 or (year % 100 == 0 and year % 400 != 0)):
        return -1
    if month < 3:
        year, month = year - 1, month + 12
    return year * 365 + year // 4 - year // 100 + year // 400 + (153 * month - 457) // 5 + day - 1


def parse_time(data: bytes, start: i64, end: i64) -> int | None:
    """Nanoseconds since the epoch, from YYYYMMDD-HH:MM:SS with up to nine decimals."""
    size = end - start
    if size < 17 or size == 18 or size > 27:
        return None
    if data[start + 8] != 45 or data[start + 11] != 58 or data[start + 14] != 58:
        return None
    date = digits(data, start, start + 8)
    days = _days(date // 10000, date // 100 % 100, date % 100)
    hour = digits(data, start + 9, start + 11)
    minute = digits(data, start + 12, start + 14)
    second = digits(data, start + 15, start + 17)
    if days < 0 or not (0 <= hour < 24 and 0 <= minute < 60 and 0 <= second <= 60):
        return None
    fraction: i64 = 0
    if size > 17:
        fraction = digits(data, start + 18, end)
        if fraction < 0 or data[start + 17] != 46:
            return None
        for _ in range(27 - size):
            fraction *= 10
    seconds = (days - 719468) * 86400 + hour * 3600 + minute * 60 + second
    if -9_000_000_000 < seconds < 9_000_000_000:
        return int(seconds * 1_000_000_000 + fraction)
    return int(seconds) * 1_000_000_000 + int(fraction)


def _integer(data: bytes, start: i64, end: i64) -> int | None:
    value = digits(data, start, end)
    if value >= 0:
        return int(value)
    return int(data[start:end]) if _LONG_INTEGER.fullmatch(data, start, end) else None


def _decimal(data: bytes, start: i64, end: i64) -> Decimal | None:
    point = start
    while point < end and data[point] != 46:
        point += 1
    whole = digits(data, start, point)
    if whole >= 0 and point == end:
        return to_decimal(whole, 0)
    fraction = digits(data, point + 1, end)
    if whole >= 0 and fraction >= 0 and end - start <= 19:
        for _ in range(point + 1, end):
            whole *= 10
        return to_decimal(whole + fraction, point + 1 - end)
    return Decimal(data[start:end].decode()) if _LONG_DECIMAL.fullmatch(data, start, end) else None


def _date(data: bytes, start: i64, end: i64) -> datetime.date | None:
    value = digits(data, start, end)
    if end - start != 8 or _days(value // 10000, value // 100 % 100, value % 100) < 0:
        return None
    return datetime.date(value // 10000, value // 100 % 100, value % 100)


@final
class Reader:
    def __init__(self, data: bytes, at: i64, end: i64, charset: str, unknown_tag: Any) -> None:
        self._data = data
        self._at = at
        self._end = end
        self._charset = charset
        self._unknown_tag = unknown_tag
        self._field: i64 = at
        self._length_tag: i64 = 0
        self._length: i64 = 0
        # The unknown tags that entries have held so far.
        self._strays: set[tuple[Layout, int]] | None = None

    def message_type(self) -> str:
        data, start = self._data, self._at
        end = find_soh(data, start, self._end)
        if not starts_with(data, start, b"35=") or end <= start + 3:
            raise DecodeError("the third field is not MsgType", "MsgType", start)
        self._at = end + 1
        return data[start + 3 : end].decode("latin-1")

    def _fail(self, tag: i64, name: str, reason: int, cause: str) -> FixError:
        error = FixError(cause, name or f"tag {tag}", self._field)
        error.tag, error.reason = tag, reason
        return error

    def _tag(self) -> i64:
        data, at = self._data, self._at
        self._field = at
        tag: i64 = 0
        limit = min(self._end, at + 10)
        while at < limit:
            byte: i64 = data[at]
            at += 1
            if byte == 61 and tag > 0:
                self._at = at
                return tag
            if byte < 48 or byte > 57:
                break
            tag = tag * 10 + byte - 48
        # The bytes are not quoted: they may be a password that lost its "=".
        raise self._fail(0, "tag", _INVALID_TAG, "a tag number and '=' are expected here")

    def _data_end(self, tag: i64, name: str) -> i64:
        end = self._at + self._length
        self._length_tag = 0
        if self._length < 0 or end >= self._end or self._data[end] != 1:
            raise self._fail(tag, name, _OUT_OF_RANGE, "it does not end where its length says")
        return end

    def _unknown(self, tag: i64) -> object:
        start = self._at
        if self._length_tag != 0 and DATA_TAGS.get(self._length_tag) == tag:
            end = self._data_end(tag, "")
        else:
            end = find_soh(self._data, start, self._end)
            self._length_tag, self._length = tag, digits(self._data, start, end)
        self._at = end + 1
        return self._unknown_tag(tag=tag, value=self._data[start:end])

    def unknown_fields(self) -> list[Any]:
        fields = []
        while self._at < self._end:
            fields.append(self._unknown(self._tag()))
        return fields

    def _text(self, start: i64, end: i64) -> str | None:
        data = self._data
        if end - start == 1 and data[start] < 0x80:
            return chr(data[start])
        raw = data[start:end]
        text = raw.decode("latin-1")
        if text.isascii():
            return text
        try:
            return raw.decode(self._charset)
        except UnicodeDecodeError:
            return None

    def _value(self, slot: Slot) -> object:
        data, start, kind = self._data, self._at, slot.kind
        if kind == BYTES and self._length_tag == slot.length_tag:
            end = self._data_end(slot.tag, slot.name)
        else:
            end = find_soh(data, start, self._end)
        self._at = end + 1
        value: object
        if kind == TEXT:
            value = self._text(start, end)
        elif kind == INTEGER or kind == RECORD:
            value = _integer(data, start, end)
        elif kind == DECIMAL:
            value = _decimal(data, start, end)
        elif kind == TIME:
            value = parse_time(data, start, end)
        elif kind == BOOLEAN:
            valid = end - start == 1 and (data[start] == 89 or data[start] == 78)
            value = data[start] == 89 if valid else None
        elif kind == DATE:
            value = _date(data, start, end)
        elif kind == BYTES:
            value = data[start:end]
        elif kind == TIME_OR_DATE:
            time = data[start:end] + b"-00:00:00" if end - start == 8 else data[start:end]
            value = parse_time(time, 0, len(time))
        else:
            self._length_tag, self._length = slot.tag, digits(data, start, end)
            value = int(self._length) if self._length >= 0 else None
        if value is None:
            if start == end:
                raise self._fail(slot.tag, slot.name, _NO_VALUE, "it has no value")
            # Where a SOH was lost the value runs into the next field, which may be a password.
            shown, equals, _ = data[start : min(end, start + 40)].decode("latin-1").partition("=")
            shown += "=..." if equals else ""
            cause = f"not {self._charset} text" if kind == TEXT else f"{shown!r} is badly formed"
            raise self._fail(slot.tag, slot.name, _BAD_FORMAT, cause)
        members = slot.members
        return value if members is None else members.get(value)

    def _store(self, slot: Slot, values: list[object], outer: list[Layout]) -> None:
        if values[slot.index] is not None:
            raise self._fail(slot.tag, slot.name, _REPEATED, "it appears twice")
        value = self._value(slot)
        group = slot.group
        values[slot.index] = value if group is None else self._group(slot, group, value, outer)

    def _build(self, layout: Layout, values: list[object], unknown: list[object]) -> Any:
        for slot in layout.required:
            if values[slot.index] is None:
                raise self._fail(slot.tag, slot.name, _MISSING, "it is required")
        return layout.build(values, unknown)

    def message(self, layout: Layout) -> Any:
        values: list[object] = [None] * len(layout.slots)
        unknown: list[object] = []
        outer = [layout]
        while self._at < self._end:
            tag = self._tag()
            slot = layout.find(tag)
            if slot is None:
                unknown.append(self._unknown(tag))
            else:
                self._store(slot, values, outer)
        return self._build(layout, values, unknown)

    def _peek(self) -> i64:
        if self._at >= self._end:
            return 0
        tag = self._tag()
        self._at = self._field
        return tag

    def _group(self, slot: Slot, layout: Layout, count: object, outer: list[Layout]) -> object:
        start = self._field
        entries = []
        inner = [*outer, layout]
        while self._peek() == layout.opener:
            entries.append(self._entry(layout, outer, inner))
        if len(entries) != count:
            stray = layout.find(self._peek())
            if stray is not None and not _holds(outer, stray.tag):
                cause = f"an entry starts with {stray.name}, not {layout.slots[0].name}"
                raise self._fail(slot.tag, slot.name, _GROUP_ORDER, cause)
            self._field = start
            cause = f"{count} entries are stated, but {len(entries)} follow"
            raise self._fail(slot.tag, slot.name, _GROUP_COUNT, cause)
        return entries if entries else CountedGroup()

    def _entry(self, layout: Layout, outer: list[Layout], inner: list[Layout]) -> Any:
        values: list[object] = [None] * len(layout.slots)
        unknown: list[object] = []
        # An unknown tag is the entry's if a tag of the group follows, or an earlier entry had it.
        end, kept = self._at, 0
        while self._at < self._end:
            tag = self._tag()
            slot = layout.find(tag)
            if slot is None:
                if _holds(outer, tag):
                    break
                unknown.append(self._unknown(tag))
                if self._strays is not None and (layout, tag) in self._strays:
                    end, kept = self._at, len(unknown)
                continue
            end, kept = self._field, len(unknown)
            if values[slot.index] is not None and (tag == layout.opener or _holds(outer, tag)):
                break
            self._store(slot, values, inner)
            end = self._at
        self._at = end
        if kept:
            self._note_strays(layout, unknown[:kept])
        return self._build(layout, values, unknown[:kept])

    def _note_strays(self, layout: Layout, fields: list[Any]) -> None:
        if self._strays is None:
            self._strays = set()
        for field in fields:
            self._strays.add((layout, field.tag))


def _holds(layouts: list[Layout], tag: i64) -> bool:
    return any(layout.find(tag) is not None for layout in layouts)
