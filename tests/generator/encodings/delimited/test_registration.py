from dataclasses import replace
from datetime import date

import pytest

from helpers import model_of, paths, run
from specwire_generator.language.problems import SpecError
from specwire_protocols import spb_registration as reg
from specwire_runtime import DecodeError, ValidationError

HEADER = reg.RequestHeader(date=date(2023, 8, 14), number="A1", sender="FIRMM", recipient="BEXEM")
LOGIN = reg.LoginRegisterRow(
    operation=reg.Operation.Add,
    login_type=reg.LoginType.Broker,
    gateways=reg.Gateways.Transaction | reg.Gateways.MarketData,
    addresses="192.0.2.1,198.51.100.0/24",
    rights=reg.LoginRights.M_TRADE,
    software='Robot "One"',
)
LOGINS = reg.LOGIN_REGISTER(header=HEADER, rows=[LOGIN])
TEXT = (
    "14.08.23\tA1\tFIRMM\tBEXEM\tLOGIN_REGISTER\t1\r\n"
    '\tA\t\t\tW\t17\t192.0.2.1,198.51.100.0/24\t\t\t1\tRobot "One"\t\t\t\r\n'
    "\r\n"
)
CODES = "14.08.23\tA1\tFIRMM\tBEXEM\tOTCCODE_REGISTER\t1\r\nA\tC1\t1000\t\tРомашка\r\n\r\n"


def answer(kind, *rows):
    lines = [
        f"15.08.23\t7\tBEXEM\tFIRMM\tANSWER_{kind}\t{len(rows)}\t0",
        f"14.08.23\tA1\tFIRMM\tBEXEM\t{kind}\t1\t\t",
    ]
    return "".join(f"{line}\r\n" for line in (*lines, *rows, "")).encode("cp1251")


def test_files_are_written_exactly():
    assert reg.encode(LOGINS) == TEXT.encode()
    assert reg.encode(reg.decode(CODES.encode())) == CODES.encode("cp1251")
    assert reg.check_file(TEXT.encode(), reg.file_name(LOGINS, "20230814")) == []
    assert len(reg.Message.__args__) == 17


@pytest.mark.parametrize(
    "charset", ["cp1251", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]
)
def test_any_usual_character_set_is_read(charset):
    assert reg.decode(CODES.encode(charset)).rows[0].description_ru == "Ромашка"


@pytest.mark.parametrize(
    ("text", "charset"),
    [("Её", "cp1251"), ("Яё, ЕЁ", "cp1251"), ("и", "utf-8"), ("Crème", "utf-8"), ("漢", "utf-8")],
)
def test_bytes_that_are_valid_in_both_character_sets(text, charset):
    assert reg.decode(CODES.replace("Ромашка", text).encode(charset)).rows[0].description_ru == text


@pytest.mark.parametrize(
    ("text", "sendable"),
    [
        (TEXT.replace("\r\n", "\n"), False),
        (TEXT.replace("\r\n", "\r"), False),
        (TEXT.rstrip(), False),
        ("\r\n" + TEXT, False),
        (TEXT.replace("\tA\t\t\t", "-\tA\t-\t-\t"), True),
        (TEXT.replace("\t\t\t\r\n", "\r\n"), True),
        (TEXT.replace("\t17\t", "\t0x11\t"), True),
        (TEXT.replace("\r\n", "\t\t\t\t\t\t\t\t\r\n"), False),
        (
            TEXT.replace('Robot "One"', '"Robot ""One"""')
            .replace("192", '"192')
            .replace("/24", '/24"'),
            False,
        ),
        (TEXT.replace("14.08.23", "14.08.2023"), False),
        (TEXT.replace("\tW\t", "\t W \t"), False),
    ],
)
def test_what_people_save_reads_the_same_and_is_flagged_if_it_cannot_be_sent(text, sendable):
    assert reg.decode(text.encode()) == LOGINS
    assert (reg.check_file(text.encode()) == []) == sendable
    assert reg.check_file(text.encode(), form=False) == []


def test_quotes_that_no_spreadsheet_would_write_are_the_users_own():
    text = CODES.replace("Ромашка", '"Ромашка"')
    assert reg.decode(text.encode()).rows[0].description_ru == '"Ромашка"'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        (TEXT.replace("\t", ";"), "not separated by tabs"),
        (TEXT.replace("LOGIN_REGISTER", "LOGIN_REGISTR"), "did you mean 'LOGIN_REGISTER'"),
        (
            TEXT.replace("REGISTER\t1", "REGISTER\t2"),
            r"field 6 \(row_count\): states 2 rows, but the file has 1",
        ),
        (TEXT.replace("14.08.23", "08/14/23"), "not a date written DD.MM.YY"),
        (TEXT.replace("\t17\t", "\t1,7\t"), r"line 2, field 6 \(gateways\)"),
        (TEXT.replace("\t\t\t\r\n", "\t\t\t\textra\r\n"), "more than the 14 fields"),
    ],
)
def test_an_unreadable_file_names_the_cause(text, cause):
    with pytest.raises(DecodeError, match=cause):
        reg.decode(text.encode())


@pytest.mark.parametrize("check", [True, False])
@pytest.mark.parametrize("text", ["a\tb", "a\nb", "a\r", "-"])
def test_a_value_cannot_break_its_line(text, check):
    with pytest.raises(ValidationError, match=r"rows\[0\].software"):
        reg.encode(replace(LOGINS, rows=[replace(LOGIN, software=text)]), check=check)


G, P = reg.Gateways, reg.LoginProperties
DROP_COPY = {
    "login_type": reg.LoginType.DropCopy,
    "gateways": G.DropCopy,
    "rights": reg.LoginRights(0),
}
CLEARING = DROP_COPY | {"login_type": reg.LoginType.ClearingMember, "gateways": G.Risk}


@pytest.mark.parametrize(
    ("change", "broken"),
    [
        ({"gateways": G.Transaction | G.FIX}, ["gateways"]),
        ({"gateways": G(0x8)}, ["gateways"]),
        ({"addresses": None}, ["addresses"]),
        ({"addresses": None, "properties": P.NO_IP_CHECK}, []),
        ({"addresses": "192.0.2.0/255.255.255.0, 010.000.000.001"}, []),
        ({"addresses": "192.0.2.256"}, ["addresses"]),
        ({"addresses": "192.0.2.0/33"}, ["addresses"]),
        ({"addresses": "192.0.2.0/0.0.0.255"}, ["addresses"]),
        ({"addresses": "192.0.2.1,"}, ["addresses"]),
        ({"login": "MINE", "password": "secret"}, ["login", "password"]),
        ({"software": "Робот"}, ["software"]),
        ({"login_type": reg.LoginType.MarketMaker}, ["entity"]),
        (DROP_COPY, []),
        (DROP_COPY | {"gateways": G.DropCopy | G.FIX, "properties": P.NO_IP_CHECK}, []),
        (DROP_COPY | {"gateways": G.DropCopy | G.Risk}, ["gateways"]),
        (DROP_COPY | {"gateways": G.FIX}, ["gateways"]),
        (DROP_COPY | {"properties": P.LEVEL_TM}, ["properties"]),
        (DROP_COPY | {"rights": reg.LoginRights.M_TRADE}, ["rights"]),
        (CLEARING, []),
        (CLEARING | {"gateways": G.FIX, "rights": reg.LoginRights.M_TRADE}, ["gateways", "rights"]),
    ],
)
def test_the_rules_of_a_login(change, broken):
    message = replace(LOGINS, rows=[replace(LOGIN, **change)])
    assert paths(reg, message) == [f"rows[0].{name}" for name in broken]


def test_deleting_a_login_takes_its_name_alone():
    row = reg.LoginRegisterRow(login="L1", operation=reg.Operation.Delete)
    assert paths(reg, replace(LOGINS, rows=[row, replace(row, software="x")])) == [
        "rows[1].software"
    ]


@pytest.mark.parametrize("gap", ["", "\t\t\t"])
@pytest.mark.parametrize("end", ["", "\t\t"])
def test_an_answers_results_are_its_last_two_fields(gap, end):
    rows = [
        f"FIFTEEN_LETTERS\tA\tT1{gap}\t12;15\tНет счёта;Повтор{end}",
        f"L\tA\tT2{gap}\t0\t{end}",
    ]
    message = reg.decode(answer("LOGIN_ACCOUNT", *rows))
    assert [reg.results(row) for row in message.rows] == [
        [("12", "Нет счёта"), ("15", "Повтор")],
        [("0", "")],
    ]


def test_an_answer_shows_codes_beside_texts_and_hides_the_password():
    data = answer("LOGIN_REGISTER", "L1\tA\tpa55word\t\tW\t1\t\t\t4\t17\tR\t\t\t0;3\tОК;Другое")
    result = run("decode", "spb_registration", "-", stdin=data)
    assert "results=[0: ОК, 3: Другое]" in result.out
    assert "pa55word" not in result.out


def test_an_operator_sees_every_fault_by_line_and_field(tmp_path):
    bad = (
        TEXT.replace("A1", "a 1").replace("\t17\t", "\t0x21\t").replace("\t1\tRobot", "\tx\tRobot")
    )
    (tmp_path / "logins.txt").write_text(bad, newline="")
    result = run("validate", "spb_registration", "logins.txt", cwd=tmp_path)
    assert result.status == 1
    assert [line.split(": ")[1] for line in result.remarks.splitlines()] == [
        *("file", "line 1, field 2 (number)"),
        *("line 2, field 6 (gateways)", "line 2, field 10 (rights)"),
    ]


def test_a_good_file_in_another_form_can_be_mended(tmp_path):
    (tmp_path / "draft.txt").write_bytes(CODES.replace("\r\n", "\n").encode("utf-16"))
    assert (
        "is saved as utf-16" in run("validate", "spb_registration", "draft.txt", cwd=tmp_path).err
    )
    arguments = ("validate", "spb_registration", "draft.txt", "--out", "OTCCODE_REGISTER_1.txt")
    assert run(*arguments, cwd=tmp_path).status == 0
    assert (tmp_path / "OTCCODE_REGISTER_1.txt").read_bytes() == CODES.encode("cp1251")


def request(kind, *rows, parties="FIRMM\tBEXEM"):
    lines = (f"14.08.23\tA1\t{parties}\t{kind}\t{len(rows)}", *rows, "")
    return "".join(f"{line}\r\n" for line in lines).encode()


@pytest.mark.parametrize(
    ("data", "places"),
    [
        (request("GROUP_CLIENT", "G\tA\tK", parties="BEXEM\tFIRMM"), [(1, 3), (1, 4)]),
        (request("GROUP_CLIENT", "G1\tA\tK", "G1\tA\tL", "G2\tA\tK"), [(4, 1)]),
        (request("GROUP_CLIENT", "G1\tD\tK", "G2\tA\tK"), [(3, 1)]),
        (request("LOGIN_ACCOUNT", *(f"L{n // 33}\tA\tT{n}" for n in range(65))), [(34, 3)]),
        (request("GROUP_REGISTER", *(f"G{n}\tA\t\tM" for n in range(31))), [(32, 1)]),
        (request("GROUP_REGISTER", "G\tA\tx\tM\t7,70123E+11"), [(2, 3), (2, 5)]),
        (request("LOGIN_OTCCODE", "L\tA\tC\t100"), [(2, 4)]),
        (request("LOGIN_REGISTER", "\tA\t\t\tM\t2\t\t\t4\t0\tSoft"), [(2, 5)]),
        (request("LOGIN_REGISTER", "\tA\t\t\tW\t2\t\t\t0x104\t1\tSoft\t\tT"), [(2, 9), (2, 13)]),
    ],
    ids=lambda _: "",
)
def test_the_rules_of_a_file(data, places):
    assert [fault[:2] for fault in reg.check_file(data)] == places


def test_a_rule_across_rows_stops_encode():
    with pytest.raises(ValidationError, match=r"rows\[1\].group: .*one group only"):
        reg.encode(reg.decode(request("GROUP_CLIENT", "G1\tA\tK", "G2\tA\tK")))


@pytest.mark.once
@pytest.mark.parametrize(
    ("head", "row", "cause"),
    [
        ("", "rule a present per=b", "per= goes with"),
        ("", "rule a at-most 0 per=b", "at least 1"),
        ("", "rule a at-most b per=b", "not an integer"),
        ("", "rule a at-most 1 per=c", "unknown field 'c'"),
        ("rule to at-most 1 per=to", "", "component of rows"),
    ],
)
def test_a_bad_rule_across_rows(head, row, cause):
    with pytest.raises(SpecError, match=cause):
        model_of(
            f"protocol p revision 1 encoding delimited\ncomponent H\n - kind c9 role=type\n"
            f" - to c9\n {head}\ncomponent R\n - a c9\n - b c9\n {row}\n"
            "message M\n - head H\n - rows R[]\n"
        )
