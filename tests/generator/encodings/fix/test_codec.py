from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
import simplefix

from helpers import feed_in_pieces, package_from, paths, shared
from specwire_protocols import moex_fix as fix
from specwire_runtime import DecodeError, ValidationError

HEADER = {"sender_comp_id": "C", "target_comp_id": "FG", "msg_seq_num": 2, "sending_time": 10**18}
HEAD = "49=FG|56=C|34=2|52=20240904-10:00:00.000"
REPORT = f"35=8|{HEAD}|150=0|39=0|17=E1|37=7|55=SiZ6|54=1|151=1|14=0"
ORDER = fix.NewOrderSingle(
    **HEADER,
    transact_time=10**18 + 1,
    cl_ord_id="A1",
    ord_type=fix.OrdType.Limit,
    symbol="SiZ6",
    account="001",
    side=fix.Side.Buy,
    order_qty=10,
    price=Decimal("90000.5"),
)
PARTY = fix.Party(party_id="B", party_id_source=fix.PartyIDSource("C"), party_role=fix.PartyRole(7))


def frame(body, begin="FIX.4.4"):
    data = body.replace("|", "\x01").encode("cp1251") + b"\x01"
    data = b"8=%s\x019=%d\x01%s" % (begin.encode(), len(data), data)
    return data + b"10=%03d\x01" % (sum(data) % 256)


def test_the_real_messages_decode_and_encode_back():
    frames = shared("fix/moex-messages.fix").read_bytes().splitlines()
    messages = [fix.decode(data) for data in frames]
    names = [type(message).__name__ for message in messages]
    assert names == ["SequenceReset", "Heartbeat", "Logon", "Heartbeat", "ResendRequest"]
    assert (messages[0].new_seq_no, messages[0].sending_time) == (6, 1614168702403000000)
    assert [fix.encode(message) for message in messages] == frames


def test_the_printed_replay_messages_have_the_documents_lengths_and_checksums():
    header = {
        "sender_comp_id": "SimpleClient",
        "target_comp_id": "MOEX",
        "sending_time": 1432983704 * 10**9,
    }
    version = fix.ApplVerID.FIX50SP2
    logon = fix.ReplayLogon(
        **header,
        msg_seq_num=1,
        encrypt_method=fix.EncryptMethod.NONE_OTHER,
        heart_bt_int=10,
        username="user0",
        password="pass0",
        default_appl_ver_id=version,
    )
    request = fix.MarketDataRequest(
        **header,
        msg_seq_num=2,
        appl_ver_id=version,
        appl_id=fix.ApplID.Orders,
        appl_beg_seq_num=1000,
        appl_end_seq_num=1400,
    )
    assert [
        fix.encode(message).replace(b"\x01", b"|").decode() for message in (logon, request)
    ] == [
        "8=FIXT.1.1|9=94|35=A|49=SimpleClient|56=MOEX|34=1|52=20150530-11:01:44|98=0|108=10|"
        "553=user0|554=pass0|1137=9|10=078|",
        "8=FIXT.1.1|9=91|35=V|1128=9|49=SimpleClient|56=MOEX|34=2|52=20150530-11:01:44|"
        "1180=OLR|1182=1000|1183=1400|10=077|",
    ]
    assert fix.decode(fix.encode(logon)) == logon
    assert "pass0" not in repr(logon)


def test_messages_cross_both_ways_with_simplefix():
    parser = simplefix.FixParser()
    parser.append_buffer(fix.encode(replace(ORDER, parties=[PARTY])))
    theirs = parser.get_message()
    assert [theirs.get(tag) for tag in (35, 44, 60, 448)] == [
        b"D",
        b"90000.5",
        b"20010909-01:46:40.000000001",
        b"B",
    ]
    theirs.append_pair(526, "привет".encode("cp1251"))
    assert fix.decode(theirs.encode()) == replace(
        ORDER, parties=[PARTY], secondary_cl_ord_id="привет"
    )


def test_messages_cross_both_ways_with_quickfix():
    quickfix = pytest.importorskip("quickfix")
    dictionary = quickfix.DataDictionary(str(shared("fix/quickfix/FIX44.xml")))
    order = replace(ORDER, parties=[PARTY, replace(PARTY, party_id="D")])
    theirs = quickfix.Message(fix.encode(order).decode(), dictionary, True)
    assert (theirs.getField(44), theirs.groupCount(453)) == ("90000.5", 2)
    theirs.setField(38, "11")
    assert fix.decode(theirs.toString().encode()) == replace(order, order_qty=11)


@pytest.mark.parametrize(
    ("fields", "attribute", "value"),
    [
        ("11=", "cl_ord_id", ""),
        ("1=A01B001", "account", "A01B001"),
        ("9945=DC:O:15", "orig_order_id", "DC:O:15"),
        ("60=20240904-10:00:00.123456789", "transact_time", 1725444000123456789),
        ("60=19691231-23:59:59.5", "transact_time", -500000000),
        ("58=Заявка", "text", "Заявка"),
        ("44=00023.2300", "price", Decimal("23.23")),
        ("44=-.5", "price", Decimal("-0.5")),
        ("44=23.", "price", Decimal(23)),
        ("44=9999999999999999.99999", "price", Decimal("9999999999999999.99999")),
        ("583=-0023", "cl_ord_link_id", -23),
        ("432=20240229", "expire_date", date(2024, 2, 29)),
        (
            "20008=4611686018427387905",
            "flags",
            fix.ReportFlags.DuringDiscreteAuction | fix.ReportFlags.Day,
        ),
        ("376= ", "compliance_id", fix.ComplianceID.NotAvailable),
    ],
)
def test_values_as_the_gate_writes_them(fields, attribute, value):
    assert getattr(fix.decode(frame(f"{REPORT}|{fields}")), attribute) == value


def test_a_drop_copy_trade_in_any_tag_order():
    legs = "555=2|600=SiZ6|624=1|637=1.5|600=SiH7|623=1"
    body = f"35=8|797=Y|{legs}|37=DC:F:7|136=1|137=0.5|139=4|{HEAD}"
    body += "|150=F|39=2|17=E|55=S|54=2|151=0|14=0|32=1|31=2"
    report = fix.decode(frame(body))
    assert (report.order_id, report.avg_px, report.copy_msg_indicator) == ("DC:F:7", None, True)
    assert [(leg.leg_symbol, leg.leg_ratio_qty) for leg in report.legs] == [
        ("SiZ6", None),
        ("SiH7", 1),
    ]
    assert paths(fix, report) == []


@pytest.mark.parametrize(
    ("fields", "field", "reason"),
    [
        ("44=1e5", "Price", 6),
        ("44=NaN", "Price", 6),
        ("44=", "Price", 4),
        ("38=+1", "OrderQty", 6),
        ("38=1_0", "OrderQty", 6),
        ("432=20230229", "ExpireDate", 6),
        ("60=20240904-24:00:00", "TransactTime", 6),
        ("20035=y", "NccRequest", 6),
        ("55=again", "Symbol", 13),
        ("555=2|600=A", "NoLegs", 16),
        ("555=1|600=A|600=B", "NoLegs", 16),
        ("555=999999999999", "NoLegs", 16),
        ("555=1|623=1|600=A", "NoLegs", 15),
        ("136=1|137=1", "MiscFeeType", 1),
        ("x=1", "tag", 0),
    ],
)
def test_a_bad_field_is_named_with_its_reject_reason(fields, field, reason):
    with pytest.raises(DecodeError) as caught:
        fix.decode(frame(f"{REPORT}|{fields}"))
    assert (caught.value.message, caught.value.field, caught.value.reason) == (
        "ExecutionReport",
        field,
        reason,
    )


@pytest.mark.parametrize(
    "fields", ["108=30|554hunter2", "108=30554=hunter2", "108=1|554=a|hunter2"]
)
def test_an_error_does_not_quote_a_password(fields):
    with pytest.raises(DecodeError) as caught:
        fix.decode(frame(f"35=A|{HEAD}|98=0|{fields}"))
    assert "hunt" not in str(caught.value)


def test_length_and_checksum_are_checked():
    good = frame(REPORT)
    for bad, field in [
        (good.replace(b"E1", b"E2"), "CheckSum"),
        (good.replace(b"E1", b"E12"), "BodyLength"),
    ]:
        with pytest.raises(DecodeError) as caught:
            fix.decode(bad)
        assert caught.value.field == field


@pytest.mark.parametrize("size", [1, 5, 64, 9999])
def test_a_stream_survives_garbage_and_a_text_that_looks_like_a_start(size):
    good = frame(f"35=5|{HEAD}|58=see 8=FIX.4.4 above")
    data = b"junk 8=FI" + good + good[:30] + good + good.replace(b"see", b"saw") + b"\r\n" + good
    errors = []
    messages = feed_in_pieces(fix.Decoder(on_error=errors.append), data, size)
    assert [message.text for message in messages] == ["see 8=FIX.4.4 above"] * 3
    assert {"BodyLength", "CheckSum"} <= {error.field for error in errors}
    assert len(feed_in_pieces(fix.Decoder(), b"junk" + good + b"\n" + good, size)) == 2


def test_unknown_tags_values_and_types_are_kept():
    legs = "555=2|600=A|9001=x|600=B"
    for body in (
        f"{REPORT}|{legs}|9002=y|354=3|355=a|b",
        REPORT.replace("39=0", "39=Z"),
        f"35=U7|{HEAD}",
    ):
        message = fix.decode(frame(body))
        with pytest.raises(ValidationError):
            fix.encode(message)
        assert fix.encode(message, check=False) == frame(body)
    report = fix.decode(frame(f"{REPORT}|{legs}|9002=y"))
    assert [[tag.tag for tag in holder.unknown] for holder in (report, *report.legs)] == [
        [9002],
        [9001],
        [],
    ]


@pytest.mark.parametrize("check", [True, False])
@pytest.mark.parametrize(
    "change",
    [
        {"symbol": "Si\x0138=999"},
        {"side": fix.Side("\x01")},
        {"sender_comp_id": "\x01"},
        {"parties": [replace(PARTY, party_id="\x01")]},
        {"unknown": [fix.UnknownTag(tag=9000, value=b"\x0138=999")]},
        {
            "unknown": [
                fix.UnknownTag(tag=95, value=b"1"),
                fix.UnknownTag(tag=96, value=b"a\x0138=9"),
            ]
        },
    ],
)
def test_no_value_smuggles_in_a_soh(change, check):
    with pytest.raises(ValidationError):
        fix.encode(replace(ORDER, **change), check=check)


def test_a_data_field_follows_its_length():
    package = package_from(
        "protocol p revision 1 encoding fix\n"
        "message M msgid=B\n 5001 Blob data length=5000\n 58 Text String"
    )
    data = frame("35=B|5000=7|5001=|10=00||58=x")
    message = package.M(blob=b"\x0110=00\x01", text="x")
    assert (package.encode(message), package.decode(data)) == (data, message)
    with pytest.raises(DecodeError, match="Blob"):
        package.decode(frame("35=B|5000=70|5001=a|58=x"))


@pytest.mark.parametrize(
    ("price", "text"),
    [("1E+3", b"1000"), ("1.5000000", b"1.50000"), ("1E-5", b"0.00001"), ("-2", b"-2")],
)
def test_prices_are_written_plainly(price, text):
    assert b"\x0144=%s\x01" % text in fix.encode(replace(ORDER, price=Decimal(price)))


ICEBERG = {"display_qty": 2, "display_variance_qty": 0, "display_method": fix.DisplayMethod.Random}


@pytest.mark.parametrize(
    ("change", "broken"),
    [
        (ICEBERG, []),
        ({"display_qty": 2}, ["display_qty"]),
        (ICEBERG | {"display_method": None}, ["display_qty"]),
        (ICEBERG | {"display_qty": 11}, ["display_qty"]),
        ({"time_in_force": fix.TimeInForce.GTD}, ["expire_date"]),
        ({"time_in_force": fix.TimeInForce.GTD, "expire_date": date(2027, 1, 1)}, []),
        ({"price": None}, ["price"]),
        ({"price": Decimal("0.000001")}, ["price"]),
        ({"price": Decimal(10**16)}, ["price"]),
        ({"cl_ord_id": "x" * 21}, ["cl_ord_id"]),
        ({"cl_ord_id": ""}, ["cl_ord_id"]),
        ({"account": "A01B001"}, ["account"]),
        ({"side": fix.Side.All}, ["side"]),
        ({"secondary_cl_ord_id": "a\tb"}, ["secondary_cl_ord_id"]),
        ({"secondary_cl_ord_id": "\x7f"}, ["secondary_cl_ord_id"]),
        ({"secondary_cl_ord_id": "日本"}, ["secondary_cl_ord_id"]),
        ({"secondary_cl_ord_id": "я" * 20}, []),
        ({"cfi_code": fix.CFICode.CalendarSpread}, ["security_type"]),
        ({"security_type": fix.SecurityType.MultiLeg}, ["cfi_code"]),
        ({"parties": [PARTY] * 3}, ["parties"]),
        ({"parties": [replace(PARTY, party_role=fix.PartyRole.ClientID)]}, ["parties"]),
        ({"poss_dup_flag": True}, ["orig_sending_time"]),
        ({"msg_seq_num": 0, "sending_time": 0}, ["msg_seq_num", "sending_time"]),
    ],
)
def test_the_rules_of_an_order(change, broken):
    assert paths(fix, replace(ORDER, **change)) == broken


def test_the_rules_of_the_other_requests():
    common = HEADER | {"cl_ord_id": "B", "transact_time": 1}
    target = {"symbol": "S", "side": fix.Side.Sell}
    for request in (
        fix.OrderCancelRequest(**common, **target, order_qty=1),
        fix.OrderCancelReplaceRequest(**common, **target, price=Decimal(1)),
    ):
        assert paths(fix, request) == paths(fix, replace(request, order_id=0)) == ["order_id"]
        assert paths(fix, replace(request, order_id=1)) == []
        assert paths(fix, replace(request, orig_cl_ord_id="A")) == []
    assert paths(fix, fix.OrderStatusRequest(**HEADER, **target)) == ["order_id"]
    assert [
        paths(fix, fix.OrderMassCancelRequest(**common, mass_cancel_request_type=kind))
        for kind in fix.MassCancelRequestType
    ] == [["market_segment_id", "symbol"], ["market_segment_id"], ["market_segment_id"], []]


@pytest.mark.parametrize(
    ("reason", "text", "details"),
    [
        (7100, "penalty_remain=250;queue_size=31;message=a;b", fix.FloodControl(250, 31, "a;b")),
        (7101, "code=-1;message=Ошибка", fix.SystemFault(-1, "Ошибка")),
        (7100, "something else", None),
        (5, "code=1;message=x", None),
    ],
)
def test_the_text_of_a_reject_is_parsed(reason, text, details):
    assert (
        fix.reject_details(fix.decode(frame(f"35=3|{HEAD}|45=1|373={reason}|58={text}"))) == details
    )
