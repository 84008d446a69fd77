"""An ExecutionReport of 30 fields besides 8, 9, 35 and 10, with every field read or written."""

import quickfix
import simplefix

from harness import each, speedup
from specwire_protocols import moex_fix

COUNT = 300
BODY = (
    "49=FG|56=CLIENT1|34={n}|52=20240904-10:00:00.123|11=ORDER{n}|583={n}|150=F|39=1|17=EXEC-{n}"
    "|37=19840{n}|198=F:19840{n}|336=6144|1=A01B001|60=20240904-10:00:00.123456789|55=SiZ6|54=1"
    "|44=9{n}.5|32=3|38=10|151=7|14=3|6=9{n}.25|526=comment|527=77001{n}|31=9{n}.25"
    "|20008=2199023255553|40=2|20018=5510{n}|20035=N|20051=0"
)


def write_simplefix(pairs):
    message = simplefix.FixMessage()
    message.append_pair(8, "FIX.4.4")
    message.append_pair(35, "8")
    for tag, value in pairs:
        message.append_pair(tag, value)
    return message.encode()


def write_quickfix(pairs):
    message = quickfix.Message()
    header = message.getHeader()
    for tag, value in [(8, "FIX.4.4"), (35, "8"), *pairs[:4]]:
        header.setField(tag, value)
    for tag, value in pairs[4:]:
        message.setField(tag, value)
    return message.toString()


def run():
    fields = [BODY.format(n=1000 + n).split("|") for n in range(COUNT)]
    rows = [[(int(tag), value) for tag, value in (f.split("=") for f in row)] for row in fields]
    tags = [tag for tag, _ in rows[0]]
    frames = list(map(write_simplefix, rows))
    messages = list(map(moex_fix.decode, frames))
    assert len(tags) == 30 and list(map(moex_fix.encode, messages)) == frames

    def read_quickfix(text):
        message = quickfix.Message(text)
        header = message.getHeader()
        return [header.getField(t) for t in tags[:4]], [message.getField(t) for t in tags[4:]]

    def read_simplefix(frame):
        parser = simplefix.FixParser()
        parser.append_buffer(frame)
        message = parser.get_message()
        return [message.get(tag) for tag in tags]

    decode, encode = each(moex_fix.decode, frames), each(moex_fix.encode, messages)
    texts = [frame.decode() for frame in frames]
    yield speedup("FIX decoding against QuickFIX", decode, each(read_quickfix, texts), COUNT, 5, 10)
    yield speedup("FIX decoding against simplefix", decode, each(read_simplefix, frames), COUNT, 20)
    yield speedup(
        "FIX encoding, validated, against QuickFIX", encode, each(write_quickfix, rows), COUNT, 4
    )
    yield speedup(
        "FIX encoding, validated, against simplefix", encode, each(write_simplefix, rows), COUNT, 4
    )
