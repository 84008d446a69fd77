"""Calls into a CGate library through ctypes, by the documented offsets alone."""

import ctypes
import struct
from collections import namedtuple
from ctypes import byref, c_uint32, c_void_p, string_at

OK, INTERNAL, INVALIDARGUMENT, UNSUPPORTED, TIMEOUT = 0, *range(0x20000, 0x20004)
INCORRECTSTATE, BUFFERTOOSMALL, OVERFLOW = 0x20005, 0x20007, 0x20008
CLOSED, ERROR, OPENING, ACTIVE = range(4)
KINDS = {0x100: "OPEN", 0x101: "CLOSE", 0x110: "DATA", 0x120: "ROW", 0x200: "BEGIN"}
KINDS |= {0x210: "COMMIT", 0x1001: "TIMEOUT", 0x1110: "LIFENUM", 0x1111: "CLEARDELETED"}
KINDS |= {0x1112: "ONLINE", 0x1115: "REPLSTATE"}
PUBLISHER = "p2mq://FORTS_SRV;category=FORTS_MSG;name=PUB"
ORDER = dict(isin_id=1001, client_code="001", dir=1, type=1, amount=5, price="89000", ext_id=7)

Callback = ctypes.CFUNCTYPE(c_uint32, c_void_p, c_void_p, c_void_p, c_void_p)
Message = namedtuple("Message", "kind data index msgid name user_id rev nulls", defaults=[None] * 6)
Described = namedtuple("Described", "index msgid size fields hints")


def at(address, offset, code="Q"):
    return struct.unpack(code, string_at(address + offset, struct.calcsize(code)))[0]


def text_at(address, offset):
    return string_at(at(address, offset)).decode()


def linked(address):
    while address:
        yield address
        address = at(address, 0)


def read_message(address):
    kind, size, data = struct.unpack("I4xQQ", string_at(address, 24))
    kind, data = KINDS[kind], string_at(data, size)
    if kind == "ROW":
        index, msgid, name, rev, count, nulls = struct.unpack(
            "QI4xQqQQ", string_at(address + 32, 48)
        )
        nulls = string_at(nulls, count) if nulls else None
        return Message(kind, data, index, msgid, string_at(name).decode(), None, rev, nulls)
    if kind == "DATA":
        place = at(address, 32), at(address, 40, "I"), text_at(address, 48)
        return Message(kind, data, *place, at(address, 56, "I"))
    return Message(kind, data, user_id=at(address, 56, "I") if kind == "TIMEOUT" else None)


def unpack(table, record):
    """Integers and text as values, and the rest as bytes."""
    values = {}
    for name, (kind, offset, size) in table.fields.items():
        data = record[offset : offset + size]
        if kind[0] in "iu":
            data = int.from_bytes(data, "little", signed=kind[0] == "i")
        values[name] = data.split(b"\0")[0].decode("cp1251") if kind[0] == "c" else data
    return values


class Library:
    """`cg.conn_open(conn, None)` calls cg_conn_open."""

    def __init__(self, path):
        self.loaded = ctypes.CDLL(str(path))
        self._callbacks = []

    def __getattr__(self, name):
        function = getattr(self.loaded, f"cg_{name}")
        return lambda *given: function(*(a.encode() if isinstance(a, str) else a for a in given))

    def new(self, kind, *arguments):
        made = c_void_p()
        return made if getattr(self, f"{kind}_new")(*arguments, byref(made)) == OK else None

    def listener(self, conn, url, handle):
        """`handle` takes each message. The callback returns what it returns, or 0."""
        self._callbacks.append(Callback(lambda _, __, m, ___: handle(read_message(m)) or 0))
        return self.new("lsn", conn, url, self._callbacks[-1], None)

    def state(self, kind, handle):
        state = c_uint32(99)
        getattr(self, f"{kind}_getstate")(handle, byref(state))
        return state.value

    def scheme(self, kind, handle):
        scheme = c_void_p()
        if getattr(self, f"{kind}_getscheme")(handle, byref(scheme)) != OK:
            return None
        return {
            text_at(table, 40): Described(
                index,
                at(table, 32, "I"),
                at(table, 8),
                {
                    text_at(f, 16): (text_at(f, 32), at(f, 48), at(f, 40))
                    for f in linked(at(table, 24))
                },
                {text_at(hint, 8): text_at(hint, 16) for hint in linked(at(table, 56))},
            )
            for index, table in enumerate(linked(at(scheme.value, 16)))
        }

    def post(self, pub, name, user_id=0, flags=1, scheme=None, **values):
        message = c_void_p()
        if result := self.pub_msgnew(pub, 2, name, byref(message)):
            return result
        fields = (scheme or self.scheme("pub", pub))[name].fields
        for field, value in values.items():
            _, offset, size = fields[field]
            data = value.encode() if isinstance(value, str) else value.to_bytes(size, "little")
            ctypes.memmove(at(message.value, 16) + offset, data, len(data))
        c_uint32.from_address(message.value + 56).value = user_id
        result = self.pub_post(pub, message, flags)
        self.pub_msgfree(pub, message)
        return result
