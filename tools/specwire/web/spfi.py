"""SPFI, the market in standardised OTC derivatives: its lists of parties and of trades."""

import re
import secrets
from xml.etree.ElementTree import Element, SubElement

from specwire_runtime.session import Rejected

from . import fixml
from .channel import BadReply, Reply
from .client import Client

_NO_DATA = 2
"""A RequestResult that stands for an empty list."""
_REJECTED = "2"
"""A TradeRequestStatus."""


class Spfi(Client):
    """Each method returns FIXML elements: a `PtyDetl` for a party, a `TrdCaptRpt` for a trade."""

    _API = "spfi"

    def participants(self) -> list[Element]:
        return self._parties("participants")

    def settlement_codes(self) -> list[Element]:
        return self._parties("settlement_codes")

    def cleared_trades(self) -> list[Element]:
        return self._trades("cleared_trades")

    def offered_trades(self, party: str) -> list[Element]:
        """One's own trades that await the other side."""
        return self._trades("offered_trades", party)

    def incoming_trades(self, party: str) -> list[Element]:
        """The trades that await this party's confirmation."""
        return self._trades("incoming_trades", party)

    def _parties(self, name: str) -> list[Element]:
        request = Element(self._calls[name].message)
        SubElement(request, "ReqR", R=self._calls[name].role)
        reply, reports = self._ask(name, request, "PtyDetlListRpt")
        for report in reports:
            if _number(report, "ReqRslt") not in (0, _NO_DATA):
                raise self._refusal(report, "ReqRslt", reply)
        parties = [party for report in reports for party in report.findall("PtyDetl")]
        _check_whole(reply, reports, parties, "TotNoPtys", "LastFragment")
        return parties

    def _trades(self, name: str, party: str = "") -> list[Element]:
        call = self._calls[name]
        request = Element(call.message, ReqTyp=call.type)
        if call.role:
            if not (isinstance(party, str) and party and party.isprintable()):
                raise ValueError(f"{party!r} is not a party's code")
            SubElement(request, "Pty", ID=party, R=call.role)
        reply, reports = self._ask(name, request, "TrdCaptRptReqAck", "TrdCaptRpt")
        trades = [report for report in reports if report.tag == "TrdCaptRpt"]
        acks = [report for report in reports if report.tag != "TrdCaptRpt"]
        for ack in acks:
            if _number(ack, "ReqRslt") or ack.get("ReqStat") == _REJECTED:
                raise self._refusal(ack, "ReqRslt", reply)
        _check_whole(reply, acks + trades, trades, "TotNumTrdRpts", "LastRptReqed")
        return trades

    def _ask(self, name: str, request: Element, *answers: str) -> tuple[Reply, list[Element]]:
        request.set("ReqID", number := secrets.token_hex(8))
        reply = self._read(name, body=fixml.write(request))
        charset = re.search(r'(?i)charset="?([\w-]+)', reply.headers.get("Content-Type", ""))
        try:
            whole = fixml.read(reply.body, charset[1] if charset else None)
        except ValueError as error:
            cause = self._channel.masked(str(error))
            raise BadReply(f"the reply to {name} cannot be read: {cause}", reply) from None
        for refusal in whole.iter("BizMsgRej"):
            raise self._refusal(refusal, "BizRejRsn", reply)
        for batch in whole.iter("Batch"):
            _check_total(reply, batch, "TotMsg", sum(each.tag != "Hdr" for each in batch))
        reports = [element for element in whole.iter() if element.tag in answers]
        if not reports:
            raise BadReply(f"the reply to {name} has no {' or '.join(answers)}", reply)
        if any(report.get("ReqID", number) != number for report in reports):
            raise BadReply(f"the reply to {name} has another request's ReqID", reply)
        return reply, reports

    def _refusal(self, message: Element, code: str, reply: Reply) -> Rejected:
        text = message.get("RejTxt") or message.get("Txt") or f"{message.tag} refuses the request"
        return Rejected(_number(message, code), self._channel.masked(text), reply)


def _number(element: Element, name: str) -> int:
    """0 if it is absent, and -1 if it is no number."""
    try:
        return int(element.get(name, "0"))
    except ValueError:
        return -1


def _check_total(reply: Reply, element: Element, total: str, found: int) -> None:
    stated = _number(element, total)
    if not 0 <= stated <= found:
        said = stated if stated > 0 else "no number"
        raise BadReply(f"the reply has {found} entries, but its {total} is {said}", reply)


def _check_whole(
    reply: Reply, reports: list[Element], found: list[Element], total: str, last: str
) -> None:
    for report in reports:
        _check_total(reply, report, total, len(found))
    if reports[-1].get(last) == "N":
        raise BadReply(f"the reply is not whole: it ends with {last}=N", reply)
