"""Puts generated files in place: all of them or none, and never over a file of the user's."""

import os
import shutil
import tempfile
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

MANIFEST = ".specwire-files"
"""Lists the files in a folder that the generator wrote, and so may replace or delete."""

Tree = Mapping[Path, Mapping[str, bytes]]
"""Folders, each with its files' names and contents."""


class OutputError(Exception):
    """The output cannot be written; nothing was changed."""


def _owned(folder: Path) -> set[str]:
    manifest = folder / MANIFEST
    if not manifest.is_file():
        return set()
    names = manifest.read_text(encoding="utf-8", errors="replace").splitlines()
    return {name for name in names if Path(name).name == name and (folder / name).is_file()}


def _differs(path: Path, content: bytes) -> bool:
    return not path.is_file() or path.read_bytes() != content


def is_extension(name: str) -> bool:
    return name.endswith((".so", ".pyd"))


def _changes(folder: Path, files: Mapping[str, bytes]) -> dict[str, bytes | None]:
    """New contents by name, None for a file to delete.

    The files of another target stay. Compiled modules stay only while their source does.
    """
    owned = _owned(folder)
    changes: dict[str, bytes | None] = {
        name: content for name, content in files.items() if _differs(folder / name, content)
    }
    suffixes = {Path(name).suffix for name in files}
    stale = {name for name in owned - files.keys() if Path(name).suffix in suffixes}
    if any(name.endswith(".py") for name in (*changes, *stale)):
        stale |= {name for name in owned - files.keys() if is_extension(name)}
    changes |= dict.fromkeys(sorted(stale))
    manifest = "".join(f"{name}\n" for name in sorted((owned - stale) | files.keys())).encode()
    if _differs(folder / MANIFEST, manifest):
        changes[MANIFEST] = manifest
    return changes


def stale_files(tree: Tree) -> list[Path]:
    """The files that `write` would change."""
    return [folder / name for folder, files in tree.items() for name in _changes(folder, files)]


def _make_folder(folder: Path, undo: ExitStack) -> None:
    if not folder.is_dir():
        _make_folder(folder.parent, undo)
        folder.mkdir()
        undo.callback(folder.rmdir)


def _swap(path: Path, content: bytes | None, scratch: Path, undo: ExitStack) -> None:
    new, old = scratch / f"new-{path.name}", scratch / f"old-{path.name}"
    if content is not None:
        new.write_bytes(content)
    if os.path.lexists(path):
        path.replace(old)
        undo.callback(old.replace, path)
    if content is not None:
        new.replace(path)
        undo.callback(path.unlink)


def write(tree: Tree) -> None:
    plans = {folder: _changes(folder, files) for folder, files in tree.items()}
    for folder, changes in plans.items():
        for name in sorted(changes.keys() - _owned(folder) - {MANIFEST}):
            if os.path.lexists(folder / name):
                raise OutputError(f"{folder / name} was not written by specwire; move it away")
    scratches = []
    try:
        with ExitStack() as undo:
            for folder, changes in plans.items():
                _make_folder(folder, undo)
                scratches.append(Path(tempfile.mkdtemp(prefix=".specwire-", dir=folder)))
                undo.callback(shutil.rmtree, scratches[-1])
                for name, content in changes.items():
                    _swap(folder / name, content, scratches[-1], undo)
            undo.pop_all()
    except OSError as error:
        raise OutputError(f"cannot write {error.filename or folder}: {error.strerror}") from None
    for scratch in scratches:
        shutil.rmtree(scratch)
