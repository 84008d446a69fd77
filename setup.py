"""Finds the packages under the four roots, and compiles the hot modules if it can."""

import os
import runpy
import sys
from pathlib import Path

from setuptools import Extension, find_namespace_packages, setup

ROOTS = {
    "specwire": "tools/specwire",
    "specwire_generator": "generator/specwire_generator",
    "specwire_generator.spec": "spec",
    "specwire_protocols": "generated/specwire_protocols",
    "specwire_runtime": "runtime/specwire_runtime",
}

SESSIONS = ("session", "orders", "fix", "spb", "twime")
# Types and values that users build, subclass or inspect, and code that only awaits or reflects.
INTERPRETED = {"__init__", "client", "codec", "delivery", "errors", "interface", "options"}
INTERPRETED |= {"asts_interface", "credentials", "order", "reflected", "view", "views"}
# To keep the install short: the sessions, which mostly make system calls, and little-used codecs.
LIGHTLY_OPTIMISED = (
    "specwire_runtime.session.",
    "specwire_protocols.spb_registration.",
    "specwire_protocols.moex_twime_2.",
    "specwire_protocols.moex_mfix.",
)


def session_files():
    files = (
        path for name in SESSIONS for path in Path(ROOTS["specwire_runtime"], name).glob("*.py")
    )
    return sorted(str(path) for path in files if path.stem not in INTERPRETED)


def stand_ins():
    """Plain C libraries, not modules; `simulators/standin/library.py` finds them."""
    root = Path(ROOTS["specwire"], "simulators")
    return [
        Extension(
            f"specwire.simulators.{folder.parent.name}.native.library",
            sorted(map(str, folder.glob("*.c"))),
            include_dirs=[str(root / "standin")],
            libraries=["dl", "pthread"],
        )
        for folder in sorted(root.glob("*/native"))
        if os.name == "posix"
    ]


def column_engine():
    """It needs gcc or clang; without it, tables are made from objects, as in the pure build."""
    sources = sorted(map(str, Path(ROOTS["specwire"], "engine", "c").glob("*.c")))
    flags = ["-O3", "-g0", "-fvisibility=hidden"]
    return Extension("specwire.engine._native", sources, extra_compile_args=flags, optional=True)


def extensions():
    # An editable install must follow the source, and metadata needs no C.
    building = {"bdist_wheel", "build", "build_ext", "install"} & set(sys.argv)
    if not building or os.environ.get("SPECWIRE_PURE", "0") not in ("", "0"):
        return []
    compiling = runpy.run_path("generator/specwire_generator/targets/python/compiling.py")
    if not compiling["has_compiler"]():
        print("specwire: no C compiler was found; installing the pure build", file=sys.stderr)
        return []
    os.environ["MYPYPATH"] = os.pathsep.join(["generated", "runtime"])
    folders = sorted(path.parent for path in Path(ROOTS["specwire_protocols"]).glob("*/schema.py"))
    packages = {f"specwire_protocols.{folder.name}": folder for folder in folders}
    # The runtime reads and writes its buffers, so compiling it would gain nothing.
    del packages["specwire_protocols.moex_asts"]
    # In the same build, so that a package's calls into the feed handler are native too.
    packages["specwire_runtime.feed"] = Path(ROOTS["specwire_runtime"], "feed")
    sessions = {"specwire_runtime.session": session_files()}
    decimals = Extension("specwire_runtime._decimals", ["runtime/specwire_runtime/_decimals.c"])
    untrack = Extension("specwire_runtime._untrack", ["runtime/specwire_runtime/_untrack.c"])
    scan = Extension("specwire.reading.capture._scan", ["tools/specwire/reading/capture/_scan.c"])
    collect = Extension(
        "specwire_runtime.plaza2._collect", ["runtime/specwire_runtime/plaza2/_collect.c"]
    )
    built = compiling["extensions"](packages, sessions)
    for extension in built:
        if extension.name.startswith(LIGHTLY_OPTIMISED) and "-O2" in extension.extra_compile_args:
            extension.extra_compile_args = [*extension.extra_compile_args, "-O1"]
    return [*built, column_engine(), untrack, decimals, collect, scan, *stand_ins()]


modules = extensions()
setup(
    package_dir=ROOTS,
    packages=[
        package
        for name, root in ROOTS.items()
        for package in (name, *(f"{name}.{p}" for p in find_namespace_packages(root)))
    ],
    package_data={"": ["py.typed", "*.pyi", "*.c", "*.h", "*.spec", "*.j2", "*.lark", "*.lua"]},
    ext_modules=modules,
    options={
        # Separate folders, or a pure build would pick up an earlier build's libraries.
        "build": {"build_base": "build/compiled" if modules else "build/pure"},
        "build_ext": {"parallel": os.cpu_count()},
    },
)
