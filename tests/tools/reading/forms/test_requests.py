import csv
import io
import random
import zipfile
from datetime import date, datetime

import pytest

from form_helpers import workbook
from helpers import package_from
from specwire.project.packages import schema_of
from specwire.reading.forms.requests import Asked, file_name_of, read_request
from specwire.reading.forms.sheets import SheetError
from specwire_protocols import spb_registration as reg

HEADER = {"date": "2026-01-15", "number": "A1", "sender": "FIRM"}
TITLES = ["group", "operation", "client"]
CLEAN = "group;operation;client\r\nG1;A;00123\r\nG1;D;K2\r\n"
SENT = b"15.01.26\tA1\tFIRM\tBEXEM\tGROUP_CLIENT\t2\r\nG1\tA\t00123\r\nG1\tD\tK2\r\n\r\n"


def read(data, message="", sheet="", **values):
    data = data.encode() if isinstance(data, str) else data
    return read_request(reg, data, "list", Asked(message, tuple((HEADER | values).items()), sheet))


def sent(data, **more):
    request = read(data, **more)
    assert request.faults == []
    return reg.encode(request.message)


def merged(book, sheet):
    sheet.merge_range("A2:A3", "G1")


def computed(book, sheet):
    sheet.write_formula("C2", '=TEXT(123,"00000")', value="00123")


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        CLEAN.replace(";", ","),
        CLEAN.replace(";", "\t").encode("utf-16"),
        CLEAN.replace("\r\n", "\r").encode("utf-8-sig"),
        CLEAN.replace("client", "client\nКод группы клиентов;Тип операции;Код клиента"),
        "sep=;\n" + CLEAN.replace(";", " ;\xa0"),
        CLEAN.replace("00123", '="00123"').replace("K2", '"K2" '),
        "Клиенты, январь, 2026\n\nФИО;Код клиента;ТИП ОПЕРАЦИИ;Group *\nА;00123;add;G1\n;;;\n"
        "Б;K2;DELETE;G1\n".encode("cp1251"),
        "15.01.2026;A1;FIRM;BEXEM;GROUP_CLIENT;2\nG1;A;00123;;;\nG1;D;K2;;;\n",
        workbook(
            ["List"], [], [None, *TITLES], [None, "G1", "A", "00123"], [], ["", "G1", "D", "K2"]
        ),
        workbook(TITLES, ["G1", "Add", (123, "00000")], ["G1", "d", "K2\u200b"]),
        workbook(TITLES, [None, "A", "00123"], [None, "D", "K2"], more=merged),
        workbook(TITLES, ["G1", "A"], ["G1", "D", "K2"], more=computed),
    ],
    ids=lambda _: "",
)
def test_what_people_save_gives_the_same_request(data):
    assert sent(data) == SENT


def test_a_header_line_in_cells_needs_no_options():
    head = [(datetime(2026, 1, 15), "d-mmm"), "A1", "FIRM", "BEXEM", "GROUP_CLIENT", 2]
    data = workbook(head, ["G1", "A", "00123"], ["G1", "D", "K2"])
    assert reg.encode(read_request(reg, data, "", Asked()).message) == SENT


@pytest.mark.parametrize("seed", range(20))
def test_any_order_separator_and_quoting(seed):
    rng, text = random.Random(seed), io.StringIO()
    words = ["ООО", '"Ромашка"', "a;b", "c,d", "=1+1", "Ёж"]
    rows = [["A", f"0{n}", f"Код {' '.join(rng.sample(words, 3))}"] for n in range(3)]
    order, quoting = rng.sample(range(3), 3), rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
    csv.writer(text, delimiter=rng.choice(";,\t"), quoting=quoting).writerows(
        [row[at] for at in order] for row in [["Operation", "CODE", "description ru"], *rows]
    )
    data = sent(text.getvalue().encode(rng.choice(["cp1251", "utf-8", "utf-16"])))
    assert data.decode("cp1251").split("\r\n")[1:4] == [f"A\t{c}\t1000\t\t{d}" for _, c, d in rows]


def test_a_letter_in_two_pieces_is_one_letter():
    data = sent("operation;code;description_ru\nA;C;Второи\u0306")
    assert "Второй\r\n".encode("cp1251") in data


def test_a_bad_option_is_named_and_explained():
    first, second = read(CLEAN, date="1/2/26", number="a 1").faults
    assert first.startswith("--set date: '1/2/26' is not a date such as 2026-12-20")
    assert second.startswith("--set number: ") and "Capital Latin letters" in second


def test_flags_by_name_or_number():
    titles = ["operation", "login type", "gateways", "properties", "rights", "software"]
    data = workbook(titles, ["Add", "broker", "Transaction, risk", "0x4", 1, "Robot"])
    assert sent(data).split(b"\r\n")[1] == b"\tA\t\t\tW\t3\t\t\t4\t1\tRobot\t\t\t"


def test_options_fill_columns_and_the_date_is_todays():
    values = (("number", "A1"), ("sender", "FIRM"), ("group", "G1"), ("operation", "Add"))
    before = date.today()
    message = read_request(reg, b"client\nK1\n", "", Asked("group_client", values)).message
    assert message.rows == [
        reg.GroupClientRow(group="G1", operation=reg.Operation.Add, client="K1")
    ]
    assert before <= message.header.date <= date.today()


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ((datetime(2026, 2, 1), "d-mmm"), "turned into a date"),
        (1.5, "fraction"),
        (1234567890123456, "only 15 digits"),
        ((1234, "000-000"), "shows as something else"),
        (True, "TRUE or FALSE"),
        ("=A1", "no saved result"),
        ("#N/A", "spreadsheet's error"),
        ("a\nb", "line break"),
        ("С1", "cyrillic capital letter es"),
        ("a\rb", "line break"),
        ("NaN", "word for no value"),
        ("K" * 13, "is too long: 13, where at most 12 fit"),
        (None, "is required"),
    ],
)
def test_a_fault_has_the_sheets_row_and_title(cell, cause):
    (fault,) = read(
        workbook(["List"], [], ["Group", "Operation", "Код клиента"], [], ["G", "A", cell])
    ).faults
    assert fault.startswith("row 5, column C (Код клиента): ") and cause in fault


@pytest.mark.parametrize(
    ("text", "start"),
    [
        (CLEAN.replace("client", "cleint"), "row 1, column C (cleint): is no known title"),
        (CLEAN.replace("client", "x"), "row 1: no column is titled 'client'"),
        (CLEAN.replace("client", "client;CLIENT"), "row 1, column D (CLIENT): column C is client"),
        (CLEAN.replace("K2", "K;2"), "row 3, column D: has a value but no title"),
        (CLEAN.replace(";D;", ";U;"), "row 3, column B (operation): 'U' is not one of Add (A), D"),
        (CLEAN.replace(";D;", ";;"), "row 3, column B (operation): is required"),
        (CLEAN.replace(";D;", ";Да;"), "row 3, column B (operation): 'Да' is not one of Add"),
        (CLEAN + "G2;A;00123", "row 4, column A (group): client '00123' has group 'G1'"),
        (CLEAN + CLEAN, "row 4: another table starts here"),
        (SENT * 2, "row 5: another table starts here"),
        (SENT.replace(b"\t2", b"\t3"), "row 1, column F (row_count): states 3 rows"),
        ("group;operation;client", "the table has no rows"),
    ],
)
def test_a_fault_of_the_table(text, start):
    (fault,) = read(text, "GROUP_CLIENT").faults
    assert fault.startswith(start)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"G1;A;K1", "add them: group, operation, client"),
        (CLEAN.replace("K2", '"K2'), "row 3: a quotation mark"),
        (CLEAN.replace("00123", '"00123').replace("K2", 'K2"'), "row 2: a quotation mark joins"),
        (b"<html><table>", "web page"),
        ("Код клиента;Тип операции".encode("cp866"), r"DOS \(866\)"),
        (b"\xd0\xcf\x11\xe0....", "old .xls"),
        (workbook(TITLES)[:900], "damaged"),
        (SENT.replace(b"GROUP_CLIENT", b"LOGIN_ACCOUNT"), "says LOGIN_ACCOUNT"),
    ],
    ids=lambda _: "",
)
def test_a_file_with_no_table_says_why(data, cause):
    with pytest.raises(SheetError, match=cause):
        read(data, "GROUP_CLIENT")


def test_two_sheets_are_never_joined_or_dropped():
    def second(book, _):
        sheet = book.add_worksheet("More")
        sheet.write_row(0, 0, TITLES)
        sheet.write_row(1, 0, ["G2", "A", "K9"])

    data = workbook(TITLES, ["G1", "A", "K1"], more=second)
    with pytest.raises(SheetError, match="--sheet"):
        read(data)
    assert [row.client for row in read(data, sheet="more").message.rows] == ["K9"]


def test_what_is_left_out_or_doubtful_is_noted():
    rows = [*TITLES, "name"], ["G1", "A", 123, "X"], [None, None, None, "Total"]
    request = read(workbook(*rows, more=lambda _, sheet: sheet.set_row(1, options={"hidden": 1})))
    assert [row.client for row in request.message.rows] == ["123"]
    for remark, word in zip(request.remarks, ["(name)", "row 3", "hidden", "zero"], strict=True):
        assert word in remark


def test_an_unknown_title_does_not_turn_an_accounts_removal_into_the_logins():
    assert "did you mean 'account'" in read("login;operation;acount\nL1;D;T1").faults[0]
    data = "login;operation;Счёт\nL1;D;T1".encode()
    with pytest.raises(SheetError, match="LOGIN_ACCOUNT.*--message"):
        read(data)
    assert read_request(reg, data, "LOGIN_ACCOUNT.csv", Asked(needs_header=False)).faults


def test_a_sheet_that_explains_the_operations_is_no_request():
    def legend(book, _):
        sheet = book.add_worksheet("Legend")
        sheet.write_row(0, 0, ["operation", "meaning"])
        sheet.write_row(1, 0, ["A", "to add"])

    assert sent(workbook(TITLES, ["G1", "A", "00123"], ["G1", "D", "K2"], more=legend)) == SENT


def test_what_the_eye_skips_is_noted():
    def disguise(book, sheet):
        sheet.set_column("A:B", options={"hidden": 1})
        sheet.write("C3", "K1", book.add_format({"font_strikeout": 1}))
        old = book.add_worksheet("Old")
        old.write_row(0, 0, TITLES)
        old.write_row(1, 0, ["G2", "A", "K9"])
        old.hide()

    data = workbook(TITLES, ["G1", "A", "K1"], ["G1", "Add"], more=disguise)
    words = ["'Old' (hidden)", "crossed-out", "column A", "column B", "row 3 is row 2 again"]
    for remark, word in zip(read(data).remarks, words, strict=True):
        assert word in remark
    assert [row.client for row in read(data, sheet="Old").message.rows] == ["K9"]


def test_a_zero_that_excel_computed_is_a_number_but_no_code():
    def as_excel_saves(*rows):
        data = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(workbook(*rows))) as old, zipfile.ZipFile(data, "w") as new:
            for name in old.namelist():
                new.writestr(name, old.read(name).replace(b' fullCalcOnLoad="1"', b""))
        return data.getvalue()

    titles = ["operation", "login type", "gateways", "properties", "rights", "software"]
    assert b"\t4\t0\tR" in sent(as_excel_saves(titles, ["A", "D", 4, 4, "=1-1", "R"]))
    assert "gives 0" in read(as_excel_saves(TITLES, ["G1", "A", "=Z9"])).faults[0]


CLUB = """protocol club revision 1 encoding delimited
component Head
  1  to    c7  default=DESK  label
  2  kind  c9  role=type
component Member
  1  team  c8
  2  name  w40   title="Full name"
  3  born  date  optional
  rule team at-most 1  per=name
  rule team != X  file  "No such team"
message JOIN  from=client
  -  head  Head
  -  rows  Member[]
"""


@pytest.mark.once
def test_a_users_spec_gives_the_titles_defaults_and_rules():
    club = package_from(CLUB)
    data = workbook(["full name", "team", "born"], ["Ann", "T", (date(2001, 2, 3), "m/d/yy")])
    message = read_request(club, data, "", Asked()).message
    assert club.encode(message) == b"DESK\tJOIN\r\nT\tAnn\t03.02.01\r\n\r\n"
    assert file_name_of(schema_of(club), message) == "JOIN_DESK.txt"
    first, second = read_request(club, b"team,name\nX,Ann\nT,Ann", "", Asked()).faults
    assert "No such team" in first and second.startswith("row 3, column A (team): name 'Ann' has")


@pytest.mark.parametrize("code", ["12:30", "5%", "=A1", "=VLOOKUP(A1)", "-//-"])
def test_a_time_a_percentage_a_formula_or_a_ditto_mark_is_no_code(code):
    (fault,) = read(CLEAN.replace("K2", code)).faults
    assert fault.startswith(f"row 3, column C (client): {code!r}")


def test_stray_quotes_swallow_no_row_where_a_space_follows_each_separator():
    with pytest.raises(SheetError, match="row 2: a quotation mark joins"):
        read('group; operation; client; name\nG1; A; K1; "One\nG1; A; K2; Two"\n')


def test_a_lone_comma_is_no_set_of_flags():
    titles = "operation;login_type;gateways;rights;software;addresses"
    (fault,) = read(f"{titles}\nA;W;,;1;Robot;192.0.2.1\n").faults
    assert "(gateways): ',' is not one of" in fault
