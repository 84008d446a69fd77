import pytest
from markdown_it import MarkdownIt

from helpers import model_of, run
from specwire_generator.language.sources import shipped_names
from specwire_generator.loading import load
from specwire_generator.targets.reference import page
from specwire_generator.targets.reference.lookup import Lookup

pytestmark = pytest.mark.once


def texts(markdown):
    """What a reader sees in each cell, paragraph and heading; any markup is marked."""
    tokens = MarkdownIt().enable(["table", "strikethrough"]).parse(markdown)
    return [
        "".join(child.content if child.type == "text" else "<markup>" for child in token.children)
        for token in tokens
        if token.type == "inline"
    ]


def test_every_shipped_protocol_gets_a_page_with_every_message(tmp_path):
    assert run("generate", "--target", "docs", "--out", tmp_path).status == 0
    for name in shipped_names():
        shown = texts((tmp_path / name / "reference.md").read_text(encoding="utf-8"))
        assert {message.name for message in load(name).messages} <= set(shown)
    risk = (tmp_path / "spb_risk/reference.md").read_text(encoding="utf-8")
    assert "| 455 | 1 | security_type | security_type | BondType (int1) |" in risk
    assert "| 5203 | Wrong login or password |" in risk
    assert (
        "- ExpireDate required if TimeInForce = GTD"
        in (tmp_path / "moex_fix/reference.md").read_text()
    )


@pytest.mark.parametrize(
    "text",
    [
        "a | b",
        "*x* _y_ `z` ~~w~~",
        "<script>&amp;",
        "[a](b) ![c](d)",
        "# h",
        "- item",
        "1. one",
        "---",
        "back\\|slash",
    ],
)
def test_a_description_stays_text(text):
    quoted = text.replace("\\", "\\\\")
    spec = (
        f'protocol p revision 1 encoding binary\nmessage M msgid=1 "{quoted}"\n 0 f int1 "{quoted}"'
    )
    assert texts(page.render(model_of(spec))["reference.md"]).count(text) == 2


@pytest.mark.parametrize(
    ("protocol", "query", "titles", "word"),
    [
        ("spb_risk", "FundsUpdate", ["FundsUpdate"], "income"),
        ("spb_risk", "852", ["FundsUpdate"], "income"),
        ("spb_risk", "Bond.security_type", ["Bond.security_type", "BondType"], "455"),
        ("spb_risk", "5203", ["Error 5203"], "Wrong login or password"),
        ("spb_risk", "11042", ["Error 11042"], "ASTS error 42"),
        ("spb_risk", "Pos.PositionUpdate", ["Topics"], "replace"),
        ("moex_fix", "59", ["Tag 59", "TimeInForce"], "BOC"),
        ("moex_fix", "D", ["NewOrderSingle"], "ExpireDate required"),
        ("moex_fix", "expire_date", ["expire_date"], "432"),
        ("moex_fix", "7100", ["SessionRejectReason"], "FloodControl"),
        ("moex_fix", "0x20000000001", ["ReportFlags"], "ActiveSide"),
        ("moex_twime", "newordersingle", ["NewOrderSingle"], "47 bytes"),
        ("moex_fast", "X-OLR-CURR", ["X-OLR-CURR", "X-OLR-CURR.GroupMDEntries"], "MDEntryPx"),
        ("spb_registration", "gateways", ["gateways", "Gateways"], "DropCopy"),
    ],
)
def test_explain_finds_each_kind_of_entry(protocol, query, titles, word):
    sections = Lookup(load(protocol)).find(query)
    assert [section.title for section in sections] == titles
    assert word in str(sections)


def test_the_explain_command():
    found = run("explain", "moex_fix", "0x20000000001")
    assert (found.status, "ActiveSide" in found.out, "Iceberg" in found.out) == (0, True, False)
    missing = run("explain", "spb_risk", "FundUpdate")
    assert (missing.status, "did you mean 'FundsUpdate'" in missing.err) == (1, True)
