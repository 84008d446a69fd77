"""Each test is failed by a client with one mistake, for that reason and no other."""

import random

import pytest

from certification_helpers import FIX_SCRIPT, SCRIPTS, TOMORROW, TWIME_SCRIPT, Rehearsal, unpassed
from fix_session_helpers import Peer
from specwire.certification.results import Verdict
from specwire.certification.scenarios import load_suite

# test, what is replaced in its lines and by what, the reason, and the tests that need this one
SHARED = [
    ("2-1", "38=5", "38=4", "NewOrderSingle a: OrderQty is 4, but must be 5", ""),
    ("2-1", "54=1|38=5|44=89980", "54=2|38=5|44=90020", "Side is Sell, but must be Buy", ""),
    (
        "2-1",
        "1=001",
        "1=002",
        "NewOrderSingle a: Account is 002, but must be your account (001)",
        "",
    ),
    ("2-1", "55=SiZ6", "55=XXX", "the instrument XXX is not known, but must be a future", ""),
    ("2-1", "|40=2", "", "unreadable message: NewOrderSingle.OrdType", ""),
    ("2-2", "59=6|432=20991231", "59=0", "TimeInForce is Day, but must be GTD", "2-3"),
    ("2-2", "38=6", "38=5", "OrderQty is 5, but must be 6", "2-3"),
    ("2-3", "41=b", "41=a", "OrigClOrdID is a, another order's, but must name the order of", ""),
    ("2-3", "41=b", "41=zz", "OrigClOrdID is zz, which no order has", ""),
    ("2-3", "54=2", "54=1", "with OrderCancelReject, Order not found", ""),
    ("2-4", "38=1", "38=2", "OrderQty is 2, but must be 1", ""),
    ("2-5", "44=1151", "44=1150", "Price is 1150, but must be other than the order's price", ""),
    ("2-6", "38=10", "38=1", "OrderQty is 1, but must be 10", ""),
]
FIX = [
    *SHARED,
    ("1-1", "35=0", None, "the connection ended with no Heartbeat from the client", ""),
    ("1-2", "35=5", "hang up", "the connection ended with no Logout from the client", ""),
    ("2-3", "41=b", "37=1000082", "OrigClOrdID is absent, but must name the order of test 2-2", ""),
    ("2-5", "|59=6|432=20991231", "", "TimeInForce is absent, but must be GTD", "2-7"),
    ("2-7", "11=f", "11=d", "ClOrdID is d, another order's, but must name the order of", ""),
    ("2-8", "530=8|1300=O", "530=9|1300=O", "is MarketSegment, but must be Market", ""),
    ("2-8", "F|1=001", "F", "Account is absent, but must be your account (001)", ""),
    ("2-8", "1300=O", "1300=F", "MarketSegmentID is Futures, but must be Options", ""),
    ("2-8", "1300=F", "1300=F|54=2", "futures left a resting: it was narrowed to Side Sell", ""),
    (
        "2-8",
        "1300=O",
        "1300=O|583=7",
        "options left d, e resting: it was narrowed to ClOrdLink",
        "",
    ),
]
COPY_SESSION = [
    ("1-1", "copy 35=0", None, "ended with no Heartbeat from the client", ""),
    ("1-2", "copy 35=5", "copy hang up", "ended with no Logout from the client", ""),
    ("2-7", "38=99", "38=2", "OrdStatus is Filled, but must be PartiallyFilled", ""),
    ("2-8", "44=89990", "44=90050", "OrdStatus is PartiallyFilled, but must be Filled", ""),
    ("2-9", "38=99", "38=2", "OrdStatus is Filled, but must be PartiallyFilled", ""),
]
TWIME = [
    ("1-1", "beat", None, "ended with no Sequence from the client", ""),
    ("1-2", "terminate", "hang up", "the connection ended with no Terminate from the client", ""),
    ("1-2", "terminate", "terminate code=1", "is UnspecifiedError, but must be Finished", ""),
    ("1-2", 31, 1, "s after the first, but must wait 60 s", ""),
    ("2-1", "size=5", "size=4", "NewOrderSingle 1: OrderQty is 4, but must be 5", ""),
    ("2-1", "tif=0", "tif=3", "TimeInForce is IOC, but must be Day", ""),
    ("2-2", f"tif=6 expiry={TOMORROW}", "tif=0", "TimeInForce is Day, but must be GTD", "2-3"),
    ("2-2", str(TOMORROW), str(TOMORROW - 86400 * 10**9), "other than today (2026-10-01)", "2-3"),
    ("2-3", "order=2", "order=777", "OrderID is 777, which no order has", ""),
    ("2-4", "size=1", "size=2", "OrderQty is 2, but must be 1", ""),
    ("2-5", "price=1151", "price=1150", "must be other than the order's price (1150)", ""),
    ("2-5", "order=5", "order=4", "another order's, but must name the order of test 2-5", ""),
    ("2-6", "size=10", "size=9", "OrderQty is 9, but must be 10", ""),
    ("2-7", "side=89", "side=1", "Side is Buy, but must be AllOrders", ""),
    ("2-7", "type=1", "type=0", "SecurityType is 0x0, but must be Future", ""),
    ("2-7", "type=1", "type=1 security=1002", "left 1 resting: it was narrowed to SecurityID", ""),
    ("2-7", "type=2", "type=2 link=9", "options left 4, 5 resting: it was narrowed to ClOrdL", ""),
    ("2-7", "type=2", "type=2 group=Eu", "it was narrowed to SecurityGroup Eu", ""),
    *(
        (number, f"id={name} ", f"id={name} account=ZZZ9999 ", "Account is ZZZ9999, but", after)
        for number, name, after in (
            ("2-1", 1, ""),
            ("2-2", 2, "2-3"),
            ("2-4", 4, ""),
            ("2-5", 5, ""),
            ("2-6", 7, ""),
            ("5.1", 11, "5.4"),
            ("5.2", 12, "5.3"),
        )
    ),
    ("2-3", "id=3 ", "id=3 account=ZZZ9999 ", "but must be the order's (A000001)", ""),
    ("2-5", "id=6 ", "id=6 account=ZZZ9999 ", "but must be the order's (A000001)", ""),
    ("3-2", "count=6", "count=0", "Count is 0, but must be other than 0", ""),
    ("5.4", "price=89981 size=4", "price=89980 size=5", "changes neither the price nor the", ""),
    ("2-8", "back=5", "back=4", "FromSeqNo is 8, but must be N-5 (7)", ""),
    ("2-8", "count=5", "count=2", "Count is 2, but must be 5 or 6", ""),
    ("3-1", "beat", "beat next=1", "NextSeqNo is 1, but must be left out", "3-2"),
    ("3-1", "establish", "establish login=X", "with EstablishmentReject, Credentials", "3-2"),
    ("3-2", "first=1", "first=2", "FromSeqNo is 2, but must be 1", ""),
    ("3-2", "count=6", "count=500", "Count is 500, but must be at most N (12)", ""),
    ("4-1", "id=10", "id=10 account=", "Account is absent, but must be given", ""),
    ("5.1", "flags=2", "flags=0", "ClientFlags is 0x0, but must be with NccRequest", ""),
    ("5.2", "flags=2", "flags=1", "is DontCheckLimits, but must be with NccRequest", ""),
    ("5.3", "flags=2", "flags=0", "must be with NccRequest", ""),
    ("5.4", "mode=1", "mode=0", "Mode is DontChangeOrderQty, but must be ChangeOrderQty", ""),
]
RUNS = {
    ("fix", ""): FIX,
    ("drop-copy", "orders"): SHARED + COPY_SESSION,
    ("drop-copy", "trades"): COPY_SESSION,
    ("twime", ""): TWIME,
}


def mistaken(lines, before, after):
    def change(line):
        if line == before:
            return after
        return line.replace(before, after) if isinstance(line, str) and before in line else line

    changed = [
        line if isinstance(line, int) != isinstance(before, int) else change(line) for line in lines
    ]
    assert changed != lines
    return [line for line in changed if line is not None]


@pytest.mark.parametrize("run", RUNS, ids=" ".join)
def test_a_right_client_passes_and_every_test_has_a_wrong_one(run):
    for seed in range(3):
        rehearsal = Rehearsal(*run, seed)
        for line in sum(SCRIPTS[run[0]].values(), []):
            assert Verdict.FAILED not in {r.verdict for r in rehearsal.do(line).sheet.results}, line
        assert unpassed(rehearsal.sheet) == {}
    numbers = {test.number for test in load_suite(run[0]).select(run[1])}
    assert {case[0] for case in RUNS[run]} == numbers


@pytest.mark.parametrize(
    ("run", "case"),
    [pytest.param(r, c, id=f"{' '.join(r)} {c[0]} {c[2]}") for r in RUNS for c in RUNS[r]],
)
def test_one_mistake_fails_its_test_with_its_reason(run, case):
    number, before, after, reason, dependants = case
    script = dict(SCRIPTS[run[0]])
    script[number] = mistaken(script[number], before, after)
    if (run[0], number) == ("twime", "1-1"):
        script["1-2"] = [59, "terminate", 2, "establish"]
    sheet = Rehearsal(*run).play(script)
    found = unpassed(sheet)
    assert reason in found.get(number, "it passed"), found
    assert set(found) - {number} <= set(dependants.split()), found
    assert sheet.passed == sheet[number].test.optional


def test_a_logon_that_is_too_soon_or_unknown_says_so():
    hasty = Rehearsal("fix").do("logon", "35=0", "35=5", 5, "logon").sheet
    assert "it came 5.3 s after the first, but must wait 30 s" in hasty["1-2"].detail
    stranger = Rehearsal("fix").do("logon NOBODY").sheet
    assert "no Logon from the exchange: the login 'NOBODY' is not known" in stranger["1-1"].detail


@pytest.mark.parametrize(
    ("ids", "body", "reason"),
    [
        ("56=MOEX", "", "TargetCompID is MOEX, but must be FG"),
        ("56=FG", "553=me|554=hunter2|", "the tag is not defined for this message (553, 554)"),
        ("56=FG", "554hunter2|", "a tag number and '=' are expected"),
    ],
)
def test_a_bad_logon_is_explained_without_its_password(ids, body, reason):
    rehearsal = Rehearsal("fix")
    peer = Peer(rehearsal.network, rehearsal.main.address, f"49=CLIENT1|{ids}")
    peer.say("A", 1, f"98=0|108=30|{body}")
    assert reason in rehearsal.sheet["1-1"].detail
    assert "hunter2" not in f"{unpassed(rehearsal.sheet)}{rehearsal.sheet.notices}"


def test_a_mass_cancel_with_no_order_to_cancel_does_not_pass():
    sheet = Rehearsal("twime").do("establish", *TWIME_SCRIPT["2-7"], *TWIME_SCRIPT["2-1"]).sheet
    assert sheet["2-7"].detail.startswith("no order was cancelled")


def test_a_mass_cancel_that_left_orders_can_be_tried_again():
    narrowed = "mass id=20 type=1 security=1002", "mass id=21 type=2"
    rehearsal = Rehearsal("twime").do("establish", *TWIME_SCRIPT["2-1"], *narrowed)
    assert rehearsal.sheet["2-7"].verdict is Verdict.FAILED
    assert rehearsal.do("cancel id=22 order=1").sheet["2-7"].verdict is Verdict.FAILED
    assert rehearsal.do("new id=23", *TWIME_SCRIPT["2-7"]).sheet["2-7"].verdict is Verdict.PASSED


def test_the_answer_to_an_earlier_order_of_the_same_name_passes_nothing():
    good = FIX_SCRIPT["2-1"][0]
    wrong = good.replace("38=5", "38=4")
    rehearsal = Rehearsal("fix").do("logon").do(wrong, good, gap=0).do(1, "35=2|7=1|16=0")
    assert "answered NewOrderSingle a with ExecutionReport, Dupl" in rehearsal.sheet["2-1"].detail


def test_a_refused_order_does_not_take_over_an_earlier_ones_name():
    good, cancel = *FIX_SCRIPT["2-2"], *FIX_SCRIPT["2-3"]
    wrong = good.replace("38=6", "38=7")
    assert "2-3" in unpassed(Rehearsal("fix").do("logon", wrong, good, cancel).sheet)
    assert "2-3" not in unpassed(Rehearsal("fix").do("logon", good, wrong, cancel).sheet)


def test_a_stored_scenario_file_demands_only_what_it_says(tmp_path):
    path = tmp_path / "old.spec"
    steps = "1 client OrderMassCancelRequest if Side = AllOrders\n 2 system OrderMassCancelResponse"
    path.write_text(f"suite old protocol=moex_twime format=1\ntest 1\n {steps}\n")
    assert Rehearsal("twime", file=path).do("establish", "mass id=1 security=1002").sheet.passed


def test_missed_heartbeats_are_named():
    sheet = Rehearsal("twime").do("establish interval=1000", 3).sheet
    assert "the exchange sent Terminate, MissedHeartbeat" in sheet["1-1"].detail


def test_a_failed_test_can_be_tried_again():
    good = FIX_SCRIPT["2-1"][0]
    rehearsal = Rehearsal("fix").do("logon", good.replace("38=5", "38=4").replace("11=a", "11=x"))
    assert rehearsal.sheet["2-1"].verdict is Verdict.FAILED
    rehearsal.do(good.replace("38=5", "38=3").replace("11=a", "11=y"))
    assert "OrderQty is 3" in rehearsal.sheet["2-1"].detail
    assert rehearsal.do(good).sheet["2-1"].verdict is Verdict.PASSED


def test_a_silent_client_is_told_all_that_is_missing():
    sheet = Rehearsal("twime").play({})
    assert sheet["2-1"].detail.startswith("missing: NewOrderSingle (for a future, Side = Buy, Or")
    verdicts = {(result.test.optional, result.verdict) for result in sheet.results}
    assert verdicts == {(False, Verdict.FAILED), (True, Verdict.SKIPPED)}


def test_requests_may_be_sent_without_waiting_for_answers():
    rehearsal = Rehearsal("fix").do(*FIX_SCRIPT["1-1"], *FIX_SCRIPT["1-2"])
    rehearsal.do(*(line for n, lines in FIX_SCRIPT.items() if n > "2" for line in lines), gap=0)
    assert unpassed(rehearsal.do(1).sheet) == {}


@pytest.mark.parametrize("seed", range(5))
def test_tests_may_come_in_any_order(seed):
    groups = [["2-1"], ["2-2", "2-3"], ["2-4"], ["2-5"], ["2-6"], ["5.1", "5.4"], ["4-1"]]
    groups.append(["5.2", "5.3"])
    groups[2].append("2-7")  # It needs an order to cancel.
    random.Random(seed).shuffle(groups)
    numbers = ["1-1", "1-2", *sum(groups, []), "2-8", "3-1", "3-2"]
    assert unpassed(Rehearsal("twime").play({n: TWIME_SCRIPT[n] for n in numbers})) == {}


def test_a_copy_counts_only_if_it_reaches_the_client_and_is_not_refused():
    rehearsal = Rehearsal("drop-copy", "orders").do("logon", *FIX_SCRIPT["2-1"])
    result = rehearsal.sheet["2-1"]
    assert result.detail == "the exchange's ExecutionReport on Drop Copy (ExecType = New)"
    assert rehearsal.do("copy logon", "copy 35=2|7=1|16=0") and result.verdict is Verdict.PASSED
    rehearsal.do("copy 35=3|45=1|371=20008|373=0|58=Invalid tag")
    assert result.detail == "the client refused the ExecutionReport: Reject, Invalid tag, tag 20008"


@pytest.mark.parametrize("name", SCRIPTS)
def test_damaged_bytes_never_break_the_observer(name):
    for seed in range(25):
        dice, rehearsal = random.Random(seed), Rehearsal(name, "orders" * ("copy" in name), seed)
        receive = rehearsal.exchange.data_received

        def damage(link, data, dice=dice, receive=receive):
            data = bytearray(data)
            if dice.random() < 0.15:
                data[dice.randrange(len(data))] = dice.choice((0, 255, dice.randrange(256)))
            receive(link, bytes(data))

        rehearsal.exchange.data_received = damage
        script = {n: lines for n, lines in SCRIPTS[name].items() if n not in ("1-2", "2-8")}
        sheet = rehearsal.play(script)
        assert all(result.detail or result.verdict is Verdict.PASSED for result in sheet.results)
