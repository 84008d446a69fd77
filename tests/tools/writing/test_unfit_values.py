import pytest

import specwire
from capture_helpers import pcap, udp
from helpers import package_from
from specwire.writing import columns

TEMPLATES = """<templates xmlns="http://www.fixprotocol.org/ns/fast/td/1.1">
<template name="A" id="1"><decimal name="d"/></template>
<template name="B" id="2"><decimal name="d"/></template></templates>"""
# A capital is a message with 1E-13, which twelve places cannot hold, and ! is cut off.
PAYLOADS = {"a": b"\x81\x80\x81", "A": b"\x81\xf3\x81", "b": b"\x82\x80\x81", "B": b"\x82\xf3\x81"}
PAYLOADS["!"] = b"\x81\x80"


@pytest.mark.parametrize("batch_bytes", [1, 30, 1 << 20])
def test_they_are_reported_in_the_order_of_the_release(monkeypatch, batch_bytes):
    monkeypatch.setattr(columns, "BATCH_MESSAGES", 4)
    monkeypatch.setattr(columns, "BATCH_BYTES", batch_bytes)
    stretches = ["bAB!a", "!aaaa", "aB!Ab", "bAB!"]
    data = pcap(udp(b"\0\0\0\0\xc0" + PAYLOADS[letter]) for letter in "".join(stretches))
    faults = []
    specwire.to_arrow(package_from(TEMPLATES, ".xml"), data, on_error=faults.append)
    assert [fault.packet for fault in faults] == [4, 3, 2, 6, 13, 14, 12, 19, 18, 17]
