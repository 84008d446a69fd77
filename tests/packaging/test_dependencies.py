import ast
import re
import sys
import tomllib

from helpers import ROOT

ROOTS = ("generator", "generated", "runtime", "tools")
PROVIDED_BY = {"backports": "backports.zstd", "mypyc": "mypy", "dask": "distributed"}
# The plugin is imported only by pytest, and `compression` is in Python from 3.14 on.
NOT_NEEDED = {"pytest", "compression"}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def test_the_product_imports_only_what_it_declares():
    """The tests' own environment has more, and would hide a missing one."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lines = sum(project["optional-dependencies"].values(), project["dependencies"])
    declared = {re.match(r"[\w.]+", line)[0] for line in lines}
    used = {name for top in ROOTS for path in (ROOT / top).rglob("*.py") for name in imported(path)}
    outside = {PROVIDED_BY.get(name, name) for name in used if not name.startswith("specwire")}
    assert outside - declared - NOT_NEEDED - sys.stdlib_module_names == set()
