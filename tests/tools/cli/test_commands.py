import json

import pytest

from helpers import ROOT, run
from specwire_protocols import spb_risk

FUNDS = ROOT / "examples" / "funds.bin"
LOGOUT = spb_risk.encode(spb_risk.Logout(login="RISK01"))


def test_the_version_names_the_build():
    assert run("--version").out.endswith("(compiled)\n" if spb_risk.COMPILED else "(pure)\n")


def test_list_shows_protocols_and_revisions():
    assert ["moex_fast", "fast", "2020-11", "2017-03"] in [
        line.split()[:4] for line in run("list").out.splitlines()
    ]


def test_json_lines_hold_names_or_with_raw_wire_values():
    named, raw = (
        run("decode", "spb_risk", FUNDS, "--format", "jsonl", *flag) for flag in ([], ["--raw"])
    )
    assert named.lines[0] == {
        "message": "FundsUpdate",
        "fields": {
            "header": {
                "topic_id": 3,
                "topic_seq": 1,
                "system_time": "2023-06-29T10:00:00.000000001Z",
                "source_id": 200,
            },
            "entity": {"member_id": 17, "entity_id": "CLIENT1", "entity_type": "CLIENT"},
            **{"free": "750000.25", "reserve": "249999.75", "current": "1000000.00", "income": "0"},
            "seq": 1,
        },
        "file": str(FUNDS),
        "offset": 0,
    }
    assert raw.lines[0]["fields"]["entity"]["entity_type"] == 0
    assert raw.lines[0]["fields"]["header"]["system_time"] == 1688032800000000001
    for result in (named, raw):
        assert run("encode", "spb_risk", "-", stdin=result.data).data == FUNDS.read_bytes()


def test_a_bad_message_is_reported_and_the_rest_is_decoded():
    data = LOGOUT + LOGOUT[:12] + b"\xff" * 16 + LOGOUT + LOGOUT[:20]
    result = run("decode", "spb_risk", "-", "--format", "jsonl", stdin=data)
    assert (result.status, [line["offset"] for line in result.lines]) == (1, [0, 56])
    assert "Logout.login at byte 40: not ascii text" in result.err
    assert "Logout.login at byte 104: the bytes end 8 short" in result.err


def test_encode_names_every_bad_line_and_writes_nothing():
    lines = [
        '{"message": "Logout", "fields": {"login": "A"}}',
        '{"message": "Logot"}',
        '{"message": "Logout", "fields": {"logn": "A"}}',
        '{"message": "Logout", "fields": {"login": 1}}',
        '{"message": "Logout"}',
        '{"message": "ResendReport", "fields": {"status": 9}}',
        "{",
    ]
    result = run("encode", "spb_risk", "-", stdin="\n".join(lines).encode())
    assert (result.status, result.data) == (1, b"")
    assert result.err.splitlines() == [
        "-:2: unknown message 'Logot'; did you mean 'Logout'?",
        "-:3: Logout: unknown field 'logn'; did you mean 'login'?",
        "-:4: Logout.login: expected text, not 1",
        "-:5: Logout.login: is missing",
        "-:6: ResendReport: status: 9 is not a known ResendStatus",
        "-:7:2: bad JSON: Expecting property name enclosed in double quotes",
    ]
    assert (
        run("encode", "spb_risk", "-", "--no-check", stdin=lines[5].encode()).data[-2:] == b"\x09\0"
    )


def test_a_json_number_is_never_read_as_a_float():
    line = run("decode", "spb_risk", FUNDS, "--format", "jsonl").lines[0]
    text = json.dumps(line).replace('"750000.25"', "92233720368.54775807")
    data = run("encode", "spb_risk", "-", stdin=text.encode()).data
    assert str(spb_risk.decode(data).free) == "92233720368.54775807"


@pytest.mark.once
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("decode", "spb_rsk", "-"), "did you mean 'spb_risk'"),
        (("decode", "spb_risk@9", "-"), "has no revision '9'"),
        (("decode", "spb_risk", "nowhere.bin"), "nowhere.bin"),
        (("decode", "spb_risk", FUNDS, "--out", FUNDS), "is an input too"),
        (("import", "spb_risk"), "import takes a file with FAST templates, an SBE schema, a Quick"),
        (("copy", "spb_risk", ROOT), "not an empty folder"),
        (("frobnicate",), "No such command"),
    ],
)
def test_wrong_usage_exits_2(arguments, cause):
    result = run(*arguments)
    assert (result.status, cause in result.err) == (2, True)


@pytest.mark.once
def test_a_spec_path_is_generated_into_the_cache_again_when_it_changes(tmp_path):
    spec, env = tmp_path / "p.spec", {"SPECWIRE_CACHE": str(tmp_path / "cache")}
    for name in ("first", "first", "second"):
        spec.write_text(
            f"protocol p revision 1 encoding binary\nmessage M msgid=8002\n 0 {name} ascii16"
        )
        assert (
            run("decode", spec, "-", "--format", "jsonl", stdin=LOGOUT, env=env).lines[0]["fields"][
                name
            ]
            == "RISK01"
        )
    assert len(list((tmp_path / "cache").iterdir())) == 2
