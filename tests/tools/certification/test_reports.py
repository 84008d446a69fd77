"""What each report states, and what the page may not hold."""

import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from certification_helpers import FIX_SCRIPT, Rehearsal
from certification_recordings import certify, fix_log, judge, messages_of
from fix_session_helpers import framed
from specwire import __version__

pytestmark = pytest.mark.once


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.text += f"{data}\n"


@pytest.mark.parametrize(
    ("wait", "said"),
    [("0", "waits were cut to 0 s"), ("45", "cut to 45 s"), ("60", "none was shortened")],
)
def test_every_report_states_the_facts_of_the_run(wait, said, tmp_path):
    junit, page = tmp_path / "junit.xml", tmp_path / "page.html"
    done = certify("twime", "--wait", wait, "--junit", junit, "--report", page)
    for text in done.out, junit.read_text(), Page(page).text:
        assert re.search(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d", text)
        facts = said, f"specwire {__version__}", "TWIME1", "in memory", "simulated by specwire"
        assert [fact for fact in facts if fact not in text] == []
    names = [each.get("name") for each in ElementTree.parse(junit).iter("property")]
    assert names[:5] == ["product", "login", "host", "exchange", "waits"]


def test_the_page_has_each_tests_messages_as_text_and_no_password(tmp_path):
    wrong = FIX_SCRIPT["2-1"][0].replace("38=5", "38=4").replace("11=a", "11=<script>&")
    events = messages_of(Rehearsal("fix").do("logon", "35=0", wrong, *FIX_SCRIPT["2-4"]))
    logon = "8=FIX.4.4|35=A|49=CLIENT1|56=FG|34=1|52=20261001-09:00:00|98=0|108=30|554=hunter2|"
    logout = "8=FIX.4.4|35=5|49=FG|56=CLIENT1|34=4|52=20261001-09:00:09|58=Bad 554=hunter2|"
    log = framed(logon) + b"\n" + fix_log(events[1:]) + framed(logout)
    done, _ = judge(tmp_path, "fix", log, options=f"--report {tmp_path}/page.html")
    page = Page(tmp_path / "page.html")
    assert not page.tags & {"script", "link", "img"} and {link[0] for link in page.links} == {"#"}
    assert re.search(r"FAILED\n 2-1 .*\n.*must be 5\s+line 4 .*ClOrdID=<script>&, ", page.text)
    assert re.search(r"passed\n 2-4 .*\s+.*client: NewOrderSingle .*\s+.*exchange: Exec", page.text)
    assert "554=***" in page.text
    assert "hunter2" not in page.text + done.out + (tmp_path / "junit.xml").read_text()
