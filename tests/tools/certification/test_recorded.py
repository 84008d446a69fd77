"""`certify --from`: the verdicts of a live run, but for what a recording cannot show."""

import asyncio
import gzip
import random
import re
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from decimal import Decimal

import pytest

from capture_helpers import mutated, pcap, udp
from certification_helpers import FIX_SCRIPT, TWIME_SCRIPT, Rehearsal
from certification_recordings import capture, certify, fix_log, judge, messages_of, right_run
from fix_session_helpers import framed, order
from specwire.simulators.fix import FixSimulator
from specwire.simulators.server import Server
from specwire.simulators.twime import TwimeSimulator
from specwire_protocols import moex_fix
from specwire_protocols import moex_twime as twime
from specwire_runtime import to_datetime
from specwire_runtime.session.journal import Journal

pytestmark = pytest.mark.once
RECOVERY = "--service recovery=9001"
LONG_PAGE = TWIME_SCRIPT | {"3-2": ["recovery again first=1 count=11"]}


def only(verdict, unpassed):
    return bool(unpassed) and all(each.startswith(verdict) for each in unpassed.values())


def strict_log(folder, events):
    judge(folder, "twime", capture(events), options=f"--log {folder}/strict.log")
    return (folder / "strict.log").read_bytes()


@pytest.mark.parametrize(
    ("suite", "form"),
    [
        ("fix", capture),
        ("fix", fix_log),
        ("fix", lambda events: gzip.compress(fix_log(events, b"|"))),
        ("drop-copy", capture),
        ("drop-copy", fix_log),
        ("twime", capture),
    ],
)
def test_a_right_client_passes_as_it_did_live(suite, form, tmp_path):
    options = RECOVERY * (suite == "twime")
    done, unpassed = judge(tmp_path, suite, form(right_run(suite)), options=options)
    assert (done.status, unpassed) == (0, {})
    assert (
        re.search("login: (CLIENT1|TWIME1)", done.out) and "recorded: from 2026-10-01" in done.out
    )


@pytest.mark.parametrize(
    ("suite", "number", "before", "after"),
    [
        ("fix", "2-1", "38=5", "38=4"),
        ("fix", "2-8", "1300=F", "1300=F|54=2"),
        ("twime", "2-5", "price=1151", "price=1150"),
        ("twime", "2-7", "type=1", "type=1 security=1002"),
        ("twime", "2-8", "back=5", "back=4"),
    ],
)
def test_a_wrong_client_fails_for_the_live_reason(suite, number, before, after, tmp_path):
    script = dict(FIX_SCRIPT if suite == "fix" else LONG_PAGE)
    script[number] = [line.replace(before, after) for line in script[number]]
    rehearsal = Rehearsal(suite)
    reason = rehearsal.play(script)[number].detail
    events = messages_of(rehearsal)
    for content in capture(events), (
        fix_log(events) if suite == "fix" else strict_log(tmp_path, events)
    ):
        assert judge(tmp_path, suite, content)[1][number] == f"FAILED: {reason}"


def test_a_bad_field_is_the_clients_fault_and_a_bad_checksum_the_files(tmp_path):
    start = fix_log(right_run("fix")[:3])
    header = "8=FIX.4.4|35=D|49=CLIENT1|56=FG|34=3|52=20261001-09:00:01|"
    frame = framed(header + FIX_SCRIPT["2-1"][0][5:].replace("|40=2", "") + "|")
    found = judge(tmp_path, "fix", start + frame)[1]["2-1"]
    assert found.startswith("FAILED: the client sent an unreadable message: NewOrderSingle.OrdType")
    done, unpassed = judge(tmp_path, "fix", start + frame.replace(b"38=5", b"38=6"))
    assert only("not shown", unpassed) and "line 4: a message is damaged" in done.out


def test_files_are_joined_by_time_in_whatever_order_they_are_given(tmp_path):
    events = right_run("drop-copy")
    logs = [fix_log(e for e in events if e.connection.channel == c) for c in ("copy", "gateway")]
    assert judge(tmp_path, "drop-copy", *logs)[1] == {}
    unpassed = judge(tmp_path, "drop-copy", logs[1])[1]
    assert only("not shown", unpassed) and "1-1" in unpassed
    assert "1-1" in judge(tmp_path, "fix", logs[0])[1]
    assert "record the same run" in judge(tmp_path, "fix", logs[1], capture(events))[0].err


def test_drop_copy_alone_passes_what_its_reports_show(tmp_path):
    log = fix_log(e for e in right_run("drop-copy") if e.connection.channel == "copy")
    done, unpassed = judge(tmp_path, "drop-copy", log)
    assert list(unpassed) == ["2-2", "2-3", "2-5"] and "orders: not recorded" in done.out
    assert only("not shown: no report shows the order's TimeInForce", unpassed)
    assert "2-1" in judge(tmp_path, "drop-copy", log, options="--account 002")[1]
    fills = b"\n".join(line for line in log.splitlines() if not re.search(b"150=[045]", line))
    assert judge(tmp_path, "drop-copy", fills, options="--mode trades")[1] == {}


def rewritten(events, change):
    """A log whose messages are changed as texts, and framed again."""
    texts = (change(e, e.frame.decode().replace("\x01", "|")) for e in events)
    return b"\n".join(framed(re.sub(r"\|9=\d+|(?<=\|)10=\d+\|", "", text)) for text in texts)


@pytest.mark.parametrize("stamp", [r"52=20261001-08:\1\2", r"52=20261001-10:\1"])
def test_a_log_for_each_direction_is_joined_whatever_the_clients_clock_says(stamp, tmp_path):
    def skewed(_, text):
        return re.sub(r"52=20261001-09:(\d\d:\d\d)([.\d]*)", stamp, text)

    events = right_run("fix")
    sent = rewritten((event for event in events if event.sender == "client"), skewed)
    received = fix_log(event for event in events if event.sender != "client")
    done, unpassed = judge(tmp_path, "fix", received, b"Created session\n", sent)
    assert unpassed == {} and re.search("files with no message: .*file1", done.out)


def test_a_market_order_does_not_pass_for_a_limit_order(tmp_path):
    def at_market(event, text):
        return text.replace("|40=2", "|40=1") if "|11=a|" in text else text

    unpassed = judge(tmp_path, "fix", rewritten(right_run("fix"), at_market))[1]
    assert list(unpassed) == ["2-1"] and "OrdType" in unpassed["2-1"]


def test_a_logon_that_the_exchange_ends_at_once_does_not_pass(tmp_path):
    events = right_run("fix")
    end = [at for at, event in enumerate(events) if event.name == "Logon"][3]
    goodbye = next(e for e in events if (e.name, e.sender) == ("Logout", "system"))
    run = [*events[: end + 1], replace(goodbye, frame=renumbered(goodbye, events[end]))]
    assert "1-2" not in judge(tmp_path, "fix", fix_log(run[:-1]))[1]
    assert "at once sent" in judge(tmp_path, "fix", fix_log(run))[1]["1-2"]


def renumbered(event, after):
    number, time = after.message.msg_seq_num + 1, after.message.sending_time
    return moex_fix.encode(replace(event.message, msg_seq_num=number, sending_time=time))


def test_a_replace_that_leaves_the_price_does_not_pass(tmp_path):
    def unmoved(event, text):
        return text.replace("|44=1151", "|44=1150") if event.sender != "client" else text

    unpassed = judge(tmp_path, "fix", rewritten(right_run("fix"), unmoved))[1]
    assert list(unpassed) == ["2-5"] and "must be the request's (1151)" in unpassed["2-5"]


@pytest.mark.parametrize("sender", ["client", "system"])
@pytest.mark.parametrize(("suite", "form"), [("fix", fix_log), ("twime", capture)])
def test_one_direction_shows_nothing(suite, form, sender, tmp_path):
    events = [event for event in right_run(suite) if event.sender == sender]
    done, unpassed = judge(tmp_path, suite, form(events))
    assert done.status == 1 and not re.search(r"^\S+  +passed", done.out, re.M)
    assert only("not shown", unpassed) and "only one direction" in unpassed["2-1"]


def test_a_gap_neither_fails_nor_passes_what_it_hides(tmp_path):
    def hidden(event):
        return event.name == "Logout" or (
            event.sender == "system" and event.get("cl_ord_id") == "a"
        )

    events = right_run("fix")
    for content in capture(events, hidden), fix_log(e for e in events if not hidden(e)):
        done, unpassed = judge(tmp_path, "fix", content)
        assert set(unpassed) == {"1-2", "2-1", "2-8"} and "gaps: " in done.out
        assert only("not shown", unpassed), unpassed
    lost = capture(right_run("twime"), lambda e: e.name == "OrderReplaceResponse")
    assert "the number of the exchange's last message" in judge(tmp_path, "twime", lost)[1]["2-8"]


def test_one_logins_tests_do_not_count_for_another(tmp_path):
    lines = fix_log(right_run("fix")).splitlines(keepends=True)
    other = b"".join(line.replace(b"CLIENT1", b"CLIEN1T") for line in lines[:12])
    done, _ = judge(tmp_path, "fix", b"".join(lines[12:]) + other)
    assert done.status == 2 and "choose one with --login" in done.err
    done, unpassed = judge(tmp_path, "fix", b"".join(lines[12:]) + other, options="--login CLIEN1T")
    assert "1-1" not in unpassed and "2-4" in unpassed and "passed over: CLIENT1" in done.out
    assert "has only 'CLIENT1'" in judge(tmp_path, "fix", lines[0], options="--login X")[0].err


def test_an_account_and_an_instrument_are_not_guessed(tmp_path):
    log = strict_log(tmp_path, right_run("twime"))
    unpassed = judge(tmp_path, "twime", log, options="--account B000002")[1]
    assert unpassed["2-1"].startswith("FAILED") and "Account is A000001" in unpassed["2-1"]
    two = log.replace(b'"A000001"', b'"B000002"', 1)
    assert "give --account" in judge(tmp_path, "twime", two)[1]["2-1"]
    real = log.replace(b"SecurityID=1001", b"SecurityID=347990")
    unpassed = judge(tmp_path, "twime", real)[1]
    assert "give --instrument future=347990" in unpassed["2-1"] and only("not shown", unpassed)
    assert {"2-3", "2-7"} < set(unpassed)
    kinds = "--instrument future=347990 --instrument option=2001 --instrument spread=3001"
    assert set(judge(tmp_path, "twime", real, options=kinds)[1]) == {"1-2", "3-1", "3-2"}


def test_our_own_strict_log_passes_and_is_written_again_unchanged(tmp_path):
    log, again = tmp_path / "twime.log", tmp_path / "again.log"
    assert certify("twime", "--log", log).status == 0
    stamped = b"".join(
        b"DEBUG  " + line + b"\r\nnoise (a=1)\n" for line in log.read_bytes().splitlines()
    )
    for content in log, stamped:
        done, unpassed = judge(tmp_path, "twime", content, options=f"--log {again}")
        assert (done.status, unpassed) == (0, {}) and again.read_bytes() == log.read_bytes()
    untimed = re.sub(rb"Timestamp=\d+", b"Timestamp=18446744073709551615L", log.read_bytes())
    unpassed = judge(tmp_path, "twime", untimed)[1]
    assert "no times to show the wait" in unpassed["1-2"] and "the date" in unpassed["2-2"]
    assert only("not shown", unpassed)


def test_a_twime_log_may_have_names_for_values_and_times_in_any_zone(tmp_path):
    log, again = tmp_path / "twime.log", tmp_path / "again.log"
    certify("twime", "--log", log)
    loose = log.read_text().replace("18446744073709551615L", "null").replace("Side=1", "Side=Buy")
    lines, time = [], 0
    for line in loose.splitlines():
        time = max([time, *map(int, re.findall(r"Timestamp=(\d+)", line))])
        local = to_datetime(time + 5 * 3600 * 10**9)
        lines.append(f"{local:%d.%m.%Y %H:%M:%S} Session (id=3) - {line}\n")
    done, unpassed = judge(tmp_path, "twime", "".join(lines).encode(), options=f"--log {again}")
    assert unpassed == {} and again.read_bytes() == log.read_bytes()
    assert "recorded: from 2026-10-01 09:00:00" in done.out
    cut_off = re.sub(rb"Terminate .*\n", b"", log.read_bytes(), count=2)
    assert list(judge(tmp_path, "twime", cut_off)[1]) == ["1-2"]


def test_a_twime_log_may_be_rotated_or_split_by_direction(tmp_path):
    rehearsal = Rehearsal("twime")
    rehearsal.play(LONG_PAGE)
    events = messages_of(rehearsal)
    lines = strict_log(tmp_path, events).splitlines(keepends=True)
    stamps = [f"{to_datetime(event.time_ns):%Y-%m-%d %H:%M:%S.%f} ".encode() for event in events]
    timed = [stamp + line for stamp, line in zip(stamps, lines, strict=True)]
    whole = judge(tmp_path, "twime", b"".join(timed))[1]
    at = next(at for at, event in enumerate(events) if event.name == "OrderReplaceRequest")
    assert "2-8" not in whole
    assert judge(tmp_path, "twime", b"".join(timed[at:]), b"".join(timed[:at]))[1] == whole

    def halves(lines):
        pairs = list(zip(lines, events, strict=True))
        return (b"".join(x for x, e in pairs if e.sender == side) for side in ("system", "client"))

    assert set(judge(tmp_path, "twime", *halves(timed))[1]) <= set(whole)
    assert "no times by which to join it" in judge(tmp_path, "twime", *halves(lines))[0].err


def test_an_order_has_the_date_of_its_answer_and_not_that_of_the_day_before(tmp_path):
    lines = strict_log(tmp_path, right_run("twime")).splitlines(keepends=True)
    at = next(at for at, line in enumerate(lines) if b"OrderQty=6" in line)
    expiry = re.search(rb"ExpireDate=(\d+)", lines[at])[1]
    next_day = re.sub(rb"Timestamp=\d+", b"Timestamp=" + expiry, b"".join(lines[at:]))
    found = judge(tmp_path, "twime", b"".join(lines[:at]) + next_day)[1]["2-2"]
    assert "must be other than today (2026-10-02)" in found


def test_a_log_does_not_show_whose_heartbeat_it_was_while_two_connections_are_open(tmp_path):
    rehearsal = Rehearsal("twime")
    rehearsal.play(LONG_PAGE)
    events = messages_of(rehearsal)
    assert judge(tmp_path, "twime", capture(events))[1] == {}
    unpassed = judge(tmp_path, "twime", strict_log(tmp_path, events))[1]
    assert list(unpassed) == ["1-2", "3-1"] and "which of two open connections" in unpassed["3-1"]


async def trade(package, port, request, **options):
    async with package.connect("127.0.0.1", port, **options) as gateway:
        await gateway.request(request)


def test_a_sessions_own_log_and_journal(tmp_path):
    buy = twime.NewOrderSingle(
        security_id=1001,
        side=twime.SideEnum.Buy,
        price=Decimal(89990),
        order_qty=5,
        time_in_force=twime.TimeInForceEnum.Day,
        compliance_id=twime.ComplianceIDEnum.Algorithm,
        client_flags=twime.ClientFlagsSet(0),
        account="A000001",
    )
    fix = order("a")
    fix.order_qty = 5
    for suite, package, simulator, request, login in (
        ("twime", twime, TwimeSimulator(), buy, {"login": "TWIME1"}),
        ("fix", moex_fix, FixSimulator(), fix, {"sender_comp_id": "CLIENT1"}),
    ):
        files = {"log": tmp_path / f"{suite}.log", "journal": tmp_path / f"{suite}.journal"}
        with Server(simulator) as server:
            asyncio.run(trade(package, server.port, request, **login, **files))
        for path in files.values():
            done, unpassed = judge(tmp_path, suite, path)
            assert "2-1" not in unpassed and "2-2" in unpassed, done.out
            assert f"login: {next(iter(login.values()))}" in done.out and "gaps" not in done.out
        assert unpassed["1-1"].endswith("a journal keeps no session messages")


@pytest.mark.parametrize("format", [1, 2])
def test_a_journal_is_read_in_use_and_never_changed(format, tmp_path):
    (folder := tmp_path / "kept").mkdir()
    with closing(Journal(folder / "live", "TWIME TWIME1")) as journal:
        for event in right_run("twime"):
            if int.from_bytes(event.frame[2:4], "little") >= 6000:
                journal.add(event.sender == "client", 0, event.frame)
        journal.commit()
        for suffix in ("", "-wal"):
            shutil.copy(folder / f"live{suffix}", folder / f"crashed{suffix}")
    path = folder / ("crashed" if format == 2 else "live")
    if format == 1:
        with closing(sqlite3.connect(path)) as database:
            drops = (f"DROP TABLE {name};" for name in ("notes", "days", "orders", "order_keys"))
            database.executescript(
                f"{''.join(drops)} ALTER TABLE messages DROP counters; PRAGMA user_version = 1"
            )
    before = {each: each.read_bytes() for each in folder.iterdir()}
    done, unpassed = judge(tmp_path, "twime", path, options=f"--log {tmp_path}/out.log")
    assert list(unpassed) == ["1-1", "1-2", "2-8", "3-1", "3-2"] and only("not shown", unpassed)
    assert {each: each.read_bytes() for each in folder.iterdir()} == before
    assert (tmp_path / "out.log").read_text().startswith("NewOrderSingle (blockLength=47, ")
    assert "out.log is incomplete: a journal keeps no session messages" in done.err
    assert "not this suite's protocol" in judge(tmp_path, "fix", path)[0].err


@pytest.mark.parametrize(
    ("suite", "content", "options", "cause"),
    [
        ("fix", b"", "", "holds no message"),
        ("twime", b"8=FIX.4.4|9=5|35=0|10=163|\n", "", "holds no message"),
        ("twime", pcap([udp(b"other traffic")]), "", "holds no message"),
        ("twime", b"Establish (Timestamp=1)\n", "", "line 1: Establish cannot be read: it has no"),
        ("fix", b"SQLite format 3\0" + bytes(99), "", "the journal cannot be read"),
        ("fix", b"x", "--listen", "--listen is for a live run"),
        ("fix", b"x", "--report {}/file0", "is an input too"),
        ("twime", b"x", "--log {}/file0", "is an input too"),
        ("fix", b"x", "{}/absent", "no such file"),
        ("fix", b"x", "{}", "is a folder"),
        ("fix", b"x", "--instrument bond=A", "write KIND=NAME"),
        ("recovery", b"x", "", "takes no --from"),
    ],
)
def test_wrong_usage(suite, content, options, cause, tmp_path):
    done, _ = judge(tmp_path, suite, content, options=options.format(tmp_path))
    assert done.status == 2 and cause in done.err
    assert (tmp_path / "file0").read_bytes() == content


def test_damaged_recordings_end_in_a_verdict_or_a_clear_error(tmp_path):
    events, dice = right_run("twime"), random.Random(1)
    samples = [("twime", capture(events)), ("twime", strict_log(tmp_path, events))]
    for suite, content in [*samples, ("fix", fix_log(right_run("fix")))] * 4:
        for _ in range(6):
            content = mutated(dice, content)
        done, _ = judge(tmp_path, suite, content, options=f"--report {tmp_path}/page.html")
        assert re.search("mandatory test passed|holds no message|--login", done.out + done.err)
