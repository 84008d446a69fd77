import sys

import pytest

import specwire
from specwire.project import packages
from specwire_generator.targets.python import compiling

DATA = b"\1\0\0\0\xc0\x81\x87" * 10


@pytest.fixture
def xml(tmp_path, monkeypatch):
    monkeypatch.setenv("SPECWIRE_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("SPECWIRE_PURE", raising=False)
    monkeypatch.setattr(packages, "LARGE_INPUT", len(DATA))
    path = tmp_path / f"{tmp_path.name}.xml"
    template = '<template name="A" id="1"><uInt32 name="N"/></template>'
    path.write_text(f"<templates>{template}</templates>")
    return path


def is_compiled(xml, data):
    message = next(specwire.read(xml, data)).message
    assert message.n == 7
    return sys.modules[type(message).__module__.partition(".")[0]].COMPILED


def test_a_large_input_compiles_the_package_once(xml, caplog, monkeypatch):
    def compile_package(name, files, runtime):
        """mypyc would take ten seconds, and `generate --compile` has its own test."""
        return {"__init__.py": files["__init__.py"] + b"COMPILED = __name__ == %a\n" % name}

    monkeypatch.setattr(compiling, "has_compiler", lambda: True)
    monkeypatch.setattr(compiling, "compile_package", compile_package)
    assert [is_compiled(xml, data) for data in (DATA[:7], DATA, DATA[:7])] == [False, True, True]
    assert len(caplog.messages) == 1 and "the input is large: compiling" in caplog.text


def test_without_a_compiler_it_is_read_all_the_same(xml, caplog, monkeypatch):
    monkeypatch.setattr(compiling, "has_compiler", lambda: False)
    assert not is_compiled(xml, DATA) and "no working C compiler" in caplog.text


def test_a_compiled_package_that_does_not_load_is_deleted(xml, caplog):
    name = f"{packages.load_package(str(xml)).__name__}_{packages._build_digest()}"
    (folder := packages.cache_root() / name).mkdir()
    (folder / "__init__.py").write_text("raise ImportError('file too short')")
    assert not is_compiled(xml, DATA) and "file too short" in caplog.text and not folder.exists()
