"""QuickFIX's acceptance scripts, against our acceptor on the stock dictionaries."""

import importlib
import re

import pytest

from fix_session_helpers import Peer, fields_of, framed, stock_package
from helpers import SHARED, shared
from specwire.simulators.network import Network
from specwire_runtime.fix.acceptor import Acceptor

DIFFERENCES = {
    "14e_IncorrectEnumValue": (
        "both rejects are right, but the last order's 38=002000.00 is a Decimal to us, "
        "so the echo has no leading zeros"
    ),
    "2m_BodyLengthValueNotCorrect": (
        "the script expects too long a BodyLength to swallow the next message; "
        "our decoder finds that message, so the session sees the gap and asks for it"
    ),
    "50SP2-2r_UnregisteredMsgType": (
        "the script expects tag 1137 in a BusinessMessageReject, where the dictionary lacks it, "
        "and we send nothing that breaks the dictionary"
    ),
}
VERSIONS = {"42": "defs-fix42", "44": "defs", "50SP2": "defs-fix50sp2"}
SCRIPTS = [
    (version, path.stem)
    for version, folder in VERSIONS.items()
    for path in sorted(SHARED.glob(f"data/fix/quickfix/{folder}/*.def"))
]
TIMES = ("42", "52", "60", "122")


class Echo(Acceptor):
    """The application that the scripts expect."""

    def __init__(self, clock, version):
        dialect = importlib.import_module(f"{stock_package(version).__name__}.session").DIALECT
        ids = {"sender": "ISLD", "target": f"TW{version}"}
        super().__init__(dialect, {}, clock, reset=True, **ids)
        self.orders = set()

    def application(self, item):
        message = item.message
        if item.kind == "D":
            if message.poss_resend and message.cl_ord_id in self.orders:
                return
            self.orders.add(message.cl_ord_id)
        if item.kind in "Dd":
            self.send(message)
        elif item.kind != "3":
            about = {"ref_seq_num": message.msg_seq_num, "ref_msg_type": item.kind}
            self.send(self.dialect.reflected.make("j", business_reject_reason=3, **about))


def comparable(frame):
    kept = [field for field in fields_of(frame) if field[0] not in ("9", "10", "58")]
    return sorted((tag, "a time" if tag in TIMES else value) for tag, value in kept)


def play(script, version):
    network, peers = Network(), {}
    address = network.listen(Echo(network.clock, version))
    for line in script.splitlines():
        if not (step := re.fullmatch(r"([iIeE])(?:(\d),)?(.*)", line)):
            continue
        action, number, text = step.groups()
        if (action, text) == ("i", "CONNECT"):
            peers[number] = Peer(network, address)
            continue
        peer = peers[number]
        if action == "i":
            peer.link.close()
        elif action == "I":
            for mark, offset in re.findall(r"(<TIME([+-]\d+)?>)", text):
                text = text.replace(mark, peer.time(int(offset or 0)))
            peer.link.send(framed(text))
            network.run(0.01)
        else:
            network.run_until(lambda peer=peer: peer.frames or peer.link.closed, 30)
            if action == "e":
                assert peer.frames == [], line
            else:
                assert peer.frames, f"disconnected before {line}"
                frame = peer.frames.pop(0)
                assert frame == framed(re.sub(r"\x01(9|10)=\d+", "", frame.decode()))
                assert comparable(frame) == comparable(framed(text))


@pytest.mark.once
@pytest.mark.parametrize(("version", "name"), SCRIPTS or [("44", "missing")])
def test_script(version, name, request):
    if reason := DIFFERENCES.get(name) or DIFFERENCES.get(f"{version}-{name}"):
        request.applymarker(pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True))
    play(shared(f"fix/quickfix/{VERSIONS[version]}/{name}.def").read_text("latin-1"), version)
