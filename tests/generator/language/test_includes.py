import subprocess

import pytest

from helpers import run
from specwire.project.packages import load_package
from specwire_generator.language.problems import SpecError
from specwire_generator.loading import load

pytestmark = pytest.mark.once
TYPES = '<types>\n<type name="Count" primitiveType="uint32"/></types>'


def include(href, more=""):
    return f'<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="{href}" {more}/>'


@pytest.fixture
def schema(tmp_path):
    folder = tmp_path / "schema"
    (folder / "parts").mkdir(parents=True)
    (folder / "common.xml").write_text(TYPES)
    (tmp_path / "outside.xml").write_text(TYPES)

    def write(included):
        message = '<message name="Tick" id="1"><field name="Qty" id="1" type="Count"/></message>'
        (folder / "demo.xml").write_text(f"<messageSchema>{included}{message}</messageSchema>")
        return folder / "demo.xml"

    return write


def test_includes_nest_and_a_fault_names_the_included_file(schema):
    path = schema(include("parts/all.xml"))
    (path.parent / "parts/all.xml").write_text(f"<types>{include('../common.xml')}</types>")
    assert load(str(path)).messages[0].size == 4
    assert "Count  uint32" in run("import", path).out
    (path.parent / "common.xml").write_text(TYPES.replace("uint32", "uint33"))
    with pytest.raises(SpecError, match=r"common\.xml:2:1: 'uint33'"):
        load(str(path))


@pytest.mark.parametrize(
    ("href", "more", "cause"),
    [
        ("../outside.xml", "", "outside the folder"),
        ("%2e%2e/outside.xml", "", "outside the folder"),
        ("{folder}/outside.xml", "", "outside the folder"),
        ("file://{folder}/outside.xml", "", "outside the folder"),
        ("link.xml", "", "outside the folder"),
        ("demo.xml", "", "includes itself"),
        ("missing.xml", "", "no such file"),
        ("common.xml", 'parse="text"', "whole XML file"),
        ("common.xml", 'xpointer="a"', "whole XML file"),
    ],
)
def test_only_whole_files_of_the_schemas_folder(schema, tmp_path, href, more, cause):
    path = schema(include(href.format(folder=tmp_path), more))
    (path.parent / "link.xml").symlink_to(tmp_path / "outside.xml")
    with pytest.raises(SpecError, match=cause):
        load(str(path))


def test_the_cache_and_the_history_follow_an_included_file(schema):
    path = schema(include("common.xml"))
    git = ["git", "-c", "user.name=a", "-c", "user.email=a@example.com"]
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "One"]):
        subprocess.run(git + command, cwd=path.parent, check=True)
    before = load_package(str(path))
    (path.parent / "common.xml").write_text(TYPES.replace("uint32", "uint64"))
    after = load_package(str(path))
    assert [len(each.encode(each.Tick(qty=1))) for each in (before, after)] == [12, 16]
    assert "uint32 became uint64" in run("diff", path, "--against", "HEAD").out
