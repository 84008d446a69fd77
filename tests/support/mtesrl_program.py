"""A caller of the library mtesrl that shares no code with our client, and the shared interfaces."""

import ctypes
import json
import struct
from functools import cache

from helpers import shared
from specwire.simulators.asts import ACCOUNT, USER
from specwire.simulators.asts.interface import (
    Enumeration,
    Field,
    Interface,
    Table,
    Transaction,
    Type,
)
from specwire.simulators.asts.packages import interface_of
from specwire_protocols import moex_asts

SHIPPED = interface_of(moex_asts)
SETTINGS = {"HOST": "main:1,reserve:1", "SERVER": "EQ_TEST", "USERID": USER, "PASSWORD": "old"}
SETTINGS |= {"INTERFACE": "IFCBroker56", "LOGGING": "2,1"}
ORDER = {"ACCOUNT": ACCOUNT, "BUYSELL": "B", "MKTLIMIT": "L", "SPLITFLAG": "S"}
ORDER |= {"SECBOARD": "TQBR", "SECCODE": "SBER", "PRICE": "271.25", "QUANTITY": 5}


def bridge_file(path):
    return shared(f"../systems/asts-bridge/{path}")


@cache
def described(name="equities56-broker"):
    """A whole interface, from the exchange's description."""
    source = json.loads(bridge_file(f"interfaces/{name}.json").read_text())

    def fields(listed):
        more = ("decimals", "flags", "enum")
        return tuple(
            Field(f["name"], Type[f["type"]], f["size"], **{n: f[n] for n in more if n in f})
            for f in listed
        )

    def enum(e):
        values = tuple(value.ljust(e["size"]) for value in e["values"])
        kind = ["ekCheck", "ekGroup", "ekCombo"].index(e["kind"])
        return Enumeration(e["name"], e["size"], kind, values)

    def table(t):
        flags = t["updateable"] + 2 * t["clear_on_update"] + 4 * t["name"].endswith("ORDERBOOK")
        return Table(t["name"], flags, fields(t["input"]), fields(t["output"]))

    return Interface(
        source["name"],
        {e["name"]: enum(e) for e in source["enums"]},
        {t["name"]: table(t) for t in source["tables"]},
        {t["name"]: Transaction(t["name"], fields(t["input"])) for t in source["transactions"]},
    )


def peek(address, layout):
    return struct.unpack(layout, ctypes.string_at(address, struct.calcsize(layout)))


def string(address):
    return ctypes.string_at(address).decode("cp1251")


def params(fields, values):
    def cell(field):
        text = str(values.get(field.name, ""))
        return text.zfill(field.size) if text and field.type else text.ljust(field.size)

    return "".join(map(cell, fields)).encode("cp1251")


def split_table(table, data, at=0):
    """The reference, the rows as the texts of the fields that came, and where they end."""
    ref, count = struct.unpack_from("<2i", data, at)
    rows, at = [], at + 8
    for _ in range(count):
        given, length = struct.unpack_from("<Bi", data, at)
        numbers, at = data[at + 5 : at + 5 + given], at + 5 + given
        row, end = {}, at + length
        for field in [table.outputs[n] for n in numbers] or table.outputs * bool(length):
            row[field.name] = data[at : at + field.size].decode("cp1251").strip()
            at += field.size
        assert at == end
        rows.append(row)
    return ref, rows, at


class Program:
    """Functions are attributes, without the connection: `program.MTECloseTable(0)`."""

    def __init__(self, library, interface):
        self.library, self.interface = ctypes.CDLL(str(library)), interface
        self.text = ctypes.create_string_buffer(256)
        self.connection, self.names = -1, {}

    def __getattr__(self, function):
        return lambda *arguments: getattr(self.library, function)(self.connection, *arguments)

    def connect(self, **changes):
        lines = (f"{name}={value}" for name, value in (SETTINGS | changes).items() if value)
        self.connection = self.library.MTEConnect("\r\n".join(lines).encode(), self.text)
        return self.connection

    def ask(self, function, *arguments):
        """The result, and the message if there is one."""
        self.message = ctypes.c_void_p()
        code = getattr(self, function)(*arguments, ctypes.byref(self.message))
        at = self.message.value
        return code, at and ctypes.string_at(at + 4, *peek(at, "i"))

    def lent(self, function):
        at, length = ctypes.c_void_p(), ctypes.c_int32()
        code = getattr(self, function)(ctypes.byref(at), ctypes.byref(length))
        return ctypes.string_at(at, length.value) if code == 0 else None

    def open(self, name, complete=True, snapshot=None, **values):
        table = self.interface.tables[name]
        start = name.encode(), params(table.inputs, values)
        if snapshot:
            handle, data = self.ask("MTEOpenTableAtSnapshot", *start, snapshot, len(snapshot))
        else:
            handle, data = self.ask("MTEOpenTable", *start, complete)
        if handle < 0:
            return handle, data
        self.names[handle] = name
        return handle, split_table(table, data)[1]

    def refresh(self, *handles):
        """The result, and each table's rows."""
        for handle in handles:
            self.MTEAddTable(handle, handle + 100)
        code, data = self.ask("MTERefresh")
        rows, at = {handle: [] for handle in handles}, 4
        for _ in range(0 if code else struct.unpack_from("<i", data)[0]):
            handle = struct.unpack_from("<i", data, at)[0] - 100
            _, rows[handle], at = split_table(self.interface.tables[self.names[handle]], data, at)
        return code, rows

    def send(self, name, text=None, **values):
        """The result, and the replies as (code, number, text, parameters)."""
        text = params(self.interface.transactions[name].inputs, values) if text is None else text
        result = ctypes.create_string_buffer(16)
        code = self.MTEExecTransEx(name.encode(), text, 0, result)
        return code, replies(result)

    def order(self, **changes):
        return self.send("ORDER", **ORDER | changes)


def replies(result):
    count, first = struct.unpack("<I4xQ", result.raw)
    found = []
    for index in range(count):
        code, number, text, pairs, at = peek(first + 32 * index, "<iiQi4xQ")
        pairs = dict(map(string, peek(at + 16 * n, "<2Q")) for n in range(pairs))
        found.append((code, number, string(text), pairs))
    return found
