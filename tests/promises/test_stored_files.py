"""The release's specs, scenario files, generated codecs and tables mean what they did."""

import json
import shutil
from pathlib import Path

import pyarrow.parquet
import pytest

from doc_pages import blocks
from release import SHIPPED, Code, missing
from specwire.project.packages import load_package


@pytest.fixture(scope="module")
def specs(tree):
    """Each of the release's specs and XML files, as a PROTOCOL argument."""
    found = {name: f"{tree / 'spec'}/{protocol}" for name, protocol in SHIPPED.items()}
    files = [tree / "examples" / "quotes.spec", *(tree / "tests" / "samples").iterdir()]
    # These have the options of format 1 that the release's own specs do not use.
    files += Path(__file__).with_name("specs").iterdir()
    return found | {path.stem: str(path) for path in files}


@pytest.fixture(scope="module")
def samples(old, specs, myapp, tmp_path_factory):
    """A folder of frames that the release encoded. The packages that it made go into myapp."""
    folder = tmp_path_factory.mktemp("samples")
    made = old.program("samples", *map("=".join, (specs | SHIPPED).items()), cwd=folder)
    for name in specs.keys() - SHIPPED.keys():
        shutil.copytree(made[name], myapp / f"my_{name}", dirs_exist_ok=True)
    return folder


def readings(code, samples, names, module):
    return code.program("codec", *(f"{n}={module.format(n)}" for n in names), cwd=samples)


@pytest.fixture(scope="module")
def expected(old, samples, specs, myapp):
    (samples / "myapp").symlink_to(myapp)
    user = Code([old.env["PYTHONPATH"], samples])
    return readings(user, samples, specs, "myapp.my_{}")


def test_the_shipped_codecs_agree_with_the_releases(today, samples, expected):
    now = readings(today, samples, SHIPPED, "specwire_protocols.{}")
    assert list(missing({name: expected[name] for name in SHIPPED}, now)) == []


def test_the_releases_codecs_do_the_same_on_todays_runtime(today, samples, expected):
    assert list(missing(expected, readings(today, samples, expected, "myapp.my_{}"))) == []


@pytest.mark.once
def test_the_releases_specs_give_codecs_that_agree(today, samples, specs, expected, myapp):
    for name, protocol in specs.items():
        shutil.copytree(load_package(protocol).__path__[0], myapp / f"new_{name}")
    assert list(missing(expected, readings(today, samples, specs, "myapp.new_{}"))) == []


@pytest.mark.once
def test_the_manuals_specs_load_and_the_scenario_files_pass(today, tree, tmp_path):
    pages = sorted((tree / "docs").glob("*.md"))
    commands = []
    for language, command in (("spec", "check"), ("scenario", "certify")):
        for text in (text for page in pages for text in blocks(page, language)):
            path = tmp_path / f"page{len(commands)}.spec"
            path.write_text(text, encoding="utf-8")
            commands.append([command, str(path)])
    suites = sorted((tree / "spec" / "certification").iterdir())
    commands += [["certify", str(path)] for path in suites]
    assert len(commands) > 5
    assert today.program("commands", json.dumps(commands)) == [0] * len(commands)


@pytest.mark.once
def test_parquet_and_json_lines_are_written_as_before(old, today, samples, recording, tmp_path):
    inputs = [(protocol, samples / f"{name}.bin") for name, protocol in SHIPPED.items()]
    inputs.append(("moex_fast", recording / "clean.pcap"))
    forms = (["parquet"], ["parquet", "--raw", "--scale", "4"], ["jsonl"])
    commands = [
        ["decode", protocol, str(path), "--out", f"{path.stem}-{number}/", "--format", *form]
        for protocol, path in inputs
        for number, form in enumerate(forms)
    ]
    results = []
    for code, folder in ((old, tmp_path / "old"), (today, tmp_path / "today")):
        folder.mkdir()
        statuses = code.program("commands", json.dumps(commands), cwd=folder)
        paths = [p for p in folder.rglob("*.*") if p.is_file() and "_specwire" not in p.parts]
        results.append((statuses, {path.relative_to(folder): path for path in paths}))
    (old_statuses, before), (statuses, now) = results
    assert statuses == old_statuses and now.keys() == before.keys() and len(now) > 300
    for name in before:
        if name.suffix == ".parquet":
            was, has = (pyarrow.parquet.ParquetFile(each[name]).read() for each in (before, now))
            assert has.schema == was.schema and has.equals(was), name
            assert (was.schema.metadata or {}).items() <= (has.schema.metadata or {}).items(), name
        else:
            assert now[name].read_bytes() == before[name].read_bytes(), name
