import importlib
import sys

import pytest

from capture_helpers import cli
from specwire_generator.diff import compare
from specwire_generator.diff.wire_rules import WireRules
from specwire_generator.encodings import ENCODINGS
from specwire_generator.language.importing import Importer
from specwire_generator.loading import is_importable, parse_spec
from specwire_generator.model import Encoding, Field, Protocol, Record
from specwire_generator.model.builder import Builder
from specwire_generator.targets import wireshark
from specwire_generator.targets.python.classes import Package
from specwire_generator.targets.python.codec import Codec
from specwire_generator.targets.python.render import render
from specwire_generator.targets.python.validators import Validator
from specwire_generator.targets.reference import page
from specwire_generator.targets.reference.sections import Reference

pytestmark = pytest.mark.once

HOOKS = [Field, Record, Protocol, Builder, Importer, Package, Codec, Validator]
HOOKS += [WireRules, Reference, wireshark.Dissector]

TOY = {
    "__init__.py": "",
    "builder.py": """
from specwire_generator.model import integer_type
from specwire_generator.model.builder import Builder

class ToyBuilder(Builder):
    TYPES = {"byte": integer_type("byte", 1, signed=False)}

    def read_record(self, record, table, options):
        record.msgid = options.integer("msgid")
""",
    "importer.py": """
from specwire_generator.language.importing import Importer
from specwire_generator.language.parser import parse

class ToyImporter(Importer):
    @classmethod
    def accepts(cls, offer):
        return offer.data.startswith(b"\\xff\\x00")

    def tables(self):
        rows = "".join(f" - {chr(name)} byte\\n" for name in self.offer.data[2:])
        text = f"protocol toy revision 1 encoding toy\\nmessage M msgid=1\\n{rows}"
        return parse(text, self.offer.name, self.offer.problems)
""",
    "templates/decoding.py.j2": """NAME = {{ protocol.name | literal }}
# imports

def decode(data):
    return Decoder().feed(data)[0]

class Decoder(Stream):
    def _read(self):
        frame = self._data[self._at : self._at + 2]
        if frame[0] != ord("M"):
            raise DecodeError("no message starts here", "frame", self._at)
        if len(frame) < 2:
            raise Incomplete("cut off", "a", self._at)
        self._at += 2
        return messages.M(a=frame[1])
""",
    "templates/encoding.py.j2": "def encode(message, check=True): return b'M%c' % message.a\n",
}


@pytest.fixture
def toy(tmp_path, monkeypatch):
    (tmp_path / "toy_encoding/templates").mkdir(parents=True)
    for name, text in TOY.items():
        (tmp_path / "toy_encoding" / name).write_text(text)
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    assert not is_importable(b"\xff\x00a", "saved.bin")
    monkeypatch.setitem(ENCODINGS, "toy", Encoding("toy", "toy_encoding"))


def test_every_folder_with_templates_is_in_the_registry():
    root = ENCODINGS["fix"].folder.parent
    assert {path.parent.name for path in root.glob("*/templates")} == set(ENCODINGS)


@pytest.mark.parametrize("encoding", ENCODINGS.values(), ids=ENCODINGS)
def test_no_hook_lies_where_it_is_not_looked_for(encoding):
    defined = {
        cls
        for path in encoding.folder.glob("[a-z]*.py")
        for module in [importlib.import_module(f"{encoding.package}.{path.stem}")]
        for cls in vars(module).values()
        if isinstance(cls, type) and cls.__module__ == module.__name__
        if issubclass(cls, tuple(HOOKS)) and not cls.__name__.startswith("_")
    }
    assert defined == {encoding.hook(base) for base in HOOKS} - set(HOOKS)


def test_a_folder_and_a_registry_entry_make_an_encoding(toy):
    assert is_importable(b"\xff\x00a", "saved.bin")
    old, new = (parse_spec([("saved.bin", b"\xff\x00" + n)]).protocol() for n in (b"a", b"ab"))
    assert [(c.rule, c.level.name, c.where) for c in compare(old, new)] == [
        ("field-added", "wire", "M.b")
    ]
    files = render(new, formatted=False)
    assert "NAME = 'toy'" in files["decoding.py"]
    assert 'check.integer("b", value.b, 0, 255)' in files["validation.py"]
    assert "| b | b | byte |" in page.render(new)["reference.md"]
    assert not wireshark.supports(new)


def test_the_tools_read_a_new_encoding_past_damage_and_refuse_to_annotate_it(toy, tmp_path):
    (tmp_path / "toy.bin").write_bytes(b"\xff\x00a")
    (tmp_path / "in.bin").write_bytes(b"M\1??M\2M\3")
    files = (tmp_path / "toy.bin", tmp_path / "in.bin")
    result = cli(*files, "--format", "jsonl")
    assert [line["fields"] for line in result.lines] == [{"a": 1}, {"a": 2}, {"a": 3}]
    assert result.status == 1 and "2 bytes are skipped" in result.err
    result = cli(*files, "--annotate")
    assert (result.status, result.out) == (2, "") and "and not of toy" in result.err
