"""Decides which folders `generate` writes, and with what."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path

import specwire_runtime
from specwire_generator.language.problems import Problem, SpecError, UsageError
from specwire_generator.language.sources import SHIPPED, locate, shipped_names
from specwire_generator.loading import read_spec
from specwire_generator.model import Protocol
from specwire_generator.targets import wireshark
from specwire_generator.targets.python import compiling
from specwire_generator.targets.python.names import package_name
from specwire_generator.targets.python.render import render
from specwire_generator.targets.reference import page

from .packages import revision_suffix

CHECKOUT_OUTPUT = SHIPPED.parent / "generated" / "specwire_protocols"
"""Where the shipped packages lie, if this is a checkout."""


def shipped_protocols(target: str) -> dict[str, Protocol]:
    """By package name: each current revision, and the others marked `packaged`."""
    protocols = {}
    for name in shipped_names():
        spec = read_spec(locate(name))
        protocols[name] = spec.protocol()
        for revision in spec.packaged:
            protocols[name + revision_suffix(revision)] = spec.protocol(revision)
    if target == "wireshark":
        return {name: p for name, p in protocols.items() if wireshark.supports(p)}
    return protocols


def named_protocols(
    arguments: list[str], name: str | None, warn: Callable[[str], None]
) -> dict[str, Protocol]:
    """By package name. Revisions of one protocol, asked for together, get a suffix each."""
    loaded: list[Protocol] = []
    problems: list[Problem] = []
    for source in map(locate, dict.fromkeys(arguments)):
        try:
            spec = read_spec(source)
            loaded.append(spec.protocol(source.revision))
            for warning in spec.warnings(loaded[-1].revision):
                warn(str(warning))
        except SpecError as error:
            problems += error.problems
    if problems:
        raise SpecError(problems)
    if name is not None and (len(loaded) > 1 or package_name(name) != name):
        raise UsageError("--name takes one PROTOCOL, and must be a Python identifier")
    counts = Counter(protocol.name for protocol in loaded)
    protocols = {
        name or package_name(p.name + revision_suffix(p.revision) * (counts[p.name] > 1)): p
        for p in loaded
    }
    if len(protocols) < len(loaded):
        raise UsageError("two protocols have the same name and revision; generate each with --name")
    return protocols


def _import_name(folder: Path) -> str:
    """Compiled modules have their full name built in, parent packages included."""
    folder = folder.resolve()
    parts = [folder.name]
    while (folder := folder.parent).joinpath("__init__.py").is_file():
        parts.insert(0, folder.name)
    return ".".join(parts)


def target_files(
    protocol: Protocol,
    folder: Path,
    target: str,
    *,
    compile: bool,
    step: Callable[[str], None],
    note: Callable[[str], None],
) -> dict[str, bytes]:
    if target == "wireshark":
        texts = wireshark.render(protocol, folder.name)
    else:
        texts = (
            page.render(protocol) if target == "docs" else render(protocol, step=step, note=note)
        )
    files = {name: text.encode() for name, text in texts.items()}
    if compile:
        step("compiling with mypyc")
        runtime = Path(specwire_runtime.__file__).parent
        files |= compiling.compile_package(_import_name(folder), files, runtime)
    return files
