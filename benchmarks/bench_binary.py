"""FundsUpdate and a TWIME execution report. Every message has values of its own."""

import random
import struct
from decimal import Decimal

import construct
import sbe

from harness import Result, best_times, each, shared, speedup
from specwire_protocols import moex_twime, spb_risk

COUNT = 2000
FUNDS = struct.Struct("<hhq iqqh i16sb qb qb qb qb")
EXECUTION = struct.Struct("<4H QQqqQQq IIiii B")


def against_struct(name, decode, layout, frames):
    ours, bare = best_times(each(decode, frames), each(layout.unpack_from, frames), rounds=60)
    detail = f"{ours / COUNT * 1e9:.0f} ns against {bare / COUNT * 1e9:.0f} ns"
    return Result(
        f"{name} decoding, time against struct.unpack_from", ours / bare, detail, 2.5, 1.5, True
    )


def construct_funds():
    """The same values as ours: text, an enum and four Decimals."""
    c = construct
    amount = c.ExprAdapter(
        c.Sequence(c.Int64sl, c.Int8ul), lambda pair, _: Decimal(pair[0]).scaleb(-pair[1]), None
    )
    return c.Struct(
        "frame" / c.Struct("size" / c.Int16sl, "msgid" / c.Int16sl, "seq" / c.Int64sl),
        "header"
        / c.Struct("id" / c.Int32sl, "seq" / c.Int64sl, "time" / c.Int64sl, "source" / c.Int16sl),
        "entity"
        / c.Struct(
            "member" / c.Int32sl,
            "id" / c.PaddedString(16, "ascii"),
            "type" / c.Enum(c.Int8sl, CLIENT=0),
        ),
        *(name / amount for name in ("free", "reserve", "current", "income")),
    ).compile()


def funds(rng):
    def frame(n):
        amounts = [part for _ in range(4) for part in (rng.randrange(10**11), 2)]
        return FUNDS.pack(
            79,
            852,
            1000 + n,
            3,
            5000 + n,
            1_700_000_000 * 10**9 + n,
            200,
            1017,
            b"CLIENT%d" % n,
            0,
            *amounts,
        )

    frames, peer = [frame(n) for n in range(COUNT)], construct_funds()
    assert peer.parse(frames[0]).income == spb_risk.decode(frames[0]).income
    jobs = each(spb_risk.decode, frames), each(peer.parse, frames)
    yield speedup("FundsUpdate decoding against compiled construct", *jobs, COUNT, floor=25)
    yield against_struct("FundsUpdate", spb_risk.decode, FUNDS, frames)


def twime(rng):
    def frame(n):
        ids = 1000 + n, 1_700_000_000 * 10**9 + n, 10**15 + n, 10**14 + n
        return EXECUTION.pack(
            77,
            7019,
            19781,
            7,
            *ids,
            1 | 1 << 41,
            0,
            rng.randrange(10**10),
            1 + n % 50,
            n,
            6144,
            n,
            347990,
            1,
        )

    frames = [frame(n) for n in range(COUNT)]
    yield against_struct("TWIME ExecutionSingleReport", moex_twime.decode, EXECUTION, frames)
    with shared("sbe/twime/twime_spectra-7.7.xml").open() as file:
        schema = sbe.Schema.parse(file)
    jobs = each(moex_twime.decode, frames), each(schema.decode, frames)
    yield speedup("TWIME decoding against sbe", *jobs, COUNT, floor=30)
    messages, values = [moex_twime.decode(f) for f in frames], [
        schema.decode(f).value for f in frames
    ]
    jobs = each(moex_twime.encode, messages), each(
        lambda v: schema.encode(schema.messages[7019], v), values
    )
    yield speedup("TWIME encoding, validated, against sbe", *jobs, COUNT, floor=30)


def run():
    yield from funds(random.Random(1))
    yield from twime(random.Random(2))
