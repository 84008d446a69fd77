"""The shipped scenarios against the procedure's numbers, and faults in a scenario file."""

import re

import pytest

from doc_pages import blocks
from helpers import ROOT, model_of
from specwire.certification.scenarios import load_suite, read_suite
from specwire_generator.language.problems import SpecError
from specwire_generator.language.sources import shipped_names

GOOD = """suite mine protocol=moex_fix format=1
test 1 "Buy"
  1 client NewOrderSingle instrument=future if Side = Buy and OrderQty = 5
  2 system ExecutionReport
"""
DRILL = "suite mine modes=fix,feed\ntest 1\n  1 client logon\n"


@pytest.mark.parametrize(
    ("name", "mode", "numbers"),
    [
        ("fix", "", "1-1 1-2 2-1 2-2 2-3 2-4 2-5 2-6* 2-7 2-8"),
        ("drop-copy", "orders", "1-1 1-2 2-1 2-2 2-3 2-4 2-5 2-6* 2-7 2-8 2-9*"),
        ("drop-copy", "trades", "1-1 1-2 2-7 2-8 2-9*"),
        ("twime", "", "1-1 1-2 2-1 2-2 2-3 2-4 2-5 2-6* 2-7 2-8 3-1 3-2 4-1* 5.1* 5.2* 5.3* 5.4*"),
        ("recovery", "feed", "1 2 3 4 5"),
    ],
)
def test_the_tests_have_the_procedures_numbers(name, mode, numbers):
    assert [t.number + "*" * t.optional for t in load_suite(name).select(mode)] == numbers.split()


@pytest.mark.parametrize(
    ("text", "before", "after", "fault"),
    [
        (GOOD, "format=1", "format=2", "1:37: this release reads spec format 1, not 2"),
        (GOOD, "moex_fix", "spb_risk", "1:21: protocol is one of moex_fix, "),
        (GOOD, "test 1", "tset 1", "2:1: unknown table 'tset'; did you mean 'test'?"),
        (GOOD, '"Buy"', "modes=x", "2:14: 'x' is not one of"),
        (GOOD, "NewOrderSingle", "NewOrder", "3:12: moex_fix has no message 'NewOrder'; did you"),
        (GOOD, "NewOrderSingle", "UnknownMessage", "3:12: moex_fix has no message"),
        (GOOD, "1 client", "1 user", "3:5: 'user' is not one of: client, system"),
        (GOOD, "1 client", "1 system", "3:5: the system does not send NewOrderSingle"),
        (GOOD, "Side =", "Sid =", "3:48: NewOrderSingle has no field 'Sid'; did you mean 'Side'?"),
        (GOOD, "= Buy", "= Bye", "3:55: 'Bye' is no value of Side"),
        (GOOD, "= 5", "= five", "3:74: 'five' is no value of OrderQty"),
        (GOOD, "= 5", "has 5", "3:63: a step cannot test OrderQty with 'has'"),
        (GOOD, " and ", " or ", "3:48: a step's tests are joined by `and`"),
        (GOOD, "instrument=future", "order=9", "3:33: '9' is not one of: 1"),
        (GOOD, "instrument=future", "after=-1", "3:33: after is from 0 to 86400"),
        (GOOD, "instrument=future", "on=recovery", "3:30: on is one of gateway, copy"),
        (GOOD, "instrument=", "instrumnet=", "3:27: unknown option 'instrumnet'"),
        (GOOD, " ExecutionReport", "", "4:11: the line ends too early; a row here is STEP"),
        (GOOD, "Report\n", "Report\ntest 1\n", "5:6: there is a test 1 already"),
        (GOOD, "Report\n", "Report\ntest 2\n", "5:6: test 2 has no step"),
        (GOOD, "Report\n", "Report\nmessage A\n", "5:1: unknown table 'message'"),
        (GOOD, GOOD, "", "1:1: a scenario file has a line `suite NAME`"),
        (DRILL, "logon", "dance", "3:12: 'dance' is not one of: logon, order"),
        (DRILL, "logon", "order", "3:12: this action needs modes=fix,twime"),
        (DRILL, " modes=fix,feed", "", "1:7: a suite has protocol=, or for recovery modes="),
    ],
)
def test_a_fault_has_its_place(text, before, after, fault):
    assert read_suite(text, "mine.spec").tests
    with pytest.raises(SpecError, match=re.escape(f"mine.spec:{fault}")):
        read_suite(text.replace(before, after), "mine.spec")


def test_scenarios_are_no_protocol_and_take_no_word_from_one():
    assert "certification" not in shipped_names()
    spec = "protocol p revision 1 encoding fix begin=FIX.4.4\nmessage test msgid=a\n 1 suite Int\n"
    assert [message.name for message in model_of(spec).messages] == ["test"]
    with pytest.raises(SpecError, match="4:1: unknown table 'test'"):
        model_of(spec + "test 1\n")


def test_the_example_in_the_docs_is_valid():
    (text,) = blocks(ROOT / "docs" / "certification.md", "scenario")
    assert read_suite(text, "example").tests
