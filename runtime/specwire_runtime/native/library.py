"""Loads the user's copy of an exchange's C library. No compiler is needed."""

import os
import platform
import struct
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..session.errors import SessionError

_ELF_MACHINES = {3: "x86", 40: "ARM", 62: "x86-64", 183: "ARM64"}


class LibraryError(SessionError):
    """The exchange's library is missing, or cannot be used."""


class Library(NamedTuple):
    ffi: Any
    functions: Any
    path: str


def _built_for(path: str) -> str:
    """What the file's first bytes say that it is."""
    try:
        with open(path, "rb") as file:
            head = file.read(20)
    except OSError:
        return ""
    if head.startswith(b"\x7fELF") and len(head) == 20:
        machine = _ELF_MACHINES.get(int.from_bytes(head[18:], "little"), "another processor")
        return f"a {32 * head[4]}-bit Linux library for {machine}"
    return "a Windows library" if head.startswith(b"MZ") else "no Linux or Windows library"


def _why_not(path: str, error: OSError, variable: str) -> str:
    advice = f"pass library=PATH, or set {variable}"
    reason = str(error).partition(".  Additionally")[0].split("': ", 1)[-1]
    if not os.path.dirname(path):
        return f"{reason}. It comes from the exchange, not with specwire: {advice}"
    if not os.path.isfile(path):
        return f"there is no such file. It comes from the exchange, not with specwire: {advice}"
    ours = f"{struct.calcsize('P') * 8}-bit, on {platform.system()} {platform.machine()}"
    return f"{reason}. The file is {_built_for(path) or 'unreadable'}, and this Python is {ours}"


def load(
    path: str | os.PathLike[str] | None,
    *,
    title: str,
    variable: str,
    default: str,
    declarations: str,
    required: Iterable[str],
) -> Library:
    """The library at `path`, else where the environment `variable` says, else `default`.

    A bare name is a file of the current folder, or else is left to the system's search.
    Of the functions in the C `declarations`, it must have the `required` ones.
    """
    import cffi  # Slow, and only these clients need it.

    name = os.fspath(path or os.environ.get(variable) or default)
    if name != default and os.path.isfile(name):
        name = os.path.abspath(name)
    ffi = cffi.FFI()
    ffi.cdef(declarations)
    try:
        functions = ffi.dlopen(name)
    except OSError as error:
        cause = _why_not(name, error, variable)
        raise LibraryError(f"the {title} library {name} cannot be loaded: {cause}") from None
    if missing := [function for function in required if not hasattr(functions, function)]:
        raise LibraryError(
            f"{name} is not the {title} library, or is too old: it lacks {', '.join(missing)}"
        )
    return Library(ffi, functions, name)
