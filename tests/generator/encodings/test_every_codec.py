"""What holds for every protocol, in whichever build is under test."""

import copy
import dataclasses
import decimal
import json
import os
import pickle
import random
import tracemalloc
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arbitrary import Arbitrary
from helpers import ROOT, feed_in_pieces
from specwire.project.packages import load_package, schema_of
from specwire.reading.json_messages import Reader
from specwire.writing.json_values import Printer
from specwire_generator.language.sources import SHIPPED, shipped_names
from specwire_generator.loading import load
from specwire_runtime import DecodeError

# No ASTS buffer names its table, so moex_asts has tests of its own.
SHIPPED_NAMES = [*sorted({*shipped_names()} - {"moex_asts"}), "moex_fast@2017-03", "moex_twime@2"]
SAMPLES = ["operators.xml", "features.xml"]
every_protocol = pytest.mark.parametrize("name", SHIPPED_NAMES + SAMPLES)
seeds = st.integers(0, 2**32)
MUTATIONS = int(os.environ.get("SPECWIRE_MUTATIONS", "1500"))


@cache
def arbitrary(name):
    argument = str(ROOT / "tests" / "samples" / name) if name in SAMPLES else name
    return Arbitrary(load_package(argument), load(argument))


def every_message(name, seed):
    source, rng = arbitrary(name), random.Random(seed)
    return [source.message(rng, record) for record in source.protocol.messages]


def test_the_build_is_the_one_that_was_asked_for():
    builds = {"compiled" if load_package(name).COMPILED else "pure" for name in SHIPPED_NAMES}
    assert len(builds) == 1
    assert os.environ.get("SPECWIRE_BUILD", *builds) in builds


@every_protocol
@given(seed=seeds)
def test_messages_survive_a_round_trip_in_any_decimal_context(name, seed):
    package, protocol = arbitrary(name).package, arbitrary(name).protocol
    rules = [rule.text for record in protocol.records() for rule in record.rules]
    hostile = decimal.Context(
        prec=2, Emin=-1, Emax=1, capitals=0, traps=list(decimal.Context().traps)
    )
    for message in every_message(name, seed):
        with decimal.localcontext(hostile):
            violations = package.validate(message)
            decoded = package.decode(package.encode(message, check=not violations))
        assert all(any(rule in violation.text for rule in rules) for violation in violations)
        assert decoded == message


@every_protocol
@given(seed=seeds, size=st.integers(20, 700))
def test_a_stream_may_be_cut_anywhere(name, seed, size):
    package, messages = arbitrary(name).package, every_message(name, seed)[:12]
    data = b"".join(package.encode(message, check=False) for message in messages)
    assert feed_in_pieces(package.Decoder(), data, size) == messages


@pytest.mark.parametrize("name", ["operators.xml", "kase_fast"])
@given(seed=seeds, size=st.integers(1, 200))
def test_a_bare_fast_stream_keeps_its_dictionary_in_step(name, seed, size):
    source, rng = arbitrary(name), random.Random(seed)
    messages = [source.message(rng) for _ in range(8)]
    messages += rng.choices(messages, k=8)
    encoder = source.package.Encoder(framing="none")
    data = b"".join(
        encoder.reset() + encoder.encode(m) if rng.random() < 0.1 else encoder.encode(m)
        for m in messages
    )
    assert feed_in_pieces(source.package.Decoder(framing="none"), data, size) == messages


@every_protocol
@pytest.mark.parametrize("raw", [False, True])
def test_json_reads_back(name, raw):
    schema = schema_of(arbitrary(name).package)
    for message in (message for seed in range(4) for message in every_message(name, seed)):
        line = json.dumps(Printer(schema, raw=raw).message(message))
        assert Reader(schema).message(json.loads(line)) == message


@every_protocol
def test_messages_compare_copy_pickle_and_replace(name):
    for message in every_message(name, 1):
        assert pickle.loads(pickle.dumps(message)) == message
        assert (
            copy.copy(message) == copy.deepcopy(message) == dataclasses.replace(message) == message
        )
        assert message != object()
        with pytest.raises(AttributeError):
            message.misspelt = 1


def mend_fix_frame(data):
    """So that a mutation reaches the fields, and does not stop at the checksum."""
    begin, _, body = (data[:-7].split(b"\x01", 2) + [b"", b""])[:3]
    head = b"%s\x019=%d\x01%s" % (begin, len(body), body)
    return head + b"10=%03d\x01" % (sum(head) % 256)


def mutations(name, count):
    package, rng = arbitrary(name).package, random.Random(name)
    frames = [
        package.encode(m, check=False) for seed in range(3) for m in every_message(name, seed)
    ]
    for _ in range(count):
        data = bytearray(rng.choice(frames))
        for _ in range(rng.randint(1, 3)):
            at, size = rng.randrange(len(data) + 1), rng.choice([1, 1, 1, 2, 4, 11])
            filler = rng.choice([b"\0", b"\xff", b"\x7f", b"\x80", b"\x01", b"9", rng.randbytes(1)])
            data[at : at + rng.choice([size, size, size, 0, len(data)])] = filler * size
        yield (
            mend_fix_frame(bytes(data))
            if name in ("moex_fix", "moex_mfix") and rng.random() < 0.9
            else bytes(data)
        )


def outcome(package, data):
    try:
        message = package.decode(data)
    except DecodeError as error:
        assert 0 <= error.offset <= max(len(data), 4)
        return str(error)
    try:
        encoded = package.encode(message, check=False)
    except package.ValidationError as error:
        encoded = str(error)
    return repr(message), package.validate(message), encoded


@every_protocol
def test_corrupt_bytes_raise_only_decode_errors_and_allocate_little(name):
    package, inputs = arbitrary(name).package, list(mutations(name, MUTATIONS // 3))
    tracemalloc.start()
    try:
        kinds = {type(outcome(package, data)) for data in inputs}
        errors = []
        for data in inputs[:100]:
            feed_in_pieces(package.Decoder(on_error=errors.append), data + inputs[0], 97)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert kinds == {str, tuple}
    assert errors
    assert peak < 20 << 20


@pytest.mark.parametrize("name", [name for name in SHIPPED_NAMES if name != "spb_registration"])
def test_every_truncation_is_an_error(name):
    package = arbitrary(name).package
    for message in every_message(name, 2):
        data = package.encode(message, check=False)
        for size in range(len(data)):
            with pytest.raises(DecodeError):
                package.decode(data[:size])


@pytest.mark.parametrize("name", SHIPPED_NAMES)
def test_the_compiled_build_agrees_with_the_pure_one_on_corrupt_bytes(name):
    compiled = arbitrary(name).package
    if not compiled.COMPILED:
        pytest.skip("this is the pure build")
    pure = load_package(str(SHIPPED / name))
    assert not pure.COMPILED
    for data in mutations(name, MUTATIONS):
        assert outcome(compiled, data) == outcome(pure, data), data.hex()
