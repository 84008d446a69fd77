"""The folder in which an output waits until it is whole."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def scratch_folder(parent: Path, prefix: str, *, from_pipe: bool) -> Iterator[Path]:
    """What a pipe gave cannot be made again: an error leaves it there, and says so."""
    folder, kept = Path(tempfile.mkdtemp(prefix=prefix, dir=parent)), False
    try:
        yield folder
    except OSError as error:
        kept = from_pipe and any(path.stat().st_size for path in folder.iterdir())
        if kept:
            raise OSError(f"{error}; what was written until then is kept in {folder}") from error
        raise
    finally:
        if not kept:
            shutil.rmtree(folder, ignore_errors=True)
