import random

import pytest

from form_helpers import answer
from specwire.reading.forms.answers import read_answer
from specwire_protocols import spb_registration as reg
from specwire_protocols.spb_registration.schema import SCHEMA


@pytest.mark.parametrize(
    "echo",
    [
        "15.01.26\tA1\tFIRM\tBEXEM\tGROUP_CLIENT\t3,00",
        "15.01.26;A1;FIRM",
        "a\nb\t\udc98\t\t\t\t\t\tx",
    ],
    ids=["count", "semicolons", "stray bytes"],
)
def test_a_refused_header_gives_its_reason(echo):
    verdict = read_answer(SCHEMA, answer(echo=f"{echo}\t41\tОшибка")).verdict
    assert verdict == "the whole request was refused: 41: Ошибка"


def test_an_answer_opens_whatever_it_echoes():
    rng = random.Random(1)
    junk = ["", "-", "1,7", "7", "x" * 300, "#N/A", '"', "\udc98", "a\rb", "Я", "0x", "\x01", "-5"]
    for _ in range(300):
        echo = "\t".join(rng.choices(junk, k=rng.randint(1, 17)))
        data = answer(f"{echo}\t12;13\tНет;Повтор", kind="LOGIN_REGISTER")
        (row,) = read_answer(SCHEMA, data).rows
        assert (row.refused, row.reason) == (True, "12: Нет; 13: Повтор"), echo
        assert reg.check_file(data) == []


@pytest.mark.parametrize(
    ("accepted", "verdict"),
    [
        (1, "1 of 2 rows refused"),
        (2, "0 of 2 rows refused by the header, but 1 by the rows' codes"),
    ],
)
def test_the_count_of_refused_rows(accepted, verdict):
    data = answer("G\tA\tK1\t0\tOK", "G\tA\tK2\t5\tNo", accepted=accepted)
    assert read_answer(SCHEMA, data).verdict.partition(":")[0] == verdict


@pytest.mark.parametrize("kind", ["GRUOP", "", "group_client", '"X', "ANSWER_GROUP_CLIENT"])
def test_the_answer_to_an_unknown_type_is_a_message(kind):
    data = answer(kind=kind, echo=f"15.01.26\tA1\tFIRM\tBEXEM\t{kind}\t1\t40\tNo such type")
    message = reg.decode(data)
    assert isinstance(message, reg.ANSWER_UNKNOWN) and message.request.document_type == kind
    assert reg.results(message.request) == [("40", "No such type")]


@pytest.mark.parametrize("count", ["3,00", "", "3"])
def test_the_first_line_may_repeat_a_bad_date_and_count(count):
    data = answer(echo=f"1/15\tA1\tFIRM\tBEXEM\tGROUP_CLIENT\t{count}\t41\tNo")
    data = data.replace(b"15.01.26", b"1/15").replace(b"\t0\t0", f"\t{count}\t0".encode())
    message = reg.decode(data)
    assert message.header.date is None and reg.results(message.request) == [("41", "No")]


@pytest.mark.parametrize(
    ("tail", "result"),
    [
        ("5\tBad line: G\tA\t007", ("5", "Bad line: G A 007")),
        ("7\tsurplus\t5\t", ("5", "")),
        ("\t\t5", ("5", "")),
        ("\tNo code", ("", "No code")),
    ],
)
def test_results_are_found_among_surplus_cells(tail, result):
    assert reg.results(reg.decode(answer(f"G\tA\tK\t{tail}")).rows[0]) == [result]


def test_python_gives_an_answer_with_lost_rows_only_if_asked():
    data = answer("G\tA\tK1\t5\tNo", "G\tA\tK2\t0\tOK")
    for damaged, rows in ((data[: data.index(b"G\tA\tK2")], 1), (data * 2, 2)):
        with pytest.raises(reg.DecodeError):
            reg.decode(damaged)
        assert reg.decode(damaged, partial=True).rows == reg.decode(data).rows[:rows]


def test_an_answer_cut_at_any_byte_shows_what_is_left_and_says_so():
    data = answer("G\tA\tK1\t5\tNo", "G\tA\tK2\t0\tOK", "G\tA\tK3\t6\tNo", accepted=1)
    for end in range(data.index(b"CLIENT") + 6, len(data) - 3):
        cut = read_answer(SCHEMA, data[:end])
        assert cut.faults or "cut short" in cut.remarks[-1], end
    cut = read_answer(SCHEMA, data[: data.index(b"G\tA\tK3")])
    assert [row.refused for row in cut.rows] == [True, False]
    assert cut.verdict.endswith("it has 2 rows, 1 refused; its header says 2 of 3 refused")


def test_a_second_answer_in_the_file_is_not_taken_for_rows():
    both = read_answer(SCHEMA, answer("G\tA\tK1\t5\tNo") * 2)
    assert len(both.rows) == 1 and both.faults[0].startswith("line 5: another answer starts")


def test_of_an_unknown_types_rows_only_the_results_are_shown():
    (row,) = read_answer(SCHEMA, answer("L\tU\tsecret\t5\tNo", kind="LOGINS")).rows
    assert row.texts == ["5", "No"]
