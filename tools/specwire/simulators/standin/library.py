"""Finding or building a stand-in's C library, and copies of it that know their simulator."""

import hashlib
import os
import shlex
import shutil
import subprocess
import sysconfig
import tempfile
from functools import cache
from pathlib import Path

from specwire_generator.language.problems import UsageError
from specwire_runtime.session.machine import Address

from ...project.packages import cache_root

_HERE = Path(__file__).parent


def compiler() -> list[str]:
    """The command of a C compiler: $CC, or else Python's own or `cc`."""
    named = os.environ.get("CC")
    for choice in [named] if named else [sysconfig.get_config_var("CC"), "cc"]:
        command = shlex.split(choice or "")
        if command and shutil.which(command[0]):
            return command
    raise UsageError(
        "the stand-in library is written in C, and this installation has no built copy of it: "
        f"install a C compiler, or name one in CC ({named or 'cc'} was not found)"
    )


@cache
def built(sources: Path) -> Path:
    """The library of a folder of C files: the wheel's, or else one built into the cache."""
    if os.name != "posix":
        raise UsageError("the stand-in libraries do not run on Windows")
    shipped = sources / f"library{sysconfig.get_config_var('EXT_SUFFIX')}"
    if shipped.is_file():
        return shipped
    files = sorted([*sources.glob("*.[ch]"), *_HERE.glob("*.[ch]")])
    contents = [sysconfig.get_platform().encode(), *(file.read_bytes() for file in files)]
    path = cache_root() / f"standin_{hashlib.sha256(b'/'.join(contents)).hexdigest()[:24]}.so"
    if not path.is_file():
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            made = Path(folder, path.name)
            command = [*compiler(), "-shared", "-fPIC", "-O1", f"-I{_HERE}", "-o", str(made)]
            command += [*map(str, sorted(sources.glob("*.c"))), "-ldl", "-lpthread"]
            result = subprocess.run(command, capture_output=True, text=True, errors="replace")
            if result.returncode:
                raise UsageError(f"the stand-in library did not compile:\n{result.stderr[-4000:]}")
            made.replace(path)
    return path


def new_folder() -> Path:
    """In the cache, since the system's temporary folder may forbid running code."""
    return Path(tempfile.mkdtemp(prefix="standin_copy_", dir=cache_root()))


def install(sources: Path, path: Path, address: Address | None) -> Path:
    """Copy the library to `path`. Loaded from there, it calls the simulator at `address`."""
    library, note = built(sources), path.with_name("simulator.address")
    if path.exists() and not note.exists():
        raise UsageError(f"{path} exists, and may be the exchange's library: choose another folder")
    path.parent.mkdir(parents=True, exist_ok=True)
    host, port = address or ("", "")
    note.write_text(f"{host} {port}\n")
    path.unlink(missing_ok=True)  # Writing over it would crash a program that has it loaded.
    shutil.copy(library, path)
    return path
