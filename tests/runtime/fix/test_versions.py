"""Sessions on other versions and on venues' own dictionaries, against a peer of raw bytes."""

import dataclasses
import subprocess
import sys
from pathlib import Path

import pytest

import specwire_runtime
from fix_session_helpers import Peer
from helpers import package_from, run
from specwire.simulators.network import Network
from specwire_runtime import ValidationError
from specwire_runtime.session import State

FIELDS = """SenderCompID 49 STRING, TargetCompID 56 STRING, MsgSeqNum 34 INT, SenderSubID 50 STRING,
    TargetSubID 57 STRING, PossDupFlag 43 BOOLEAN, SendingTime 52 UTCTIMESTAMP, Text 58 STRING,
    OrigSendingTime 122 UTCTIMESTAMP, EncryptMethod 98 INT, HeartBtInt 108 INT, NewSeqNo 36 INT,
    ResetSeqNumFlag 141 BOOLEAN, TestReqID 112 STRING, BeginSeqNo 7 INT, EndSeqNo 16 INT,
    GapFillFlag 123 BOOLEAN, RefSeqNum 45 INT, RefTagID 371 INT, RefMsgType 372 STRING,
    SessionRejectReason 373 INT, Username 553 STRING, RawDataLength 95 LENGTH, RawData 96 DATA"""
USUAL = {
    "header": "SenderCompID TargetCompID MsgSeqNum SenderSubID? TargetSubID? PossDupFlag? "
    "SendingTime OrigSendingTime?",
    "Logon A": "EncryptMethod HeartBtInt ResetSeqNumFlag? RawDataLength? RawData?",
    "Logout 5": "Text?",
    "Heartbeat 0": "TestReqID?",
    "TestRequest 1": "TestReqID",
    "ResendRequest 2": "BeginSeqNo EndSeqNo",
    "SequenceReset 4": "GapFillFlag? NewSeqNo",
    "Reject 3": "RefSeqNum RefTagID? RefMsgType? SessionRejectReason? Text?",
    "News B": "Text?",
}
LOGON = "98=0|108=30|"


def dictionary(version="4.4", changes=(), types=(), reasons=()):
    def listed(names):
        return "".join(
            f'<field name="{name.rstrip("?")}" required="{"YN"["?" in name]}"/>'
            for name in names.split()
        )

    parts = USUAL | dict(changes)
    text = f'<fix major="{version[0]}" minor="{version[2]}" servicepack="{version[5:] or 0}">'
    text += f"<header>{listed(parts.pop('header'))}</header><messages>"
    for key, names in parts.items():
        if names is not None:
            text += f'<message name="{key[:-2]}" msgtype="{key[-1]}">{listed(names)}</message>'
    text += "</messages><fields>"
    for name, tag, kind in map(str.split, FIELDS.split(",")):
        values = "YN" if kind == "BOOLEAN" else reasons if tag == "373" else ()
        text += f'<field number="{tag}" name="{name}" type="{dict(types).get(kind, kind)}">'
        text += "".join(f'<value enum="{value}"/>' for value in values) + "</field>"
    return text + "</fields></fix>"


FIX40 = dictionary(
    "4.0",
    {"Logon A": "EncryptMethod HeartBtInt", "Reject 3": "RefSeqNum Text?"},
    {"STRING": "CHAR", "BOOLEAN": "CHAR", "UTCTIMESTAMP": "TIME"},
)
FIX50 = dictionary("5.0SP2", dict.fromkeys(list(USUAL)[1:-1]) | {"header": ""})
SPARSE = dictionary(
    changes={
        "header": "SenderCompID? TargetCompID TargetSubID MsgSeqNum SendingTime",
        "Logon A": "EncryptMethod HeartBtInt ResetSeqNumFlag Username",
        "Logout 5": "",
    }
)


def start(text, side="connect", begin="FIX.4.4", ids="49=FG|56=ME", **settings):
    """The package's own `connect` or `accept`, moved onto simulated time."""
    network, package = Network(), package_from(text, ".xml")
    settings |= {"sender_comp_id": "ME", "target_comp_id": "FG", "new_day": None}
    peer = Peer(network, ids=ids, begin=begin) if side == "connect" else None
    session = getattr(package, side)(*(peer.address if peer else ("127.0.0.1", 0)), **settings)
    session = session._session
    session.clock = network.clock
    if peer:
        network.add(session)
    return peer or Peer(network, network.listen(session), ids, begin), session


def logged_on(text, begin="FIX.4.4", answer=LOGON, **settings):
    peer, session = start(text, begin=begin, **settings)
    (logon,) = peer.hear()
    assert (peer.say("A", 1, answer), session.state) == ([], State.ACTIVE)
    return peer, session, logon


@pytest.mark.parametrize(
    ("version", "reasons", "stated"),
    [
        ("4.2", (), None),
        ("4.2", range(12), None),
        ("4.3", (), "13"),
        ("4.4", (1, 99), "99"),
        ("4.4", range(18), "13"),
    ],
)
def test_a_reject_gives_only_a_reason_that_its_version_and_dictionary_have(
    version, reasons, stated
):
    peer, _, _ = logged_on(dictionary(version, reasons=reasons), f"FIX.{version}")
    (reject,) = peer.say("0", 2, "112=a|112=b|")
    assert (reject[371], reject.get(373)) == ("112", stated) and "twice" in reject[58]


def test_fix_4_0_has_whole_seconds_no_reasons_and_999999_for_all_that_follow():
    peer, session = start(FIX40, "accept", "FIX.4.0")
    assert len(peer.say("A", 1, LOGON)[0][52]) == 17
    (reject,) = peer.say("0", 2, "112=a|112=b|")
    assert (reject.keys() & {371, 372, 373}, reject[58][-5:]) == (set(), "(112)")
    again, fill = sorted(peer.say("2", 3, "7=1|16=999999|"), key=lambda message: message[35])
    assert (fill[43], fill[123], fill[36], len(fill[122])) == ("Y", "Y", "2", 17)
    assert (again[43], again[122], len(again[52])) == ("Y", reject[52], 17)
    assert peer.say("0", 9)[0][16] == "999999"
    assert peer.say("4", 4, f"43=Y|122={peer.time()}|123=Y|36=9|") == [] and session.next_in == 10
    assert peer.say("0", 4, "43=N|")[0][58].startswith("MsgSeqNum too low")


def test_fix_4_0_cannot_reset_its_numbers():
    with pytest.raises(ValueError, match="no ResetSeqNumFlag"):
        start(FIX40, reset=True)


def test_fixt_names_its_application_version():
    assert logged_on(FIX50, "FIXT.1.1", LOGON + "1137=9|")[2][1137] == "9"
    assert logged_on(FIX50, "FIXT.1.1", LOGON + "1137=9|", default_appl_ver_id="8")[2][1137] == "8"


def test_an_acceptor_refuses_another_application_version():
    peer, _ = start(FIX50, "accept", "FIXT.1.1")
    assert peer.say("A", 1, LOGON + "1137=6|")[0][58] == "DefaultApplVerID must be 9"
    peer, _ = start(FIX50, "accept", "FIXT.1.1")
    assert peer.say("A", 1, LOGON + "1137=9|")[0][1137] == "9"
    assert peer.say("B", 2, "1128=9|") == []
    assert peer.say("B", 3, "1128=6|")[0][373] == "18"


@pytest.mark.parametrize("by_logon", [False, True])
def test_sub_ids_go_on_every_message_that_has_none_of_its_own(by_logon):
    package = package_from(dictionary(), ".xml")
    ids = {"sender_sub_id": "DESK", "target_sub_id": "TRADE"}
    settings = (
        {"logon": package.Logon(encrypt_method=0, heart_bt_int=1, **ids)} if by_logon else ids
    )
    peer, session, logon = logged_on(dictionary(), **settings)
    session.send(package.News())
    sent = [logon, *peer.say("1", 2, "112=a|"), *peer.say("2", 3, "7=1|16=0|")]
    sent += peer.say("0", 4, "112=a|112=b|") + peer.say("0", 9) + peer.say("0", 1)
    assert [message[35] for message in sent] == list("AB04325")
    assert {(message[50], message[57]) for message in sent} == {("DESK", "TRADE")}
    peer, session, _ = logged_on(dictionary(), **settings)
    session.send(package.News(target_sub_id="QUOTE"))
    assert [(message[50], message[57]) for message in peer.hear()] == [("DESK", "QUOTE")]


def test_an_acceptor_answers_the_sub_ids_of_the_logon_unless_they_are_not_its_own():
    ids = "49=FG|56=ME|50=DESK|57=TRADE"
    peer, _ = start(dictionary(), "accept", ids=ids)
    sent = peer.say("A", 1, LOGON) + peer.say("1", 2, "112=a|")
    assert [(message[50], message[57]) for message in sent] == [("TRADE", "DESK")] * 2
    peer, _ = start(dictionary(), "accept", ids=ids, sender_sub_id="QUOTE")
    assert peer.say("A", 1, LOGON) == [] and peer.link.closed


def test_a_sub_id_that_cannot_be_sent_is_refused_at_once():
    with pytest.raises(ValidationError, match="sender_sub_id: holds a SOH"):
        start(dictionary(), sender_sub_id="a\x0135=5")


@pytest.mark.parametrize("in_place", [True, False])
def test_each_logon_is_signed_with_its_header_filled_in(in_place):
    def sign(logon):
        signature = f"{logon.msg_seq_num}/{logon.sender_comp_id}/{logon.sending_time}".encode()
        if not in_place:
            return dataclasses.replace(logon, raw_data=signature)
        logon.raw_data = signature

    peer, _, first = logged_on(dictionary(), sign=sign, logon_interval=0)
    peer.link.close()
    (second,) = peer.hear(5)
    for seq, logon in enumerate([first, second], 1):
        number, sender, time = logon[96].split("/")
        moment = f"{specwire_runtime.to_datetime(int(time)):%Y%m%d-%H:%M:%S.%f}"
        assert (number, sender, moment[:-3]) == (str(seq), "ME", logon[52])


def test_a_logon_does_not_go_unsigned_when_sign_returns_the_signature():
    with pytest.raises(TypeError, match="sign must change the Logon or return another"):
        start(dictionary(), sign=lambda logon: b"signature")[0].hear()


def test_an_async_authenticate_lets_nobody_in():
    async def refuse(logon):
        return False

    with pytest.raises(TypeError, match="cannot be async"):
        start(dictionary(), "accept", authenticate=refuse)
    answer = refuse(None)
    peer, session = start(dictionary(), "accept", authenticate=lambda logon: answer)
    with pytest.raises(TypeError, match="returned an awaitable"):
        peer.say("A", 1, LOGON)
    answer.close()
    assert session.state is not State.ACTIVE


def test_a_message_named_gateway_is_not_hidden_by_the_sessions_class():
    package = package_from(dictionary(changes={"Gateway U": "Text?"}), ".xml")
    assert package.Gateway(text="x").text == "x" and package.connect


def test_a_dictionary_may_lack_standard_fields_and_require_its_own():
    package = package_from(SPARSE, ".xml")
    with pytest.raises(TypeError, match="logon"):
        start(SPARSE, target_sub_id="TRADE")
    own = package.Logon(encrypt_method=0, heart_bt_int=1, reset_seq_num_flag=True, username="u")
    with pytest.raises(ValidationError, match="target_sub_id"):
        start(SPARSE, logon=own)
    settings = {"logon": own, "target_sub_id": "TRADE", "ids": "49=FG|56=ME|57=X"}
    peer, session, logon = logged_on(SPARSE, answer=LOGON + "141=N|553=u|", **settings)
    assert (logon[553], logon[141], logon[108]) == ("u", "N", "30")
    (fill,) = peer.say("2", 2, "7=1|16=0|")
    assert (fill[35], fill[43], fill[122]) == ("4", "Y", fill[52])
    assert (peer.say("B", 2, "43=Y|"), session.state) == ([], State.ACTIVE)


@pytest.mark.once
@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"SequenceReset 4": None}, "it lacks SequenceReset (4)"),
        ({"header": "SenderCompID TargetCompID SendingTime"}, "Logon lacks tag 34"),
        ({"Logout 5": "Username"}, "Logout requires Username, which a session cannot fill in"),
    ],
)
def test_generate_says_why_a_package_gets_no_connect(changes, reason, tmp_path):
    (tmp_path / "venue.xml").write_text(dictionary(changes=changes))
    result = run("generate", "venue.xml", cwd=tmp_path)
    assert (result.status, result.err) == (0, f"venue: no `connect` or `accept`: {reason}\n")


@pytest.mark.once
def test_the_bindings_pass_mypy(tmp_path):
    texts = {"old": FIX40, "new": FIX50, "sparse": SPARSE}
    texts["texts"] = dictionary(types={"INT": "STRING", "BOOLEAN": "STRING"}, reasons=[1])
    for name, text in texts.items():
        (tmp_path / f"{name}.xml").write_text(text)
    assert "connect" not in run("generate", *tmp_path.iterdir(), cwd=tmp_path).err
    (tmp_path / "specwire_runtime").symlink_to(Path(specwire_runtime.__file__).parent)
    command = [sys.executable, "-m", "mypy", "--strict", "--config-file=", *texts]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.startswith("Success"), done.stdout
