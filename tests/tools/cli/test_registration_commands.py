import json
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from doc_pages import blocks
from form_helpers import answer, workbook
from helpers import ROOT
from specwire.cli import main
from specwire.reading.forms import sheets
from specwire_protocols.spb_registration.schema import SCHEMA

pytestmark = pytest.mark.once
HEADER = ("--set", "date=2026-01-15", "--set", "number=A1", "--set", "sender=FIRM")
NAME = "GROUP_CLIENT_20260115_A1.txt"
SENT = b"15.01.26\tA1\tFIRM\tBEXEM\tGROUP_CLIENT\t1\r\nG1\tA\t007\r\n\r\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)

    def run(command, *arguments):
        with pytest.raises(SystemExit) as end:
            main([command, "spb_registration", *arguments])
        return end.value.code, "".join(capfd.readouterr())

    return run


def test_the_commands_of_the_page_run(tmp_path):
    script = f'specwire() {{ "{sys.executable}" -m specwire "$@"; }}\n'
    script += "".join(blocks(ROOT / "docs" / "registration.md", "sh"))
    subprocess.run(["bash", "-ec", script], cwd=tmp_path, check=True)
    (written,) = tmp_path.glob("GROUP_CLIENT_*_A1.txt")
    assert written.read_bytes().endswith(b"\t2\r\nG1\tA\t00123\r\nG1\tA\t00124\r\n\r\n")


@pytest.mark.parametrize("name", [n for n, m in SCHEMA.messages.items() if m.sender == "client"])
def test_every_template_has_text_columns_notes_and_drop_downs(run, name):
    assert run("template", name)[0] == 0
    sheet = openpyxl.load_workbook(f"{name}.xlsx").active
    fields = SCHEMA.records[SCHEMA.messages[name].fields[-1].type].fields
    rules = sheet.data_validations.dataValidation
    for field, title, rule in zip(fields, sheet[1], rules, strict=True):
        assert title.value == field.name and title.comment.text
        assert sheet.column_dimensions[title.column_letter].number_format == "@"
        assert (rule.type == "list") == bool(field.type)
    assert "the table has no rows" in run("validate", f"{name}.xlsx")[1]


def test_a_filled_template_becomes_a_named_file_and_nothing_is_replaced(run):
    run("template", "GROUP_CLIENT", "--out", "form.xlsx")
    book = openpyxl.load_workbook("form.xlsx")
    assert book.active.data_validations.dataValidation[1].formula1 == '"Add,Delete"'
    book.active.append(["G1", "Add", "007"])
    book.save("form.xlsx")
    assert run("template", "GROUP_CLIENT", "--out", "form.xlsx")[0] == 2
    assert "needs --set number=" in run("encode", "form.xlsx")[1]
    assert run("encode", "form.xlsx", *HEADER) == (0, f"{NAME}: GROUP_CLIENT, 1 row\n")
    Path("other.csv").write_text("group,operation,client\nG2,A,K2\n")
    status, said = run("encode", "other.csv", *HEADER)
    assert status == 1 and "holds another document" in said
    assert Path(NAME).read_bytes() == SENT and run("validate", NAME)[0] == 0


def test_validate_mends_semicolons_but_does_not_pass_them(run):
    Path("GROUP_CLIENT_0.txt").write_bytes(SENT.replace(b"\t", b";"))
    assert run("validate", "GROUP_CLIENT_0.txt")[0] == 1
    assert run("validate", "GROUP_CLIENT_0.txt", "--out", NAME)[0] == 0
    assert Path(NAME).read_bytes() == SENT


def test_two_documents_never_share_a_file(run):
    def write(*numbers, recipient="BEXEM"):
        rows = [{"group": "G1", "operation": "Add", "client": "007"}]
        head = {"date": "2026-01-15", "sender": "FIRM", "recipient": recipient}
        fields = ({"header": head | {"number": n}, "rows": rows} for n in numbers)
        lines = (json.dumps({"message": "GROUP_CLIENT", "fields": each}) for each in fields)
        Path("in.jsonl").write_text("\n".join(lines))

    write("A1", recipient="OTHER")
    assert run("encode", "in.jsonl")[0] == 1
    write("A1", "A1")
    assert run("encode", "in.jsonl", "--out", "out")[0] == 1
    write("A1", "A2")
    assert run("encode", "in.jsonl", "--out", NAME)[0] == run("encode", "in.jsonl")[0] == 1
    assert [path.name for path in Path().iterdir()] == ["in.jsonl"]
    assert run("encode", "in.jsonl", "--out", "out")[0] == 0
    assert len(list(Path("out").iterdir())) == 2 and Path("out", NAME).read_bytes() == SENT


def test_an_answers_workbook_marks_refused_rows_and_keeps_text(run):
    rows = "G1\tA\t007\t0\t", "=1+1\t#N/A\tK\x01\t5\tНет клиента"
    Path("a.txt").write_bytes(answer(*rows, accepted=1))
    for arguments in (["decode"], ["validate"], ["decode", "--out", "a.xlsx"]):
        status, said = run(*arguments, "a.txt")
        assert status == 0 and "1 of 2 rows refused" in said
    _, good, bad = openpyxl.load_workbook("a.xlsx").active.rows
    assert [cell.value for cell in good] == ["G1", "A", "007", "0", None, "accepted", None]
    assert [cell.value for cell in bad] == [
        *("=1+1", "#N/A", "K\\x01", "5", "Нет клиента", "refused", "5: Нет клиента")
    ]
    assert {cell.data_type for cell in bad} == {"s"}
    assert bad[0].fill.patternType and not good[0].fill.patternType


def test_without_the_extra_the_error_says_what_to_install(run, monkeypatch):
    monkeypatch.setattr(sheets, "find_spec", lambda _: None)
    Path("in.xlsx").write_bytes(workbook(["client"]))
    Path("in.csv").write_text("group,operation,client\nG1,A,007\n")
    for command in ("template TAG_REGISTER", "validate in.xlsx", "decode in.csv --out a.xlsx"):
        status, said = run(*command.split())
        assert status == 2 and "[excel]" in said
    assert run("encode", "in.csv", *HEADER)[0] == 0


@pytest.mark.parametrize("command", ["decode", "validate", "decode --out a.xlsx"])
def test_a_cut_answer_and_one_of_an_unknown_type_open(run, command):
    Path("a.txt").write_bytes(answer(kind="FOO", echo="15.01.26\tA1\tF\tBEXEM\tFOO\t1\t40\tNo"))
    status, said = run(*command.split(), "a.txt")
    assert status == 0 and "the whole request was refused: 40: No" in said
    row = "L1\tA\tsecret" + "\t" * 11 + "5\tNo"
    Path("a.txt").write_bytes(answer(row, row, kind="LOGIN_REGISTER")[: -len(row) - 4])
    status, said = run(*command.split(), "a.txt")
    assert status == 1 and "it has 1 row, 1 refused" in said and "secret" not in said
    if "xlsx" in command:
        summary, rows = openpyxl.load_workbook("a.xlsx")
        assert "damaged" in summary["B1"].value and rows["C2"].value == "***"


@pytest.mark.parametrize("format", ["table", "jsonl", "csv"])
def test_they_open_in_every_format_and_from_a_pipe(run, monkeypatch, format):
    unknown = answer("L\tsecret\t5\tREASON", kind="FOO")
    for data, status in ((unknown, 0), (unknown.replace(b"FOO\t1", b"FOO\t2"), 1)):
        Path("a.txt").write_bytes(data)
        with Path("a.txt").open() as stdin:
            monkeypatch.setattr(sys, "stdin", stdin)
            ended, said = run("decode", "-", "--format", format)
        assert ended == status and "REASON" in said and "secret" not in said


def test_a_drop_down_offers_nothing_that_is_always_refused(run):
    run("template", "LOGIN_REGISTER", "--out", "form.xlsx")
    rules = openpyxl.load_workbook("form.xlsx").active.data_validations.dataValidation
    assert rules[4].formula1 == '"MarketMaker,Broker,DropCopy"'
    assert rules[9].formula1 == '"M_TRADE,SOR_ISMM"'


@pytest.mark.parametrize("password", [" pa55", "pa55 ", "pa55\xa0", "pa 55"])
def test_spaces_around_a_password_are_refused(run, password):
    titles = ["login", "operation", "rights", "software", "addresses", "password"]
    row = [" L1 ", "U", "1", "Robot", "192.0.2.1", password]
    Path("a.xlsx").write_bytes(workbook(titles, row))
    Path("a.csv").write_text(f"{';'.join(titles)}\n{';'.join(row)}\n", "utf-8")
    Path("b.xlsx").write_bytes(workbook(titles, row[:-1]))
    text = f"15.01.26\tA1\tFIRM\tBEXEM\tLOGIN_REGISTER\t1\nL1\tU\t{password}"
    Path("a.txt").write_text(text + "\t\t\t\t192.0.2.1\t\t\t1\tRobot\n", "utf-8")
    for source in (
        ["a.xlsx", *HEADER],
        ["a.csv", *HEADER],
        ["b.xlsx", *HEADER, "--set", f"password={password}"],
        ["a.txt"],
    ):
        status, said = run("validate", *source, "--out", "LOGIN_REGISTER_1.txt")
        is_padded = password != "pa 55"
        assert (status, "ends with a space" in said) == (is_padded, is_padded), source
        assert "pa55" not in said
