"""A spec as it was at a git revision."""

import os
import subprocess
from pathlib import Path

from specwire_generator.language.includes import Fetch
from specwire_generator.language.problems import UsageError
from specwire_generator.language.sources import Source
from specwire_generator.loading import parse_spec
from specwire_generator.model import Protocol


def _git(folder: Path, *arguments: str) -> bytes:
    try:
        done = subprocess.run(["git", "-C", folder, *arguments], capture_output=True)
    except FileNotFoundError:
        raise UsageError("--against needs git") from None
    if done.returncode:
        raise UsageError(f"git: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout


def _files_at(given: Path, reference: str) -> tuple[list[tuple[str, bytes]], Fetch]:
    path = given.resolve()
    folder = path if path.is_dir() else path.parent
    commit = _git(folder, "rev-parse", "--verify", "--end-of-options", f"{reference}^{{commit}}")
    listed = _git(folder, "ls-tree", "-z", "--name-only", commit.decode().strip())
    names = [os.fsdecode(name) for name in listed.split(b"\0")]
    if path.is_dir():
        names = sorted(name for name in names if name.endswith(".spec") and name[0] != ".")
    else:
        names = [name for name in names if name == path.name]
    if not names:
        raise UsageError(f"{given} does not exist at {reference}")
    shown = given if path.is_dir() else given.parent
    files = (
        (str(shown / name), _git(folder, "cat-file", "blob", f"{commit.decode().strip()}:./{name}"))
        for name in names
    )

    def fetch(_: Path, name: str) -> bytes:
        try:
            return _git(folder, "cat-file", "blob", f"{commit.decode().strip()}:./{name}")
        except UsageError:
            raise ValueError(f"it does not exist at {reference}") from None

    return list(files), fetch


def load_at(source: Source, reference: str) -> Protocol:
    files, fetch = _files_at(source.path, reference)
    for path in source.joined:
        files += _files_at(path, reference)[0]
    return parse_spec(files, fetch).protocol(source.revision)
