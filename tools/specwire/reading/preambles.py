"""Notices a length that stands where FAST's sequence number is expected."""

import warnings
from collections.abc import Iterator
from itertools import chain

from ..engine import Taken
from .package_decoder import Codec
from .placed_messages import Row

_MSG_SEQ_NUM = 34
_LOOKED_AT = 3


class ReadWarning(UserWarning):
    """The input was read, but perhaps not as its sender meant it."""


def _is_length(codec: Codec, row: Row) -> bool:
    message, raw = row[0], row[-1]
    info = codec.schema.records.get(type(message))
    numbers = {int.from_bytes(raw[:4], "little"), int.from_bytes(raw[:4], "big")}
    if info is None or numbers.isdisjoint((len(raw), len(raw) - 4)):
        return False
    own = (getattr(message, f.attribute) for f in info.fields if f.tag == _MSG_SEQ_NUM)
    return next(own, None) != int.from_bytes(raw[:4], "little")


def watch_preambles(codec: Codec, rows: Iterator[Row]) -> Iterator[Row]:
    """The same rows. Warns if the first ones start with their own length."""

    def first() -> Iterator[Row]:
        lengths = seen = 0
        while seen < _LOOKED_AT and (row := next(rows, None)):
            # The engine takes no such message while it may be among the first.
            seen += row[0].messages + row[0].unwanted if type(row[0]) is Taken else 1
            lengths += _is_length(codec, row)
            yield row
            if lengths == 2:
                warnings.warn(
                    "the 4 bytes before each message are its length, not its sequence number."
                    " Each message is read with a fresh FAST dictionary; if the sender's lasts,"
                    " the values are wrong: describe the length in an envelope, for --header",
                    ReadWarning,
                    stacklevel=1,
                )
                return

    return chain(first(), rows)
