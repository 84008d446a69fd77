"""Which revision of a FAST protocol an input is in, by the templates that its start holds."""

import io
import re
import select
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from types import ModuleType
from typing import Any

from specwire_runtime import DecodeError

from .inputs import all_rows
from .package_decoder import Codec
from .placed_messages import Options

_FIRST_HEAD, _UNKNOWN_HEAD, _MAX_HEAD = 1 << 16, 1 << 20, 1 << 24
_ENOUGH = 200
"""Messages of market data. Heartbeats and the like tell nothing: every revision reads them."""
_MAX_ROWS = 200_000
_TRICKLE = 1 << 14
"""A pipe that gives less at a time is not from a file."""
_STALL, _PATIENCE = 0.1, 3.0
_FIELD = re.compile(rb"[\0-\x7f]*[\x80-\xff]")


def unknown_template(message: Any) -> int | None:
    """The id of an UnknownMessage whose first field repeats its preamble, as a feed's does."""
    fields = [found[0] for found in islice(_FIELD.finditer(message.body[:40]), 3)]
    if len(fields) < 3:
        return None
    number = sum((byte & 0x7F) << 7 * place for place, byte in enumerate(reversed(fields[2])))
    return int(message.msgid) if number == message.sequence else None


@dataclass
class Trial:
    """How one revision fares on the start of an input."""

    package: ModuleType
    read: int = 0
    failed: int = 0
    unknown: set[int] = field(default_factory=set)


def _try(package: ModuleType, head: bytes, options: Options) -> Trial:
    codec, trial = Codec(package, options.framing), Trial(package)
    telling = {
        info.type
        for info in codec.schema.messages.values()
        if any(each.repeated for each in info.fields)
    }
    rows = all_rows(codec, io.BytesIO(head), lambda _: None, replace(options, dedupe=False))
    for message, *_ in islice(rows, _MAX_ROWS):
        if type(message) in telling:
            trial.read += 1
            if trial.read == _ENOUGH:
                break
        elif isinstance(message, DecodeError):
            trial.failed += 1
        elif not codec.is_known(message):
            trial.failed += 1
            trial.unknown |= {each for each in [unknown_template(message)] if each is not None}
    return trial


class Rewound(io.RawIOBase):
    """A pipe whose start has been looked at."""

    def __init__(self, head: bytes, rest: io.BufferedIOBase) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head.read(len(buffer)) or self._rest.read1(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def _is_ready(stream: io.BufferedIOBase) -> bool:
    with suppress(OSError, ValueError):  # Not every system can ask a pipe.
        return bool(select.select([stream], [], [], _STALL)[0])
    return True


def choose(
    usual: ModuleType,
    others: Callable[[], Iterable[ModuleType]],
    stream: io.BufferedIOBase,
    options: Options,
) -> tuple[Trial, bytes]:
    """The revision that reads most, which on a tie is the usual one, and the bytes taken.

    A live pipe is not kept waiting: after a few seconds with no market data, the usual one it is.
    """
    head, size, tried = bytearray(stream.read1(_FIRST_HEAD)), _FIRST_HEAD, 0
    deadline, best, ended = time.monotonic() + _PATIENCE, Trial(usual), not head
    while True:
        while not ended and len(head) < size and _is_ready(stream):
            chunk = stream.read1(size - len(head))
            head += chunk
            ended = not chunk
            if len(chunk) < _TRICKLE and time.monotonic() > deadline:
                break
        if len(head) > tried:
            tried, best = len(head), _try(usual, bytes(head), options)
            if best.failed:
                rivals = [_try(package, bytes(head), options) for package in others()]
                best = max([best, *rivals], key=lambda trial: trial.read)
        waited = len(head) < size and time.monotonic() > deadline
        enough = len(head) >= (_UNKNOWN_HEAD if best.unknown else _MAX_HEAD)
        if best.read or ended or waited or enough:
            return best, bytes(head)
        size *= 4 if len(head) >= size else 1
