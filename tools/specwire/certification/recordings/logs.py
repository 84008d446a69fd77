"""The records of a log: a FIX engine's, TWIME's in the exchange's form, or our sessions' own."""

import ast
import datetime
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, cast

from specwire_runtime.schema import FieldInfo, RecordInfo, Schema
from specwire_runtime.text import guess_charset
from specwire_runtime.twime.codes import HEADER
from specwire_runtime.twime.describing import HEADER_NAMES

from ...project.packages import member_names
from ...reading import fix_logs
from ...reading.package_decoder import Codec
from ...simulators.message_factory import Factory
from ..steps import CLIENT, SYSTEM
from ..wiretap import CLOSED, LOST
from .records import Record, decoded, stamp_in

_OWN_LINE = re.compile(r"\d{4}-\d\d-\d\dT[\d:.]+Z (in|out|event) +(.*)")
_SENDERS = {"out": CLIENT, "in": SYSTEM}
_MESSAGE = re.compile(r"(\w+) ?\((?=\s*\w+ ?=)(.*)")
_PAIR = re.compile(r"""\s*(\w+) ?= ?("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[^,)"']*)\s*([,)])""")
_PASSWORD = re.compile(rb"\x01(?:554|925|96)=")
_MEMBER = re.compile(r"""("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')|<\w+[^:<>]*: ('.*?'|-?\d+)>""")
_MAKERS: dict[str, Any] = {"Decimal": Decimal, "date": datetime.date, "time": datetime.time}


def _lines(data: bytes) -> Iterator[tuple[str, str]]:
    text = data.decode(guess_charset(data, "cp1251"), "replace")
    for number, line in enumerate(re.split(r"\r\n|[\r\n]", text), 1):
        yield f"line {number}", line


def fix_log(data: bytes, codec: Codec) -> Iterator[Record]:
    if _OWN_LINE.match(data[:200].decode("latin-1")):
        yield from _own_fix_log(data, codec)
        return
    pieces = (data[at : at + (1 << 16)] for at in range(0, len(data), 1 << 16))
    for entry in fix_logs.frames(pieces, codec.schema.charset):
        line, frame = cast("tuple[int, bytes]", entry)  # No engine is given to take any.
        yield _fix_record(f"line {line}", codec, frame)


def _fix_record(place: str, codec: Codec, frame: bytes) -> Record:
    """A log that hides a password has a length and a checksum that no longer fit."""
    if _PASSWORD.search(frame) and (
        found := re.fullmatch(rb"(8=[^\x01]*\x01)9=\d+\x01(.*\x01)10=\d{3}\x01", frame, re.S)
    ):
        head = b"%b9=%d\x01%b" % (found[1], len(found[2]), found[2])
        frame = b"%b10=%03d\x01" % (head, sum(head) % 256)
    return decoded(place, codec.decode, frame)


def _own_fix_log(data: bytes, codec: Codec) -> Iterator[Record]:
    """What a session's `log=` writes: each message as Python shows it, or as tags."""
    classes = {kind.__name__: info for kind, info in codec.schema.records.items()}
    for place, line in _lines(data):
        own = _OWN_LINE.match(line)
        if not own or own[1] == "event":
            continue
        try:
            if own[2].startswith("8=FIX"):
                frame = re.sub(r"\|(?=\d+=|$)", "\x01", own[2]).encode("latin-1", "replace")
            else:
                tree = ast.parse(_MEMBER.sub(lambda m: m[1] or m[2], own[2]), mode="eval")
                frame = codec.package.encode(_built(tree.body, classes), check=False)
            record = _fix_record(place, codec, frame)
        except (SyntaxError, ValueError, LookupError, TypeError, ArithmeticError, AttributeError):
            record = Record(place, LOST, trouble="the line cannot be read as a message")
        record.sender, record.time_ns = _SENDERS[own[1]], stamp_in(line[:30])
        yield record


def _built(node: ast.expr, classes: dict[str, RecordInfo]) -> Any:
    """The value that a repr stands for. Nothing in it is run."""
    if isinstance(node, ast.List):
        return [_built(each, classes) for each in node.elts]
    if not isinstance(node, ast.Call):
        return ast.literal_eval(node)
    name = ast.unparse(node.func).rpartition(".")[2]
    if name in _MAKERS:
        return _MAKERS[name](*map(ast.literal_eval, node.args))
    fields = {field.attribute: field for field in classes[name].fields}
    values = {}
    for keyword in node.keywords:
        field = fields.get(keyword.arg or "")
        if field and field.role != "unknown" and not field.constant:
            value = _built(keyword.value, classes)
            plain = field.kind == "record" or field.repeated or not field.type or value is None
            values[field.attribute] = value if plain else field.type(value)
    return classes[name].type(**values)


def twime_log(data: bytes, codec: Codec) -> Iterator[Record]:
    """Lines that hold no message are passed over, and so is any text before one but its time."""
    schema = codec.schema
    for place, line in _lines(data):
        own = _OWN_LINE.match(line)
        if own and own[1] == "event":
            if own[2].startswith(("disconnected:", "closed:")):
                yield Record(place, CLOSED, trouble=own[2], time_ns=stamp_in(line[:30]))
            continue
        starts = (_MESSAGE.match(line, at.start()) for at in re.finditer(r"\b\w+ ?\(", line))
        found = next((m for m in starts if m and _is_message(m, schema)), None)
        if not found:
            continue
        try:
            record = decoded(place, codec.decode, _frame(found[1], _pairs(found[2]), codec))
        except (ValueError, OverflowError) as error:
            record = Record(place, LOST, trouble=f"{found[1]} cannot be read: {error}")
        if record.message is None:
            record.name, record.frame = LOST, b""
        record.time_ns = stamp_in(line[: found.start()])
        record.sender = _SENDERS[own[1]] if own else ""
        yield record


def _is_message(found: re.Match[str], schema: Schema) -> bool:
    return found[1] in schema.messages or "templateId" in found[2].partition(")")[0]


def _pairs(text: str) -> dict[str, str]:
    values, at = {}, 0
    while pair := _PAIR.match(text, at):
        values[pair[1]], at = pair[2].strip(), pair.end()
        if pair[3] == ")":
            return values
    raise ValueError("the line is cut short, or is not `Name (field=value, ...)`")


def _frame(name: str, values: dict[str, str], codec: Codec) -> bytes:
    """The bytes that a line's wire values make, so that the decoder alone says what they mean."""
    info = codec.schema.messages.get(name)
    if info is None or not isinstance(info.msgid, int):
        raise ValueError(f"revision {codec.schema.revision} of the schema has no such message")
    fields = [field for field in info.fields if field.attribute and field.size and not field.role]
    body = bytearray(max((field.offset + field.size for field in fields), default=0))
    for field in fields:
        if field.name not in values:
            raise ValueError(f"it has no {field.name}")
        text = values[field.name]
        if text.lower() in ("null", "none") and field.optional:
            data = _null(name, field, codec)
        else:
            data = _wire(field, _unnamed(field, text, codec.schema), codec.schema.charset)
        body[field.offset : field.offset + field.size] = data
    empty = codec.package.encode(
        codec.package.UnknownMessage(msgid=info.msgid, body=b""), check=False
    )
    usual = (len(body), *HEADER.unpack_from(empty)[1:])
    header = [int(values.get(key, value)) for key, value in zip(HEADER_NAMES, usual, strict=True)]
    if (
        header[1] != info.msgid
        or not len(body) <= header[0]
        or not all(0 <= n < 65536 for n in header)
    ):
        raise ValueError(f"its header is not that of revision {codec.schema.revision}")
    return HEADER.pack(*header) + body.ljust(header[0], b"\0")


def _null(message: str, field: FieldInfo, codec: Codec) -> bytes:
    blank = codec.package.encode(Factory(codec.package)(message), check=False)
    return bytes(blank[HEADER.size + field.offset :][: field.size])


def _unnamed(field: FieldInfo, text: str, schema: Schema) -> str:
    """The wire value of an enum's name."""
    member = member_names(schema, field.type).get(text) if field.type and text[1:] else None
    return text if member is None else repr(member.value)


def _wire(field: FieldInfo, text: str, charset: str) -> bytes:
    if text[:1] in ("'", '"') or (field.kind == "text" and not field.type) or text.isalpha():
        text = text[1:-1] if text[:1] in ("'", '"') else text
        text = re.sub(
            r"\\(x[0-9a-f]{2}|.)", lambda m: chr(int(m[1][1:], 16)) if m[1][1:] else m[1], text
        )
        if field.kind != "text" or len(data := text.encode(charset)) > field.size:
            raise ValueError(f"{field.name} cannot hold {text!r}")
        return data.ljust(field.size, b"\0")
    if not re.fullmatch(r"-?[0-9]{1,20}L?", text):
        raise ValueError(f"{field.name} is {text!r}, but must be its number on the wire")
    number = int(text.removesuffix("L"))
    return number.to_bytes(field.size, "little", signed=number < 0)
