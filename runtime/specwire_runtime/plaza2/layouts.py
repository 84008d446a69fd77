"""A package's records, and how to read them from the layouts that the library reports."""

import importlib
import re
from collections.abc import Callable, Iterable, Mapping
from operator import itemgetter
from types import ModuleType
from typing import Any

from ..schema import FieldInfo, RecordInfo, Schema, Topic
from ..session.errors import SessionError
from .interface import Layout

_DEPTH = re.compile(r"(?<=AGGR)[0-9#]+")

Reader = Callable[[bytes, int, bytes], Any]
"""Takes bytes, the offset of a whole record in them, and its map of NULL fields."""


class SchemeError(SessionError):
    """The exchange lacks a table, a command or a field of the package, or has another type."""


def table_name(info: RecordInfo) -> str:
    """What the exchange calls it."""
    return info.name.rpartition(".")[2]


def columns(info: RecordInfo) -> list[FieldInfo]:
    return [field for field in info.fields if field.wire_type]


def differences(info: RecordInfo, theirs: Layout | None) -> list[str]:
    """What keeps us from reading their records. Additions and moves do not."""
    name = table_name(info)
    if theirs is None:
        return [f"{name} is gone"]
    found = []
    for field in columns(info):
        column = theirs.columns.get(field.name)
        if column is None:
            found.append(f"{name}.{field.name} is gone")
        elif column.type.replace("s", "d") != field.wire_type.replace("s", "d"):
            found.append(f"{name}.{field.name} is {column.type}, not {field.wire_type}")
        elif column.size != field.size:
            found.append(f"{name}.{field.name} takes {column.size} bytes, not {field.size}")
    return found


def command_differences(info: RecordInfo, theirs: Layout | None) -> list[str]:
    """A command is written whole, so nothing may be added or moved either."""
    found = differences(info, theirs)
    if theirs is not None:
        ours = {field.name: field.offset for field in columns(info)}
        found += [f"{info.name}.{name} is new" for name in theirs.columns if name not in ours]
        if not found and any(theirs.columns[name].offset != at for name, at in ours.items()):
            found.append(f"the fields of {info.name} are in another order")
        if theirs.msgid != info.msgid:
            found.append(f"the id of {info.name} is {theirs.msgid}, not {info.msgid}")
    return found


def least_size(layout: Layout) -> int:
    """Without the padding at its end."""
    return max((column.offset + column.size for column in layout.columns.values()), default=0)


class Records:
    """What a generated package knows of its tables, commands and replies."""

    def __init__(self, package: ModuleType) -> None:
        self.schema: Schema = importlib.import_module(".schema", package.__name__).SCHEMA
        self.topics: Mapping[str, Topic] = getattr(package, "TOPICS", {})
        self.pack: Callable[..., bytes] = package.pack
        module = ".decoding" if package.COMPILED else ".rows"
        self.readers: Mapping[str, Reader]
        self.readers = importlib.import_module(module, package.__name__).READERS
        numbered = [info for info in self.schema.messages.values() if isinstance(info.msgid, int)]
        self.commands = [info for info in numbered if info.sender != "server"]
        self.replies = [info for info in numbered if info.sender == "server"]

    def reader(self, info: RecordInfo, theirs: Layout) -> Reader:
        """For a layout that has no `differences`. Its fields are first moved to our offsets."""
        read, fields = self.readers[info.name], columns(info)
        order = list(theirs.columns)
        indexes = [order.index(field.name) for field in fields]
        ends = [field.offset for field in fields[1:]] + [info.size]
        # Each piece runs up to our next field. What stands for the padding is never read.
        pieces: list[slice] = []
        for field, end in zip(fields, ends, strict=True):
            start = theirs.columns[field.name].offset
            stop = start + end - field.offset
            if pieces and pieces[-1].stop == start:
                start = pieces.pop().start
            pieces.append(slice(start, stop))
        if pieces == [slice(0, info.size)] and len(order) == len(fields):
            return read
        cut, size, spare = itemgetter(*pieces, slice(0)), theirs.size, bytes(4)

        def rearranged(data: bytes, at: int, nulls: bytes) -> Any:
            if nulls:
                nulls = bytes(index < len(nulls) and nulls[index] for index in indexes)
                nulls = nulls if any(nulls) else b""
            return read(b"".join(cut(data[at : at + size] + spare)), 0, nulls)

        return rearranged

    def command_scheme(self) -> str:
        """An `.ini` file whose scheme `message` has the commands and their replies."""
        infos = [*self.commands, *self.replies]
        lines = ["[dbscheme:message]", *(f"table={table_name(info)}" for info in infos)]
        known = {info.msgid for info in self.replies}
        for info in infos:
            lines += ["", f"[table:message:{table_name(info)}]"]
            lines += [f"field={field.name},{field.wire_type}" for field in columns(info)]
            lines += [f"msgid={info.msgid}", "reply=1" if info.sender == "server" else "request=1"]
            if replies := [str(msgid) for msgid in info.replies if msgid in known]:
                lines.append(f"replies={','.join(replies)}")
        return "\n".join(lines) + "\n"

    def tables(self, stream: str, kinds: Iterable[type] | None) -> tuple[list[RecordInfo], bool]:
        """The tables to take from a stream, and whether the spec says to resume it."""
        topic, topics = self.topics.get(stream), list(self.topics.values())
        # The streams of books differ only in the depth that is in their names.
        alike = (each for each in topics if _DEPTH.sub("", each.name) == _DEPTH.sub("", stream))
        topic = topic or next(alike, None)
        if kinds is None:
            # Users name schemes as they like, but `FORTS_..._REPL` is surely another stream's.
            if topic is None and len(topics) == 1 and not topics[0].name.endswith("_REPL"):
                topic = topics[0]
            if topic is None:
                known = ", ".join(self.topics) or "none"
                raise ValueError(f"pass tables= for {stream}: the package's streams are {known}")
            kinds = topic.messages
        infos = []
        for kind in dict.fromkeys(kinds):
            info = self.schema.records.get(kind)
            names = {field.attribute for field in info.fields} if info else set()
            if info is None or not names >= {"repl_id", "repl_rev", "repl_act"}:
                raise ValueError(f"{kind!r} is no table with replID, replRev and replAct")
            infos.append(info)
        if len(set(map(table_name, infos))) != max(len(infos), 1):
            raise ValueError("tables= takes one class or more, each for a table of its own")
        wanted = {info.type for info in infos}
        topic = topic or next((each for each in topics if wanted <= set(each.messages)), None)
        return infos, topic is not None and topic.updates == "append"
