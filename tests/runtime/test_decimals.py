"""The quick ways to make and read a Decimal, against the decimal module's own parser."""

import os
import pickle
import random
import sys
from decimal import Decimal

import pytest

from specwire_runtime import decimals

EDGES = [0, 2**63 - 1, 2**63, 2**64 - 1, 10**30] + [10**n + d for n in range(20) for d in (-1, 0)]


def cases():
    rng = random.Random(5)
    magnitudes = EDGES + [rng.getrandbits(rng.randrange(1, 65)) for _ in range(1500)]
    return [(m * sign, rng.randrange(-255, 128)) for m in magnitudes for sign in (1, -1)]


def test_a_made_decimal_is_the_parsed_one_in_every_use():
    for mantissa, exponent in cases():
        made, parsed = decimals.make(mantissa, exponent), Decimal(f"{mantissa}E{exponent}")
        assert type(made) is Decimal
        assert made.as_tuple() == parsed.as_tuple()
        assert (str(made), hash(made), made.adjusted()) == (
            str(parsed),
            hash(parsed),
            parsed.adjusted(),
        )
        assert str(decimals.EXACT.multiply(made, made)) == str(
            decimals.EXACT.multiply(parsed, parsed)
        )
        assert pickle.loads(pickle.dumps(made)) == parsed


def test_units_are_exact_or_left_to_the_slow_path():
    for mantissa, exponent in cases():
        for shift in (0, 1, 5, 18, 19):
            found = decimals.units(Decimal(f"{mantissa}E{exponent}"), exponent - shift)
            assert found in (None, mantissa * 10**shift)


@pytest.mark.parametrize("value", [*map(Decimal, ["NaN", "sNaN", "-Inf", "0.001"]), 1, 1.0, None])
def test_units_never_round_or_convert(value):
    assert decimals.units(value, -2) is None


@pytest.mark.skipif(
    os.environ.get("SPECWIRE_BUILD") != "compiled" or sys.version_info >= (3, 14),
    reason="only the compiled build has the accelerator, up to Python 3.13",
)
def test_the_compiled_build_uses_the_accelerator():
    assert decimals.units(Decimal("-1.5"), -5) == -150000
