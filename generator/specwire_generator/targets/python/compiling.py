"""Compiles generated packages with mypyc. `setup.py` loads this file too, by its path."""

import os
import re
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

_HOT = {"messages", "lookups", "decoding", "encoding", "validation"}
"""Enums stay plain Python, so that unknown members and raw values pass in both builds alike."""

# These passes take a sixth of gcc's time, and find little in code that mostly calls Python's API.
_GCC_SAVINGS = ["-fno-gcse", "-fno-tree-pre", "-fno-schedule-insns2"]
_GCC_SAVINGS += ["-fno-expensive-optimizations", "--param=ggc-min-heapsize=700000"]
# Looking for warnings takes a third of it, and nobody reads mypyc's C.
_GCC_SAVINGS += ["-w", "-ftrack-macro-expansion=0"]

_C_FUNCTION = re.compile(r"^(?:static )?[A-Za-z_][\w ]*[ *\n](\w+)\([^;\n]*\)\s*\{", re.MULTILINE)
# By mypyc's names: what runs once at import, and the Python entries to private functions.
_RUNS_ONCE = re.compile(r"___top_level__$|^CPy(GlobalsInit|Init_|Exec_)|_(vtable|coroutine)_setup$")
_PRIVATE_ENTRY = re.compile(r"^CPyPy_.*[^_]____[a-z]\w*[^_]$")
_SETTER = re.compile(r"^(?!CPy).*_set_")


class CompileError(Exception):
    pass


def has_compiler() -> bool:
    """Whether a C extension can be built here."""
    script = (
        "from setuptools import Extension, setup;"
        "setup(name='probe', ext_modules=[Extension('probe', ['probe.c'])])"
    )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "probe.c").write_text(
            "#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) { return NULL; }\n"
        )
        command = [sys.executable, "-c", script, "build_ext"]
        return subprocess.run(command, cwd=folder, capture_output=True).returncode == 0


def _is_gcc() -> bool:
    command = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    try:
        version = subprocess.run([*command, "--version"], capture_output=True).stdout
    except OSError:
        return False
    return b"Free Software Foundation" in version


def _spare_cold_code(source: Path) -> None:
    """Tells gcc which functions not to work hard on. They would take a quarter of its time."""

    def marked(function: re.Match[str]) -> str:
        name = function[1]
        if _RUNS_ONCE.search(name) or _PRIVATE_ENTRY.search(name):
            return f'__attribute__((optimize("O0"))) {function[0]}'
        if _SETTER.search(name):
            return f'__attribute__((optimize("Og"))) {function[0]}'
        return function[0]

    source.write_text(_C_FUNCTION.sub(marked, source.read_text("utf-8")), "utf-8")


def _is_compiled(module: str) -> bool:
    return module in _HOT or (module.startswith("_") and module != "__init__")


def extensions(
    packages: Mapping[str, Path], others: Mapping[str, list[str]] | None = None
) -> list[Any]:
    """setuptools extensions: one shared library for each package, given by its import name.

    `others` gives the files of further libraries, by the package that each is put in.
    """
    from mypyc.build import mypycify

    groups: list[tuple[list[str], str | None]] = [
        (
            sorted(str(path) for path in folder.glob("*.py") if _is_compiled(path.stem)),
            f"{name}._native",
        )
        for name, folder in packages.items()
    ]
    groups += [(files, f"{name}._native") for name, files in (others or {}).items()]
    paths = [path for files, _ in groups for path in files]
    options = ["--config-file=", "--follow-imports=silent"]
    built: list[Any] = mypycify([*options, *paths], opt_level="2", debug_level="0", separate=groups)
    if _is_gcc():
        for extension in built:
            extension.extra_compile_args = [*extension.extra_compile_args, *_GCC_SAVINGS]
            if extension.name.endswith("__mypyc"):
                _spare_cold_code(Path(extension.sources[0]))
    # The largest first, so that two cores finish together.
    return sorted(built, key=lambda extension: -sum(map(os.path.getsize, extension.sources)))


def compile_package(name: str, files: Mapping[str, bytes], runtime: Path) -> dict[str, bytes]:
    """The compiled modules of a package that will be imported as `name`.

    `runtime` is the folder of the runtime package, which mypyc reads for its types.
    """
    if not has_compiler():
        raise CompileError("no working C compiler was found; generate without --compile")
    with tempfile.TemporaryDirectory() as root:
        folder = Path(root)
        (folder / runtime.name).symlink_to(runtime, target_is_directory=True)
        for part in name.split("."):
            folder /= part
            folder.mkdir()
            (folder / "__init__.py").touch()
        for file, content in files.items():
            (folder / file).write_bytes(content)
        command = [sys.executable, "-P", __file__, name]
        result = subprocess.run(command, cwd=root, capture_output=True, text=True, errors="replace")
        if result.returncode:
            raise CompileError(f"mypyc failed:\n{(result.stdout + result.stderr)[-4000:]}")
        return {p.name: p.read_bytes() for p in folder.iterdir() if p.suffix in (".so", ".pyd")}


if __name__ == "__main__":
    from setuptools import setup

    setup(
        name="generated",
        packages=[],
        ext_modules=extensions({sys.argv[1]: Path(*sys.argv[1].split("."))}),
        script_args=["build_ext", "--inplace", "--parallel", str(os.cpu_count() or 1)],
    )
