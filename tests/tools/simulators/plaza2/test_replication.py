import json
import random
import struct
from decimal import Decimal

import pytest

from cgate_calls import ACTIVE, CLOSED, ERROR, INVALIDARGUMENT, ORDER
from plaza2_files import ini, json_lines, plaza2_file

TRADE, POS, AGGR = "FORTS_TRADE_REPL", "FORTS_POS_REPL", "FORTS_AGGR20_REPL"
SERVICE = "replID,i8 replRev,i8 replAct,i8 "


def held(reader):
    return {name: sorted(reader.rows(name, "replID", "replRev")) for name in reader.scheme}


def ledger(rig, reader, stream):
    rows = {name: rig.simulator.ledger(stream, name) for name in reader.scheme}
    return {name: sorted((k, row["replRev"]) for k, row in rows[name].items()) for name in rows}


def test_a_stream_opens_in_the_observed_order(rig):
    reader, schemes = rig.reader(AGGR), []
    reader.react = lambda message: schemes.append(rig.cg.scheme("lsn", reader.handle))
    life, _, first, second, *_ = reader.open().messages
    assert schemes[0] is None and list(schemes[1]) == ["orders_aggr", "sys_events"]
    assert len(life.data) == 8 and life.data[4:] == bytes(4)
    assert [struct.unpack("<IqI", m.data) for m in (first, second)] == [(0, 1, 0), (1, 1, 0)]
    opening = "LIFENUM OPEN CLEARDELETED CLEARDELETED BEGIN " + "ROW " * 61 + "COMMIT ONLINE"
    assert reader.kinds() == opening
    assert reader.rows("sys_events", "event_type", "message") == [(1, "session_data_ready")]
    revisions = [revision for _, revision in held(reader)["orders_aggr"]]
    assert revisions == sorted(revisions) and revisions[-1] > len(revisions) == 60


def test_a_replstate_stands_for_the_last_commit(rig):
    reader = rig.trade().reader(f"{TRADE};tables=orders_log").open()
    rig.ask("AddOrder", **ORDER)
    reader.kinds()
    rig.simulator.flood(2, TRADE)
    rig.simulator.drop_after(2)
    rig.settle()
    assert reader.kinds() == "BEGIN ROW ROW REPLSTATE CLOSE"
    assert reader.resume().kinds() == "OPEN CLEARDELETED BEGIN ROW ROW COMMIT ONLINE"
    assert held(reader) == ledger(rig, reader, TRADE)


def test_life_numbers_and_revisions(rig):
    rig.simulator.flood(5, TRADE)
    reader = rig.reader(f"{TRADE};tables=orders_log").open()
    life = int.from_bytes(reader.messages[0].data, "little")
    assert reader.open(f"lifenum={life};rev.orders_log=3").kinds().count("ROW") == 2
    assert reader.open(f"lifenum={life - 1};rev.orders_log=3").kinds().count("ROW") == 5
    assert reader.open("mode=online").kinds() == "LIFENUM OPEN CLEARDELETED BEGIN COMMIT ONLINE"
    assert reader.open("mode=snapshot").messages[-1][:2] == ("CLOSE", b"\4\0\0\0")
    assert reader.state == CLOSED
    rig.simulator.reload(TRADE)
    assert reader.resume().messages[0][:2] == ("LIFENUM", struct.pack("<II", life + 1, 0))
    assert (reader.open(f"lifenum={life + 2}").kinds(), reader.state) == ("", ERROR)


@pytest.mark.parametrize(
    "settings", ["mode=all", "rev.orders_log=1", "lifenum=0x1", "replstate=abc", "speed=1", "mode"]
)
def test_wrong_settings_are_refused(rig, settings):
    assert rig.cg.lsn_open(rig.reader().handle, settings) == INVALIDARGUMENT
    assert [rule for rule, _ in rig.breaches()] == ["listener URL"]


def test_a_null_is_marked(rig):
    reader = rig.reader(POS).open()
    rig.simulator.put(POS, "position", xpos=3)
    rig.simulator.put(POS, "position", waprice=None)
    rig.settle()
    whole, partial = reader.messages[-3:-1]
    assert whole.nulls is None and whole.rev == 1
    assert list(partial.nulls) == [name == "waprice" for name in reader.scheme["position"].fields]


@pytest.mark.parametrize(
    "values",
    [{"xpos": 2**63}, {"xpos": 1.5}, {"client_code": "8 letter"}, {"size": 1}]
    + [{"waprice": Decimal(text)} for text in ("0.000001", "1e12")],
)
def test_a_row_that_its_table_cannot_hold_is_refused(rig, values):
    with pytest.raises(ValueError, match=next(iter(values))):
        rig.simulator.put(POS, "position", **values)
    assert rig.simulator.ledger(POS, "position") == {}


def test_a_file_of_no_schemes_is_refused(make_rig, tmp_path):
    (tmp_path / "router.ini").write_text("[P2MQRouter]\nport=4001\n")
    with pytest.raises(ValueError, match=r"has no section \[dbscheme:NAME\]"):
        make_rig(schemes=[tmp_path / "router.ini"])


@pytest.mark.parametrize("seed", range(4))
def test_a_reader_who_follows_the_manual_holds_the_ledger(make_rig, seed):
    rig, chance = make_rig(seed=seed), random.Random(seed)
    simulator, reader = rig.simulator, rig.reader(TRADE).open()
    actions = [
        lambda: simulator.put(
            TRADE, "orders_log", chance.randrange(5), ext_id=chance.randrange(99)
        ),
        lambda: simulator.delete(TRADE, "orders_log", chance.randrange(5)),
        lambda: simulator.flood(chance.randrange(9), TRADE, per_transaction=3),
        lambda: simulator.clear_deleted(TRADE, "orders_log", chance.randrange(30)),
        lambda: simulator.drop_after(chance.randrange(8)),
    ] * 3 + [
        lambda: simulator.clear_deleted(TRADE, "orders_log"),
        lambda: simulator.restart(keep_state=chance.random() < 0.7),
        lambda: simulator.reload(TRADE),
    ]
    for _ in range(40):
        for action in chance.choices(actions, k=3):
            action()
        rig.settle()
        while reader.state != ACTIVE:
            reader.resume()
        assert held(reader) == ledger(rig, reader, TRADE)


def test_a_floods_rows_are_those_of_the_ledger(rig):
    rig.simulator.flood(131, per_transaction=33)
    names = "replID", "replRev", "public_order_id", "public_action", "public_amount"
    rows = rig.reader("FORTS_ORDLOG_REPL").open().rows("orders_log", *names)
    kept = rig.simulator.ledger("FORTS_ORDLOG_REPL", "orders_log").values()
    assert rows == [tuple(row[name] for name in names) for row in kept] and len(rows) == 131
    assert [(row[2] - rows[0][2], row[3]) for row in rows] == [
        (n // 2, 1 - n % 2) for n in range(131)
    ]


def test_a_changed_scheme_moves_tables_and_fields(rig):
    rig.simulator.put(POS, "position", xpos=3, client_code="HB00001")
    reader = rig.reader(POS).open()
    before = reader.scheme["position"]
    rig.simulator.change_scheme(POS, "position", {"added": "c9", "xpos": "i4", "waprice": None})
    rig.simulator.change_scheme(POS, "extra", {"value": "f"})
    assert reader.state == ERROR
    after = reader.open().scheme["position"]
    assert (before.index, after.index) == (0, 1) and "waprice" not in after.fields
    assert (after.fields["added"], after.fields["client_code"]) == (("c9", 24, 10), ("c7", 34, 8))
    assert reader.rows("position", "xpos", "client_code") == [(3, "HB00001")]
    rig.simulator.restore_schemes()
    assert reader.open().scheme["position"] == before


def test_a_client_scheme_picks_fields_and_must_agree_with_the_server(rig, tmp_path):
    (tmp_path / "own.ini").write_text(ini(position=SERVICE + "xpos,i8"))
    rig.simulator.put(POS, "position", xpos=-4, isin_id=1)
    reader = rig.reader(f"{POS};scheme=|FILE|{tmp_path}/own.ini|S").open()
    assert [m.data for m in reader.messages if m.kind == "ROW"] == [struct.pack("<4q", 1, 1, 0, -4)]
    rig.simulator.change_scheme(POS, "position", {"xpos": "i4"})
    assert reader.open().state == ERROR
    assert rig.breaches() == [
        ("stream scheme", f"{POS}: position.xpos is i8, but the server's is i4")
    ]


def test_descriptions_have_the_exchanges_offsets(rig):
    tables = json.loads(plaza2_file("layouts/spectra-6.2.json").read_text())["tables"]
    compared = 0
    for place in {(table["file"], table["scheme"]) for table in tables if table["file"]}:
        path = plaza2_file("schemes/spectra-6.2") / place[0]
        url = f"p2mq://FORTS_SRV;category=FORTS_MSG;scheme=|FILE|{path}|{place[1]}"
        publisher = rig.cg.new("pub", rig.conn, url)
        rig.cg.pub_open(publisher, None)
        rig.settle()
        scheme = rig.cg.scheme("pub", publisher)
        for table in (table for table in tables if (table["file"], table["scheme"]) == place):
            if found := scheme.get(table["table"]):  # The files' user commented some out.
                assert [[name, *rest] for name, rest in found.fields.items()] == table["fields"]
                assert found.size == table["size"]
                compared += 1
    assert compared == 88


def test_a_real_inline_scheme_reads_a_stream_of_a_users_file(make_rig):
    rig = make_rig(schemes=[plaza2_file("schemes/spectra-9.3-rebuilt/forts_scheme.ini")])
    rig.simulator.put("MOEX_RATES_REPL", "curr_online", rate_id=12)
    string = json_lines("scheme-strings.jsonl")[2]["string"]
    reader = rig.reader(f"MOEX_RATES_REPL;scheme={string}").open()
    assert reader.rows("curr_online", "rate_id") == [(12,)]
