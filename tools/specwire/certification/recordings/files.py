"""Any recorded file to its records. Nothing here opens one for writing."""

import io
import os
import re
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from specwire_generator.language.problems import UsageError
from specwire_runtime.session.journal_file import APPLICATION_ID

from ...reading.capture import Fault, is_capture, unpacked
from ...reading.inputs import all_rows
from ...reading.package_decoder import Codec
from ...reading.placed_messages import Options
from ..steps import CLIENT, SYSTEM
from ..wiretap import LOST
from .logs import fix_log, twime_log
from .records import CAPTURE, JOURNAL, LOG, Record, Recording, decoded, record_of

_SQLITE = b"SQLite format 3\0"
_NEWEST_FORMAT = 2
_FLOW = re.compile(r"TCP (\S+) > (\S+): ")


def read_recordings(paths: list[str], codec: Codec) -> tuple[list[Recording], list[str]]:
    """With the names of those that have no trace of a message, as an engine's event log."""
    paths = list({os.path.realpath(path): path for path in paths}.values())
    files = [_read(path, codec, f"{Path(path).name}, " * (len(paths) > 1)) for path in paths]
    kept = [file for file in files if file.records]
    for file in kept or files:
        if not any(r.message is not None and codec.is_known(r.message) for r in file.records):
            cause = next(filter(None, map(_why_unknown, file.records)), "")
            raise UsageError(f"{file.name}: it holds no message of this suite's protocol{cause}")
    holders: dict[bytes, Recording] = {}
    for file in kept:
        for record in file.records:
            if record.name == "NewOrderSingle" and record.frame:
                if (holder := holders.setdefault(record.frame, file)) is not file:
                    raise UsageError(f"{holder.name} and {file.name} record the same run: give one")
    return kept, [file.name for file in files if not file.records]


def _why_unknown(record: Record) -> str:
    begin = record.get("begin_string")
    cause = record.trouble or (begin and f"its BeginString is {begin}")
    return f" ({record.place}: {cause})" if cause else ""


def _read(path: str, codec: Codec, label: str) -> Recording:
    """`label` goes before each place."""
    faults: list[Fault] = []
    with open(path, "rb") as file:
        stream = unpacked(file, faults.append)
        head = stream.peek()
        if head.startswith(_SQLITE):
            recording = _journal(path, stream, codec)
        elif is_capture(head):
            recording = Recording(path, CAPTURE, _capture(stream, codec))
        else:
            read = fix_log if codec.traits.tagged else twime_log
            recording = Recording(path, LOG, list(read(stream.read(), codec)))
    recording.records += (Record("the end", LOST, trouble=fault.cause) for fault in faults)
    for record in recording.records:
        record.place = label + record.place
    return recording


def _capture(stream: io.BufferedReader, codec: Codec) -> list[Record]:
    """In the order of their packets, but never against that of a direction's own bytes."""
    found: list[tuple[int, Record]] = []
    reached: dict[tuple[str, str] | None, int] = {}

    def add(record: Record, packet: int | None) -> None:
        at = max(packet or max(reached.values(), default=0), reached.get(record.flow, 0))
        reached[record.flow] = at
        found.append((at, record))

    def report(fault: Fault) -> None:
        named = _FLOW.match(fault.cause)
        place = f"packet {fault.packet}" if fault.packet else "the capture"
        flow = (named[1], named[2]) if named else None
        add(Record(place, LOST, trouble=fault.cause, flow=flow), fault.packet)

    spoken = set()
    for message, _, packet, _, time, source, target, _, raw in all_rows(
        codec, stream, report, Options()
    ):
        record = record_of(f"packet {packet}", message, bytes(raw))
        record.time_ns, record.flow = time, (source or "", target or "")
        if record.message is not None and codec.is_known(message):
            spoken |= {record.flow, record.flow[::-1]}
        add(record, packet)
    found.sort(key=lambda each: each[0])
    return [record for _, record in found if record.flow is None or record.flow in spoken]


def _journal(path: str, stream: io.BufferedReader, codec: Codec) -> Recording:
    """SQLite would write to the file to recover or lock it, so it is given a copy."""
    with tempfile.TemporaryDirectory(prefix="specwire-") as folder:
        copy = Path(folder, "journal")
        with copy.open("wb") as file:
            shutil.copyfileobj(stream, file)
        for suffix in ("-wal", "-journal"):
            if (beside := Path(f"{Path(path).resolve()}{suffix}")).is_file():
                shutil.copyfile(beside, f"{copy}{suffix}")
        try:
            with closing(sqlite3.connect(copy)) as database:
                return _entries(path, database, codec)
        except sqlite3.Error as error:
            raise UsageError(f"{path}: the journal cannot be read: {error}") from None


def _entries(path: str, database: sqlite3.Connection, codec: Codec) -> Recording:
    run = database.execute
    if run("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise UsageError(f"{path} is a database, but not a specwire journal")
    if (format := run("PRAGMA user_version").fetchone()[0]) > _NEWEST_FORMAT:
        raise UsageError(f"{path}: the journal has format {format}: upgrade specwire")
    owner = str(run("SELECT max(value) FROM state WHERE key = 'owner'").fetchone()[0])
    protocol, _, login = owner.partition(" ")
    if protocol != ("FIX" if codec.traits.tagged else "TWIME"):
        raise UsageError(f"{path} is the journal of {owner!r}, which is not this suite's protocol")
    recording, last = Recording(path, JOURNAL, login=login.partition("->")[0]), 0
    for number, outbound, seq, frame in run(
        "SELECT id, outbound, seq, CAST(frame AS BLOB) FROM messages ORDER BY id"
    ):
        place = f"entry {number}"
        # FIX numbers its session messages too, which a journal does not keep.
        if protocol == "TWIME" and not outbound and seq:
            if last and seq > last + 1:
                trouble = f"messages {last + 1} to {seq - 1} are missing"
                recording.records.append(Record(place, LOST, trouble=trouble, sender=SYSTEM))
            last = seq
        recording.records.append(record := decoded(place, codec.decode, frame))
        record.sender = CLIENT if outbound else SYSTEM
    return recording
