"""Saves the first import of a large package the work of compiling it."""

import compileall
from collections.abc import Iterator
from pathlib import Path
from py_compile import PycInvalidationMode

LARGE_SOURCE = 200_000


def precompile(folder: Path) -> Iterator[str]:
    """Yields each large module's name before its turn. A failure only leaves the work to Python.

    Python checks the bytecode against the source's hash: it outlasts a copy, and is never stale.
    """
    for path in sorted(folder.glob("*.py")):
        if path.stat().st_size > LARGE_SOURCE:
            yield path.name
            mode = PycInvalidationMode.CHECKED_HASH
            compileall.compile_file(path, quiet=2, invalidation_mode=mode)
