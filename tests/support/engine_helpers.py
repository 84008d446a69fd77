"""Converts an input with the column engine and without it, and holds the two against each other."""

import io
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import pyarrow as pa

from specwire.engine import Taken
from specwire.reading.capture import Tally
from specwire.reading.inputs import read_rows
from specwire.reading.package_decoder import Codec
from specwire.reading.placed_messages import Options
from specwire.writing import arrow, csv_tables
from specwire.writing.message_text import JsonFormat, write_text

FILE = 'day;=1,"б".pcap'
FORMATS = ("arrow", "jsonl", "joined", "csv")
_TIME = pa.timestamp("ns", "UTC")
_TIMES = {_TIME: pa.int64(), pa.list_(_TIME): pa.list_(pa.int64())}


class Trickle(io.BufferedIOBase):
    """Gives its bytes in pieces, as a pipe does."""

    def __init__(self, data, size):
        self._data, self._size = io.BytesIO(data), size

    def read1(self, size=-1):
        return self._data.read(self._size if size < 0 else min(size, self._size))


def _tables(schema, read, report, raw, scale):
    pieces = {}
    for name, table in arrow.tables(schema, FILE, read, report, raw=raw, scale=scale):
        table.validate(full=True)
        pieces.setdefault(name, []).append(table)
    # As text, a NaN equals itself; and a time may be beyond what datetime holds.
    return [
        (name, table.schema, table.schema.metadata, [_values(column) for column in table.columns])
        for name, table in ((name, arrow.join(parts)) for name, parts in pieces.items())
    ]


def _values(column):
    if column.null_count == len(column):
        return len(column)
    if pa.types.is_dictionary(column.type):
        return column.chunk(0).dictionary.to_pylist(), column.to_pylist()
    plain = _TIMES.get(column.type)
    return repr((column.cast(plain) if plain else column).to_pylist())


def _written(codec, read, report, format, raw, scale):
    output = io.BytesIO()
    if format == "arrow":
        return _tables(codec.schema, read, report, raw, scale)
    if format == "jsonl":
        write_text(JsonFormat(codec.package, raw=raw), FILE, read, output)
    elif format == "joined":
        csv_tables.write_joined(codec.schema, [(FILE, read)], output, raw=raw)
    else:
        with tempfile.TemporaryDirectory() as folder:
            csv_tables.write_tables(codec.schema, FILE, read, Path(folder).joinpath, raw=raw)
            return [(p.name, p.read_bytes().split(b"\n")) for p in sorted(Path(folder).iterdir())]
    return output.getvalue().split(b"\n")


def _difference(own, other):
    if isinstance(own, tuple | list) and len(own) == len(other):
        return next(_difference(a, b) for a, b in zip(own, other, strict=True) if a != b)
    return f"the engine wrote\n{own}\nand the objects gave\n{other}"


def share_taken(package, data, format, *, raw=False, scale=12, piece=1 << 20, **choices):
    """Asserts that the engine changes nothing, and returns the share of messages that it took."""
    options, taken = Options(**choices), Counter()
    codec = Codec(package, options.framing)

    def convert(with_engine):
        faults, tally = [], Tally()

        def read(target):
            target = target if with_engine else None
            stream = Trickle(data, piece)
            for row in read_rows(codec, stream, faults.append, options, target, tally=tally):
                taken[with_engine] += row[0].messages if type(row[0]) is Taken else 0
                yield row

        with warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("always")
            written = _written(codec, read, faults.append, format, raw, scale)
        # A value that does not fit is reported at the end of its batch, wherever that falls.
        faults.sort(key=lambda fault: str(fault) if "does not fit" in fault.cause else "")
        return written, faults, tally, len(warned)

    (ours, *notes), (theirs, *expected) = convert(True), convert(False)
    assert notes == expected, (notes, expected)
    for own, other in zip(ours, theirs, strict=True):
        assert own == other, _difference(own, other)
    assert not taken[False]
    return taken[True] / max(notes[1].messages, 1)
