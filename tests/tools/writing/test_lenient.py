import random

import pytest

from helpers import run
from specwire.reading.fix_lenient import LenientReader
from specwire_protocols import moex_fix
from specwire_runtime import DecodeError

HEAD = "49=A|56=B|34=1|52=20261220-04:00:00|"
ORDER = (
    f"35=D|{HEAD}60=20261220-04:00:00|11=a|40=2|55=Si|453=1|448=p|447=C|452=7|1=001|54=1|38=5|44=9|"
)


def frame(body, length=0, begin="FIX.4.4"):
    data = f"8={begin}|9={len(body) + length}|{body}".replace("|", "\x01").encode("latin-1")
    return data + b"10=%03d\x01" % (sum(data) % 256)


def decode(data, *more):
    return run("decode", "moex_fix", "-", "--lenient", *more, stdin=data)


def test_a_message_is_shown_with_every_fault():
    body = ORDER.replace("38=5", "38=many").replace("11=a|", "").replace("453=1", "453=2")
    result = decode(frame(body + "55=Eu|9999=x|") + frame(ORDER), "--format", "jsonl")
    bad, good = result.lines
    assert bad["faults"] == [
        "NoPartyIDs: '2' entries are stated, but 1 follow",
        "OrderQty: it is no integer value",
        "Symbol: it appears twice",
        "tag 9999: it has no place in NewOrderSingle",
        "ClOrdID: it is required",
    ]
    strays = [{"tag": 55, "value": "Eu"}, {"tag": 9999, "value": "x"}]
    del good["fields"]["ClOrdID"]
    assert bad["fields"] == good["fields"] | {"OrderQty": "many", "_unknown": strays}
    assert (result.status, result.remarks, "faults" in good) == (0, "", False)


@pytest.mark.parametrize("as_log", [False, True])
@pytest.mark.parametrize(
    ("data", "fault"),
    [
        (frame(ORDER, 3), "BodyLength: '"),
        (frame(ORDER)[:-4] + b"999\x01", "CheckSum: '999' is stated"),
        (frame(ORDER.replace("54=1", "54=Z")), "Side: its value is not a known Side"),
        (frame(ORDER.replace("448=p|447=C", "447=C")), "it starts with PartyIDSource"),
    ],
    ids=["length", "checksum", "enum", "entry"],
)
def test_a_table_shows_the_fields_and_then_the_fault(data, fault, as_log):
    data += b"\n" * as_log + frame(ORDER)
    result = decode(data.replace(b"\x01", b"|") if as_log else data)
    assert fault in result.out and result.out.count("  Symbol  ") == 2


@pytest.mark.parametrize(
    ("parties", "names", "faults"),
    [
        ("453=1|452=7|447=C|448=p|", ["p"], 1),
        ("453=2|452=7|447=C|448=p|447=C|448=q|452=7|", ["p", "q"], 2),
        ("453=2|448=p|447=C|452=7|452=7|447=C|448=q|", ["p", "q"], 1),
        ("453=2|447=C|452=7|448=q|447=C|452=7|", [None, "q"], 2),
    ],
)
def test_an_entry_whose_tags_are_out_of_order_stays_one_entry(parties, names, faults):
    body = ORDER.replace("453=1|448=p|447=C|452=7|", parties)
    (line,) = decode(frame(body), "--format", "jsonl").lines
    assert [entry.get("PartyID") for entry in line["fields"]["NoPartyIDs"]] == names
    assert len(line["faults"]) == faults


def test_a_table_hides_a_password_wherever_it_lies():
    assert "hunter2" not in decode(frame(f"35=A|{HEAD}98=0|108=3554=hunter2|554=hunter2|")).out


@pytest.mark.parametrize("more", [["--lenient"], [], ["--format", "csv"], ["--annotate"]])
@pytest.mark.parametrize("body", [f"35=0|{HEAD}", f"35=U1|{HEAD}"])
def test_a_password_is_hidden_where_the_dictionary_has_no_place_for_it(body, more):
    out = run("decode", "moex_fix", "-", *more, stdin=frame(f"{body}553=user7|554=hunter2|")).out
    assert "user7" in out and "hunter2" not in out


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("11=a|", f"11={'a' * 99}|", "ClOrdID: "),
        ("448=p", f"448={'p' * 99}", "NoPartyIDs[0].PartyID: "),
        ("44=9|", "44=9|59=6|", "ExpireDate: ExpireDate required if TimeInForce = GTD"),
        ("44=9|", "44=9|43=N|", "PossDupFlag: it is of the header, but follows the body"),
    ],
)
def test_a_message_that_decodes_is_still_held_to_its_rules(old, new, fault):
    (line,) = decode(frame(ORDER.replace(old, new)), "--format", "jsonl").lines
    (found,) = line["faults"]
    assert found.startswith(fault)


def test_a_message_of_another_version_is_read_by_its_type():
    other, own = decode(frame(ORDER, begin="FIX.4.2") + frame(ORDER), "--format", "jsonl").lines
    assert (other["message"], other["fields"]) == ("NewOrderSingle", own["fields"])
    assert other["faults"] == ["BeginString: 'FIX.4.2' is stated, not FIX.4.4"]


def test_the_last_entry_keeps_a_stray_tag_that_earlier_entries_have():
    party = "448=p|447=C|452=7|"
    body = ORDER.replace(f"453=1|{party}", f"453=2|{party}9001=a|{party}9001=b|")
    (line,) = decode(frame(body, 1), "--format", "jsonl").lines
    assert [entry["_unknown"][0]["value"] for entry in line["fields"]["NoPartyIDs"]] == ["a", "b"]


def test_it_is_for_fix_as_text():
    assert run("decode", "kase_fast", "-", "--lenient").status == 2
    assert decode(b"", "--format", "csv").status == 2


def test_whatever_the_decoder_refuses_has_a_fault():
    rng, reader, refused = random.Random(1), LenientReader(moex_fix), 0
    for _ in range(1500):
        fields = ORDER.split("|")[:-1]
        for _ in range(rng.randint(1, 3)):
            other = rng.choice(fields)
            fields[rng.randrange(1, len(fields))] = rng.choice(
                [other, other[1:], other[:-1], other + "\x98"]
            )
        data = frame("|".join(fields) + "|")
        faults = reader.read(data).faults
        try:
            message = moex_fix.decode(data)
            assert reader.read(data, message).faults or not moex_fix.validate(message), data
        except DecodeError:
            refused += 1
            assert faults, data
    assert refused > 1000
