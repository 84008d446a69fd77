import json
import random

import pytest

from asts_files import asts_file, packed
from helpers import run
from specwire_generator.language.printer import print_tables
from specwire_generator.language.problems import SpecError
from specwire_generator.loading import is_importable, load, parse_spec

pytestmark = pytest.mark.once

STRUCTURES = [
    "currency56-broker.v0",
    "currency56-broker.v2",
    "currency56-broker.v3-localized",
    "currency56-broker.v4",
    "equities56-broker.v3",
    "gko15-broker.v3",
]


def column(name, size, type, flags=0, enum="", *default):
    """In the layout of version 0."""
    return name, f"Title\0About {name}", size, type, flags, enum, *default


SMALL = packed(
    *("IFCSmall_7", "Малый"),
    [("TSide", "Side", 1, 0, ["B=Buy", " =None", "==Same"])],
    [("BIDS", "Bids", 1, [], [column("NO", 4, 1, 1), column("RATE", 9, 2, 0x20 | 0x80)])],
    [("BIDS", "Bid", [column("SIDE", 1, 0, 4, "TSide", "B"), column("NEWPW", 8, 0, 0, "", "")])],
)


def imported(data):
    return parse_spec([("saved", data)])


def described(field, version):
    """A field of the exchange's description, as a structure of this version has it."""
    kind, size = field["type"].lower(), field["size"]
    kind = "char" if kind == "float" and version < 3 else kind
    decimals = f".{field.get('decimals', 2)}" * (kind == "fixed")
    name = kind if kind in ("date", "time") else f"{kind}{size}{decimals}"
    return field["name"], name, size, field.get("enum")


def ours(message):
    return [(f.name, f.type.name, f.size, f.enum and f.enum.name) for f in message.fields]


@pytest.mark.parametrize("name", STRUCTURES)
def test_a_structure_agrees_with_the_exchanges_description(name):
    interface, _, version = name.partition(".v")
    version, protocol = int(version[0]), load(str(asts_file(f"structures/{name}.hex")))
    expected = json.loads(asts_file(f"interfaces/{interface}.json").read_text())
    wanted = {each["name"]: each["input"] for each in expected["transactions"]}
    for table in expected["tables"]:
        wanted |= {table["name"]: table["output"]}
        wanted |= {f"{table['name']}.input": table["input"]} if table["input"] else {}
    messages = {message.name: message for message in protocol.messages}
    assert {name: ours(message) for name, message in messages.items()} == {
        name: [described(field, version) for field in fields] for name, fields in wanted.items()
    }
    for table in expected["tables"]:
        message = messages[table["name"]]
        assert message.keys == tuple(f["name"] for f in table["output"] if f.get("flags", 0) & 1)
        assert (message.updates != "none") == table["updateable"]
        if table["updateable"]:
            assert (message.updates != "merge") == table["clear_on_update"]
    assert messages["EXT_ORDERBOOK"].updates == "book" and messages["ORDERS"].once
    assert {e.name: [m.value for m in e.members] for e in protocol.enums} == {
        e["name"]: [value.rstrip() or " " for value in e["values"]] for e in expected["enums"]
    }


def test_the_shipped_spec_has_the_fields_of_interface_56():
    theirs = load(str(asts_file("structures/equities56-broker.v3.hex")))
    messages = {message.name: message for message in theirs.messages}
    shipped = load("moex_asts")
    for message in shipped.messages:
        other = messages[message.name]
        assert ours(message) == ours(other)
        assert (message.keys, message.updates) == (other.keys, other.updates)
        assert [(f.role, f.secret) for f in message.fields] == [
            (f.role, f.secret) for f in other.fields
        ]
    members = {enum.name: [(m.name, m.value) for m in enum.members] for enum in theirs.enums}
    assert all([(m.name, m.value) for m in e.members] == members[e.name] for e in shipped.enums)


@pytest.mark.parametrize(
    "data",
    [
        SMALL,
        packed(len(SMALL)) + SMALL,
        packed(len(SMALL)) + SMALL + b"rest of the library's buffer",
        SMALL.hex().encode(),
        (packed(len(SMALL)) + SMALL).hex(" ").upper().encode() + b"\r\n",
        SMALL.hex("\n", 16).encode("utf-16"),
    ],
)
def test_every_way_of_saving_gives_the_same_tables(data):
    text = print_tables(imported(data).tables)
    assert [" ".join(line.split()) for line in text.splitlines() if line] == [
        'protocol ifcsmall_7 revision 7 encoding asts format=1 "Малый"',
        'enum TSide char1 "Side"',
        'B B "Buy"',
        '" " BLANK "None"',
        '"=" X3d "Same"',
        'message BIDS updates=merge keys=NO "Bids"',
        '0 NO integer4 "About NO"',
        '1 RATE fixed9.3 short_null "About RATE"',
        'message BIDS.transaction from=client "Bid"',
        '0 SIDE TSide required "About SIDE"',
        '1 NEWPW char8 secret "About NEWPW"',
    ]
    assert not imported(text.encode()).faults()


def test_a_cut_or_damaged_structure_is_a_fault_with_its_byte():
    for size in range(14, len(SMALL)):
        with pytest.raises(SpecError, match="ASTS structure cannot be read at byte"):
            imported(SMALL[:size])
    with pytest.raises(SpecError, match="at byte 20: the text there is not two hex digits"):
        imported(SMALL[:20].hex().encode() + b"zz")
    dice = random.Random(1)
    for _ in range(300):
        data = bytearray(SMALL)
        data[dice.randrange(14, len(data))] = dice.choice([0, 1, 7, 32, 255])
        try:
            imported(bytes(data)).faults()
        except SpecError as error:
            assert error.problems


def test_other_files_are_left_alone():
    for data in (b"", b"protocol x", b"dead beef", "protocol x".encode("utf-32-le"), bytes(40)):
        assert not is_importable(data, "file")


def test_a_type_that_is_not_known_is_text_with_a_warning():
    spec = imported(packed("IFC1", "", [], [("T", "", 0, [], [column("ODD", 5, 9)])], []))
    assert ours(spec.protocol().messages[0]) == [("ODD", "char5", 5, None)]
    assert "ODD has type 9 and size 5; read as text" in str(spec.warnings()[0])


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ("message T\n  0 A char1", "a table needs updates="),
        ("message T updates=book\n  0 A char1", "needs a field with role=security"),
        ("message T updates=merge\n  1 A char1", "stated as field 1, not 0"),
        ("message T updates=merge\n  0 A char1 required", "never required or a list"),
        ("message T from=client\n  0 A char1 role=count", "for a field that holds integer"),
        ("message T from=client\n  0 A integer1 role=count", "a count comes before"),
        ("message T from=client\n  0 A char1[]\n  1 B date\n  2 C time[]", "are neighbours"),
        ("message T.input from=client\n  0 A char1", "and a table T"),
        ("message T from=client\n  0 A fixed9", "unknown type 'fixed9'"),
    ],
)
def test_faults_of_a_spec(tables, cause):
    spec = imported(f"protocol p revision 1 encoding asts\n{tables}\n".encode())
    assert cause in "\n".join(map(str, spec.faults()))


def test_the_diff_goes_by_name_and_explain_shows_the_scale(tmp_path):
    head = "protocol p revision 1 encoding asts\nmessage T updates=merge\n"
    (tmp_path / "a.spec").write_text(head + " 0 A price9\n 1 B char4\n 2 C date\n")
    (tmp_path / "b.spec").write_text(head + " 0 N char1\n 1 A float17\n 2 C char8\n")
    changes = run("diff", "a.spec", "b.spec", "--format", "json", cwd=tmp_path)
    found = {(c["field"], c["rule"], c["level"]) for c in json.loads(changes.out)["changes"]}
    assert {each for each in found if each[2] == "wire"} == {
        ("B", "field-removed", "wire"),
        ("C", "field-type-changed", "wire"),
    }
    assert ("N", "field-added", "compatible") in found
    assert "scaled by its security" in " ".join(
        run("explain", "a.spec", "T", cwd=tmp_path).out.split()
    )
