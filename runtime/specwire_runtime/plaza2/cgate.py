"""The CGate library, through cffi."""

import os
import shutil
import struct
import tempfile
import threading
from contextlib import suppress
from typing import Any, Final

from ..native.library import Library, LibraryError, load
from . import declarations as c
from . import interface
from .declarations import Kind
from .interface import BEGIN, COMMIT, HEAD, CallFailed, Column, Event, Layout, Status

_BATCH: Final = 1 << 18
"""Bytes of rows after which `process` returns, so that commands get their turn."""
_CHARSET: Final = "cp1251"
_ROW: Final = Kind.STREAM_DATA.value
_MARKS: Final = {Kind.TN_BEGIN: HEAD.pack(BEGIN, 0, 0), Kind.TN_COMMIT: HEAD.pack(COMMIT, 0, 0)}

_in_c: tuple[int, int] | None = None
with suppress(ImportError):
    from . import _collect

    _in_c = _collect.addresses()

_lock: Final = threading.Lock()
_users: Final[dict[str, tuple[str, int]]] = {}
"""By library: the settings of its one environment, and how many sessions have that open."""
_loaded: Final[dict[str, Library]] = {}
"""Never unloaded, since a library may have threads of its own."""


class Environment:
    def __init__(self, path: str | os.PathLike[str] | None, settings: str) -> None:
        library = load(
            path,
            title="CGate",
            variable="SPECWIRE_CGATE",
            default="cgate64.dll" if os.name == "nt" else "libcgate.so",
            declarations=c.DECLARATIONS,
            required=c.FUNCTIONS,
        )
        self._key = os.path.realpath(library.path) if os.path.isfile(library.path) else library.path
        self._folder = ""
        with _lock:
            self.ffi, self.functions, _ = _loaded.setdefault(self._key, library)
            opened, count = _users.get(self._key, (settings, 0))
            if opened != settings:
                raise LibraryError("another session has opened CGate with another `environment`")
            try:
                if not count:
                    self.call("cg_env_open", os.fsencode(settings))
            except CallFailed as error:
                raise LibraryError(f"{error}: check the ini file and the key") from None
            _users[self._key] = settings, count + 1

    def failure(self, name: str, result: int) -> CallFailed:
        cause = self.text(self.functions.cg_err_getstr(result)) or "an unknown error"
        harmless = result in (c.INVALID_ARGUMENT, c.INCORRECT_STATE)
        return CallFailed(f"{name} gave {cause} (0x{result:x})", harmless)

    def call(self, name: str, *arguments: object) -> None:
        if result := getattr(self.functions, name)(*arguments):
            raise self.failure(name, result)

    def fetch(self, type: str, name: str, *arguments: object) -> Any:
        """What a function leaves in its last argument."""
        out = self.ffi.new(f"{type} *")
        self.call(name, *arguments, out)
        return out[0]

    def text(self, pointer: Any) -> str:
        return str(self.ffi.string(pointer), _CHARSET, "replace") if pointer else ""

    def connection(self, url: str) -> "Connection":
        return Connection(self, url)

    def scheme_file(self, text: str) -> str:
        try:
            self._folder = self._folder or tempfile.mkdtemp(prefix="specwire-")
            path = os.path.join(self._folder, "commands.ini")
            with open(path, "w", encoding="ascii") as file:
                file.write(text)
        except OSError as error:
            raise CallFailed(f"the scheme of the commands cannot be written: {error}") from None
        return path

    def release(self) -> None:
        with _lock:
            settings, count = _users.pop(self._key)
            if count > 1:
                _users[self._key] = settings, count - 1
            else:
                self.functions.cg_env_close()
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)


class _Handle:
    def __init__(self, environment: Environment, kind: str, *arguments: object) -> None:
        self._environment, self._prefix = environment, f"cg_{kind}_"
        self.pointer = environment.fetch("void *", f"cg_{kind}_new", *arguments)
        self._state = environment.ffi.new("uint32_t *")
        self._get_state = getattr(environment.functions, f"cg_{kind}_getstate")

    def open(self, settings: str = "") -> None:
        argument = settings.encode("latin-1") or self._environment.ffi.NULL
        self._environment.call(self._prefix + "open", self.pointer, argument)

    def status(self) -> Status:
        failed = self._get_state(self.pointer, self._state) or self._state[0] > Status.ACTIVE
        return Status.ERROR if failed else Status(self._state[0])

    def release(self) -> None:
        functions = self._environment.functions
        if self.status() is not Status.CLOSED:
            getattr(functions, self._prefix + "close")(self.pointer)
        getattr(functions, self._prefix + "destroy")(self.pointer)


class Connection(_Handle):
    def __init__(self, environment: Environment, url: str) -> None:
        super().__init__(environment, "conn", os.fsencode(url))
        self.taken = environment.ffi.new("size_t *")
        self._process = environment.functions.cg_conn_process
        self._drain = environment.ffi.cast("drain", _in_c[1]) if _in_c else self._drain_here

    def listener(self, url: str) -> "Listener":
        return Listener(self._environment, self, url)

    def publisher(self, url: str) -> "Publisher":
        return Publisher(self._environment, "pub", self.pointer, os.fsencode(url))

    def process(self) -> bool:
        result: int = self._drain(self._process, self.pointer, self.taken, _BATCH)
        if result not in (0, c.TIMEOUT):
            raise self._environment.failure("cg_conn_process", result)
        return result == 0

    def _drain_here(self, process: Any, pointer: Any, taken: Any, limit: int) -> int:
        taken[0] = result = 0
        while result == 0 and taken[0] < limit:
            result = process(pointer, 0, self._environment.ffi.NULL)
            taken[0] += 64
        return result


class Publisher(_Handle):
    def post(self, name: str, record: bytes, user_id: int, wants_reply: bool) -> None:
        environment = self._environment
        try:
            arguments = self.pointer, c.BY_NAME, name.encode()
            message = environment.fetch("struct command *", "cg_pub_msgnew", *arguments)
        except CallFailed as error:
            raise CallFailed(str(error)) from None
        try:
            # It may leave out the padding at the end.
            if not len(record) - 3 <= message.data_size <= len(record):
                raise CallFailed(f"CGate takes {message.data_size} bytes for it, not {len(record)}")
            environment.ffi.memmove(message.data, record, message.data_size)
            message.user_id = user_id
            environment.call("cg_pub_post", self.pointer, message, int(wants_reply))
        finally:
            environment.functions.cg_pub_msgfree(self.pointer, message)


class Listener(_Handle):
    """Its callback only copies. Nothing is done about a message until `take`."""

    def __init__(self, environment: Environment, connection: Connection, url: str) -> None:
        self._ffi = ffi = environment.ffi
        self._events: list[Event] = []
        self._rows, self._taken = bytearray(), connection.taken
        self._fault: BaseException | None = None
        self._forward = ffi.callback("callback", self._hear, error=1, onerror=self._failed)
        self._buffer = ffi.new("char[]", 2 * _BATCH if _in_c else 0)
        self._sink = ffi.new(
            "struct sink *", (self._buffer, 0, len(self._buffer), connection.taken, self._forward)
        )
        callback = ffi.cast("callback", _in_c[0]) if _in_c else self._forward
        super().__init__(
            environment, "lsn", connection.pointer, os.fsencode(url), callback, self._sink
        )

    def take(self) -> list[Event]:
        if fault := self._fault:
            self._fault = None
            raise fault
        self._flush()
        events, self._events = self._events, []
        return events

    def _failed(self, _: object, error: BaseException, __: object) -> None:
        self._fault = self._fault or error

    def _flush(self) -> None:
        if self._rows:
            self._events.append(interface.Rows(bytes(self._rows)))
            self._rows.clear()
        if self._sink.used:
            self._events.append(interface.Rows(self._ffi.unpack(self._buffer, self._sink.used)))
            self._sink.used = 0

    def _hear(self, _: object, __: object, message: Any, ___: object) -> int:
        if _in_c and self._sink.used:
            self._flush()
        kind = message.type
        if kind == _ROW:
            size, nulls, unpack = message.data_size, message.nulls, self._ffi.unpack
            if not nulls or 1 not in (nulls := unpack(nulls, message.num_nulls)):
                nulls = b""
            head = HEAD.pack(message.msg_index, len(nulls), size)
            self._rows += head + unpack(message.data, size) + nulls
            self._taken[0] += size
        elif kind in _MARKS:
            self._rows += _MARKS[kind]
        else:
            self._flush()
            if (event := self._event(kind, message)) is not None:
                self._events.append(event)
        return 0

    def _event(self, kind: int, message: Any) -> Event | None:
        ffi = self._ffi
        if kind == Kind.OPEN:
            return interface.Opened(self._layouts())
        if kind == Kind.ONLINE:
            return interface.Online()
        if kind == Kind.TIMEOUT:
            return interface.TimedOut(ffi.cast("struct command *", message).user_id)
        if kind == Kind.REPLSTATE:
            text = ffi.string(message.data).decode("latin-1") if message.data else ""
            return interface.ReplState(text)
        data = ffi.unpack(message.data, message.data_size) if message.data else b""
        if kind == Kind.DATA:
            reply = ffi.cast("struct command *", message)
            return interface.Reply(reply.user_id, reply.msg_id, data)
        if kind == Kind.LIFENUM:
            return interface.Life(*struct.unpack_from("<II", data.ljust(8, b"\0")))
        if kind == Kind.CLEARDELETED:
            return interface.Cleared(*struct.unpack_from("<Iq", data))
        if kind == Kind.CLOSE:
            return interface.Closed(c.CLOSE_REASONS.get(int.from_bytes(data[:4], "little"), ""))
        return None

    def _layouts(self) -> list[Layout]:
        text, layouts = self._environment.text, []
        table = self._environment.fetch(
            "struct scheme *", "cg_lsn_getscheme", self.pointer
        ).messages
        while table:
            columns, field = {}, table.fields
            while field:
                columns[text(field.name)] = Column(text(field.type), field.offset, field.size)
                field = field.next
            layouts.append(Layout(text(table.name), table.id, table.size, columns))
            table = table.next
        return layouts
