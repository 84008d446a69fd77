"""The library's states and rules, through real C calls."""

import ctypes
import json
import subprocess
import threading
from ctypes import byref
from decimal import Decimal
from pathlib import Path

import pytest

from cgate_calls import (
    ACTIVE,
    BUFFERTOOSMALL,
    CLOSED,
    ERROR,
    INCORRECTSTATE,
    INTERNAL,
    INVALIDARGUMENT,
    OK,
    OPENING,
    ORDER,
    OVERFLOW,
    PUBLISHER,
    TIMEOUT,
    UNSUPPORTED,
    Library,
)
from plaza2_files import json_lines, plaza2_file
from specwire.simulators.plaza2 import Plaza2Simulator
from specwire.simulators.plaza2.records import pack_value
from specwire.simulators.standin import Direct
from specwire.simulators.standin.library import compiler


def test_without_a_router_it_answers_as_the_real_library_did():
    simulator = Plaza2Simulator()
    simulator.stop_router()
    with Direct(simulator) as program:
        cg, messages = Library(program.library), []
        cg.env_open("ini=cgate.ini;key=1")
        conn = cg.new("conn", "p2tcp://127.0.0.1:4001;app_name=probe")
        cg.conn_open(conn, None)
        listener = cg.listener(conn, "p2repl://FORTS_REFDATA_REPL", messages.append)
        cg.scheme("lsn", listener)
        cg.lsn_open(listener, None)
        seen = [(call.function, call.result) for call in simulator.trace]
        assert (cg.state("conn", conn), cg.state("lsn", listener), messages) == (0, 0, [])
    observed = json.loads(plaza2_file("observed.json").read_text())["without_a_router"]
    assert seen == [(call["call"], call["result"]) for call in observed]


def test_a_connection_follows_its_router(rig):
    cg, conn, simulator = rig.cg, rig.conn, rig.simulator
    reader = rig.trade().reader().open()
    reader.kinds()
    simulator.lose_network()
    assert (cg.state("conn", conn), reader.state, cg.state("pub", rig.pub)) == (
        OPENING,
        ERROR,
        ERROR,
    )
    rig.settle()
    assert reader.messages[-1].data == b"\2\0\0\0" and reader.kinds() == "REPLSTATE CLOSE"
    assert cg.post(rig.pub, "AddOrder", **ORDER) == INCORRECTSTATE
    simulator.restore_network()
    assert (cg.state("conn", conn), cg.lsn_open(reader.handle, None)) == (ACTIVE, INCORRECTSTATE)
    simulator.stop_router("")
    assert (cg.state("conn", conn), cg.conn_process(conn, 0, None)) == (ERROR, INTERNAL)
    assert (cg.conn_open(conn, None), cg.conn_close(conn)) == (INCORRECTSTATE, OK)
    assert (reader.state, cg.conn_close(conn)) == (CLOSED, INCORRECTSTATE)
    assert cg.conn_open(conn, None) == INVALIDARGUMENT
    reserve = cg.new("conn", "p2tcp://127.0.0.1:4002;app_name=test")
    assert (cg.conn_open(reserve, None), cg.state("conn", reserve)) == (OK, ACTIVE)
    assert rig.breaches() == []


def test_a_connection_that_is_not_polled_is_dropped_after_30_seconds(rig):
    assert rig.cg.conn_process(rig.conn, 100_000, None) == TIMEOUT and rig.clock.now == 100
    rig.clock.now += 29.9
    assert rig.cg.state("conn", rig.conn) == ACTIVE
    rig.clock.now += 0.2
    assert rig.cg.state("conn", rig.conn) == ERROR
    assert rig.breaches() == [("polling", "cg_conn_process was not called for 30 seconds")]


def test_silence_is_noticed_after_30_seconds(rig):
    reader = rig.trade().reader().open()
    rig.simulator.go_silent()
    assert rig.ask("AddOrder", **ORDER) is None and not rig.simulator.engine.orders()
    rig.settle(29)
    assert reader.state == ACTIVE
    rig.settle(2)
    assert (reader.state, rig.replies.kinds()) == (ERROR, "TIMEOUT CLOSE")
    rig.simulator.resume()
    assert reader.resume().state == ACTIVE


@pytest.mark.parametrize(
    "kind, url, text",
    [
        ("conn", "tcp://127.0.0.1:4001;app_name=a", "does not start with p2tcp:// or p2lrpcq://"),
        ("conn", "p2tcp://127.0.0.1;app_name=a", "is not HOST:PORT"),
        ("conn", "p2tcp://127.0.0.1:4001", "no app_name"),
        ("lsn", "p2repl://FORTS_POS_REPL;name=PUB", "another object is named PUB"),
        ("lsn", "p2repl://FORTS_POS_REPL;tables=a;scheme=b", "not both"),
        ("lsn", "p2repl://FORTS_POS_REPL;scheme=|FILE|absent.ini|S", "cannot read absent.ini"),
        ("lsn", "p2repl://FORTS_POS_REPL;scheme=|STRING|Xabcd", "inline scheme is damaged"),
        ("lsn", "p2mqreply://;ref=OTHER", "not the name of a publisher"),
        ("lsn", "p2mqreply://;ref=PUB", "has a listener already"),
        ("pub", "p2mq://FORTS_SRV", "category=FORTS_MSG"),
        ("pub", PUBLISHER + "2;timeout=1s", "timeout is '1s'"),
    ],
)
def test_a_wrong_url_is_refused_and_named(rig, kind, url, text):
    rig.trade()
    if kind == "lsn":
        assert rig.cg.listener(rig.conn, url, print) is None
    else:
        assert rig.cg.new(kind, *[rig.conn] * (kind == "pub"), url) is None
    [breach] = rig.simulator.trace.breaches
    assert text in breach.text and breach.call.result == INVALIDARGUMENT


def test_what_the_stand_in_lacks_is_unsupported(rig):
    made = ctypes.c_void_p()
    assert rig.cg.conn_new("p2sys://127.0.0.1:4001;app_name=a", byref(made)) == UNSUPPORTED
    assert rig.breaches() == [("not played", "cg_conn_new: the stand-in has no p2sys")]


def test_a_callback_may_close_but_not_destroy(rig):
    cg, results = rig.trade().cg, []
    rig.simulator.flood(10, "FORTS_TRADE_REPL")
    reader = rig.reader()

    def react(message):
        if message.kind == "ROW":
            results.extend([cg.lsn_destroy(reader.handle), cg.pub_close(rig.pub), cg.env_close()])
            results.append(cg.lsn_close(reader.handle))

    reader.react = react
    assert reader.open().kinds().endswith("BEGIN ROW REPLSTATE CLOSE")
    assert results == [INCORRECTSTATE] * 3 + [OK]
    assert [rule for rule, _ in rig.breaches()] == [
        "listener use",
        "publisher use",
        "connection use",
    ]


def test_a_callbacks_error_closes_its_listener(rig):
    reader = rig.reader()
    reader.react = lambda message: message.kind == "ROW"
    reader.open()
    assert reader.messages[-1].data == b"\1\0\0\0" and reader.state == CLOSED
    assert reader.kinds().endswith("BEGIN ROW REPLSTATE CLOSE")


def test_a_destroyed_object_is_closed_first_and_then_refused(rig):
    reader = rig.reader().open()
    assert rig.cg.lsn_destroy(reader.handle) == OK
    assert reader.messages[-1][:2] == ("CLOSE", b"\3\0\0\0")
    assert rig.cg.lsn_open(reader.handle, None) == INVALIDARGUMENT


def test_a_second_thread_in_a_connection_is_a_breach_but_not_in_a_publisher(rig):
    reader = rig.trade().reader()

    def elsewhere():
        rig.cg.state("conn", rig.conn), reader.state, rig.cg.state("pub", rig.pub)

    def react(message):
        if message.kind == "ONLINE":
            thread = threading.Thread(target=elsewhere)
            thread.start()
            thread.join()

    reader.react = react
    reader.open()
    elsewhere()
    assert [rule for rule, _ in rig.breaches()] == ["connection use", "listener use"]


def test_values_are_written_and_read_as_the_exchanges_encoders_do(rig):
    text, number, scale = ctypes.create_string_buffer(64), ctypes.c_int64(), ctypes.c_int8()
    for vector in json_lines("value-vectors.jsonl"):
        kind, data = vector["type"], bytes.fromhex(vector["hex"])
        assert rig.cg.getstr(kind, data, text, byref(ctypes.c_size_t(64))) == OK
        if kind == "t":
            assert text.value.decode() == vector["value"].replace("-", "/").replace("T", " ")
        elif vector["value"] == "NaN":
            assert text.value == b"NaN"
        else:
            value = Decimal(vector["value"])
            assert Decimal(text.value.decode()) == value and pack_value(kind, value) == data
            digits = int(f"{value:.{data[0]}f}".replace(".", ""))
            result = rig.cg.bcd_get(data, byref(number), byref(scale))
            assert result == (OK if -(2**63) <= digits < 2**63 else OVERFLOW)
            assert result or (number.value, scale.value) == (digits, data[0])


def test_a_small_buffer_is_told_the_size(rig):
    size = ctypes.c_size_t(3)
    assert rig.cg.getstr("i2", b"\x85\xff", b"...", byref(size)) == BUFFERTOOSMALL
    assert size.value == len("-123") + 1
    rig.cg.loaded.cg_err_getstr.restype = ctypes.c_char_p
    assert rig.cg.err_getstr(TIMEOUT) == b"CG:TIMEOUT"


def test_a_c_program_in_another_process_trades_and_takes_a_flood(plaza2_simulator, tmp_path):
    folder, program = plaza2_simulator.library.parent, tmp_path / "program"
    source = Path(__file__).with_name("program.c")
    options = [f"-I{Plaza2Simulator.sources}", f"-L{folder}", "-lcgate", f"-Wl,-rpath,{folder}"]
    subprocess.run([*compiler(), source, "-o", program, *options], check=True)
    plaza2_simulator.flood(1_000_000)
    command = [program, f"p2tcp://127.0.0.1:{plaza2_simulator.port};app_name=c"]
    output = subprocess.run(command, capture_output=True, text=True, timeout=60, check=True).stdout
    [order] = plaza2_simulator.engine.orders()
    reply = f"FORTS_MSG179: code=0 message=Operation successful. order_id={order.order_id}"
    assert output.splitlines() == ["1000000 rows", reply]
    assert [call.text(0) for call in plaza2_simulator.trace.of("cg_log_infostr")] == ["user_id 7"]
    assert not plaza2_simulator.trace.breaches and not plaza2_simulator.faults
