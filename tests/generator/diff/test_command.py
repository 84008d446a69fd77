import importlib
import json
import subprocess

import pytest

from diff_fixtures import BINARY
from helpers import SHARED, run, shared
from specwire.project.packages import load_package
from specwire_generator.diff import compare
from specwire_generator.language.sources import locate, shipped_names
from specwire_generator.loading import load, read_spec

pytestmark = pytest.mark.once
XML = sorted(p for p in (SHARED / "data").rglob("*.xml") if p.parent.name != "channel-configs")


def changes(*arguments, **options):
    result = run("diff", *arguments, "--format", "json", **options)
    rows = json.loads(result.out)["changes"]
    return result.status, [(c["level"], c["message"], c["field"]) for c in rows]


def test_compliance_id_came_to_the_three_messages_of_the_change_log():
    messages = ["NewOrderSingle", "OrderCancelReplaceRequest", "ExecutionReport"]
    wanted = [("compatible", message, "ComplianceID") for message in messages]
    assert changes("moex_fix@1.19.0", "moex_fix@1.20.0") == (0, wanted)


def test_the_draft_and_final_templates_differ_by_last_update_time():
    folder = shared("fast/asts-templates")
    files = folder / "FIX50SP2-2017-Mar-draft-2016-12.xml", folder / "FIX50SP2-2017-Mar.xml"
    wanted = [("wire", message, "LastUpdateTime") for message in ("X-MSR-FOND", "X-MSR-CURR")]
    assert changes(*files) == (1, wanted)


@pytest.mark.parametrize(
    ("name", "history"),
    [
        (
            "spb_risk",
            {
                "1.15.0": ["Client.categoryProhibition", "Instrument.category", "errors.1405"],
                "1.15.1": ["BondType.ExchangeTradedBond"],
                "1.15.2": ["ClearingAccount.segregation_type"],
                "1.16.0": ["ExtraFeeTransfer", "topics.ExtraFeeTransfer"],
            },
        ),
        (
            "moex_fix",
            {
                "1.16.0": ["ExecutionReport.Flags2", "ReportFlags.DueToCrossCancel"],
                "1.19.0": ["ReportFlags.NegotiatedMatchByRef"],
                "1.20.0": [
                    f"{m}.ComplianceID"
                    for m in ("NewOrderSingle", "OrderCancelReplaceRequest", "ExecutionReport")
                ],
                "1.23.0": ["NewOrderSingle.SecondaryClOrdID"],
            },
        ),
    ],
)
def test_each_revision_holds_what_the_change_log_says_and_generates(name, history):
    spec = read_spec(locate(name))
    for old, new in zip(spec.revisions, spec.revisions[1:], strict=False):
        found = [change.where for change in compare(spec.protocol(old), spec.protocol(new))]
        assert found == history.get(new, [])
        assert load_package(f"{name}@{old}").REVISION == old


@pytest.mark.parametrize("name", shipped_names())
def test_a_spec_diffs_empty_against_itself(name):
    assert compare(load(name), load(name)) == []


@pytest.mark.parametrize("xml", XML, ids=lambda path: path.name)
def test_xml_diffs_empty_against_its_import(xml, tmp_path):
    result = run("import", xml)
    (tmp_path / "imported.spec").write_bytes(result.data)
    assert result.status == 0
    assert compare(load(str(xml)), load(str(tmp_path / "imported.spec"))) == []


@pytest.mark.parametrize(
    ("name", "xml"),
    [
        ("moex_fast@2017-03", "fast/asts-templates/FIX50SP2-2017-Mar.xml"),
        ("moex_fast", "fast/asts-templates/FIX50SP2-2020-Nov.xml"),
        ("moex_twime", "sbe/twime/twime_spectra-7.7.xml"),
    ],
)
def test_the_shipped_tables_equal_the_exchanges_xml(name, xml):
    assert compare(load(name), load(str(shared(xml)))) == []


def test_two_revisions_import_side_by_side(tmp_path, monkeypatch):
    assert run("generate", "moex_fix@1.19.0", "moex_fix@1.20.0", "--out", tmp_path).status == 0
    monkeypatch.syspath_prepend(tmp_path)
    old, new = map(importlib.import_module, ("moex_fix_1_19_0", "moex_fix_1_20_0"))
    assert [hasattr(p.NewOrderSingle, "compliance_id") for p in (old, new)] == [False, True]


@pytest.fixture
def bumped(tmp_path):
    (tmp_path / "old.spec").write_text(BINARY)
    new = BINARY.replace("msgid=1", "msgid=7").replace("2 Sell", '2 "a|b*,\\n%"')
    (tmp_path / "new.spec").write_text(new)
    return lambda *options: run("diff", "old.spec", "new.spec", *options, cwd=tmp_path)


def test_thresholds_and_waivers(bumped, tmp_path):
    (tmp_path / "waivers").write_text("# Agreed with the desk.\nvalue-renamed:Side.*\n")
    waive = ("--waive", "message-id-changed:Order")
    assert bumped().status == 1
    assert bumped("--fail-on", "never").status == 0
    assert bumped(*waive).status == 1
    assert bumped(*waive, "--fail-on", "wire").status == 0
    assert bumped(*waive, "--waivers", "waivers").status == 0
    assert "covers no change" in bumped("--waive", "field-added:Order.x").err
    assert bumped("--waive", "field-addded:Order").status == 2


def test_the_output_formats_keep_text_as_text(bumped):
    assert "wire Order\n  id 1 became 7  [message-id-changed, new.spec:11]\n" in bumped().out
    assert (
        "## Breaks Python code\n\n- **Side**: a\\|b\\*, %: was Sell"
        in bumped("--format", "markdown").out
    )
    assert bumped("--format", "github").out.splitlines() == [
        "::error file=new.spec,line=11,col=9,title=wire message-id-changed::Order: id 1 became 7",
        "::warning file=new.spec,line=4,col=2,title=api value-renamed"
        "::Side.a|b*,%0A%25: was Sell; in Order",
    ]


@pytest.mark.parametrize("target", ["specs", "specs/p.spec"])
def test_against_a_git_revision(tmp_path, target):
    (tmp_path / "specs").mkdir()
    (tmp_path / "specs/p.spec").write_text(BINARY)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "Add a spec"]):
        subprocess.run(git + command, cwd=tmp_path, check=True)
    assert changes(target, "--against", "HEAD", cwd=tmp_path) == (0, [])
    (tmp_path / "specs/p.spec").write_text(BINARY.replace("ascii8", "ascii9"))
    assert changes(target, "--against", "HEAD", cwd=tmp_path) == (1, [("wire", "Order", "note")])
    assert run("diff", target, "--against", "nowhere", cwd=tmp_path).status == 2
