import pytest

from helpers import shared
from specwire_protocols import moex_fast
from specwire_runtime.feed import ConfigError, Line, MarketConfig, read_config

ONE_FEED = """<configuration><channel id="FOND"><connections><connection id="OLR">
<protocol>UDP/IP</protocol><feed id="A"><ip> 127.0.0.1 </ip><port>9000</port></feed>
</connection></connections></channel></configuration>"""


@pytest.mark.parametrize(
    ("name", "ports", "replay"),
    [
        ("asts-test-2016-12.xml", (9021, 9221), [20000]),
        ("asts-test-uat-2021.xml", (16081, 17081), [16016, 16016]),
    ],
)
def test_the_exchanges_files(name, ports, replay):
    path = shared("fast/channel-configs") / name
    config = read_config(path, "CURR")
    assert set(config.feeds) == {"OLR", "OLS", "TLR", "TLS", "MSR", "MSS", "IDF", "ISF"}
    here = "127.0.0.1"
    assert config.feeds["OLR"] == (Line("A", here, ports[0], here), Line("B", here, ports[1], here))
    assert config.replay == tuple((here, port) for port in replay)
    with pytest.raises(ConfigError, match="name a market; the file has CURR, FOND"):
        read_config(path)


def test_the_only_market_needs_no_name_and_a_source_is_optional(tmp_path):
    (tmp_path / "c.xml").write_text(ONE_FEED)
    assert read_config(tmp_path / "c.xml") == MarketConfig(
        "FOND", {"OLR": (Line("A", "127.0.0.1", 9000),)}
    )


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("9000", "70000", "channel FOND, connection OLR, feed A: '70000' is no port"),
        ("127.0.0.1", "here", "feed A: ' here ' is no IPv4 address"),
        ("</feed>", "", "mismatched tag: line 3"),
        ("channel", "other", "no feed configuration"),
        ("FOND", "CURR", "there is no market 'FOND'; the file has CURR"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, old, new, cause):
    (tmp_path / "c.xml").write_text(ONE_FEED.replace(old, new))
    with pytest.raises(ConfigError, match=f"c.xml: .*{cause}"):
        read_config(tmp_path / "c.xml", "FOND")


def test_listen_refuses_what_cannot_work(tmp_path):
    (tmp_path / "c.xml").write_text(ONE_FEED)
    with pytest.raises(ConfigError, match="market FOND has no feed TLR"):
        moex_fast.listen(tmp_path / "c.xml", feeds=["OLR", "TLR"])
    with pytest.raises(ConfigError, match="interface's IPv4 address, not 'lo'"):
        moex_fast.listen(tmp_path / "c.xml", interface="lo")
