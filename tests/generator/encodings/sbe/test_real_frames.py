import json
import struct
from decimal import Decimal

import pytest

from helpers import feed_in_pieces, raw_fields, shared
from specwire.project.packages import load_package
from specwire_protocols import moex_twime

NULLS = {2**64 - 1, 2**63 - 1, 2**32 - 1, 2**31 - 1}


def frames():
    rows = (line.split("\t") for line in shared("sbe/twime/frames.tsv").read_text().splitlines())
    return {name: bytes.fromhex(digits) for name, digits in rows}


@pytest.fixture(params=["tables", "xml"])
def twime(request):
    if request.param == "tables":
        return moex_twime
    return load_package(str(shared("sbe/twime/twime_spectra-7.7.xml")))


def test_all_twime_frames_decode_to_their_values_and_encode_back(twime):
    values = json.loads(shared("sbe/twime/values.json").read_text())
    assert len(frames()) == 28
    for name, frame in frames().items():
        message = twime.decode(frame)
        fields = raw_fields(twime, message)
        for price in fields.keys() & {"Price", "LastPx", "LegPrice"}:
            fields[price] = int(Decimal(fields[price]).scaleb(5))
        assert type(message).__name__ == name
        assert fields == {key: value for key, value in values[name].items() if value not in NULLS}
        assert twime.encode(message) == frame


@pytest.mark.parametrize("size", [1, 7, 4096])
def test_a_twime_stream_may_be_cut_anywhere(size):
    wanted = [moex_twime.decode(frame) for frame in frames().values()]
    assert feed_in_pieces(moex_twime.Decoder(), b"".join(frames().values()), size) == wanted


def simba_payloads():
    data, at = shared("sbe/simba/simba-100.pcap").read_bytes(), 24
    while at < len(data):
        (size,) = struct.unpack_from("<I", data, at + 8)
        packet = data[at + 16 + 42 : at + 16 + size]
        length, flags = struct.unpack_from("<HH", packet, 4)
        yield packet[28 if flags & 8 else 16 : length]
        at += 16 + size


def test_every_simba_message_decodes_to_its_exact_length():
    simba = load_package(str(shared("sbe/simba/simba-v4-subset.xml")))
    payloads, names = list(simba_payloads()), set()
    assert len(payloads) == 100
    for payload in payloads:
        messages = feed_in_pieces(simba.Decoder(), payload, len(payload))
        assert b"".join(simba.encode(message, check=False) for message in messages) == payload
        assert all(message.unknown == b"" for message in messages)
        names |= {type(message).__name__ for message in messages}
    assert {"OrderUpdate", "OrderBookSnapshot", "SecurityDefinition"} <= names
