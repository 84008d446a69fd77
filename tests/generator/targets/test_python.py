import dataclasses
import inspect
import os
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

import specwire_runtime
from diff_fixtures import BINARY, FAST
from helpers import ROOT, run, shared
from specwire.project.packages import load_package, schema_of
from specwire.reading.json_messages import Reader
from specwire.writing.json_values import Printer
from specwire_generator.targets import output

pytestmark = pytest.mark.once
SAMPLES = ROOT / "tests" / "samples"


def snapshot(folder):
    return {path: path.read_bytes() for path in sorted(folder.rglob("*")) if path.is_file()}


def python(*arguments, cwd):
    done = subprocess.run([sys.executable, *arguments], cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def mypy(folder, *packages):
    """Strict, and with the runtime beside the code: mypy cannot see an editable install."""
    (folder / "specwire_runtime").symlink_to(Path(specwire_runtime.__file__).parent)
    return python("-m", "mypy", "--strict", "--config-file=", *packages, cwd=folder)


def test_awkward_names_and_texts_give_working_code():
    package = load_package(str(SAMPLES / "awkward.spec"))
    assert [cls.__name__ for cls in package.Message.__args__[:-1]] == [
        *("Message0", "X_OLR_CURR", "X_OLR_CURR_2", "Message_", "Decode"),
    ]
    assert [field.name for field in dataclasses.fields(package.Message0)] == [
        *(
            "yield_",
            "type",
            "none",
            "self_",
            "int_",
            "list_",
            "order_id",
            "order_id_2",
            "field",
            "if_",
        ),
    ]
    assert list(package.None_.__members__) == [
        "None_",
        "name_",
        "VALUE_1st",
        "hidden",
        "title_",
        "VALUE_",
        "a",
    ]
    assert inspect.getdoc(package.None_) == '""" + __import__(\'os\').abort() + """'
    assert package.REVISION == '1 """ \\'
    numbers = dict.fromkeys(("none", "self_", "int_", "field", "if_"), 1)
    printer, reader = Printer(schema_of(package)), Reader(schema_of(package))
    for member in package.None_:
        message = package.Message0(
            yield_=Decimal(1),
            type=member,
            list_=[package.Message0_List(in_=2)],
            order_id=package.Decimal_.class_,
            **numbers,
        )
        assert package.decode(package.encode(message)) == message
        assert reader.message(printer.message(message)) == message
    assert printer.message(message)["fields"]["list"] == [{"str": '"\\\n', "in": 2}]


def test_the_samples_pass_mypy_and_black(tmp_path):
    assert run("generate", *SAMPLES.iterdir(), "--out", tmp_path).status == 0
    packages = sorted(folder.name for folder in tmp_path.iterdir())
    assert len(packages) == len(list(SAMPLES.iterdir())) and "protocol_2nd_class" in packages
    python("-m", "black", "--check", "-l", "100", *packages, cwd=tmp_path)
    assert mypy(tmp_path, *packages).startswith("Success")


def test_the_whole_fix_dictionary_generates_and_passes_mypy(tmp_path):
    assert run("generate", shared("fix/quickfix/FIX44.xml"), "--out", tmp_path).status == 0
    assert mypy(tmp_path, "fix44").startswith("Success")
    assert python("-c", "import fix44; print(len(fix44.Message.__args__))", cwd=tmp_path) == "94\n"


def test_a_users_own_spec_compiles_inside_their_package(tmp_path):
    (tmp_path / "app").mkdir()
    (tmp_path / "app/__init__.py").touch()
    arguments = ("generate", SAMPLES / "operators.xml", "--out", tmp_path / "app")
    assert run(*arguments, "--compile").status == 0
    script = f"""
import random, sys
sys.path.append({str(ROOT / "tests/support")!r})
from app import operators
from arbitrary import Arbitrary
from specwire.project.packages import load_package
from specwire_generator.loading import load
path = {str(SAMPLES / "operators.xml")!r}
sides = [Arbitrary(package, load(path)) for package in (operators, load_package(path))]
for seed in range(300):
    ours, pure = (side.message(random.Random(seed)) for side in sides)
    data = operators.encode(ours)
    assert data == sides[1].package.encode(pure) and operators.decode(data) == ours
print(operators.COMPILED)
"""
    assert python("-c", script, cwd=tmp_path) == "True\n"
    # A library left from older source would shadow the new source.
    (tmp_path / "new.spec").write_text(FAST)
    assert (
        run(
            "generate", tmp_path / "new.spec", "--name", "operators", "--out", tmp_path / "app"
        ).status
        == 0
    )
    script = "from app import operators; print(operators.COMPILED, operators.B.__name__)"
    assert python("-c", script, cwd=tmp_path) == "False B\n"


def test_the_output_is_the_same_bytes_on_every_run(tmp_path):
    for seed in "12":
        run("generate", "kase_fast", "--out", tmp_path / seed, env={"PYTHONHASHSEED": seed})
    first, second = ([*snapshot(tmp_path / seed).values()] for seed in "12")
    assert first == second != []


def test_importing_a_package_loads_no_generator_library():
    script = "import sys; from specwire_protocols import spb_risk; print(*sys.modules)"
    loaded = set(python("-c", script, cwd=ROOT).split())
    assert not loaded & {
        "lark",
        "jinja2",
        "black",
        "mypy",
        "lxml",
        "typer",
        "asyncio",
        "specwire_generator",
    }


@pytest.fixture
def project(tmp_path):
    (tmp_path / "p.spec").write_text(BINARY)
    assert run("generate", "p.spec", "--out", "out", cwd=tmp_path).status == 0
    return tmp_path


def test_a_failed_generate_leaves_the_output_as_it_was(project):
    before = snapshot(project / "out")
    (project / "p.spec").write_text(BINARY.replace("msgid=1", "msgid=5"))
    (project / "q.spec").write_text(BINARY.replace("int4", "int44"))
    assert run("generate", "p.spec", "q.spec", "--out", "out", cwd=project).status == 1
    stale = run("generate", "p.spec", "--out", "out", "--check", cwd=project)
    assert (stale.status, "decoding.py: stale" in stale.err) == (1, True)
    assert snapshot(project / "out") == before


def test_only_its_own_files_are_replaced_or_deleted(project):
    (project / "out/p/mine.py").write_text("x = 1")
    (project / "p.spec").write_text(FAST)
    assert run("generate", "p.spec", "--out", "out", cwd=project).status == 0
    assert [(project / "out/p" / name).exists() for name in ("mine.py", "_binary.py")] == [
        True,
        False,
    ]
    (project / "out/p/catalog.py").write_text("mine too")
    (project / "p.spec").write_text(BINARY)
    before = snapshot(project / "out")
    refused = run("generate", "p.spec", "--out", "out", cwd=project)
    assert (refused.status, "catalog.py was not written by specwire" in refused.err) == (1, True)
    assert snapshot(project / "out") == before


def test_a_write_that_fails_half_way_is_undone(tmp_path, monkeypatch):
    output.write({tmp_path / "p": {"a.py": b"1", "b.py": b"1", "gone.py": b"1"}})
    before, write_bytes = snapshot(tmp_path), Path.write_bytes

    def full_disk(path, data):
        if data == b"big":
            raise OSError(28, os.strerror(28), str(path))
        return write_bytes(path, data)

    monkeypatch.setattr(Path, "write_bytes", full_disk)
    with pytest.raises(output.OutputError, match="No space"):
        output.write(
            {tmp_path / "p": {"a.py": b"2", "new.py": b"2"}, tmp_path / "q/r": {"a.py": b"big"}}
        )
    assert snapshot(tmp_path) == before
    assert [path.name for path in tmp_path.iterdir()] == ["p"]


def test_a_package_refuses_a_runtime_that_it_was_not_made_for():
    with pytest.raises(ImportError, match="upgrade specwire"):
        specwire_runtime.require(99, "mine")
