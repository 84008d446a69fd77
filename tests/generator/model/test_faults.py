import os
import random
import re

import pytest

from diff_fixtures import BINARY, FAST, FILES, FIX, SBE
from helpers import ROOT, model_of, package_from, run
from specwire_generator.language.problems import SpecError
from specwire_generator.language.sources import shipped_names
from specwire_generator.loading import parse_spec
from specwire_generator.targets.python.render import render

pytestmark = pytest.mark.once

BAD = """protocol bad  revision 2  encoding binary little-endian

enum Side int1
    1  Buy
  200  Sell

component a
   0  inner  b
component b
   0  outer  a

message First  msgid=1  size=9
   0  id     int4
   5  side   Side
   6  more   int1
message Second  msgid=1
   0  name   asci16
  16  late   int1  sinse=1
  17  broken
"""


def faults(text):
    try:
        problems = parse_spec([("s", text if isinstance(text, bytes) else text.encode())]).faults()
    except SpecError as error:
        problems = error.problems
    return [f"{problem.place}: {problem.cause}" for problem in problems]


def test_check_reports_every_fault_at_once_with_its_place_and_line(tmp_path):
    (tmp_path / "bad.spec").write_text(BAD)
    result = run("check", "bad.spec", cwd=tmp_path)
    assert (result.status, result.out) == (1, "")
    assert result.err.splitlines()[::3] == [
        "bad.spec:5:3: 200 is out of range for int1 (-128..127)",
        "bad.spec:10:14: component cycle: a -> b -> a",
        "bad.spec:12:30: First is stated as 9 bytes, but its fields take 6",
        "bad.spec:14:4: side is stated at offset 5, but lies at 4",
        "bad.spec:16:9: duplicate msgid 1, first used at bad.spec:12:9",
        "bad.spec:17:14: unknown type 'asci16'; did you mean 'ascii16'?",
        "bad.spec:18:20: unknown option 'sinse'; did you mean 'since'?",
        'bad.spec:19:13: the line ends too early; a row here is POSITION NAME TYPE [options] ["description"]',  # noqa: E501
    ]
    assert result.err.splitlines()[1:3] == ["      200  Sell", "      ^"]


def test_the_shipped_specs_have_no_fault_in_any_revision():
    assert run("check", *shipped_names()).status == 0


@pytest.mark.parametrize(
    ("spec", "before", "after", "cause"),
    [
        (BINARY, "encoding binary", "encoding binary format=2", "upgrade specwire"),
        (BINARY, "encoding binary", "encoding xml", "unknown encoding"),
        (BINARY, "protocol p", "protocl p", "did you mean 'protocol'"),
        (BINARY, '"Bad"', '"Bad', "never closed"),
        (BINARY, '"Bad"', '"C:\\dir"', "bad escape"),
        (BINARY, "2 Sell", "1 Sell", "duplicate value 1"),
        (BINARY, "note ascii8", "side ascii8", "duplicate field 'side'"),
        (BINARY, "note ascii8", "seq int8", "a field of the frame"),
        (BINARY, "note ascii8", "note ascii8 since=2", "later than the protocol's revision"),
        (BINARY, "note ascii8", "note ascii8 optional", "unknown option 'optional'"),
        (BINARY, "note ascii8", "note ascii40000", "more than the frame can state"),
        (BINARY, "component Lot", "component Side", "already defined"),
        (BINARY, "keys=id", "keys=idd", "did you mean 'id'"),
        (BINARY, " keys=id", "", "has no keys="),
        (BINARY, "msgid=1", "msgid=1 size=dynamic", "not dynamic"),
        (BINARY, "msgid=1", "", "needs msgid="),
        (BINARY, " - note ascii8", " rule side = Bye", "no member 'Bye'; did you mean 'Buy'"),
        (SBE, "Time uint64", "Time uint64 optional null=-1", "out of range"),
        (SBE, " dimension=Head", "", "needs dimension="),
        (FAST, "string copy", "string increment", "integers only"),
        (FAST, "uInt32 increment", "uInt32 default", "needs a value"),
        (FAST, "uInt32 increment", "uInt32 copy=-1", "out of range"),
        (FIX, "38 Size", "11 Size", "duplicate tag 11"),
        (FIX, "38 Size", "10 Size", "the codec writes CheckSum"),
        (FIX, "Size required", "Sise required", "did you mean 'Size'"),
        (FILES, "- name", "2 name", "stated as column 2, not 1"),
    ],
)
def test_a_fault_is_named(spec, before, after, cause):
    assert faults(spec) == []
    assert cause in "\n".join(faults(spec.replace(before, after)))


def test_stated_offsets_describe_a_rows_newest_revision():
    text = (
        "protocol p revision 1.10 encoding binary\nmessage M msgid=1 size=5\n"
        " 0 old int2 until=1.9\n 0 new int4 since=1.10\n 4 last int1\n"
    )
    spec = parse_spec([("s", text.encode())])
    assert (spec.faults(), spec.revisions) == ([], ["1.9", "1.10"])
    assert [f.offset for f in spec.protocol("1.9").messages[0].fields] == [0, 2]
    assert "lies at 0" in faults(text.replace("0 old", "1 old"))[0]


@pytest.mark.parametrize("charset", ["utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_a_spec_reads_the_same_however_it_was_saved(charset, newline):
    text = BINARY.replace("Bad", "Ошибка")
    saved = text.replace("\n ", "\n\t").replace("\n", newline).encode(charset)
    assert render(parse_spec([("s", saved)]).protocol(), formatted=False) == render(
        model_of(text), formatted=False
    )


def test_a_spec_in_a_legacy_code_page_is_refused_with_the_fix():
    (fault,) = faults(BINARY.replace("Bad", "Ошибка").encode("cp1251"))
    assert fault == "s:23:5: byte 0xce is not utf-8 text; save the file as UTF-8"


TEMPLATES = (
    '<templates xmlns="urn:a"><template xmlns="urn:a" xmlns="urn:a" name="T" id="1"><!-- шаблон -->'
    '<string name="V" charset="unicode"><constant value="Рубль"/></string></template></templates>'
)


@pytest.mark.parametrize(
    ("declared", "charset"),
    [
        ("UTF-8", "utf-8-sig"),
        ("windows-1251", "cp1251"),
        ("UTF-8", "cp1251"),
        ("UTF-8", "utf-16"),
        ("windows-1251", "utf-8"),
    ],
)
def test_xml_is_read_as_it_comes(declared, charset):
    data = f'\r\n<?xml version="1.0" encoding="{declared}"?>\r\n{TEMPLATES}'.encode(charset)
    assert parse_spec([("t.xml", data)]).protocol().messages[0].fields[0].constant == "Рубль"


@pytest.mark.parametrize(
    ("xml", "fault"),
    [
        (
            '<!DOCTYPE t [<!ENTITY e "x">]>' + TEMPLATES.replace("Рубль", "&e;"),
            "entities are not read",
        ),
        ("<templates>\n<template></templates>", "s:2:"),
        (
            '<templates>\n  <template name="T" id="1"><int8 name="V"/></template></templates>',
            "s:2:3: <int8>",
        ),
        ("<configuration/>", "not the root of FAST templates"),
        ("<templates>" + "<a>" * 99 + "</a>" * 99 + "</templates>", "nest deeper"),
    ],
)
def test_bad_xml_is_a_fault_with_a_place(xml, fault):
    assert fault in faults(xml)[0]


def test_limits_are_refused_at_once():
    head = "protocol p revision 1 encoding binary\nmessage M msgid=1\n - f c0\n"
    chain = "".join(f"component c{n}\n - f c{n + 1}\n" for n in range(2000))
    assert "nest deeper" in "".join(faults(head + chain + "component c2000\n - f int1"))
    doubling = "".join(
        f"component c{n}\n - c{n + 1} include\n - c{n + 1} include\n" for n in range(30)
    )
    text = head.replace("binary", "fast").replace("f c0", "c0 include") + doubling
    assert "more than 10000 fields" in "".join(faults(text + "component c30\n - f int32"))
    assert "more than 100000 lines" in "".join(faults(head * 40_000))


@pytest.mark.parametrize(("encoding", "byte"), [("binary", "int1"), ("sbe schema=1", "int8")])
def test_components_that_double_at_each_level_are_refused_at_once(encoding, byte):
    text = f"protocol p revision 1 encoding {encoding}\nmessage M msgid=1\n - f c0\n"
    text += "".join(f"component c{n}\n - a c{n + 1}\n - b c{n + 1}\n" for n in range(30))
    assert "c18 has more than 10000 fields" in "".join(faults(f"{text}component c30\n - f {byte}"))


DICTIONARY = """<fix major="4" minor="4">
<header>
<field name="Sender" required="Y"/>
</header>
<messages>
<message name="M" msgtype="M">
<component name="C" required="N"/>
<field name="RawDataLength"/>
<field name="RawData"/>
</message>
</messages>
<components>
<component name="C">
<group name="NoX"><field name="Side"/></group>
</component>
</components>
<fields>
<field number="49" name="Sender" type="STRING"/>
<field number="95" name="RawDataLength" type="LENGTH"/>
<field number="96" name="RawData" type="DATA"/>
<field number="7" name="NoX" type="NUMINGROUP"/>
<field number="54" name="Side" type="CHAR"><value enum="1" description="BUY"/></field>
</fields>
</fix>
"""
SAMPLES = [
    (ROOT / "tests/samples" / name).read_text() for name in ("operators.xml", "features.xml")
]


def mangled(text, rng):
    """Swap a few words or lines for others of the same file, or for awkward ones."""
    parts = re.split(r'("[^"\n]*")' if text[0] == "<" else r"([^\s=]+)", text)
    odd = [
        "0",
        "-1",
        "9" * 30,
        "1e400",
        "²",
        "",
        ">",
        "x[]",
        "char[0]",
        "include",
        "optional",
        "group",
    ]
    for _ in range(rng.randint(1, 3)):
        word = rng.choice(
            [rng.choice(parts[1::2]), rng.choice(odd).join('""' if text[0] == "<" else ["", ""])]
        )
        parts[rng.randrange(1, len(parts), 2)] = word
    lines = "".join(parts).splitlines()
    if rng.random() < 0.3:
        lines[rng.randrange(len(lines))] = rng.choice(lines)
    return "\n".join(lines)


@pytest.mark.parametrize("index", range(8))
def test_a_mangled_spec_is_a_fault_or_gives_code_that_runs(index):
    text, rng, built = (
        [BINARY, SBE, FAST, FIX, FILES, DICTIONARY, *SAMPLES][index],
        random.Random(index),
        0,
    )
    rounds = int(os.environ.get("SPECWIRE_MUTATIONS", "1500")) // (40 if index == 6 else 12)
    for _ in range(rounds):
        changed = mangled(text, rng)
        if not faults(changed) and built < rounds // 20:
            built += 1
            package = package_from(changed)
            assert package.REVISION == model_of(changed).revision
    assert built
