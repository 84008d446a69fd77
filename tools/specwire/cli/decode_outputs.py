"""What `decode --out` means: a file or a folder, and in which format."""

import os
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from specwire_generator.language.problems import UsageError

from .common import complain


class Format(StrEnum):
    table = "table"
    jsonl = "jsonl"
    csv = "csv"
    parquet = "parquet"


_EXTENSIONS = {f".{format}": format for format in Format}
_EXTENSIONS |= {".ndjson": Format.jsonl, ".json": Format.jsonl, ".pq": Format.parquet}
_PLAIN = ("", ".txt", ".log", ".out")
_PACKED = (".gz", ".zst", ".xz", ".bz2", ".zip")


class Output(NamedTuple):
    """With neither a file nor a folder, it is standard output."""

    format: Format
    file: Path | None = None
    folder: Path | None = None


def _is_folder(out: str, asked: Format | None, parallel: bool) -> bool:
    if os.path.exists(out):
        return os.path.isdir(out)
    tables = asked is Format.parquet or (asked is Format.csv and not out.lower().endswith(".csv"))
    return tables or parallel or out.endswith(("/", os.sep))


def choose_output(out: str | None, asked: Format | None, parallel: bool, shared: bool) -> Output:
    """Says so where the name promises something other than what is written.

    `parallel` is for --jobs or --scheduler, and `shared` where inputs go to other processes.
    """
    refusal = UsageError("--format parquet, --jobs and --scheduler need --out FOLDER")
    if not out or out == "-":
        if parallel or asked is Format.parquet:
            raise refusal
        return Output(asked or Format.table)
    extension = Path(out).suffix.lower()
    packed = extension in _PACKED
    named = _EXTENSIONS.get(Path(Path(out).stem).suffix.lower() if packed else extension)
    format = asked or named or Format.table
    # Beside --format, --jobs has always meant a folder, whatever its name.
    needs_folder = shared or (parallel and not (named and not asked))
    if _is_folder(out, asked, needs_folder):
        if named and not os.path.exists(out) and not out.endswith(("/", os.sep)):
            each = "type of message" if format in (Format.csv, Format.parquet) else "input"
            complain(f"{out}: this is a folder, with {format} files for each {each}")
        return Output(format, folder=Path(out).resolve())
    if needs_folder or asked is Format.parquet:
        raise refusal
    if packed:
        complain(f"{out}: written as {format}, and not compressed")
    elif named and named is not format:
        complain(f"{out}: written as {format}, as --format asks")
    elif not (asked or named or extension in _PLAIN):
        complain(f"{out}: written as a text table; .csv, .jsonl and .parquet choose a format")
    return Output(format, Path(out))
