import re
from xml.etree.ElementTree import canonicalize

import pytest
from hypothesis import given
from hypothesis import strategies as st

from specwire.web import BadReply, Spfi, fixml
from specwire_runtime.session import Rejected
from web_helpers import http, scripted, simulated

pytestmark = pytest.mark.once
START = '<FIXML xmlns="http://www.fixprotocol.org/FIXML-5-0-SP2" v="FIX.5.0SP2">'
ACK = '<TrdCaptRptReqAck ReqID="@" ReqTyp="1" ReqRslt="0" ReqStat="0" TotNumTrdRpts="2"/>'
TRADE = '<TrdCaptRpt TrdID="Я"><Instrmt Sym="IRS"/></TrdCaptRpt>'
CP1251 = '<?xml version="1.0" encoding="windows-1251"?>'


def document(text):
    return f"{START}{text}</FIXML>"


@pytest.fixture(scope="module")
def ask():
    """Makes a call that gets this reply, where @ is the request's ReqID."""

    def answer(request):
        body = ask.reply.replace(b"@", re.search(rb'ReqID="(\w+)"', request)[1])
        return http(200, body, "Content-Type: text/xml; charset=windows-1251")

    def ask(reply, call="cleared_trades", *arguments):
        ask.reply = reply.encode("cp1251" if "1251" in reply else "utf-8")
        return getattr(client, call)(*arguments)

    with simulated() as simulator, scripted(answer) as api, Spfi(api.url, simulator.user) as client:
        ask.api = api
        yield ask


@pytest.mark.parametrize(
    "call, expected",
    [
        (["participants"], '<PtyDetlListReq ReqID="1"><ReqR R="1"/></PtyDetlListReq>'),
        (["settlement_codes"], '<PtyDetlListReq ReqID="1"><ReqR R="24"/></PtyDetlListReq>'),
        (["cleared_trades"], '<TrdCaptRptReq ReqID="1" ReqTyp="1"/>'),
        (
            ["offered_trades", 'Я"<'],
            '<TrdCaptRptReq ReqID="1" ReqTyp="2"><Pty ID="Я&quot;&lt;" R="1"/></TrdCaptRptReq>',
        ),
        (
            ["incoming_trades", "X"],
            '<TrdCaptRptReq ReqID="1" ReqTyp="2"><Pty ID="X" R="17"/></TrdCaptRptReq>',
        ),
    ],
)
def test_the_five_requests(ask, call, expected):
    empty = '<PtyDetlListRpt RptID="1" ReqRslt="2"/>' + ACK.replace('"2"', '"0"')
    assert ask(document(empty), *call) == []
    sent = ask.api.requests[-1].partition(b"\r\n\r\n")[2].decode()
    assert canonicalize(re.sub(r'ReqID="\w+"', 'ReqID="1"', sent)) == canonicalize(
        document(expected)
    )


@pytest.mark.parametrize(
    "reply",
    [
        document(f"<Batch>{ACK}{TRADE}{TRADE}</Batch>"),
        document(f'<Batch TotMsg="2"><Hdr/>{TRADE}{TRADE}</Batch>'),
        f"<FIXML>{TRADE}{TRADE}</FIXML>",
        "<!--1251-->" + document(TRADE) * 2,
        f"<list>{document(ACK)}{document(TRADE) * 2}</list>",
        "\n".join(CP1251 + document(each) for each in (ACK, TRADE, TRADE)),
        CP1251 + "".join(document(each) for each in (ACK, TRADE, TRADE)),
    ],
)
def test_replies_however_they_are_wrapped(ask, reply):
    assert [(t.get("TrdID"), t.find("Instrmt").get("Sym")) for t in ask(reply)] == [
        ("Я", "IRS")
    ] * 2


@pytest.mark.parametrize(
    "call, message, code",
    [
        ("cleared_trades", '<TrdCaptRptReqAck ReqRslt="9" ReqStat="2" Txt="No"/>', 9),
        ("cleared_trades", '<TrdCaptRptReqAck ReqRslt="0" ReqStat="2" Txt="No"/>', 0),
        ("participants", '<PtyDetlListRpt ReqRslt="3" RejTxt="No"/>', 3),
        ("participants", '<BizMsgRej BizRejRsn="4" Txt="No"/>', 4),
    ],
)
def test_a_refusal_is_no_empty_list(ask, call, message, code):
    with pytest.raises(Rejected, match=rf"^No \(code {code}\)"):
        ask(document(message), call)


@pytest.mark.parametrize(
    "reply, cause",
    [
        ("", "not XML"),
        ("<html/>", "has no TrdCaptRptReqAck"),
        ('<?xml version="1.0" encoding="none"?><a/>', "not XML"),
        (document(ACK + TRADE), "1 entries, but its TotNumTrdRpts is 2"),
        (document(ACK.replace('"2"', '"two"')), "TotNumTrdRpts is no number"),
        (document(f'<Batch TotMsg="2"><Hdr/>{TRADE}</Batch>'), "1 entries, but its TotMsg is 2"),
        (f'<a xmlns="{"x" * 201}"/>', "namespace of over"),
        (document('<TrdCaptRpt LastRptReqed="N"/>'), "not whole"),
        (document(TRADE) + document(TRADE)[:-3], "not XML"),
        (document('<TrdCaptRpt ReqID="other"/>'), "another request's"),
        ('<!DOCTYPE a [<!ENTITY e "x">]>' + document('<TrdCaptRpt TrdID="&e;"/>'), "DOCTYPE"),
        ("<a>" * 99 + "</a>" * 99, "nests deeper"),
    ],
)
def test_a_bad_reply_names_the_cause_and_is_kept(ask, reply, cause):
    with pytest.raises(BadReply, match=cause) as caught:
        ask(reply)
    assert caught.value.answer.body.startswith(reply[:20].encode())


def test_the_limit_on_elements_is_for_all_documents_together(ask, monkeypatch):
    monkeypatch.setattr(fixml, "_MOST_ELEMENTS", 20)
    with pytest.raises(BadReply, match="over 20 elements"):
        ask(document(TRADE) * 7)


@given(st.integers(0, 250), st.binary(max_size=4))
def test_damage_is_read_or_is_a_value_error(at, damage):
    sound = (CP1251 + document(ACK) + document(TRADE)).encode("cp1251")
    try:
        assert len(fixml.read(sound[:at] + damage + sound[at + 1 :])) in (1, 2)
    except ValueError as error:
        assert str(error)
