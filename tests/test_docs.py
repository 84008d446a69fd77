"""`python` blocks in the docs run, and `spec` blocks have no fault."""

import re
import subprocess
import sys

import pytest

from doc_pages import blocks
from helpers import ROOT, model_of, run
from specwire_generator.encodings.binary.envelope import parse_envelope

pytestmark = pytest.mark.once
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if blocks(p, language)], ids=lambda p: p.name
    )


@pages_with("python")
def test_the_python_examples_run(page, tmp_path):
    script = "\n".join(blocks(page, "python"))
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr


@pages_with("spec")
def test_the_spec_examples_are_valid(page):
    assert all(model_of(text).messages for text in blocks(page, "spec"))


@pages_with("envelope")
def test_the_envelope_examples_are_valid(page):
    assert all(parse_envelope(text.encode(), page.name) for text in blocks(page, "envelope"))


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in PAGES:
        links = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8"))
        assert [link for link in links if not (page.parent / link).exists()] == []
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_the_readme_shows_what_its_table_really_gives(tmp_path):
    spec = ROOT / "examples" / "quotes.spec"
    table, diff = blocks(PAGES[0], "text")
    assert table in spec.read_text()
    assert diff in run("diff", f"{spec}@1", spec).out
    run("generate", spec, "--out", tmp_path)
    assert blocks(PAGES[0], "py")[0] in (tmp_path / "quotes" / "decoding.py").read_text()


def test_the_commands_of_the_command_line_page_run(tmp_path):
    script = f'specwire() {{ "{sys.executable}" -m specwire "$@"; }}\n'
    script += "".join(blocks(ROOT / "docs" / "cli.md", "sh"))
    shown = subprocess.check_output(["bash", "-ec", script], cwd=tmp_path, text=True)
    assert '"login": "RISK01"' in shown
