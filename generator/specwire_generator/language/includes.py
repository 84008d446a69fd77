"""The files that an XML file takes in with XInclude: those in its own folder, and no others."""

import posixpath
import re
from collections.abc import Callable
from pathlib import Path
from urllib.parse import unquote

from .sources import MAX_SPEC_BYTES, read_bytes

MAX_INCLUDES = 256
_OUTSIDE = "it lies outside the folder of the including schema"

Fetch = Callable[[Path, str], bytes]
"""Takes a folder and a name within it. Raises ValueError, with the cause, if it has no bytes."""


def from_disk(folder: Path, name: str) -> bytes:
    try:
        path = (folder / name).resolve()
        if not path.is_relative_to(folder.resolve()):
            raise ValueError(_OUTSIDE)
        if not path.is_file():
            raise ValueError("there is no such file")
        return read_bytes(path)
    except (OSError, RuntimeError) as error:
        raise ValueError(f"it cannot be read: {error}") from None


class Includes:
    """Those of one top file."""

    def __init__(self, top: str, fetch: Fetch) -> None:
        self.folder, self._fetch = Path(top).parent, fetch
        self.open = [Path(top).name]
        """The files that are being read, by their names within the folder."""
        self.contents: list[bytes] = []

    def read(self, href: str) -> tuple[str, bytes]:
        """A file's name within the folder, and its bytes; or ValueError."""
        href = unquote(href).replace("\\", "/")
        name = posixpath.normpath(posixpath.join(posixpath.dirname(self.open[-1]), href))
        if re.match(r"/|[A-Za-z][\w+.-]*:", href) or name.split("/")[0] == "..":
            raise ValueError(_OUTSIDE)
        if name in self.open:
            raise ValueError("it includes itself")
        if len(self.contents) >= MAX_INCLUDES or sum(map(len, self.contents)) > MAX_SPEC_BYTES:
            raise ValueError(
                f"the includes exceed {MAX_INCLUDES} files or {MAX_SPEC_BYTES >> 20} MiB"
            )
        self.contents.append(self._fetch(self.folder, name))
        return name, self.contents[-1]
