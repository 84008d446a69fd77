"""The stand-in for mtesrl, through its C functions."""

import ctypes
import random
import struct
import subprocess
import sys
import threading
from contextlib import ExitStack
from dataclasses import replace
from decimal import Decimal

import pytest

from helpers import run
from mtesrl_program import (
    ORDER,
    SETTINGS,
    SHIPPED,
    Program,
    bridge_file,
    described,
    params,
    peek,
    replies,
    string,
)
from specwire.simulators.asts import USER, AstsSimulator, Field, Type
from specwire.simulators.asts.buffers import write_structure
from specwire.simulators.asts.cells import write_cell
from specwire.simulators.network import SimulatedClock
from specwire.simulators.standin import Direct

pytestmark = pytest.mark.once
PRICE = Decimal("271.25")


@pytest.fixture
def start():
    with ExitStack() as stack:

        def start(**options):
            simulator = AstsSimulator(clock=SimulatedClock(), logins={USER: "old"}, **options)
            program = Program(stack.enter_context(Direct(simulator)).library, simulator.interface)
            assert program.connect(INTERFACE=f"IFCBroker{simulator.interface.version}") == 0
            return simulator, program

        yield start


def texts(simulator, name):
    """The ledger, as `Program` gives rows."""
    fields = simulator.interface.tables[name].outputs
    return [
        {
            f.name: write_cell(f, row[f.name], simulator.market.decimals(row))
            .decode("cp1251")
            .strip()
            for f in fields
        }
        for row in simulator.rows(name)
    ]


def merged(table, rows):
    held = {}
    for row in rows:
        blank = dict.fromkeys((field.name for field in table.outputs), "")
        held.setdefault(tuple(row[key] for key in table.keys), blank).update(row)
    return list(held.values())


def breaches(simulator):
    return [breach.text for breach in simulator.trace.breaches]


@pytest.mark.parametrize("rows", ["whole", "partial", "mixed"])
@pytest.mark.parametrize("name", ["SECURITIES", "ORDERS", "TRADES", "ALL_TRADES"])
@pytest.mark.parametrize("complete", [True, False])
def test_rows_merged_by_key_are_the_ledger(start, rows, name, complete):
    simulator, program = start(rows=rows, packet=300)
    for price in ("271.25", "271.50", "271.21"):
        assert program.order(PRICE=price, BROKERREF="Заявка")[0] == 0
    handle, got = program.open(name, complete)
    table = simulator.interface.tables[name]
    assert (merged(table, got) == texts(simulator, name)) or not complete
    assert simulator.hit("SBER", False, PRICE, 3) == 3
    program.send("WD_ORDERS")
    while more := program.refresh(handle)[1][handle]:
        got += more
    assert merged(table, got) == texts(simulator, name) != []
    if rows != "mixed":
        assert {len(row) == len(table.outputs) for row in got} == {rows == "whole"}
    assert not breaches(simulator)


def test_an_open_that_is_not_complete_leaves_the_rest_to_refreshes(start):
    _, program = start(rows="whole", packet=1)
    handle, rows = program.open("SECURITIES", False, BOARDID="TQBR")
    assert [row["SECCODE"] for row in rows] == ["SBER"]
    assert [row["SECCODE"] for row in program.refresh(handle)[1][handle]] == ["GAZP"]


def test_a_books_later_rows_omit_its_name_and_an_empty_book_has_only_that(start):
    simulator, program = start(rows="partial", depth=0)
    handle, rows = program.open("EXT_ORDERBOOK", DEPTH=2)
    assert rows == []
    for price in ("271.21", "271.25", "271.23"):
        program.order(PRICE=price)
    first, second = program.refresh(handle)[1][handle]
    assert (first["SECCODE"], Decimal(first["PRICE"])) == ("SBER", PRICE)
    assert set(second) == {"BUYSELL", "PRICE", "QUANTITY"}
    assert program.refresh(handle)[1][handle] == []
    program.send("WD_ORDERS")
    assert program.refresh(handle)[1][handle] == [{"SECBOARD": "TQBR", "SECCODE": "SBER"}]


def test_a_table_that_clears_on_update_is_replaced_or_emptied(start):
    table = SHIPPED.tables["TESYSTIME"]
    tables = SHIPPED.tables | {"CLOCKS": replace(table, name="CLOCKS")}
    simulator, program = start(interface=replace(SHIPPED, tables=tables), rows="partial")
    clocks, time = program.open("CLOCKS")[0], program.open("TESYSTIME")[0]
    simulator.publish("CLOCKS", {"MICROSECONDS": 1})
    simulator.publish("CLOCKS", {"MICROSECONDS": 2}, {"MICROSECONDS": 3})
    simulator.clock.now += 1
    rows = program.refresh(clocks, time)[1]
    assert rows[clocks] == [{"MICROSECONDS": "000002"}, {"MICROSECONDS": "000003"}]
    assert [row["TIME"] for row in rows[time]] == ["120001"]
    simulator.publish("CLOCKS")
    assert program.refresh(clocks)[1][clocks] == [{}]


def test_old_prices_are_scaled_by_their_security(start):
    simulator, program = start(interface=described("gko15-broker"), rows="whole")
    assert program.order(SECCODE="VTBR", PRICE=23445)[0] == 0
    assert simulator.engine.open_orders()[0].price == Decimal("0.023445")
    assert program.open("ORDERS")[1][0]["PRICE"] == "000023445"
    assert "is its scale right" in program.order(SECCODE="VTBR", PRICE=2)[1][0][2]


def test_orders_give_their_contents_once_in_a_connection(start):
    simulator, program = start(rows="whole")
    program.order()
    for expected in (1, 0):
        handle, rows = program.open("ORDERS")
        assert len(rows) == expected and program.MTECloseTable(handle) == 0
    assert breaches(simulator) == ["ORDERS was opened again, but gives its contents once"]
    program.connect()
    assert len(program.open("ORDERS")[1]) == 1


def test_the_rules_of_a_refresh(start):
    simulator, program = start(interface=SHIPPED.with_system("TRADES", 1))
    orders, trades = program.open("ORDERS")[0], program.open("TRADES")[0]
    assert program.ask("MTERefresh") == (-12, None)
    assert program.MTEAddTable(7, 0) == program.MTECloseTable(7) == -14
    assert program.MTEAddTable(orders, 0) == 0
    assert program.order()[0] == program.MTEDisconnect() == program.open("BOARDS")[0] == -11
    assert program.MTEAddTable(trades, 1) == 0
    assert program.ask("MTERefresh") == (
        -8,
        b"one refresh has several systems: ORDERS (0), TRADES (1)",
    )
    assert program.refresh(orders)[0] == program.refresh(trades)[0] == 0
    assert program.ask("MTEOpenTable", b"SECURITIES", b"TQBR", 1)[0] == -8
    assert program.ask("MTEOpenTable", b"NOTHING", b"", 1)[0] == -8
    assert program.MTERefresh(None) == -17
    assert program.MTEDisconnect() == 0 and program.MTEDisconnect() == -4
    assert len(breaches(simulator)) == 11 and not simulator.requests


def test_a_message_is_written_over_by_the_next(start):
    simulator, program = start()
    for version in (0x104, 0, 1, 2, 3, 4):
        expected = write_structure(simulator.interface, version)
        assert program.ask("MTEStructureEx", version) == (0, expected)
    first = program.message.value
    assert program.ask("MTEStructure")[1] == write_structure(simulator.interface, 0)
    assert program.ask("MTEStructure2")[1] == write_structure(simulator.interface, 2)
    program.open("ORDERS")
    assert program.message.value == first and peek(first, "3i4s") == (8, 0, 0, b"\xdd" * 4)
    assert program.ask("MTEStructureEx", 0x102)[0] == -8
    assert program.MTEFreeBuffer() == 0 and program.open("BOARDS")[1]


def test_a_second_thread_is_refused_while_a_call_lasts(asts_simulator):
    server = asts_simulator
    program = Program(server.library, server.interface)
    program.connect()
    server.go_silent()
    codes = []
    thread = threading.Thread(target=lambda: codes.append(program.order()[0]))
    thread.start()
    while not server.call(lambda: len(server.waiting)):
        thread.join(0.001)
    assert program.MTEConnectionStatus() == -33
    server.resume()
    thread.join()
    assert codes == [-7] and "another thread" in breaches(server)[0]


def test_replies_have_their_numbers_and_parameters(start):
    simulator, program = start()
    code, [(_, number, text, pairs)] = program.order()
    assert (code, number, text) == (0, 160, f"(160) Buy order #{pairs['ON']} accepted")
    assert pairs["ST"] == "120000000000"
    assert program.order(BUYSELL="S", QUANTITY=2)[1][0][2].endswith("accepted (2 matched)")
    assert program.order(MKTLIMIT="M", PRICE="")[1][0][1] == 162
    amend = ORDER | {"ORDERNO": pairs["ON"], "PRICE": "271.255", "CANCELORIGONREJECT": "N"}
    assert [reply[0] for reply in program.send("ORDER_AMEND", **amend)[1]] == [-18]
    code, (gone, new) = program.send("ORDER_AMEND", **amend | {"PRICE": "271.26"})
    assert (code, gone[0], new[1]) == (0, 0, 160)
    amend |= {"ORDERNO": new[3]["ON"], "CANCELORIGONREJECT": "Y"}
    assert [reply[0] for reply in program.send("ORDER_AMEND", **amend)[1]] == [0, -18]
    assert [row["STATUS"] for row in simulator.rows("ORDERS")] == ["W", "M", "M", "W"]
    assert program.send("WD_ORDER_BY_NUMBER", ORDERNO=pairs["ON"])[0] == -18
    program.send("CHANGE_LANGUAGE", LANGUAGEID="R")
    text = params(simulator.interface.transactions["ORDER"].inputs, ORDER)
    assert program.MTEExecTrans(b"ORDER", text, program.text) == 0
    assert program.text.value.decode("cp1251").startswith("(160) Заявка")
    assert program.MTEExecTransIP(b"ORDER", text[1:], program.text, 0) == -18


@pytest.mark.parametrize(
    "change, cause",
    [
        ({"QUANTITY": ""}, "QUANTITY is blank"),
        ({"QUANTITY": 0}, "quantity is out of range"),
        ({"QUANTITY": 10**15}, "value is out of range"),
        ({"BUYSELL": "X"}, "not in TBuySell"),
        ({"PRICE": "271,25"}, "not the text of a FLOAT"),
        ({"PRICE": ""}, "has no PRICE"),
        ({"MKTLIMIT": "M"}, "a market order has a PRICE"),
        ({"SECCODE": "NONE"}, "TQBR has no security NONE"),
        ({"ACCOUNT": "mine"}, "no account mine"),
        ({"BROKERREF": "x" * 21}, "but 165 came"),
    ],
)
def test_a_badly_formed_order_is_refused_with_its_cause(start, change, cause):
    simulator, program = start()
    code, [reply] = program.order(**change)
    assert code == -18 and cause in reply[2] and cause in breaches(simulator)[0]
    assert not simulator.rows("ORDERS")


@pytest.mark.parametrize("name", ["ORDER", "ORDER_AMEND", "WD_ORDERS"])
def test_a_damaged_transaction_is_done_or_refused_and_the_tables_stay_whole(start, name):
    simulator, program = start()
    dice, results = random.Random(name), set()
    for _ in range(150):
        values = ORDER | {"ORDERNO": program.order()[1][0][3]["ON"], "HIDDEN": 0}
        text = bytearray(params(simulator.interface.transactions[name].inputs, values))
        for _ in range(2):
            text[dice.randrange(len(text))] = dice.choice(b"0019 -.BSMNW#\x98\xff\n")
        results.add(program.send(name, bytes(text))[0])
    assert results == {0, -18}
    rows = program.open("ORDERS")[1]
    assert merged(simulator.interface.tables["ORDERS"], rows) == texts(simulator, "ORDERS")


def test_a_changed_password_outlasts_a_reload(start):
    simulator, program = start()
    assert program.send("CHANGE_PASSWORD", CURRENTPW="wrong", NEWPW="new")[0] == -18
    assert program.send("CHANGE_PASSWORD", CURRENTPW="old", NEWPW="new")[1][0][1] == 209
    simulator.restart(keep_state=False)
    assert program.connect() == -30 and program.connect(PASSWORD="new") == 1


def test_connecting(start):
    simulator, program = start()
    assert program.connect(SERVER="") == -1 and b"lack SERVER" in program.text.value
    assert program.connect(INTERFACE="IFCBroker_57") == -1
    assert program.connect(USERID="NOBODY") == -30
    result = ctypes.create_string_buffer(16)
    text = "\r".join(f"{name}={value}" for name, value in SETTINGS.items()).encode()
    program.connection = program.library.MTEConnectEx(text, result)
    assert program.connection == 1 and replies(result)[0][1] == 206
    assert program.MTESelectBoards(b"NONE", program.text) == -18
    assert program.MTESelectBoards(b"TQOB", program.text) == 0
    assert {row["SECBOARD"] for row in program.open("SECURITIES")[1]} == {"TQOB"}
    info = program.lent("MTEGetServInfo")
    assert struct.unpack_from("<2i", info) == (2, simulator.session)
    assert info[67:] == b"TQOB\0" + USER.encode() + b"\0P127.0.0.1\0"
    stats = ctypes.create_string_buffer(struct.pack("<i", 116), 116)
    assert program.MTEConnectionStats(stats) == 0 and stats.raw[40:48] == b"EQ_TEST\0"
    program.library.MTEErrorMsg.restype = program.library.MTEErrorMsgEx.restype = ctypes.c_char_p
    program.library.MTEGetVersion.restype = ctypes.c_char_p
    assert program.library.MTEGetVersion().startswith(b"MTESrl library 4.3")
    assert b"thread" in program.library.MTEErrorMsgEx(-33, b"English")
    assert {program.library.MTEErrorMsg(n) for n in (1, -25, -36)} == {b"An unknown error code"}


def test_a_snapshot_holds_through_a_restart_but_not_a_reload(start):
    simulator, program = start(rows="whole")
    program.order()
    program.open("BOARDS")
    handle = program.open("ORDERS")[0]
    snapshot = program.lent("MTEGetSnapshot")
    simulator.hit("SBER", False, PRICE, 5)
    simulator.restart()
    assert program.refresh(handle)[0] == program.order()[0] == -20
    program.connect()
    tables = ctypes.c_void_p()
    assert program.MTEGetTablesFromSnapshot(snapshot, len(snapshot), ctypes.byref(tables)) == 2
    number, name, _ = peek(tables.value + 24, "<i4xQQ")
    assert (number, string(name)) == (handle, "ORDERS")
    assert program.MTESetSnapshot(snapshot, len(snapshot), program.text) == 0
    assert [row["STATUS"] for row in program.refresh(handle)[1][handle]] == ["M"]
    program.connect()
    assert [row["STATUS"] for row in program.open("ORDERS", snapshot=snapshot)[1]] == ["M"]
    assert program.open("TRADES", snapshot=snapshot)[0] == -8
    assert program.MTESetSnapshot(snapshot, 9, program.text) == -8
    simulator.restart(keep_state=False)
    program.connect()
    assert program.MTESetSnapshot(snapshot, len(snapshot), program.text) == -8
    assert program.open("ORDERS")[1] == []


def test_failures(start):
    simulator, program = start()
    simulator.pause()
    assert program.order()[0] == program.MTEConnectionStatus() == -19
    simulator.resume()
    simulator.fail_next("MTEExecTrans", -8)
    assert program.order()[0] == -8 and not simulator.requests
    simulator.fail_next("MTEExecTrans", done=True)
    assert [program.order()[0] for _ in range(2)] == [-7, -5] and len(simulator.requests) == 1
    assert program.MTEConnectionStatus() == -2 and program.MTEDisconnect() == 0
    program.connect(TIMEOUT=5000)
    simulator.go_silent()
    assert program.order()[0] == -7 and simulator.clock.now == 5
    simulator.resume()
    program.connect()
    simulator.clock.now += 61
    assert program.order()[0] == -7
    program.connect()
    simulator.fail_over()
    assert program.order()[0] == -7 and program.connect(HOST="main:1") == -2
    assert program.connect() >= 0 and simulator.connections[-1].host == "reserve:1"
    assert not breaches(simulator)


def test_a_changed_interface_moves_the_fields(start):
    simulator, program = start(rows="whole")
    changed = SHIPPED.with_field("BOARDS", Field("NEW", Type.CHAR, 3), 1)
    simulator.change_interface(changed.without_field("BOARDS", "LATNAME"))
    program.connect()
    program.interface = simulator.interface
    simulator.publish("BOARDS", {"BOARDID": "TQBR", "NEW": "abc"})
    assert list(program.open("BOARDS")[1][-1].items())[:2] == [("BOARDID", "TQBR"), ("NEW", "abc")]
    with pytest.raises(ValueError, match="NEW cannot hold"):
        simulator.publish("BOARDS", {"BOARDID": "TQBR", "NEW": "long"})


def test_the_command_serves_another_process(tmp_path):
    options = ["--library-dir", str(tmp_path), "--login", "ME:old", "--trades", "0"]
    command = [sys.executable, "-m", "specwire", "simulate", "moex_asts", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline().startswith("listening on 127.0.0.1:")
            assert process.stdout.readline() == f"library at {tmp_path / 'libmtesrl.so'}\n"
            program = Program(tmp_path / "libmtesrl.so", SHIPPED)
            assert program.connect() == -30 and program.connect(USERID="ME") == 0
            assert program.order()[1][0][1] == 160
        finally:
            process.terminate()
    assert process.returncode == 0
    assert program.order() == (-5, []) and program.connect() == -2


def test_a_structure_that_hides_the_type_of_prices_is_refused():
    result = run("simulate", str(bridge_file("structures/currency56-broker.v0.hex")))
    assert result.status == 2 and "version 3 or 4" in result.err
