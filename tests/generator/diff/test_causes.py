"""Levels that depend on nulls and on direction, and one report for one cause."""

import pytest

from helpers import model_of, run
from specwire_generator.diff import compare

pytestmark = pytest.mark.once
SPEC = """protocol p revision 1 encoding sbe schema=1
types
 Price int32 exponent=-2 optional
enum Side char
 B Buy
 S Sell
component Head
 - blockLength uint16
 - numInGroup uint8
message Order msgid=1 from=client
 - Side Side
 - gap uint8[4] reserved
 - Px Price
 - Stop Price
 - Legs group dimension=Head
message Fill msgid=2 from=server
 - Side Side
 - Qty int64 optional
 - Size int64 optional null=0
 - Rate double optional
 - LastPx Price
 - Legs group dimension=Head
"""


def changes(before, after, revision="2"):
    assert before in SPEC
    new = SPEC.replace(before, after).replace("revision 1", f"revision {revision}")
    return compare(model_of(SPEC), model_of(new))


@pytest.mark.parametrize(
    ("before", "after", "level"),
    [
        ("gap uint8[4] reserved", "More uint32 optional", "wire"),
        ("gap uint8[4] reserved", "More uint32 optional since=1", "wire"),
        ("gap uint8[4] reserved", "More float optional", "wire"),
        ("gap uint8[4] reserved", "More uint32 min=1", "wire"),
        ("gap uint8[4] reserved", "More uint32", "api"),
        ("gap uint8[4] reserved", "More uint32 optional null=0", "compatible"),
        ("gap uint8[4] reserved", "More char[4] optional", "compatible"),
        ("gap uint8[4] reserved", "More uint32 optional since=2", "compatible"),
        ("Qty int64 optional", "Qty int64", "compatible"),
        ("Size int64 optional null=0", "Size int64", "wire"),
        ("Size int64 optional null=0", "Size int64 min=1", "compatible"),
        ("Rate double optional", "Rate double optional null=0", "wire"),
        ("Stop Price", "Stop Price required", "wire"),
    ],
)
def test_padding_and_nulls(before, after, level):
    assert changes(before, after)[0].level.name == level


@pytest.mark.parametrize(
    ("before", "after", "also", "text"),
    [
        ("Price int32", "Price int64", ["Order.Stop", "Fill.LastPx"], "int32 x 10^-2 became int64"),
        ("-2 optional", "-2 optional null=0", ["Order.Stop", "Fill.LastPx"], "(null 0)"),
        ("char\n B Buy\n S Sell", "uint8\n 1 Buy\n 2 Sell", ["Fill.Side"], "Side (uint8)"),
        ("numInGroup uint8", "numInGroup uint16", ["Fill.Legs"], "numInGroup uint16"),
    ],
)
def test_a_change_to_a_type_is_reported_once(before, after, also, text):
    (change,) = changes(before, after)
    assert (change.also, change.messages) == (also, ["Order", "Fill"]) and text in change.text


def test_padding_that_only_moves_names_no_size():
    (change,) = changes("gap uint8[4] reserved\n - Px Price", "Px Price\n - gap uint8[4] reserved")
    assert (change.text, change.shifted) == ("reserved bytes moved", ["Order.Px"])


def test_a_waiver_must_cover_every_field_of_a_change(tmp_path):
    (tmp_path / "a.spec").write_text(SPEC)
    (tmp_path / "b.spec").write_text(SPEC.replace("numInGroup uint8", "numInGroup uint16"))
    waivers = [f"--waive=field-type-changed:{name}.Legs" for name in ("Order", "Fill")]
    statuses = [run("diff", "a.spec", "b.spec", *w, cwd=tmp_path) for w in (waivers[:1], waivers)]
    assert [result.status for result in statuses] == [1, 0]


def test_from_gives_xml_a_direction(tmp_path):
    xml = '<messageSchema><message name="Fill" id="1">{}</message></messageSchema>'
    (tmp_path / "a.xml").write_text(xml.format(""))
    (tmp_path / "b.xml").write_text(xml.format('<field name="Qty" id="1" type="uint8"/>'))

    def status(*directions):
        options = (f"--from={direction}" for direction in directions)
        return run("diff", "a.xml", "b.xml", *options, cwd=tmp_path).status

    assert (status(), status("server"), status("server", "client:F*")) == (1, 0, 1)
    assert (status("exchange"), status("server:Fil")) == (2, 2)


def test_a_field_that_gains_or_loses_since_says_which():
    old = SPEC.replace(" - LastPx Price\n", " - LastPx Price\n - Last int8\n")
    models = [model_of(old), model_of(old.replace("Last int8", "Last int8 since=1"))]
    assert [c.text for c in compare(*models)] == ["is now None from an older sender"]
    assert [c.text for c in compare(*models[::-1])] == ["is no longer None from an older sender"]
