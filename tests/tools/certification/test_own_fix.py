"""Our sessions on a user's dictionary, with real QuickFIX as the venue, judged from its log."""

import asyncio
import re
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

import pytest

from certification_recordings import certify, judge
from fix_session_helpers import framed
from helpers import shared
from specwire.project.packages import load_package
from specwire.simulators.message_factory import Factory

pytestmark = pytest.mark.once
KEPT = "0 1 2 3 4 5 A j D 8 x y AH R AG S Z AJ AI".split()
NOW = 1_790_000_000 * 10**9
USD = [{"symbol": "USD"}]


def dictionary(folder, name, added=True):
    """A standard one, cut down to be quick, with what the procedure adds to it."""
    tree = ElementTree.parse(shared(f"fix/quickfix/{name}.xml"))
    messages, fields = tree.find("messages"), tree.find("fields")
    for message in list(messages):
        extra = {"A": "LanguageID", "Z": "Side"}.get(message.get("msgtype"))
        if message.get("msgtype") not in KEPT:
            messages.remove(message)
        elif extra and added:
            ElementTree.SubElement(message, "field", name=extra, required="N")
    for parent in (*messages, *tree.iterfind("components/*"), *tree.iter("group")):
        for part in parent.findall("component"):
            wanted = part.get("name") in ("Parties", "Instrument", "OrderQtyData", "SecListGrp")
            if not wanted and part.get("required") != "Y":
                parent.remove(part)
    for instrument in tree.iterfind("components/*[@name='Instrument']"):
        instrument[:] = [part for part in instrument if part.get("name") in ("Symbol", "CFICode")]
    ElementTree.SubElement(fields, "field", number="6936", name="LanguageID", type="CHAR")
    for side in fields.findall("field[@name='Side']"):
        ElementTree.SubElement(side, "value", enum="Y", description="ALL")
    components = {each.get("name"): each for each in tree.find("components")}
    used, pending = set(), [messages, tree.find("header"), tree.find("trailer")]
    while pending:
        names = {each.get("name") for each in pending.pop().iter()} - used
        used |= names
        pending += (components[name] for name in names if name in components)
    for parent in fields, tree.find("components"):
        parent[:] = [each for each in parent if each.get("name") in used]
    tree.write(path := folder / f"{name}{'' if added else '-plain'}.xml")
    return path


@contextmanager
def venue(folder, *files):
    pytest.importorskip("quickfix")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [sys.executable, Path(__file__).with_name("quickfix_venue.py"), str(port), folder]
    with subprocess.Popen([*command, *files], stdin=-1, stdout=-1) as child:
        try:
            assert child.stdout.readline() == b"ready\n"
            yield child, port
        finally:
            child.kill()


def record(folder, requests, *files):
    """Two connections. Each request is a message, its values, and whether an answer comes."""
    protocol = "+".join(map(str, reversed(files)))
    package = load_package(protocol)
    make = Factory(package)

    async def run(child, port):
        options = {"sender_comp_id": "FIRM", "target_comp_id": "VENUE", "logon_interval": 0}
        options |= {"journal": folder / "journal", "log": folder / "ours.log", "new_day": None}
        logon = make("Logon", language_id="E", default_appl_ver_id="9")
        async with package.connect("127.0.0.1", port, heartbeat=1, **options):
            while "out   Heartbeat" not in (folder / "ours.log").read_text():
                await asyncio.sleep(0.05)
        await asyncio.to_thread(child.stdout.readline)
        async with package.connect("127.0.0.1", port, logon=logon, **options) as session:
            assert (await session.receive()).message.quote_id == "missed"
            for name, values, answered in requests:
                await session.send(make(name, **values))
                if answered:
                    await session.receive()

    with venue(folder, *files) as (child, port):
        asyncio.run(asyncio.wait_for(run(child, port), 60))
    return f"--protocol {protocol}", next(folder.glob("FIX*VENUE*messages*")).read_bytes()


def quote(name, size, price, **more):
    terms = {"symbol": "OPT", "cfi_code": "OXXXXX", "account": "001", "bid_size": size}
    return "Quote", terms | {"quote_id": name, "bid_px": price} | more, True


@pytest.fixture(scope="module")
def quoting(tmp_path_factory):
    folder = tmp_path_factory.mktemp("quoting")
    subscription = {"rfq_req_id": "s", "no_related_sym": USD}
    cancel = {"quote_cancel_type": 1, "account": "001"}
    requests = [
        ("SecurityListRequest", {"security_req_id": "l", "security_list_request_type": 4}, True),
        ("RFQRequest", subscription | {"subscription_request_type": "1"}, True),
        quote("six", 6, 10, quote_req_id="theirs"),
        ("QuoteCancel", cancel | {"quote_id": "six"}, True),
        ("QuoteRequestReject", {"quote_req_id": "theirs", "no_related_sym": USD}, False),
        ("RFQRequest", subscription | {"subscription_request_type": "2"}, False),
        ("QuoteRequest", {"quote_req_id": "one", "no_related_sym": USD}, True),
        ("QuoteResponse", {"quote_resp_id": "p", "quote_resp_type": 6, "symbol": "USD"}, False),
        ("QuoteRequest", {"quote_req_id": "two", "no_related_sym": USD}, True),
        (
            "QuoteResponse",
            {"quote_resp_id": "h", "quote_resp_type": 1, "quote_id": "offer", "symbol": "USD"},
            False,
        ),
        quote("ten", 10, 10),
        quote("ten", 10, 11),
        ("QuoteCancel", cancel | {"quote_id": "all", "side": "Y"}, True),
    ]
    return folder, *record(folder, requests, dictionary(folder, "FIX44"))


@pytest.fixture(scope="module")
def ordering(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ordering")
    terms = {"cl_ord_id": "a", "account": "MB1", "symbol": "EURUSD", "order_qty": 1, "price": 1}
    terms["no_party_ids"] = [{"party_id": "C1", "party_id_source": "D", "party_role": 3}]
    requests = [("NewOrderSingle", terms | {"transact_time": NOW, "ord_type": "2"}, True)]
    files = dictionary(folder, "FIXT11"), dictionary(folder, "FIX50SP2")
    return folder, *record(folder, requests, *files)


def edited(log, before, after):
    """With sound frames again."""
    text = log.decode().replace("\x01", "|")
    assert re.search(before, text), text
    frames = re.findall(r"(8=FIX[^|]*\|)9=\d+\|(.*\|)10=\d+\|", re.sub(before, after, text))
    return b"\n".join(framed(begin + body) for begin, body in frames)


@pytest.mark.parametrize("suite", ["rfs", "iqs-fix", "otc"])
def test_our_session_passes_by_quickfixs_log_and_by_its_own(suite, request, tmp_path):
    folder, options, log = request.getfixturevalue("ordering" if suite == "otc" else "quoting")
    assert b"\x0135=3\x01" not in log
    for content in log, folder / "ours.log":
        done, unpassed = judge(tmp_path, suite, content, options=options)
        assert (done.status, unpassed) == (0, {}) and "login: FIRM" in done.out


@pytest.mark.parametrize(
    ("suite", "before", "after", "numbers", "reason"),
    [
        ("rfs", r"6936=E\|", "", "1", "not shown: missing: Logon"),
        ("rfs", "560=0", "560=3", "2", "with SecurityList, SecurityRequestResult 3"),
        ("rfs", "263=2", "263=1", "3", "SubscriptionRequestType"),
        ("rfs", "694=6", "694=1", "5", "not shown: missing: QuoteResponse"),
        ("rfs", r"(35=AG.*131=)theirs", r"\1mine", "6", "which the exchange has not announced"),
        ("rfs", r"(117=six.*297=)0", r"\g<1>5", "7", "with QuoteStatusReport, QuoteStatus 5"),
        ("rfs", r"(35=AI.*297=)1", r"\g<1>9", "8", "QuoteStatus 9"),
        ("rfs", r"(35=AJ.*117=)offer", r"\1ten", "9", "QuoteID is ten"),
        ("rfs", r"644=s(.*55=)USD(.*263=2)", r"644=t\1EUR\2", "3", "it is for EUR"),
        ("rfs", "694=6", "694=6|117=theirs", "5", "QuoteID is theirs, which is not of auction"),
        ("rfs", r"(?s)(\n[^\n]*35=S\|.*?)(\n[^\n]*35=AG[^\n]*)", r"\2\1", "7", "QuoteReqID is"),
        ("rfs", r"(35=S\|.*)\|132=\d+", r"\1", "7 8", "it has no price"),
        ("rfs", r"(35=AI.*297=)1", r"\g<1>0", "8", "the quote's withdrawal: QuoteStatus is 0"),
        ("rfs", r"35=S(.*117=offer).*\|133=91", r"35=Z\1|298=1", "9", "a QuoteCancel had ended"),
        ("iqs-fix", r"(117=six.*298=)1", r"\g<1>4", "2-2", "it cancels all quotes"),
        ("iqs-fix", r"(117=six.298=1.1=)001", r"\g<1>002", "2-2", "Account is 002"),
        ("iqs-fix", r"55=OPT(.*132=11)", r"55=FUT\1", "2-3", "it is for FUT, but must be for OPT"),
        ("iqs-fix", "132=11.134=10", "132=11|134=0", "2-3", "its size is 0"),
        ("iqs-fix", r"(117=ten.*297=0)", r"\1|132=10", "2-3", "the price is 10, not 11"),
        ("otc", r"\|150=0", "", "1 2", "a message of the exchange's cannot be read"),
        ("iqs-fix", "134=6", "134=7", "2-1 2-2", "Size is 7, but must be 6"),
        ("iqs-fix", r"(35=Z.*117=)six", r"\1other", "2-2", "QuoteID is other, but must be"),
        ("iqs-fix", r"(117=six.*297=)1", r"\g<1>0", "2-2", "which is no cancellation"),
        ("iqs-fix", "132=11", "132=10", "2-3", "must differ from the quote's (10)"),
        ("iqs-fix", "54=Y", "54=1", "2-4", "Side is 1, but must be Y"),
        ("iqs-fix", r"(35=Z.*\|1=)001(.*54=Y)", r"\g<1>002\2", "2-4", "Account is 002"),
        ("otc", "452=3", "452=1", "2", "Parties has no client code"),
        ("otc", r"\|150=0", r"|150=8|103=13", "1 2", "answered NewOrderSingle a"),
        ("otc", r"(35=2.*\|7=)\d+", r"\g<1>99", "3", "BeginSeqNo is 99"),
    ],
)
def test_one_mistake_keeps_its_test_from_passing(
    suite, before, after, numbers, reason, request, tmp_path
):
    _, options, log = request.getfixturevalue("ordering" if suite == "otc" else "quoting")
    unpassed = judge(tmp_path, suite, edited(log, before, after), options=options)[1]
    assert list(unpassed) == numbers.split() and reason in " ".join(unpassed.values()), unpassed


def test_a_mass_cancel_may_be_answered_by_each_quotes_own_report(quoting, tmp_path):
    _, options, log = quoting
    log = edited(log, r"(35=AI.*117=)all", r"\1ten")
    assert judge(tmp_path, "iqs-fix", log, options=options)[1] == {}


def test_a_recording_of_another_fix_version_is_refused(quoting, ordering, tmp_path):
    done, _ = judge(tmp_path, "otc", ordering[2], options=quoting[1])
    assert done.status == 2 and "its BeginString is FIXT.1.1" in done.err


def test_another_clients_code_does_not_pass(ordering, tmp_path):
    _, options, log = ordering
    unpassed = judge(tmp_path, "otc", log, options=f"{options} --client-code C2")[1]
    assert list(unpassed) == ["2"] and "the client code is C1, but must be C2" in unpassed["2"]


def test_silence_at_the_end_of_a_recording_passes_nothing(quoting, tmp_path):
    _, options, log = quoting
    cut = log[: log.index(b"\n", log.index(b"\x0135=AG\x01"))]
    found = judge(tmp_path, "rfs", cut, options=options)[1]["6"]
    assert found.startswith("not shown: missing: any message from the exchange after")


def test_what_the_dictionary_lacks_is_named(quoting, tmp_path):
    options = f"--protocol {dictionary(tmp_path, 'FIX44', added=False)}"
    lacks = "not shown: your file lacks"
    assert judge(tmp_path, "rfs", quoting[2], options=options)[1] == {
        "1": f"{lacks} LanguageID in Logon"
    }
    assert judge(tmp_path, "iqs-fix", quoting[2], options=options)[1] == {
        "2-4": f"{lacks} Side in QuoteCancel"
    }
    unpassed = judge(tmp_path, "rfs", quoting[2], options="--protocol moex_fix")[1]
    assert unpassed["3"] == f"{lacks} the message RFQRequest"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("otc", "give the exchange's FIX dictionary with --protocol FILE"),
        ("rfs --protocol moex_fix", "rfs has no simulator"),
        ("iqs-fix --protocol moex_twime", "is no FIX dictionary"),
        ("iqs-twime --protocol moex_fix", "is no TWIME schema"),
        ("fix --protocol moex_fix", "fix does not take --protocol"),
    ],
)
def test_wrong_usage(arguments, cause):
    done = certify(*arguments.split())
    assert done.status == 2 and cause in done.err
