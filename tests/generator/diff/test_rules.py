import random
import re

import pytest

from arbitrary import Arbitrary
from diff_fixtures import BINARY, EDITS, FAST, FILES, FIX, SBE
from helpers import ROOT, model_of, package_from, raw_fields
from specwire_generator.diff import RULES, Level, compare
from specwire_generator.language.problems import SpecError

pytestmark = pytest.mark.once


@pytest.mark.parametrize(("spec", "before", "after", "wanted"), EDITS, ids=[e[3] for e in EDITS])
def test_an_edit_gives_exactly_its_change(spec, before, after, wanted):
    assert before in spec
    changes = compare(model_of(spec), model_of(spec.replace(before, after)))
    assert "; ".join(f"{c.level.name} {c.rule} {c.where}" for c in changes) == wanted


def test_every_rule_has_a_fixture_and_is_documented():
    assert {edit[3].split()[1] for edit in EDITS if edit[3]} == set(RULES)
    page = (ROOT / "docs" / "version-bump.md").read_text(encoding="utf-8")
    assert [rule for rule in RULES if f"`{rule}`" not in page] == []


def test_a_shared_components_change_names_what_it_reaches_and_shifts():
    (change,) = compare(model_of(BINARY), model_of(BINARY.replace("units int8", "units int4")))
    assert (change.messages, change.shifted) == (["Order", "Fill"], ["Order.note"])
    assert (change.place.line, change.old, change.new) == (8, "int8", "int4")


NEW_ROWS = {
    BINARY: ["- n{n} int2", "- n{n} int2 reserved", "- n{n} Lot[]", "- n{n} Money"],
    SBE: ["- N{n} int16", "- N{n} int8 optional since=2", "- N{n} data", "- N{n} int8 constant=1"],
    FAST: [
        "{n} N{n} int32 optional",
        "{n} N{n} int32 constant=1",
        "{n} N{n} int32 optional constant=1",
    ],
    FIX: ["{n} N{n} Int", "58 N{n} Int optional", "452 N{n} Int", "{n} N{n} data length=9{n}"],
    FILES: ["- n{n} c3 optional", "- n{n} int"],
}
SWAPS = [
    *[("int4", "int8"), ("int8", "uint8"), ("int2", "int1"), ("ascii8", "char7+1"), ("c5", "w9")],
    *[("uint32", "int32"), ("copy", "delta"), ("string", "unicode"), ("String20", "String")],
    *[(" optional", ""), ("$", " optional"), ("$", " min=1"), ("$", " key=K"), (" reserved", "")],
    *[(r"\d+ ", "99 "), ("Int", "Int32"), ("Int", "float"), ("Buy", "Bid")],
]


def mutate(spec, rng):
    lines = spec.splitlines()
    for _ in range(rng.randint(1, 2)):
        at = rng.choice([n for n, line in enumerate(lines) if line.startswith(" ")])
        match rng.randrange(5):
            case 0 | 1:
                marks = " > " if lines[at].startswith(" >") else " "
                row = rng.choice(NEW_ROWS[spec]).format(n=rng.randint(600, 699))
                lines.insert(at + rng.randint(0, 1), marks + row)
            case 2:
                del lines[at]
            case 3:
                lines[at - 1], lines[at] = lines[at], lines[at - 1]
            case 4:
                lines[at] = re.sub(*rng.choice(SWAPS), lines[at], count=1)
    return "\n".join(lines)


def names(record):
    return {f.name for f in record.fields if not f.reserved}.union(
        *(names(f.record) for f in record.fields if f.record)
    )


def without(value, dropped):
    if isinstance(value, list):
        return [without(item, dropped) for item in value]
    if not isinstance(value, dict):
        return value
    return {k: without(v, dropped) for k, v in value.items() if k not in dropped and k[0] != "_"}


@pytest.mark.parametrize("spec", NEW_ROWS, ids=["binary", "sbe", "fast", "fix", "delimited"])
def test_no_compatible_change_stops_either_side_reading_the_other(spec):
    rng, old, tried, seen = random.Random(spec), model_of(spec), 0, set()
    for _ in range(250):
        text = mutate(spec, rng)
        try:
            new = model_of(text)
        except SpecError:
            continue
        changes = compare(old, new)
        if text in seen or tried == 15 or any(c.level is not Level.compatible for c in changes):
            continue
        seen.add(text)
        tried += bool(changes)
        sides = [Arbitrary(package_from(t), model) for t, model in ((spec, old), (text, new))]
        for before, after in zip(old.messages, new.messages, strict=True):
            # NEW's server writes to OLD's client, and OLD's client writes to NEW's server.
            directions = [(sides[1], after, sides[0])] * (before.sender != "client")
            directions += [(sides[0], before, sides[1])] * (before.sender != "server")
            for writer, record, reader in directions * 8:
                message = writer.message(rng, record)
                read = reader.package.decode(writer.package.encode(message, check=False))
                added = names(after) - names(before)
                assert without(raw_fields(reader.package, read), added) == without(
                    raw_fields(writer.package, message), added
                ), text
    assert tried >= 3
