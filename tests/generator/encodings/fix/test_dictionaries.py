"""Whatever QuickFIX loads, loads here; a slip is a warning with its place."""

import random
import re
import subprocess

import pytest
from lxml import etree

from helpers import package_from, run, shared
from specwire_generator.diff import compare
from specwire_generator.language.printer import print_tables
from specwire_generator.language.problems import SpecError
from specwire_generator.loading import load, parse_spec

pytestmark = pytest.mark.once

SOUND = """<fix type="FIX" major="4" minor="4">
<header>
<field name="BeginString" required="Y"/>
<field name="Sender" required="Y"/>
</header>
<trailer><field name="CheckSum" required="Y"/></trailer>
<messages>
<message name="Order" msgtype="D" msgcat="app">
<field name="Text" required="N"/>
<component name="Legs" required="N"/>
<field name="Kind" required="N"/>
<field name="RawDataLength" required="N"/>
<field name="RawData" required="N"/>
</message>
</messages>
<components>
<component name="Legs">
<field name="Account" required="N"/>
<group name="NoLegs" required="N">
<field name="Side" required="N"/>
</group>
</component>
</components>
<fields>
<field number="8" name="BeginString" type="STRING"/>
<field number="10" name="CheckSum" type="STRING"/>
<field number="49" name="Sender" type="STRING"/>
<field number="1" name="Account" type="STRING"/>
<field number="58" name="Text" type="STRING"/>
<field number="95" name="RawDataLength" type="LENGTH"/>
<field number="96" name="RawData" type="DATA"/>
<field number="555" name="NoLegs" type="NUMINGROUP"/>
<field number="54" name="Side" type="CHAR">
<value enum="1" description="BUY"/>
</field>
<field number="700" name="Kind" type="INT">
<value enum="1" description="ONE"/>
</field>
</fields>
</fix>
"""
TEXT, KIND = '<field name="Text" required="N"/>', '<field name="Kind" required="N"/>'
SIDE, BUY = '<field name="Side" required="N"/>', '<value enum="1" description="BUY"/>'
ONE = '<value enum="1" description="ONE"/>'
ALL = "49=A|58=x|1=B|555=1|54=1|700=1|95=1|96=z|"
SLIPS = {
    "has tag 58 twice": (KIND, KIND + TEXT, ALL),
    "has tag 1 twice": (KIND, KIND + '<field name="Account"/>', ALL),
    "has tag 49 twice": (KIND, KIND + '<field name="Sender"/>', ALL),
    "has tag 555 twice": (TEXT, TEXT + '<field name="NoLegs"/>', "49=A|555=1|54=1|"),
    "lists the value '1' again": (BUY, BUY + '<value enum="1" description="BID"/>', ALL),
    "cannot hold '12'": (BUY, BUY + '<value enum="12"/>', "49=A|555=1|54=12|"),
    "cannot hold 'X'": (ONE, ONE + '<value enum="X"/>', "49=A|700=X|"),
    "is sent as 2": (ONE, ONE + '<value enum="02"/>', "49=A|700=2|"),
    "not iso8859-1 text": (BUY, BUY + '<value enum="Я"/>', ALL),
    "did you mean 'STRING'": ('"Text" type="STRING"', '"Text" type="STRIMG"', ALL),
    "the component is called SideComponent": ('"Legs"', '"Side"', ALL),
    "the component is called StringComponent": ('"Legs"', '"String"', ALL),
    "Legs is defined again": ("</components>", '<component name="Legs"/></components>', ALL),
    "its fields join Order": (
        "</messages>",
        f'<message name="Again" msgtype="D">{SIDE}</message></messages>',
        "49=A|58=x|54=1|",
    ),
    "called Order_E": ("</messages>", '<message name="Order" msgtype="E"/></messages>', ALL),
    "called Message_D": ('name="Order" ', "", ALL),
    "only its count is read": (SIDE, "", "49=A|555=0|"),
    "no length field": ("</fields>", '<field number="900" name="Blob" type="DATA"/></fields>', ALL),
    "is left out": ('number="58"', 'number="x"', "49=A|1=B|"),
    "N is assumed": (TEXT, '<field name="Text" required="yes"/>', "49=A|"),
    "<feild> is not read": (KIND, KIND + '<feild name="Text"/>', ALL),
    "<mesage> is not read": ("</messages>", '<mesage name="X" msgtype="X"/></messages>', ALL),
    "<valeu> is not read": (BUY, BUY + '<valeu enum="2"/>', ALL),
    "<footer> is not read": ("<messages>", f"<footer>{TEXT}</footer><messages>", ALL),
    "which is read as 4.4": ('major="4" minor="4"', 'major="4.4" minor=""', ALL),
    "'Gone' is not defined": (
        "</components>",
        '<component name="Old"><field name="Gone"/></component></components>',
        ALL,
    ),
    "holds itself": (
        "</components>",
        '<component name="Old"><component name="Old"/></component></components>',
        ALL,
    ),
    "passed over": ('"BUY"', '"S&P <500>" description="again"', ALL),
    "text comes before": ("<fix ", "Version 2 <fix ", ALL),
    "Extra content": ("</fix>", "</fix><notes/>", ALL),
    "xmlChar value 1": ('"BUY"', '"BUY&#1;"', ALL),
    "prefix x": ("<fields>", "<fields><x:note/>", ALL),
    "such slips": ("<fields>", "<fields><!-- a -- b -->", ALL),
}


def spec_of(*texts):
    return parse_spec((f"venue{n or ''}.xml", text.encode()) for n, text in enumerate(texts))


def frame(body, begin="FIX.4.4"):
    data = f"8={begin}|9={len(body)}|{body}".replace("|", "\x01").encode()
    return data + b"10=%03d\x01" % (sum(data) % 256)


def quickfix_loads(text, folder):
    quickfix = pytest.importorskip("quickfix")
    (folder / "peer.xml").write_text(text, encoding="utf-8")
    try:
        quickfix.DataDictionary(str(folder / "peer.xml"))
    except quickfix.ConfigError:
        return False
    return True


def test_a_sound_dictionary_has_no_warning():
    assert spec_of(SOUND).warnings() == []


@pytest.mark.parametrize("cause", SLIPS)
def test_a_slip_is_a_warning_on_its_line_and_messages_still_cross(cause):
    old, new, body = SLIPS[cause]
    text = SOUND.replace(old, new)
    (warning,) = spec_of(text).warnings()
    assert cause in warning.cause
    same = zip(SOUND.splitlines(), text.splitlines(), strict=True)
    changed = [number for number, (a, b) in enumerate(same, 1) if a != b]
    assert any(warning.place.line in (line, line - 1) for line in changed) or "555" in cause
    package = package_from(text, ".xml")
    assert package.encode(package.decode(frame("35=D|" + body))) == frame("35=D|" + body)


@pytest.mark.parametrize("cause", SLIPS)
def test_quickfix_loads_each_of_those_slips(cause, tmp_path):
    assert quickfix_loads(SOUND.replace(*SLIPS[cause][:2]), tmp_path)


def mutated(rng):
    """Elements copied, moved or dropped, and attributes swapped. No component comes to hold one."""
    root = etree.fromstring(SOUND)
    for _ in range(rng.randint(1, 4)):
        elements = root.xpath("/fix/*//*")
        element, other = rng.choice(elements), rng.choice(elements)
        action = rng.random()
        if action < 0.1:
            element.getparent().remove(element)
        elif action < 0.45 and not element.xpath("descendant-or-self::component"):
            other.addnext(etree.fromstring(etree.tostring(element)))
        elif element.attrib:
            name = rng.choice(element.keys())
            odd = ["", "0", "-1", "9" * 30, "include", "Int", "x[]", "DATA", "FLOAT", "é ü", "35"]
            value = rng.choice([*odd, *root.xpath(f"//@{name}") * 2])
            for same in root.xpath(f"//*[@{name}=$v]", v=element.get(name))[: rng.choice([1, 9])]:
                same.set(name, value)
    return etree.tostring(root, encoding="unicode")


def test_whatever_quickfix_loads_loads_and_prints_as_the_same_spec(tmp_path):
    rng, loaded = random.Random(1), 0
    for _ in range(400):
        text = mutated(rng)
        if quickfix_loads(text, tmp_path) and re.search(r'<message [^>]*msgtype="[!-~]+?"', text):
            loaded += 1
            spec = spec_of(text)
            assert spec.faults() == [], text
            printed = parse_spec([("venue.spec", print_tables(spec.tables).encode())])
            assert compare(spec.protocol(), printed.protocol()) == [], text
    assert loaded > 150


def test_a_field_that_a_message_needs_and_nothing_defines_is_still_a_fault():
    with pytest.raises(SpecError, match="venue.xml:9:1: field 'Gone' is not defined"):
        spec_of(SOUND.replace(TEXT, '<field name="Gone"/>')).protocol()


def test_a_field_listed_twice_is_required_if_either_says_so():
    text = SOUND.replace(KIND, KIND + '<field name="Account" required="Y"/>')
    assert not spec_of(text).protocol().messages[0].find("Account").optional


@pytest.mark.parametrize("command", ["check", "import", "generate"])
def test_commands_print_warnings_on_standard_error_and_succeed(command, tmp_path):
    (tmp_path / "venue.xml").write_text(SOUND.replace(KIND, KIND + TEXT))
    result = run(command, "venue.xml", cwd=tmp_path)
    assert result.status == 0 and "warning" not in result.out
    assert "venue.xml:11:1: warning: Order has tag 58 twice, first at venue.xml:9:1" in result.err


def test_char_is_any_text_before_fix_4_2():
    text = SOUND.replace('type="STRING"', 'type="CHAR"')
    old, new = (package_from(text.replace('minor="4"', f'minor="{n}"'), ".xml") for n in (1, 2))
    assert old.encode(old.Order(sender="DESK")) == frame("35=D|49=DESK|", "FIX.4.1")
    assert [violation.path for violation in new.validate(new.Order(sender="DESK"))] == ["sender"]


APPLICATION = re.sub(r"(?s)<header>.*</trailer>", "<header/><trailer/>", SOUND).replace(
    'major="4" minor="4"', 'major="5" minor="0" servicepack="2"'
)


def test_fix_5_gets_the_standard_header_and_session_messages():
    (warning,) = spec_of(APPLICATION).warnings()
    assert "venue.xml+FIXT11.xml" in warning.cause
    package = package_from(APPLICATION, ".xml")
    head = "49=A|56=B|34=1|52=20261220-04:00:00.000|"
    for body in (f"35=D|1128=9|{head}58=x|", f"35=A|{head}98=0|108=30|1137=9|"):
        assert package.encode(package.decode(frame(body, "FIXT.1.1"))) == frame(body, "FIXT.1.1")
    assert len(package.validate(package.Order())) == 4


@pytest.mark.parametrize(
    ("file", "root", "version", "warned"),
    [
        ("FIX50.xml", 'major="5" minor="0"', "7", False),
        ("FIX50SP2.xml", 'major="5" minor="0"', "9", True),
        ("FIX50SP2.xml", 'major="5" minor="0" servicepack="1"', "8", False),
        ("venue.xml", 'major="5" minor="0" servicepack="SP2"', "9", False),
        ("venue.xml", 'major="5" minor="0SP2"', "9", True),
        ("venue.xml", 'major="5" minor="0" servicepack="2" type="fix"', "9", True),
        ("venue.xml", 'major="Latest" minor="0" servicepack="0"', "10", False),
    ],
)
def test_the_application_version_however_it_is_spelt(file, root, version, warned):
    text = APPLICATION.replace('type="FIX" major="5" minor="0" servicepack="2"', root)
    spec = parse_spec([(file, text.encode())])
    protocol = spec.protocol()
    assert (protocol.application, protocol.messages[0].begin_string) == (version, "FIXT.1.1")
    assert len(spec.warnings()) == 1 + warned


def test_the_standard_transport_has_the_tags_of_quickfixs(tmp_path):
    (tmp_path / "venue.xml").write_text(APPLICATION)

    def tags(argument):
        messages = load(argument).messages
        return {m.msgid: {(f.tag, f.name, f.optional) for f in m.fields} for m in messages}

    ours = tags(f"{tmp_path}/venue.xml")
    theirs = tags(f"{tmp_path}/venue.xml+{shared('fix/quickfix/FIXT11.xml')}")
    assert ours["A"] - theirs["A"] == {(384, "NoMsgTypes", True)}
    ours["A"] &= theirs["A"]
    assert ours == {msgid: fields for msgid, fields in theirs.items() if msgid != "n"}


@pytest.mark.parametrize("argument", ["app.xml+own.xml", "own.xml+app.xml"])
def test_a_venues_own_transport_is_named_after_a_plus(argument, tmp_path):
    transport = SOUND.replace('"FIX" major="4" minor="4"', '"FIXT" major="1" minor="1"')
    (tmp_path / "own.xml").write_text(transport.replace('"Order" msgtype="D"', '"Hi" msgtype="A"'))
    (tmp_path / "app.xml").write_text(APPLICATION)
    protocol = load(f"{tmp_path}/{argument}")
    assert (protocol.name, protocol.application) == ("app", "9")
    found = [(m.name, m.begin_string, m.fields[0].name) for m in protocol.messages]
    assert found == [("Order", "FIXT.1.1", "Sender"), ("Hi", "FIXT.1.1", "Sender")]


def test_an_entry_is_not_sent_without_the_field_that_starts_it():
    package = package_from(SOUND, ".xml")
    (violation,) = package.validate(package.Order(sender="A", no_legs=[package.Legs_NoLegs()]))
    assert str(violation) == "no_legs[0].side: is required, since it starts each entry"


def test_an_entry_may_start_with_the_length_of_a_data_field():
    data = '<field name="RawDataLength" required="N"/>\n<field name="RawData" required="N"/>'
    package = package_from(SOUND.replace(data, "").replace(SIDE, data + SIDE), ".xml")
    message = package.decode(frame("35=D|49=A|555=2|95=1|96=||54=1|95=2|96=ab|"))
    assert [entry.raw_data for entry in message.no_legs] == [b"\x01", b"ab"]


def test_the_last_entry_keeps_an_unknown_tag_that_earlier_entries_have():
    package = package_from(SOUND, ".xml")
    data = frame("35=D|49=A|555=2|54=1|9001=a|54=1|9001=b|700=1|9002=c|")
    message = package.decode(data)
    holders = (*message.no_legs, message)
    assert [[tag.value for tag in h.unknown] for h in holders] == [[b"a"], [b"b"], [b"c"]]
    assert package.encode(message, check=False) == data


@pytest.mark.parametrize("decimals", ["120", "123450", "123456700"])
def test_a_time_is_sent_with_the_three_six_or_nine_decimals_that_it_needs(decimals, tmp_path):
    text = SOUND.replace('"Text" type="STRING"', '"Text" type="UTCTIMESTAMP"')
    time = f"20261220-04:00:00.{decimals}"
    package, data = package_from(text, ".xml"), frame(f"35=D|49=A|58={time}|")
    assert package.encode(package.decode(data)) == data
    (tmp_path / "venue.xml").write_text(text)
    shown = run("decode", "venue.xml", "-", "--raw", stdin=data, cwd=tmp_path)
    assert f" {time}\n" in shown.out


def test_a_field_that_allows_other_values_sends_them_if_its_type_holds_them():
    package = package_from(
        SOUND.replace(' type="CHAR"', ' type="CHAR" allowOtherValues="true"'), ".xml"
    )
    data = frame("35=D|49=A|555=2|54=1|54=Z|")
    message = package.decode(data)
    assert message.no_legs[0].side is package.Side.BUY and package.encode(message) == data
    wrong = package.decode(frame("35=D|49=A|555=1|54=ZZ|700=2|"))
    assert [violation.path for violation in package.validate(wrong)] == ["no_legs[0].side", "kind"]


def test_raw_data_is_secret_in_a_logon_only():
    for msgid, shown in (("A", False), ("D", True)):
        package = package_from(SOUND.replace('msgtype="D"', f'msgtype="{msgid}"'), ".xml")
        assert ("hunter2" in repr(package.Order(raw_data=b"hunter2"))) is shown


def test_a_count_of_zero_is_written_back_only_where_it_came():
    package = package_from(SOUND, ".xml")
    counted, absent = frame("35=D|49=A|555=0|"), frame("35=D|49=A|")
    assert package.decode(counted) == package.decode(absent)
    assert [package.encode(package.decode(data)) for data in (counted, absent)] == [counted, absent]


def test_both_files_reach_a_conversion_and_the_git_history(tmp_path):
    transport = SOUND.replace('"FIX" major="4" minor="4"', '"FIXT" major="1" minor="1"')
    (tmp_path / "own.xml").write_text(transport.replace('"Order" msgtype="D"', '"Hi" msgtype="A"'))
    (tmp_path / "app.xml").write_text(APPLICATION)
    (tmp_path / "in.fix").write_bytes(frame("35=A|49=DESK|", "FIXT.1.1"))
    arguments = ("app.xml+own.xml", "in.fix", "--format", "jsonl", "--out", "out/")
    assert run("decode", *arguments, cwd=tmp_path).status == 0
    assert '"Hi"' in next((tmp_path / "out").rglob("*.jsonl")).read_text()
    git = ["git", "-c", "user.name=t", "-c", "user.email=t@example.com"]
    for command in (["init"], ["add", "app.xml", "own.xml"], ["commit", "-m", "first"]):
        subprocess.run(git + command, cwd=tmp_path, check=True, capture_output=True)
    assert run("diff", "app.xml+own.xml", "--against", "HEAD", cwd=tmp_path).status == 0
