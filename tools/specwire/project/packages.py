"""The generated package for a PROTOCOL argument: a shipped one, or one made in a cache."""

import atexit
import hashlib
import importlib
import importlib.util
import logging
import os
import pkgutil
import re
import shutil
import sys
import sysconfig
import tempfile
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import specwire_generator
import specwire_runtime
from specwire_generator.language.revisions import order
from specwire_generator.language.sources import DICTIONARIES, Source, locate, read_bytes
from specwire_runtime.schema import Schema

from ..version import __version__

LARGE_INPUT = 32 << 20
"""A few inputs of this many bytes repay the minute that a large template file takes to compile."""

_log = logging.getLogger("specwire")
_not_compiled: set[str] = set()


def revision_suffix(revision: str) -> str:
    return "_" + re.sub(r"[^A-Za-z0-9]+", "_", revision)


def schema_of(package: ModuleType) -> Schema:
    schema: Schema = importlib.import_module(f"{package.__name__}.schema").SCHEMA
    return schema


def member_names(schema: Schema, enum: Any) -> dict[str, Any]:
    """An enum's members by the names in the spec."""
    renamed = schema.renamed.get(enum, {})
    return {renamed.get(name, name): member for name, member in enum.__members__.items()}


def _shipped(source: Source) -> ModuleType | None:
    name = f"specwire_protocols.{source.path.name}"
    if source.revision is None:
        return importlib.import_module(name)
    for candidate in (name + revision_suffix(source.revision), name):
        if importlib.util.find_spec(candidate):
            package = importlib.import_module(candidate)
            if package.REVISION == source.revision:
                return package
    return None


def shipped_names(name: str) -> list[str]:
    """What the packages of a shipped protocol are called. None is imported."""
    folders = importlib.import_module("specwire_protocols").__path__
    found = (module.name for module in pkgutil.iter_modules(folders))
    return [each for each in found if re.fullmatch(rf"{re.escape(name)}(_\d\w*)?", each)]


def shipped_revisions(name: str) -> list[ModuleType]:
    """The packages of a shipped protocol, the newest first."""
    ours = shipped_names(name)
    packages = [importlib.import_module(f"specwire_protocols.{each}") for each in ours]
    return sorted(packages, key=lambda package: order(package.REVISION), reverse=True)


@cache
def _generator_digest() -> bytes:
    root = Path(specwire_generator.__file__).parent
    files = [path for pattern in ("*.py", "*.j2", "*.lark") for path in root.rglob(pattern)]
    contents = (path.read_bytes() for path in sorted([*files, *DICTIONARIES.glob("*.spec")]))
    return hashlib.sha256(b"\0".join(contents)).digest()


def cache_root() -> Path:
    try:
        base = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        root = Path(os.environ.get("SPECWIRE_CACHE") or base / "specwire")
        root.mkdir(mode=0o700, parents=True, exist_ok=True)
        if os.access(root, os.W_OK):
            return root
    except (OSError, RuntimeError):
        pass
    root = Path(tempfile.mkdtemp(prefix="specwire-"))
    atexit.register(shutil.rmtree, root, ignore_errors=True)
    return root


def _generate(source: Source, folder: Path, compiled: bool) -> None:
    from specwire_generator.loading import read_spec
    from specwire_generator.targets.python.bytecode import precompile
    from specwire_generator.targets.python.compiling import compile_package
    from specwire_generator.targets.python.render import render

    texts = render(read_spec(source).protocol(source.revision), formatted=False)
    files = {name: text.encode() for name, text in texts.items()}
    if compiled:
        files |= compile_package(folder.name, files, Path(specwire_runtime.__file__).parent)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        staged = Path(scratch, "package")
        staged.mkdir()
        for name, content in files.items():
            (staged / name).write_bytes(content)
        list(precompile(staged))
        try:
            staged.rename(folder)
        except OSError:
            # Another process was first, with the same bytes.
            if not folder.is_dir():
                raise


def _contents(path: Path) -> list[bytes]:
    """Of a file, and of those that it includes."""
    data = read_bytes(path)
    if not re.search(rb"<([^\s<>]*:)?include\s", data.replace(b"\0", b"")):
        return [data]
    from specwire_generator.language.xml_document import included_bytes

    return [data, *included_bytes(data, str(path))]


def _cache_name(source: Source) -> str:
    digest = hashlib.sha256(_generator_digest() + repr(source.revision).encode())
    for path in source.files:
        for data in _contents(path):
            digest.update(hashlib.sha256(os.fsencode(path.name) + b"\0" + data).digest())
    return f"specwire_cache_{digest.hexdigest()[:24]}"


def _cached(source: Source, name: str, compiled: bool = False) -> ModuleType:
    if name not in sys.modules:
        folder = cache_root() / name
        if not (folder / "__init__.py").is_file():
            shutil.rmtree(folder, ignore_errors=True)
            _generate(source, folder, compiled)
        spec = importlib.util.spec_from_file_location(name, folder / "__init__.py")
        assert spec and spec.loader
        sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def load_package(argument: str) -> ModuleType:
    source = locate(argument)
    return (_shipped(source) if source.shipped else None) or _cached(source, _cache_name(source))


def _build_digest() -> str:
    """Of all that a compiled package is bound to, besides its source."""
    from importlib.metadata import version

    parts = (sysconfig.get_config_var("EXT_SUFFIX"), version("mypy"), version("librt"), __version__)
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:8]


def load_for_objects(argument: str, size: int) -> ModuleType:
    """The package to read `size` bytes with. A cached one is compiled, once, if they are many."""
    source = locate(argument)
    if package := _shipped(source) if source.shipped else None:
        return package
    name = _cache_name(source)
    native = f"{name}_{_build_digest()}"
    if os.environ.get("SPECWIRE_PURE", "0") not in ("", "0"):
        return _cached(source, name)
    if native in sys.modules or (cache_root() / native / "__init__.py").is_file():
        try:
            return _cached(source, native, compiled=True)
        except ImportError as error:
            _log.warning(
                "specwire: the compiled %s does not load, and is deleted: %s", argument, error
            )
            shutil.rmtree(cache_root() / native, ignore_errors=True)
            _not_compiled.add(native)
    # A fault in the spec shows before any word about compiling.
    pure = _cached(source, name)
    if size < LARGE_INPUT or native in _not_compiled:
        return pure
    from specwire_generator.targets.python.compiling import CompileError, has_compiler

    try:
        if not has_compiler():
            raise CompileError("no working C compiler was found")
        _log.warning("specwire: the input is large: compiling %s, which is done once", argument)
        return _cached(source, native, compiled=True)
    except (CompileError, ImportError) as error:
        _not_compiled.add(native)
        _log.warning("specwire: %s is read without compiling, which is slower: %s", argument, error)
        return pure
