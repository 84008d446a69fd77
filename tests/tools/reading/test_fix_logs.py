import pytest

from capture_helpers import cli, fix_frame, messages, read
from helpers import shared
from specwire.reading import fix_logs
from specwire_protocols import moex_fix

STAMP = "20240115-10:00:00.123456 : "


def logout(text):
    body = f"35=5\x0149=A\x0156=B\x0134=1\x0152=20240115-10:00:00.123\x0158={text}\x01"
    return fix_frame(body.encode("cp1251")).decode("cp1251")


def texts(data):
    items, faults = read(moex_fix, data)
    return [(item.line, item.message.text) for item in items], faults


@pytest.mark.parametrize("separator", ["\x01", "|", "^A", "<SOH>", "\\001", "#001", ";", " | "])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("charset", ["cp1251", "utf-8", "utf-8-sig", "utf-16"])
def test_separators_timestamps_line_ends_and_character_sets(separator, line_end, charset):
    lines = [
        "Сессия открыта",
        STAMP + logout("Неверный пароль"),
        "",
        STAMP + logout("a|b; c") + " in",
    ]
    data = line_end.join(lines).replace("\x01", separator).encode(charset)
    assert texts(data) == ([(2, "Неверный пароль"), (4, "a|b; c")], [])


@pytest.mark.parametrize(
    "text", ["a|b", "ends with|", "|", "a|44=1|54=2", "x|10=000|y", "8=FIX.4.4|9=5|35=0", "a\nb"]
)
def test_what_a_text_may_hold(text):
    data = f"{STAMP}{logout(text)}\n{STAMP}{logout('next')}\n".replace("\x01", "|")
    wanted = [(1, text), (2 + text.count("\n"), "next")]
    assert texts(data.encode()) == texts(data.replace("\n", "\r\n").encode()) == (wanted, [])


def test_damaged_lines_are_named_and_the_others_are_read():
    good = logout("good")
    lines = [good[:40], good, good.replace("good", "edit"), good[:40] + good[:-1], good[:-9]]
    found, faults = texts("\n".join(lines).replace("\x01", "|").encode())
    assert found == [(2, "good"), (4, "good")]
    assert [fault[:6] for fault in faults] == ["line 1", "line 3", "line 4", "line 5"]
    assert "CheckSum" in faults[1]


def test_a_log_may_be_cut_anywhere():
    lines = [logout("a|10=000|b"), logout("x")[:30], "noise" * 20, logout("Да"), logout("1") * 2]
    data = "\r\n".join(lines).replace("\x01", "|").encode()
    whole = list(fix_logs.frames([data], "cp1251"))
    assert [line for line, _ in whole] == [1, 2, 4, 5, 5]
    for size in range(1, 60):
        pieces = [data[at : at + size] for at in range(0, len(data), size)]
        assert list(fix_logs.frames(pieces, "cp1251")) == whole


def test_a_raw_stream_has_offsets_and_a_file_with_no_message_is_a_fault():
    frame = logout("x").encode()
    assert [item.origin for item in read(moex_fix, frame * 2)[0]] == [
        {"offset": 0},
        {"offset": len(frame)},
    ]
    assert texts(b"2024-01-15 10:00:00\nconnected\n") == ([], ["no FIX message was found"])


def test_the_real_messages_as_a_log(tmp_path):
    lines = shared("fix/moex-messages.fix").read_bytes().splitlines()
    log = b"".join(STAMP.encode() + line.replace(b"\x01", b"|") + b"\r\n" for line in lines)
    assert messages(moex_fix, log) == (list(map(moex_fix.decode, lines)), [])
    (tmp_path / "log").write_bytes(log)
    result = cli("moex_fix", tmp_path / "log", "--format", "jsonl")
    assert [(line["line"], line["fields"]["MsgSeqNum"]) for line in result.lines] == list(
        enumerate([1, 6, 5, 32, 33], 1)
    )
