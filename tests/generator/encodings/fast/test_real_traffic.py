import gzip
import json
from decimal import Decimal

import pytest

from helpers import feed_in_pieces, package_from, raw_fields, run, shared, with_decimal_strings
from specwire.project.packages import load_package
from specwire_protocols import moex_fast, moex_fast_2017_03


def packets():
    with shared("fast/asts-packets/packets.jsonl").open(encoding="utf-8") as file:
        return [json.loads(line) for line in file]


def test_the_command_line_gives_every_field_of_the_real_trades_and_encodes_them_back():
    data = shared("fast/asts-tlr-2019/data.dat")
    with gzip.open(data.with_name("expected.jsonl.gz"), "rt") as file:
        expected = [json.loads(line) for line in file]
    result = run("decode", "moex_fast@2017-03", data, "--format", "jsonl", "--raw")
    assert (result.status, len(result.lines)) == (0, 5020)
    for line, wanted in zip(result.lines, expected, strict=True):
        assert line["offset"] == wanted["offset"]
        assert line["fields"] == with_decimal_strings(wanted["fields"])
    again = run("encode", "moex_fast@2017-03", "-", stdin=result.data)
    decode = moex_fast_2017_03.Decoder
    assert decode().feed(again.data) == decode().feed(data.read_bytes())


def test_the_real_trades_encode_to_the_exchanges_own_bytes():
    data = shared("fast/asts-tlr-2019/data.dat").read_bytes()
    messages = feed_in_pieces(moex_fast_2017_03.Decoder(), data, 997)
    assert b"".join(map(moex_fast_2017_03.encode, messages)) == data


def test_every_real_packet_decodes_through_its_own_xml():
    cases = packets()
    assert len(cases) == 337
    packages = {
        name: load_package(str(shared("fast") / name)) for name in {c["templates"] for c in cases}
    }
    for case in cases:
        package = packages[case["templates"]]
        message = package.decode(bytes.fromhex(case["hex"]))
        assert raw_fields(package, message) == with_decimal_strings(case["fields"]), case["origin"]
        assert package.decode(package.encode(message)) == message


@pytest.mark.parametrize(
    ("package", "xml", "count"),
    [(moex_fast_2017_03, "2017-Mar.xml", 321), (moex_fast, "2020-Nov.xml", 4)],
)
def test_the_shipped_tables_read_the_packets_of_their_revision(package, xml, count):
    cases = [case for case in packets() if case["templates"].endswith(xml)]
    assert len(cases) == count
    for case in cases:
        message = package.decode(bytes.fromhex(case["hex"]))
        assert raw_fields(package, message) == with_decimal_strings(case["fields"])
        assert package.decode(package.encode(message)) == message


def cqg_text(fields):
    def show(value):
        if isinstance(value, list):
            return "".join(f"<{cqg_text(entry)}>" for entry in value)
        return format(value.normalize(), "f") if isinstance(value, Decimal) else str(value)

    return "|".join(f"{name}={show(value)}" for name, value in fields.items())


def test_cqg_messages_share_a_dictionary_and_omit_template_ids():
    package = load_package(str(shared("fast/cqg/templates.xml")))
    decimals = ("StrikePrice", "MinPriceIncrement", "MinPriceIncrementAmount", "DisplayFactor")
    for case in json.loads(shared("fast/cqg/messages.json").read_text()):
        data = b"".join(bytes.fromhex(message["hex"]) for message in case["messages"])
        messages = feed_in_pieces(package.Decoder(framing="none"), data, 1)
        for message, wanted in zip(messages, case["messages"], strict=True):
            fields = raw_fields(package, message)
            fields |= {name: Decimal(fields[name]) for name in decimals if name in fields}
            assert f"{type(message).__name__}=<{cqg_text(fields)}>" == wanted["text"]
        encoder = package.Encoder(framing="none")
        again = b"".join(map(encoder.encode, messages))
        assert package.Decoder(framing="none").feed(again) == messages


def test_the_worked_examples_of_the_standard_decode_and_encode_byte_for_byte():
    vectors = json.loads(shared("fast/fast11-vectors.json").read_text())
    templates = "".join(
        f'<template name="T{n}" id="{n}">{vector["field"]}</template>'
        for n, vector in enumerate(vectors)
    )
    package = package_from(f"<templates>{templates}</templates>", ".xml")
    for number, vector in enumerate(vectors):
        decoder, encoder = package.Decoder(framing="none"), package.Encoder(framing="none")
        for index, step in enumerate(vector["steps"]):
            bits = ("0" if index else "1") + step["pmap_bits"]
            head = [0x80 | int(bits.ljust(7, "0"), 2)] + [0x80 | number] * (index == 0)
            data = bytes(head) + bytes.fromhex(step["hex"])
            (message,) = decoder.feed(data)
            wanted = step["value"]
            if isinstance(wanted, dict):
                assert message.v.as_tuple() == Decimal(f"{wanted['m']}E{wanted['e']}").as_tuple()
            else:
                assert raw_fields(package, message).get("V") == wanted, vector["ref"]
            assert encoder.encode(message) == data, vector["ref"]


@pytest.mark.parametrize(
    ("xml", "has_enums"),
    [("asts-templates/FIX50SP2-2015-Apr.xml", True), ("spectra-templates/spectra-2021.xml", False)],
)
def test_the_asts_enums_apply_to_that_feeds_templates_only(xml, has_enums):
    assert hasattr(load_package(str(shared("fast") / xml)), "MDEntryType") == has_enums
