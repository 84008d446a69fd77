"""Reads what it can of a FIX message that does not decode, and lists every fault on the way."""

import datetime
import importlib
import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import takewhile
from types import ModuleType
from typing import Any

from specwire_runtime.fix_values import DATA_TAGS
from specwire_runtime.schema import FieldInfo, RecordInfo

from ..project.packages import schema_of

_TAG = re.compile(rb"([0-9]{1,9})=")
_NUMBERS = {
    "integer": (re.compile(rb"-?[0-9]{1,40}"), int),
    "decimal": (re.compile(rb"-?(?:[0-9]{1,100}\.?[0-9]{0,100}|\.[0-9]{1,100})"), Decimal),
}
_FRAMING = (8, 9, 35, 10)
_DEEPEST = 64


@dataclass(frozen=True)
class AsSent:
    """A value that its type cannot hold."""

    data: bytes


@dataclass
class Loose:
    """A message or a group's entry. A group's value is a list of these."""

    values: dict[FieldInfo, Any] = field(default_factory=dict)
    strays: list[tuple[int, bytes]] = field(default_factory=list)
    """Tags that have no place here, and the further values of a repeated one."""


@dataclass
class Reading:
    info: RecordInfo | None
    """None for a type that the dictionary lacks."""
    begin_string: str
    msgid: str
    record: Loose
    faults: list[str]


class LenientReader:
    def __init__(self, package: ModuleType) -> None:
        self.schema = schema_of(package)
        self._parse_time = importlib.import_module(f"{package.__name__}._fix_reader").parse_time
        self._validate = package.validate
        layouts = importlib.import_module(f"{package.__name__}.decoding")._LAYOUTS
        self._names: dict[tuple[str, str], str] = {key: it.name for key, it in layouts.items()}
        """By BeginString and MsgType."""
        self._by_tag = {
            info.type: {field.tag: field for field in info.fields if field.tag}
            for info in self.schema.records.values()
        }
        self.fields = {tag: f for tags in self._by_tag.values() for tag, f in tags.items()}
        """One field for each tag of the dictionary."""
        self._data_tags = {tag for tag, f in self.fields.items() if f.kind == "bytes"}
        self._faults: list[str] = []
        self._pairs: deque[tuple[int, bytes]] = deque()
        self._strays: set[tuple[type, int]] = set()
        """The tags that entries have held so far, and have no place for."""
        self._violations: dict[str, str] | None = None
        """Of a message that decoded, by the field's path."""

    def message_info(self, raw: bytes) -> RecordInfo | None:
        """That of its MsgType in its own version, or failing that in another."""
        found = re.search(rb"\x0135=([^\x01]+)", raw)
        msgid = found[1].decode("latin-1") if found else ""
        begin = raw[2:].partition(b"\x01")[0].decode("latin-1")
        others = (name for key, name in self._names.items() if key[1] == msgid)
        return self.schema.messages.get(self._names.get((begin, msgid)) or next(others, ""))

    def read(self, raw: bytes, decoded: object = None) -> Reading:
        """`decoded` is what the decoder made of it: a typed message is held to all its rules."""
        self._faults, self._strays, self._violations = [], set(), None
        pairs = self._split(raw)
        self._check_frame(raw, pairs)
        first = dict(reversed(pairs))
        begin, msgid = (first.get(tag, b"").decode("latin-1") for tag in (8, 35))
        self._pairs = deque(pair for pair in pairs if pair[0] not in _FRAMING)
        info = self.message_info(raw)
        if info is None:
            self._faults.append(f"MsgType: {msgid!r} is not in the dictionary")
            return Reading(info, begin, msgid, Loose(strays=list(self._pairs)), self._faults)
        if (begin, msgid) not in self._names:
            own = next(key[0] for key, name in self._names.items() if name == info.name)
            self._faults.append(f"BeginString: {begin[:20]!r} is stated, not {own}")
        if type(decoded) is info.type:
            self._violations = dict(self._violated(info, decoded))
        record = self._record(info, "", [])
        self._faults += [f"{path}: {text}" for path, text in (self._violations or {}).items()]
        return Reading(info, begin, msgid, record, self._faults)

    def _violated(self, info: RecordInfo, message: object) -> Iterator[tuple[str, str]]:
        """Each violation under the dictionary's names, but for unknown tags."""
        for violation in self._validate(message):
            holder, steps = info, []
            for step in violation.path.split("."):
                attribute, bracket, index = step.partition("[")
                known = next(f for f in holder.fields if f.attribute == attribute)
                steps.append(known.name + bracket + index)
                holder = self.schema.records.get(known.type, holder)
            if known.tag:
                yield ".".join(steps), violation.text

    def _split(self, raw: bytes) -> list[tuple[int, bytes]]:
        """A data field's length is checked and dropped, as the decoder does."""
        pairs: list[tuple[int, bytes]] = []
        at = 0
        while at < len(raw):
            end = raw.find(b"\x01", at) % (len(raw) + 1)
            found = _TAG.match(raw, at)
            if not found or not int(found[1]):
                # The bytes are not quoted: they may be a password that lost its "=".
                self._faults.append(f"byte {at}: {end - at} bytes are no tag and value")
                at = end + 1
                continue
            tag, (before, length) = int(found[1]), pairs[-1] if pairs else (0, b"")
            is_length = before not in self.fields and before not in _FRAMING and length.isdigit()
            if is_length and (tag in self._data_tags or DATA_TAGS.get(before) == tag):
                stated = found.end() + int(length[:12])
                if raw[stated : stated + 1] == b"\x01":
                    end = stated
                else:
                    self._faults.append(f"{self._name(tag)}: it does not end where its length says")
                if tag in self._data_tags:
                    pairs.pop()
            pairs.append((tag, raw[found.end() : end]))
            at = end + 1
        return pairs

    def _name(self, tag: int) -> str:
        return self.fields[tag].name if tag in self.fields else f"tag {tag}"

    def _check_frame(self, raw: bytes, pairs: list[tuple[int, bytes]]) -> None:
        tags = [tag for tag, _ in pairs]
        if tags[:3] != [8, 9, 35] or any(tag in _FRAMING for tag in tags[3:-1]):
            self._faults.append("tags 8, 9 and 35 come first, tag 10 last, and each once")
        if tags[-1:] != [10]:
            self._faults.append("CheckSum: it is missing")
            return
        end = raw.rfind(b"\x0110=") + 1
        if head := re.match(rb"8=[^\x01]*\x019=([^\x01]*)\x01", raw):
            if head[1].lstrip(b"0") != b"%d" % (end - head.end()):
                stated = head[1][:20].decode("latin-1")
                self._faults.append(f"BodyLength: {stated!r} is stated, not {end - head.end()}")
        if pairs[-1][1] != b"%03d" % (total := sum(raw[:end]) % 256):
            stated = pairs[-1][1][:20].decode("latin-1")
            self._faults.append(f"CheckSum: {stated!r} is stated, but the bytes sum to {total:03}")

    def _record(
        self, info: RecordInfo, path: str, outer: list[dict[int, FieldInfo]], opener: int = 0
    ) -> Loose:
        """`opener` is a tag that belongs to the next entry, though this one lacks it."""
        own, record = self._by_tag[info.type], Loose()
        in_body = False
        while self._pairs:
            tag, data = self._pairs[0]
            known = own.get(tag)
            if outer and self._ends_entry(info, outer, record, opener):
                break
            self._pairs.popleft()
            if known and not outer:
                if in_body and known.role == "header":
                    self._faults.append(f"{known.name}: it is of the header, but follows the body")
                in_body = in_body or known.role != "header"
            if known is None or known in record.values:
                cause = "it appears twice" if known else f"it has no place in {info.name}"
                self._faults.append(f"{path}{self._name(tag)}: {cause}")
                record.strays.append((tag, data))
                self._strays.add((info.type, tag))
            elif known.repeated and len(outer) < _DEEPEST:
                record.values[known] = self._group(known, data, path, [*outer, own])
            else:
                record.values[known] = self._value(known, data, path)
        for missing in own.values():
            if not missing.optional and missing not in record.values:
                self._faults.append(f"{path}{missing.name}: it is required")
        return record

    def _ends_entry(
        self, info: RecordInfo, outer: list[dict[int, FieldInfo]], record: Loose, opener: int
    ) -> bool:
        """A stray tag is the entry's if a tag of the group follows, or an earlier entry had it."""
        own = self._by_tag[info.type]
        for tag, _ in self._pairs:
            if tag in own:
                return tag == self._pairs[0][0] and (tag == opener or own[tag] in record.values)
            if any(tag in tags for tags in outer):
                break
            if (info.type, tag) in self._strays:
                return False
        return True

    def _group(
        self, group: FieldInfo, count: bytes, path: str, outer: list[dict[int, FieldInfo]]
    ) -> list[Loose]:
        info, entries = self.schema.records[group.type], list[Loose]()
        own = self._by_tag[info.type]
        first = next(iter(own.values()))
        expected = int(count[:12]) if count.isdigit() else 0
        while self._pairs and (tag := self._pairs[0][0]) in own:
            label, opener = f"{path}{group.name}[{len(entries)}]", 0
            if tag != first.tag:
                if any(tag in tags for tags in outer):
                    break
                self._faults.append(f"{label}: it starts with {own[tag].name}, not {first.name}")
                # If there is one for each entry to come, this entry's is only out of order.
                ahead = takewhile(lambda x: not any(x[0] in tags for tags in outer), self._pairs)
                if sum(x[0] == first.tag for x in ahead) != expected - len(entries):
                    opener = first.tag
            entries.append(self._record(info, f"{label}.", outer, opener))
        if count.lstrip(b"0") != (b"%d" % len(entries)).lstrip(b"0") or not count:
            stated = count[:20].decode("latin-1").partition("=")[0]
            cause = f"{stated!r} entries are stated, but {len(entries)} follow"
            self._faults.append(f"{path}{group.name}: {cause}")
        return entries

    def _value(self, known: FieldInfo, data: bytes, path: str) -> Any:
        value = self._parsed(known.kind, data) if data else None
        label, cause = path + known.name, ""
        if value is None:
            cause = f"it is no {known.kind} value" if data else "it has no value"
        elif known.type and not known.open and not known.type(value).known:
            cause = f"its value is not a known {known.type.__name__}"
        # The validator, where it has run, knows which values the spec lets pass.
        if cause and (self._violations is None or self._violations.pop(label, "")):
            self._faults.append(f"{label}: {cause}")
        return AsSent(data) if value is None else value

    def _parsed(self, kind: str, data: bytes) -> Any:
        if kind in _NUMBERS:
            pattern, make = _NUMBERS[kind]
            return make(data.decode()) if pattern.fullmatch(data) else None
        try:
            match kind:
                case "text":
                    return data.decode(self.schema.charset)
                case "boolean":
                    return {b"Y": True, b"N": False}.get(data)
                case "time":
                    return self._parse_time(data, 0, len(data))
                case "date" if len(data) == 8 and data.isdigit():
                    return datetime.date.fromisoformat(data.decode())
        except ValueError:
            return None
        return data if kind == "bytes" else None
