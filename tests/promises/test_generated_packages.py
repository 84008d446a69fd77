"""Runtime interface 1: what the release generated runs on today's runtime."""

import ast
import importlib
import re
import shutil

import pytest

from release import Code, missing


def uses(source):
    """Each dotted name that a module takes from the runtime, for type checkers too."""
    nodes, bound = list(ast.walk(ast.parse(source))), {}
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("specwire_runtime"):
            bound |= {a.asname or a.name: f"{node.module}.{a.name}" for a in node.names}
    yield from bound.values()
    for node in nodes:
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in bound:
            yield f"{bound[node.value.id]}.{node.attr}"


def exists(name):
    parts = name.split(".")
    value = importlib.import_module(parts[0])
    try:
        for count, part in enumerate(parts[1:], 2):
            if hasattr(value, part):
                value = getattr(value, part)
            else:
                value = importlib.import_module(".".join(parts[:count]))
    except ImportError:
        return False
    return True


def test_every_name_that_generated_code_imports_exists(tree):
    files = (tree / "generated").rglob("*.py")
    names = {name for path in files for name in uses(path.read_text(encoding="utf-8"))}
    # A user's spec may take a branch of a template that no shipped one does.
    for path in (tree / "generator").rglob("*.j2"):
        lines = re.findall(r"from (specwire_runtime\S*) import (.+)", path.read_text("utf-8"))
        for module, listed in lines:
            words = re.findall(r"\w+", " ".join(re.findall(r'"(.*?)"', listed)))
            names |= {f"{module}.{word}" for word in words}
    assert {"specwire_runtime.fix.client.SessionClient", "specwire_runtime.feed._packets"} < names
    assert [name for name in sorted(names) if not exists(name)] == []


@pytest.fixture(scope="module")
def books(old, recording):
    before = old.program("books", "specwire_protocols.moex_fast", cwd=recording)
    assert all(each["orders"] for each in before["lossy"]["instruments"].values())
    # How a loss is mended may improve; what it ends in may not change.
    del before["lossy"]["events"]
    return before


@pytest.mark.parametrize("module", ["specwire_protocols.moex_fast", "myapp.my_moex_fast"])
def test_the_feed_handler_gives_the_same_events_and_books(today, recording, books, module):
    assert list(missing(books, today.program("books", module, cwd=recording))) == []


COMPILED = """
from decimal import Decimal
from myapp import compiled as fast

assert fast.COMPILED
entry = fast.MDEntry(
    md_update_action=fast.MDUpdateAction.New, md_entry_type=fast.MDEntryType.Bid, md_entry_id="1",
    symbol="KZTK", trading_session_id="EQBR", rpt_seq=1,
    md_entry_px=Decimal("10.5"), md_entry_size=Decimal(3),
)
update = fast.IncrementalRefresh(
    appl_ver_id="9", sender_comp_id="KASE", msg_seq_num=1, sending_time=1, group_md_entries=[entry]
)
assert fast.decode(fast.encode(update)) == update
handler = fast.feed_handler(["OLR"])
handler.receive("OLR", fast.encode(update), 0.0)
assert handler.instruments["KZTK", "EQBR"].book.best_bid == (Decimal("10.5"), 3, 1)
(bad,) = handler.receive("OLR", b"\\2\\0\\0\\0\\xc0", 0.0)
print(type(bad).__name__, fast.encode(update).hex())
"""


@pytest.mark.once
@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_a_package_that_the_release_compiled_runs(old, today, myapp, tmp_path):
    quick = tmp_path / "cc"
    quick.write_text('#!/bin/sh\nexec cc "$@" -O0\n')
    quick.chmod(0o755)
    generate = ("generate", "kase_fast", "--out", myapp, "--name", "compiled", "--compile")
    Code([old.env["PYTHONPATH"]], CC=str(quick)).specwire(*generate)
    before, now = (code.python("-c", COMPILED, cwd=myapp.parent) for code in (old, today))
    assert now == before and now.startswith("BadPacket ")
