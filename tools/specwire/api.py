"""`specwire.read` and `specwire.to_arrow`."""

import io
import os
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from types import ModuleType
from typing import IO, TYPE_CHECKING, Any, Literal, Protocol, TypedDict, TypeVar, Unpack, overload

from specwire_generator.language.problems import UsageError

from .engine import Target
from .project.packages import load_for_objects, load_package
from .reading.capture import Fault, Report, Tally
from .reading.capture.compression import likely_size
from .reading.inputs import check_options, read_rows
from .reading.package_decoder import Codec
from .reading.placed_messages import DEFAULT_SCALE, Item, Options, Row, item_of
from .reading.preambles import ReadWarning

if TYPE_CHECKING:
    import pyarrow

__all__ = ["Fault", "Item", "ReadError", "Tally", "read", "to_arrow"]

M = TypeVar("M")
M_co = TypeVar("M_co", covariant=True)

Name = str | os.PathLike[str]
Source = Name | bytes | bytearray | memoryview | IO[bytes] | io.BufferedIOBase


class ReadError(ValueError):
    """The first fault in an input, where no `on_error` takes it."""

    def __init__(self, fault: Fault) -> None:
        super().__init__(fault)
        self.fault = fault

    def __str__(self) -> str:
        return f"{self.fault.file}: {self.fault}" if self.fault.file else str(self.fault)


class _Package(Protocol[M_co]):
    def decode(self, data: bytes, /) -> M_co: ...


class _Choices(TypedDict, total=False):
    framing: Literal["preamble", "none"]
    input: Literal["auto", "raw", "hex", "log"]
    ports: Collection[int]
    messages: Collection[str]
    dedupe: bool
    header: int | str | os.PathLike[str] | None


def _prepare(
    protocol: object, choices: _Choices, load: Callable[[str], ModuleType] = load_package
) -> tuple[Codec, Options]:
    if isinstance(choices.get("messages"), str):
        raise TypeError("messages is a list of names, not one name")
    if isinstance(protocol, str | os.PathLike):
        try:
            protocol = load(os.fspath(protocol))
        except UsageError as error:
            raise ValueError(str(error)) from None
    if not isinstance(protocol, ModuleType):
        raise TypeError("the protocol is a generated package, its name, or the path of a spec")
    given: dict[str, Any] = dict(choices)
    options = Options(**given)
    codec = Codec(protocol, options.framing)
    check_options(codec, options)
    return codec, options


def _name(source: Source) -> str:
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", "")
    return os.fspath(name) if isinstance(name, str | os.PathLike) else ""


def _size(source: Source) -> int:
    if isinstance(source, bytes | bytearray | memoryview):
        return len(source)
    return likely_size(_name(source))


class _Reporter:
    """Takes the faults of one source, and sums it up."""

    def __init__(self, source: Source, on_error: Report | None, total: Tally | None) -> None:
        self._name, self._on_error, self._total = _name(source), on_error, total
        self.tally = Tally()

    def __call__(self, fault: Fault) -> None:
        fault = replace(fault, file=self._name)
        self.tally.faults += 1
        if self._total:
            self._total.faults += 1
        if self._on_error is None:
            raise ReadError(fault)
        self._on_error(fault)

    def finish(self) -> None:
        """No message is a fault only where no packet could be opened."""
        tally = self.tally
        if self._total:
            self._total.add(replace(tally, faults=0))
        if tally.is_blank:
            cause = f"no message was found ({tally})"
            if tally.packets and tally.unopened == tally.packets:
                self(Fault(cause))
            else:
                warnings.warn(f"{self._name or 'the input'}: {cause}", ReadWarning, stacklevel=1)


def _rows(
    codec: Codec, source: Source, report: _Reporter, options: Options, target: Target | None = None
) -> Iterator[Row]:
    with ExitStack() as stack:
        stream: Any = source
        if isinstance(source, str | os.PathLike):
            stream = stack.enter_context(open(source, "rb"))
        elif isinstance(source, bytes | bytearray | memoryview):
            stream = io.BytesIO(source)
        elif isinstance(stream, io.TextIOBase):
            raise TypeError("the file must be opened in binary mode")
        yield from read_rows(codec, stream, report, options, target, tally=report.tally)
    report.finish()


@overload
def read(
    protocol: Name,
    source: Source,
    *,
    on_error: Callable[[Fault], object] | None = None,
    tally: Tally | None = None,
    **choices: Unpack[_Choices],
) -> Iterator[Item[Any]]: ...
@overload
def read(
    protocol: _Package[M],
    source: Source,
    *,
    on_error: Callable[[Fault], object] | None = None,
    tally: Tally | None = None,
    **choices: Unpack[_Choices],
) -> Iterator[Item[M]]: ...
def read(
    protocol: Name | _Package[Any],
    source: Source,
    *,
    on_error: Callable[[Fault], object] | None = None,
    tally: Tally | None = None,
    **choices: Unpack[_Choices],
) -> Iterator[Item[Any]]:
    """The messages of a capture, a raw dump, hex text or a log, as they are read.

    A fault raises ReadError; with `on_error` it goes there, and reading goes on. Once the source is
    read to its end, what it held and what was passed over are added to `tally`.
    """
    codec, options = _prepare(protocol, choices, lambda name: load_for_objects(name, _size(source)))
    return map(item_of, _rows(codec, source, _Reporter(source, on_error, tally), options))


def to_arrow(
    protocol: Name | _Package[Any],
    source: Source | Iterable[Name],
    *,
    raw: bool = False,
    scale: int = DEFAULT_SCALE,
    on_error: Callable[[Fault], object] | None = None,
    tally: Tally | None = None,
    **choices: Unpack[_Choices],
) -> "dict[str, pyarrow.Table]":
    """A table for each type of message that occurs, by its name in the spec.

    `scale` is the decimal places of a column whose spec fixes none.
    """
    from .writing.arrow import join, tables

    if not 0 <= scale <= 38:
        raise ValueError(f"scale is from 0 to 38, not {scale}")
    codec, options = _prepare(protocol, choices)
    given: Any = source
    one = isinstance(source, str | os.PathLike | bytes | bytearray | memoryview)
    pieces: dict[str, list[pyarrow.Table]] = {}
    for each in [given] if one or hasattr(source, "read") else given:
        report = _Reporter(each, on_error, tally)
        rows = partial(_rows, codec, each, report, options)
        for name, table in tables(codec.schema, _name(each), rows, report, raw=raw, scale=scale):
            pieces.setdefault(name, []).append(table)
    return {name: join(parts) for name, parts in pieces.items()}
