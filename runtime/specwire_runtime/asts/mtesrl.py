"""The exchange's library, through cffi. It reuses its buffers, so each is copied at once."""

import os
import re
import sys
from typing import Any, Final

from ..asts_wire.layout import CHARSET
from ..native.library import load
from .interface import TRANSREJECTED, TSMR, Failure, Reply, Result

_DECLARATIONS: Final = """
typedef struct { int32_t length; char data[]; } Buffer;
typedef struct { char *name; char *value; } Parameter;
typedef struct {
    int32_t code; int32_t number; char *text; int32_t count; Parameter *parameters;
} Reply;
typedef struct { uint32_t count; Reply *replies; } Result;

int32_t WINAPI MTEConnect(char *, char *);
int32_t WINAPI MTEDisconnect(int32_t);
int32_t WINAPI MTEStructureEx(int32_t, int32_t, Buffer **);
int32_t WINAPI MTEGetServInfo(int32_t, char **, int32_t *);
int32_t WINAPI MTEOpenTable(int32_t, char *, char *, int32_t, Buffer **);
int32_t WINAPI MTEOpenTableAtSnapshot(int32_t, char *, char *, char *, int32_t, Buffer **);
int32_t WINAPI MTECloseTable(int32_t, int32_t);
int32_t WINAPI MTEAddTable(int32_t, int32_t, int32_t);
int32_t WINAPI MTERefresh(int32_t, Buffer **);
int32_t WINAPI MTEGetSnapshot(int32_t, char **, int32_t *);
int32_t WINAPI MTEExecTransEx(int32_t, char *, char *, int32_t, Result *);
char * WINAPI MTEErrorMsg(int32_t);
"""
_WINDOWS_NAME: Final = "mtesrl64.dll" if sys.maxsize > 2**32 else "mtesrl.dll"


class Mtesrl:
    def __init__(self, path: str | os.PathLike[str] | None) -> None:
        self._ffi, self._library, _ = load(
            path,
            title="ASTS Bridge",
            variable="SPECWIRE_MTESRL",
            default=_WINDOWS_NAME if sys.platform == "win32" else "libmtesrl.so",
            declarations=_DECLARATIONS,
            required=re.findall(r"MTE\w+", _DECLARATIONS),
        )

    def _text(self, pointer: Any) -> str:
        return str(self._ffi.string(pointer), CHARSET, "replace") if pointer else ""

    def _bytes(self, pointer: Any, size: int) -> bytes:
        return bytes(self._ffi.unpack(pointer, size)) if pointer and size > 0 else b""

    def _call(self, function: str, *arguments: object) -> int:
        """The library takes text that is not const, so it gets copies."""
        given = (self._ffi.new("char[]", a) if isinstance(a, bytes) else a for a in arguments)
        code: int = getattr(self._library, function)(*given)
        return code

    def _checked(self, function: str, code: int, text: str | bytes = "") -> int:
        if code >= 0:
            return code
        text = text if isinstance(text, str) else text.decode(CHARSET, "replace")
        text = text.strip("\0 \r\n") or self._text(self._library.MTEErrorMsg(code))
        raise Failure(function, code, text)

    def _plain(self, function: str, *arguments: object) -> None:
        self._checked(function, self._call(function, *arguments))

    def _buffered(self, function: str, *arguments: object) -> tuple[int, bytes]:
        out = self._ffi.new("Buffer **")
        code = self._call(function, *arguments, out)
        filled = out[0] and (code >= 0 or code == TSMR)
        data = self._bytes(out[0].data, out[0].length) if filled else b""
        return self._checked(function, code, data), data

    def _sized(self, function: str, connection: int) -> bytes:
        out, size = self._ffi.new("char **"), self._ffi.new("int32_t *")
        code = self._call(function, connection, out, size)
        data = self._bytes(out[0], size[0]) if code >= 0 or code == TSMR else b""
        self._checked(function, code, data)
        return data

    def connect(self, settings: bytes) -> int:
        text = self._ffi.new("char[]", 4096)
        code = self._call("MTEConnect", settings, text)
        return self._checked("MTEConnect", code, self._text(text))

    def disconnect(self, connection: int) -> None:
        self._plain("MTEDisconnect", connection)

    def structure(self, connection: int, version: int) -> bytes:
        return self._buffered("MTEStructureEx", connection, version)[1]

    def server_info(self, connection: int) -> bytes:
        return self._sized("MTEGetServInfo", connection)

    def open(self, connection: int, name: str, params: bytes, complete: bool) -> tuple[int, bytes]:
        return self._buffered("MTEOpenTable", connection, name.encode(CHARSET), params, complete)

    def open_at(
        self, connection: int, name: str, params: bytes, snapshot: bytes
    ) -> tuple[int, bytes]:
        arguments = name.encode(CHARSET), params, snapshot, len(snapshot)
        return self._buffered("MTEOpenTableAtSnapshot", connection, *arguments)

    def close(self, connection: int, table: int) -> None:
        self._plain("MTECloseTable", connection, table)

    def refresh(self, connection: int, tables: list[int]) -> bytes:
        for ref, table in enumerate(tables):
            self._plain("MTEAddTable", connection, table, ref)
        return self._buffered("MTERefresh", connection)[1]

    def snapshot(self, connection: int) -> bytes:
        return self._sized("MTEGetSnapshot", connection)

    def _reply(self, reply: Any) -> Reply:
        pairs = (reply.parameters[at] for at in range(reply.count if reply.parameters else 0))
        parameters = {self._text(pair.name): self._text(pair.value).strip() for pair in pairs}
        return Reply(reply.code == 0, reply.number, self._text(reply.text).strip(), parameters)

    def execute(self, connection: int, name: str, params: bytes) -> Result:
        out = self._ffi.new("Result *")
        code = self._call("MTEExecTransEx", connection, name.encode(CHARSET), params, 0, out)
        count = out.count if out.replies and code in (0, TRANSREJECTED, TSMR) else 0
        replies = [self._reply(out.replies[at]) for at in range(count)]
        # A reply has a code of its own, and only a rejection proves that nothing was done.
        for each in (code, *(out.replies[at].code for at in range(count))):
            if each != TRANSREJECTED:
                self._checked("MTEExecTransEx", each, Result(tuple(replies)).text)
        if code == TRANSREJECTED and all(reply.accepted for reply in replies):
            replies.append(Reply(False, code, self._text(self._library.MTEErrorMsg(code)), {}))
        return Result(tuple(replies))
