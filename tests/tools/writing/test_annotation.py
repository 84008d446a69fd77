import random
import re

import pytest

from capture_helpers import (
    EXAMPLES,
    cli,
    every_protocol,
    fix_frame,
    mutated,
    one_of_each,
    pcap,
    series,
    tcp,
)
from helpers import shared
from specwire.reading.package_decoder import Codec
from specwire.writing.annotation import Annotator
from specwire_protocols import kase_fast, spb_risk
from specwire_runtime import DecodeError


@pytest.fixture
def annotate(tmp_path):
    def lines(protocol, data, *options):
        (tmp_path / "in").write_bytes(data)
        result = cli(protocol, tmp_path / "in", "--annotate", *options)
        return [" ".join(line.split()) for line in result.out.splitlines()], result.status

    return lines


def shown(annotator, package, data):
    try:
        message = package.decode(data)
    except DecodeError as error:
        message = error
    return annotator("", (message, *[None] * 7, data))


@every_protocol
def test_every_byte_of_every_message_belongs_to_a_field(name):
    package, frames = one_of_each(name, 1)
    annotator = Annotator(Codec(package), raw=False)
    for frame in frames:
        text = shown(annotator, package, frame)
        assert not re.search(r"\(no field\)|\(unknown\)|\(field \d|cut off|not in this", text), text
        if "***" not in text and name not in ("moex_fix", "spb_registration"):
            rows = [line for line in text.splitlines()[1:] if line[5] != "!"]
            assert bytes.fromhex("".join(line[8:44] for line in rows)) == frame


@every_protocol
def test_any_damage_is_shown_without_a_crash(name):
    package, frames = one_of_each(name, 2)
    annotator, rng = Annotator(Codec(package), raw=False), random.Random(2)
    for _ in range(EXAMPLES):
        frame = mutated(rng, rng.choice(frames))
        assert shown(annotator, package, frame).replace("\n", "").isprintable()


def test_a_binary_message_that_breaks_its_spec(annotate):
    frame = bytes.fromhex("2500411f" + "00" * 8) + b"RISK01".ljust(16, b"\0")
    lines, status = annotate(
        "spb_risk", frame + b"hunter2".ljust(16, b"\0") + b"\7\xff\xff\xff\xff"
    )
    assert lines[1:8] == [
        "0 25 00 (frame).size 37",
        "2 41 1f (frame).msgid 8001",
        "4 00 00 00 00 00 00 00 00 (frame).seq 0",
        "12 52 49 53 4b 30 31 00 00 00 00 00 00 login RISK01",
        "24 00 00 00 00",
        "28 *** password ***",
        "44 07 reset_seq 7",
    ]
    assert lines[8].startswith("! ") and lines[9] == "45 ff ff ff ff heartbeat_ms -1"
    assert (lines[10][0], status) == ("!", 0)


def test_a_binary_message_that_does_not_decode(annotate):
    _, (frame,) = series(spb_risk, 1)
    lines, status = annotate("spb_risk", pcap([tcp(frame.replace(b"RISK", b"R\xffSK"), 1)]))
    assert lines[0].startswith("Login, not decoded") and status == 1
    assert lines[4].endswith("login R\\xffSK0") and lines[6] == "! not ascii text"
    assert lines[-1] == "45 e8 03 00 00 heartbeat_ms 1000"
    assert "68 75 6e" not in "".join(annotate("spb_risk", frame[:33])[0])


def test_a_rejected_fix_order(annotate):
    body = "35=D|49=A|56=B|34=2|52=20240115-10:00:00|60=20240115-10:00:00|11=1|40=2|55=SiZ6|1=ABCD|"
    frame = fix_frame((body + "54=1|38=1|554=hunter2|").replace("|", "\x01").encode())
    lines, _ = annotate("moex_fix", frame)
    at = lines.index(f"{frame.index(b'1=ABCD')} 1=ABCD| Account ABCD")
    assert lines[at + 1].startswith("! ") and lines[at + 2].endswith("54=1| Side Buy")
    assert any(line.startswith("! Price: ") for line in lines)
    assert "hunter2" not in "".join(lines)
    lines, status = annotate("moex_fix", frame.replace(b"\x0110=", b"\x0158=late\x0110="))
    assert status == 1 and "no CheckSum follows" in lines[3]
    assert lines[-2].endswith("Text late (not in this message)")


def test_fast_shows_fields_that_take_no_bytes(annotate):
    made, _ = series(kase_fast, 2)
    data = b"".join(map(kase_fast.Encoder(framing="none").encode, made))
    text = "\n".join(annotate("kase_fast", data, "--framing", "none")[0])
    assert "MsgSeqNum 1 (increment)" in text and "GroupMDEntries[0].Symbol KZTK (copy)" in text
    assert "ff e9" not in text and "ff 00 e9 GroupMDEntries[0].MDEntryPx 10.5" in text
    assert "(no field)" not in text


def test_a_registration_file_with_a_bad_cell(annotate):
    data = "31.02.23\tA1\tFIRMM\tBEXEM\tOTCCODE_REGISTER\t1\r\nA\tC1\t1000\t\tДа\r\n\r\n"
    lines, status = annotate("spb_registration", data.encode("cp1251"))
    assert lines[1:3] == [
        "0 31.02.23\\t header.date 31.02.23",
        "! '31.02.23' is not a date written DD.MM.YY",
    ]
    assert f"{data.index('Да')} \\xc4\\xe0\\r\\n rows[0].description_ru Да" in lines
    assert status == 1


def test_the_real_simba_groups_and_data(annotate):
    data = shared("sbe/simba/simba-100.pcap").read_bytes()
    lines, status = annotate(shared("sbe/simba/simba-v4-subset.xml"), data)
    assert "16 60 cd c7 5c 03 00 00 00 MDEntryPx 144415.00000" in lines and status == 0
    assert any("[1]." in line for line in lines) and not any("(no field)" in s for s in lines)


def test_padding_shows_no_namesakes_value_and_every_null_is_named(annotate, tmp_path):
    (tmp_path / "p.spec").write_text(
        "protocol p revision 1 encoding sbe schema=7\nmessage M msgid=1\n"
        " - pad uint8[1] reserved\n - pad uint8\n - text char[2] optional\n"
        " - key uint8[2] optional null=255\n"
    )
    lines, _ = annotate(tmp_path / "p.spec", bytes.fromhex("0600010007000100 00 09 0000 ffff"))
    assert lines[5:] == ["8 00 pad", "9 09 pad 9", "10 00 00 text null", "12 ff ff key null"]
