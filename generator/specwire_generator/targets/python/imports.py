"""Writes the import lines of a generated module from the names that it uses."""

import ast
import sys
from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from pathlib import Path

MARK = "# imports\n"

_SIZED = [f"{kind}{bits}" for kind in "iuf" for bits in (16, 32, 64)]
_NUMBERS = ["i8", *(f"{type}_{order}" for type in _SIZED for order in ("le", "be"))]
_MODULES = {
    "": ["datetime", "math"],
    "collections.abc": ["Callable", "Mapping"],
    "dataclasses": ["dataclass"],
    "decimal": ["Decimal"],
    "typing": ["Any", "Final", "Literal", "TypeAlias", "final"],
    "librt.strings": [
        "BytesWriter",
        *(f"{verb}_{n}" for verb in ("read", "write") for n in _NUMBERS),
    ],
    "mypy_extensions": ["i64", "mypyc_attr"],
    "specwire_runtime": ["DecodeError", "ValidationError", "Violation"],
    "specwire_runtime.enums": ["Flags", "IntEnum", "StrEnum"],
    "specwire_runtime.errors": ["Incomplete"],
    "specwire_runtime.schema": ["FieldInfo", "RecordInfo", "Schema", "Topic", "masked_repr"],
    ".": ["enums", "messages", "lookups"],
    ".schema": ["SCHEMA"],
    ".validation": ["validate"],
}


def _defined(tree: ast.Module) -> set[str]:
    names = set()
    for node in tree.body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
            names.add(node.target.id)
    return names


@cache
def _support_names(file: Path) -> set[str]:
    tree = ast.parse(file.read_text(encoding="utf-8"))
    return {name for name in _defined(tree) if not name.startswith("_")}


def _section(module: str) -> int:
    top = module.partition(".")[0]
    if module == "" or top in sys.stdlib_module_names:
        return 0
    return {"specwire_runtime": 2, "": 3}.get(top, 1)


def importable(support: list[Path], further: Mapping[str, list[str]]) -> dict[str, list[str]]:
    """By module, the names that a package's modules may use."""
    offered = _MODULES | {f".{file.stem}": sorted(_support_names(file)) for file in support}
    return offered | {module: offered.get(module, []) + names for module, names in further.items()}


def add_imports(source: str, offered: Mapping[str, list[str]], also_read: set[str]) -> str:
    """Replace the mark with imports for the names that the module reads and never binds."""
    if MARK not in source:
        return source
    tree = ast.parse(source)
    names_read = (
        n for n in ast.walk(tree) if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load)
    )
    used = ({node.id for node in names_read} | also_read) - _defined(tree)
    sections = defaultdict(list)
    for module, names in sorted(offered.items()):
        needed = sorted(used.intersection(names))
        used -= set(needed)
        if needed and module:
            sections[_section(module)].append(f"from {module} import {', '.join(needed)}\n")
        elif needed:
            sections[0] += [f"import {name}\n" for name in needed]
    return source.replace(MARK, "\n".join("".join(sections[key]) for key in sorted(sections)), 1)
