"""The values that the sessions act on are the specs' own."""

import pytest

from specwire_protocols import moex_fix, moex_mfix, moex_twime
from specwire_runtime.fix import codes as fix_codes
from specwire_runtime.twime import codes as twime_codes

LATER = {"UnsupportedVersion"}
"""Of versions after the gate's."""


@pytest.mark.parametrize("codes, package", [(fix_codes, moex_fix), (twime_codes, moex_twime)])
def test_each_named_value_is_that_member_of_the_specs_enum(codes, package):
    checked = 0
    for name, holder in vars(codes).items():
        if isinstance(holder, type) and hasattr(package, name):
            for member in (
                member for member in dir(holder) if member[0] != "_" and member not in LATER
            ):
                assert getattr(package, name)[member] == getattr(holder, member), (name, member)
                checked += 1
    assert checked > 8


def test_so_is_each_of_mfix():
    for holder, enum in [
        (fix_codes.AstsExecType, moex_mfix.ExecType),
        (fix_codes.TradSesStatus, moex_mfix.TradSesStatus),
    ]:
        named = {name: value for name, value in vars(holder).items() if name in enum.__members__}
        assert len(named) > 1 and named == {name: enum[name] for name in named}
