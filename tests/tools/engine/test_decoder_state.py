"""What the engine needs of a generated Decoder, whether or not the engine is built."""

import pytest

from capture_helpers import series
from helpers import package_from
from specwire.engine.decoder_state import Dictionaries, move, position_of
from specwire.project.steps import steps_of
from specwire_protocols import kase_fast, moex_fix, moex_twime, spb_risk
from specwire_runtime import DecodeError


@pytest.mark.parametrize(
    "package", [spb_risk, moex_twime, kase_fast, moex_fix], ids=lambda package: package.PROTOCOL
)
def test_a_decoder_reads_on_from_where_it_is_moved_to(package):
    messages, frames = series(package, 4)
    decoder = package.Decoder()
    assert decoder.feed(frames[0] + frames[1][:3]) == messages[:1]
    decoder.push(b"".join(frames[1:])[3:])
    data, base, at = position_of(decoder)
    assert (data[at:], base + at) == (b"".join(frames[1:]), len(frames[0]))
    move(decoder, at + len(frames[1]))
    assert (decoder.offset, decoder.raw) == (len(frames[0] + frames[1]), b"")
    assert decoder.finish() == messages[2:]


def test_a_fast_dictionary_goes_from_one_decoder_to_another():
    package = package_from(
        """<templates xmlns="http://www.fixprotocol.org/ns/fast/td/1.1"><template name="A" id="1">
        <uInt32 name="n"><increment/></uInt32><string name="s"><copy/></string>
        <decimal name="d"><copy/></decimal></template></templates>""",
        ".xml",
    )
    dictionaries = Dictionaries(package, steps_of(package))
    first, second = (package.Decoder(framing="none") for _ in range(2))
    assert dictionaries.of(first) == [..., ..., ..., -1]
    first.feed(b"\xf8\x81\x85\xe1\xfe\x83")
    assert dictionaries.of(first) == [5, b"a", (3, -2), 1]
    dictionaries.give(second, dictionaries.of(first))
    assert second.feed(b"\x80") == first.feed(b"\x80")
    with pytest.raises(DecodeError):
        first.feed(b"\xc0\x82")
    assert position_of(first) is None
