"""Any kind of input to messages, each with where it came from."""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, repeat
from types import ModuleType
from typing import Any

from specwire_generator.language.problems import suggest
from specwire_runtime import DecodeError, delimited
from specwire_runtime.schema import Schema

from ..engine import Engine, Taken, Target, start_engine
from . import fix_logs
from .asts_buffers import buffer_rows
from .capture import Fault, Report, Tally, batches, is_capture, unpacked
from .capture.compression import CHUNK, buffered
from .capture.formats import unread_capture
from .capture.tally import OTHER_TYPES
from .envelopes.headers import Envelope, load_envelope
from .envelopes.streams import advice, recognise_stream, stream_reader
from .hex_text import first_bytes, hex_lines, is_hex
from .package_decoder import Codec
from .placed_messages import Item, Options, Row, fault_at, item_of, sequence_of, taken_row
from .plaza2_records import bare_rows, has_headings
from .preambles import watch_preambles
from .streams import Found, StreamReader
from .traffic import Datagrams, Duplicates, Traffic

MAX_TEXT_FILE = 64 << 20


def _row(message: Any, raw: bytes, line: int | None = None, offset: int | None = None) -> Row:
    return message, line, None, offset, None, None, None, sequence_of(raw), raw


def _chunks(stream: io.BufferedReader) -> Iterator[bytes]:
    return iter(partial(stream.read1, CHUNK), b"")


def _raw(
    codec: Codec,
    envelope: Envelope | None,
    stream: io.BufferedReader,
    report: Report,
    hint: str,
    engine: Engine | None,
) -> Iterator[Row]:
    reader: StreamReader[None] = stream_reader(
        codec, envelope, lambda cause, _: report(Fault(cause + hint)), "message", engine=engine
    )

    def found() -> Iterator[Found[None]]:
        for chunk in _chunks(stream):
            yield from reader.feed(chunk, None)
        yield from reader.interrupt()

    for message, raw, offset, _ in found():
        yield message, None, None, offset, None, None, None, (
            sequence_of(raw) if envelope else None
        ), raw


def _hex(
    codec: Codec, stream: io.BufferedReader, options: Options, report: Report
) -> Iterator[Row]:
    def skipped(cause: str, line: int) -> None:
        report(Fault(cause, line=line))

    envelope = load_envelope(options.header) if isinstance(options.header, str) else None
    # Without packets, the lines form one stream.
    envelope = envelope if envelope and envelope.delimited and not envelope.has_packets else None
    if options.header is None and codec.may_be_enveloped:
        envelope = recognise_stream(codec, first_bytes(stream.peek()))
    reader = stream_reader(codec, envelope, skipped, "message")
    datagrams = Datagrams(codec, options.header)
    for line, data in hex_lines(stream):
        found: Iterable[Found[int]] = ()
        if isinstance(data, ValueError):
            skipped(str(data), line)
            found = reader.interrupt()
        elif options.header is None or envelope:
            pieces = [data[at : at + CHUNK] for at in range(0, len(data), CHUNK)]
            found = chain.from_iterable(map(reader.feed, pieces, repeat(line)))
        else:
            for message, sequence, raw in datagrams.read(data):
                yield message, line, None, None, None, None, None, sequence, raw
        yield from (_row(message, raw, place) for message, raw, _, place in found)
    yield from (_row(message, raw, place) for message, raw, _, place in reader.interrupt())


def _log(
    codec: Codec, stream: io.BufferedReader, report: Report, tally: Tally, engine: Engine | None
) -> Iterator[Row]:
    lacking, used = bool(stream.peek().strip()), 0

    def ended(lines: int) -> None:
        # Where messages share a line, this counts too few.
        tally.pass_over("line", "with no FIX message", max(lines - used, 0))

    for entry in fix_logs.frames(_chunks(stream), codec.schema.charset, engine, ended):
        lacking = False
        if isinstance(entry, Taken):
            used += entry.messages + entry.unwanted
            yield taken_row(entry)
            continue
        line, frame = entry
        used += 1 + frame.count(b"\n")
        try:
            message = codec.decode(frame)
        except DecodeError as error:
            message = error
        yield _row(message, frame, line)
    if lacking:
        report(Fault("no FIX message was found"))


def _whole_file(codec: Codec, stream: io.BufferedReader, report: Report) -> Iterator[Row]:
    data = stream.read(MAX_TEXT_FILE + 1)
    if len(data) > MAX_TEXT_FILE:
        report(Fault(f"the file is larger than {MAX_TEXT_FILE >> 20} MiB"))
        return
    try:
        message = codec.decode(data)
    except DecodeError as error:
        for fault in codec.package.check_file(data, form=False) or [error]:
            report(Fault(str(fault)))
        message = error
        with suppress(DecodeError):
            message = delimited.read(codec.schema, data, partial=True)
    yield _row(message, data, offset=0)


def _once_each(rows: Iterator[Row], tally: Tally) -> Iterator[Row]:
    duplicates = Duplicates()
    for row in rows:
        if duplicates.is_copy(row[-1], object()):
            tally.pass_over("message", "seen before")
        else:
            yield row


def _kind(codec: Codec, head: bytes, asked: str) -> str:
    if asked != "auto":
        return asked
    if is_capture(head):
        return "capture"
    if not codec.traits.tagged:
        return "hex" if is_hex(head) else "raw"
    # A log's timestamps look like hex, so FIX in hex must show its "8=F" as digits.
    if re.search(rb"(?i)38\W*(0?x)?3d\W*(0?x)?46", head.replace(b"\0", b"")) and is_hex(head):
        if not fix_logs.has_entry(head):
            return "hex"
    return "log" if fix_logs.is_log(head) else "raw"


def _refusal(codec: Codec, head: bytes, kind: str, options: Options) -> str | None:
    """A capture is never scanned as text or as a dump: its headers would cut into the messages."""
    if options.input == "raw":
        return None
    if not is_capture(head):
        return unread_capture(head, text=kind == "log" or codec.traits.tabular)
    if codec.traits.tabular:
        return "this is a capture, and tab-separated files are not read from one"
    return None if kind == "capture" else f"this is a capture, not {kind} text: leave out --input"


def message_types(schema: Schema, names: Iterable[str]) -> set[type]:
    """The classes of messages given by their name in the spec, or in Python."""
    known = {info.type.__name__: info.type for info in schema.messages.values()}
    known |= {name: info.type for name, info in schema.messages.items()}
    for name in names:
        if name not in known:
            raise ValueError(f"there is no message {name!r}{suggest(name, known)}")
    return {known[name] for name in names}


def check_options(codec: Codec, options: Options) -> None:
    """Raises ValueError for a choice that does not go with the protocol."""
    message_types(codec.schema, options.messages)
    if options.input == "log" and not codec.traits.tagged:
        raise ValueError("only FIX is read from logs")
    if options.input == "hex" and codec.traits.tabular:
        raise ValueError("tab-separated files are not read from hex")
    if codec.traits.buffered and (options.header is not None or options.ports):
        raise ValueError("a library's buffers come in no packet and no envelope")
    if isinstance(options.header, str):
        layouts = load_envelope(options.header).layouts
        if codec.traits.tabular or options.input == "log":
            raise ValueError("logs and tab-separated files come in no envelope")
        unsized = (
            each for each in layouts if each.prefix.slots and "size" not in each.prefix.roles
        )
        if codec.stateful and not all(layout.reset for layout in unsized):
            raise ValueError("on FAST, a prefix needs role=size, or its envelope the option reset")


def decode_fault(row: Row) -> Fault:
    error, line, packet, offset = row[:4]
    if line is None and packet is None:
        # In a raw file, the byte that an error names is counted from the start of the file.
        moved = DecodeError(error.cause, error.field, error.offset + offset, error.message)
        return Fault(str(moved))
    return fault_at(row, error)


def all_rows(
    codec: Codec,
    file: io.BufferedIOBase,
    report: Report,
    options: Options,
    tally: Tally | None = None,
    engine: Engine | None = None,
) -> Iterator[Row]:
    """Every message, and in place of one that does not decode its DecodeError, unreported."""
    tally = tally or Tally()
    stream = buffered(file) if options.input == "raw" else unpacked(file, report)
    kind = _kind(codec, stream.peek(), options.input)
    if refusal := _refusal(codec, stream.peek(), kind, options):
        report(Fault(refusal))
        return iter(())
    envelope = load_envelope(options.header) if isinstance(options.header, str) else None
    kind = "raw" if envelope and kind == "log" else kind
    if (options.ports and kind != "capture") or (
        options.header and not envelope and kind in ("raw", "log")
    ):
        report(Fault("this is not a capture, so it has no ports or packet headers to go by"))
        return iter(())
    if envelope and kind == "raw" and not envelope.delimited:
        report(
            Fault(f"this is not a capture, and nothing in {envelope.name} says where a packet ends")
        )
        return iter(())
    wanted, in_hex = message_types(codec.schema, options.messages), kind == "hex"
    is_bare = codec.traits.headed and len(wanted) == 1 and kind != "capture"
    if codec.traits.tabular:
        rows = _whole_file(codec, stream, report)
    elif codec.traits.buffered:
        rows = buffer_rows(codec, stream, report, wanted, is_hex=in_hex)
    elif is_bare and not has_headings(codec, stream.peek(), is_hex=in_hex):
        rows = bare_rows(codec, stream, report, wanted.pop(), is_hex=in_hex)
    elif kind == "capture":
        found = batches(stream, report, options.ports, tally)
        rows = Traffic(codec, options, report, tally, engine).rows(found)
    elif kind == "hex":
        rows = _hex(codec, stream, options, report)
    elif kind == "log":
        rows = _log(codec, stream, report, tally, engine)
    else:
        hint = ""
        if options.header is None:
            envelope = recognise_stream(codec, stream.peek())
            hint = "" if envelope else advice(codec, stream.peek())
        compared = options.dedupe and codec.has_preamble
        rows = _raw(codec, envelope, stream, report, hint, None if compared else engine)
    if options.dedupe and kind != "capture" and codec.has_preamble:
        # A dump does not say which feed sent a message, but its preamble makes each one unique.
        rows = _once_each(rows, tally)
    return rows


def read_rows(
    codec: Codec,
    file: io.BufferedIOBase,
    report: Report,
    options: Options,
    target: Target | None = None,
    *,
    keep_bad: bool = False,
    tally: Tally | None = None,
) -> Iterator[Row]:
    """Every message that can be read. Each fault goes to `report`.

    With `keep_bad`, bytes that do not decode are a row too, with the DecodeError as its message.
    With a `target`, the engine writes the messages that it can, and a Taken stands for them.
    """
    wanted = message_types(codec.schema, options.messages)
    whole = codec.traits.tabular
    tally = tally or Tally()
    engine = target and start_engine(codec.package, target, wanted, preamble=codec.has_preamble)
    rows = all_rows(codec, file, report, options, tally, engine)
    for row in watch_preambles(codec, rows) if codec.has_preamble else rows:
        if isinstance(row[0], DecodeError):
            if not whole:
                report(decode_fault(row))
            if keep_bad and row[-1]:
                yield row
        elif type(row[0]) is Taken:
            tally.messages += row[0].messages
            tally.pass_over(*OTHER_TYPES, row[0].unwanted)
            yield row
        elif not wanted or type(row[0]) in wanted:
            tally.messages += 1
            if engine:
                engine.native.numbered += 1
            yield row
        else:
            tally.pass_over(*OTHER_TYPES)


def read_items(
    package: ModuleType,
    stream: io.BufferedIOBase,
    report: Callable[[str], object],
    framing: str = "preamble",
    tally: Tally | None = None,
    messages: Iterable[str] = (),
) -> Iterator[Item[Any]]:
    """Every message that can be read. Each fault goes to `report`, as text."""
    codec, options = Codec(package, framing), Options(framing, messages=tuple(messages))
    rows = read_rows(codec, stream, lambda fault: report(str(fault)), options, tally=tally)
    return map(item_of, rows)
