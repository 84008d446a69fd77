"""import-linter sees circles between siblings. This sees those through an `__init__` too."""

from graphlib import TopologicalSorter

import grimp
import pytest


@pytest.mark.once
@pytest.mark.parametrize("root", ["specwire", "specwire_generator", "specwire_runtime"])
def test_no_module_imports_itself_by_any_way(root):
    graph = grimp.build_graph(root, cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert set(TopologicalSorter(imports).static_order()) == graph.modules
