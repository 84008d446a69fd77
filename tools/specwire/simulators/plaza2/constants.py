"""CGate's numbers, and the names of its rules."""

import enum


class Result(enum.IntEnum):
    OK = 0
    INTERNAL = 0x20000
    INVALIDARGUMENT = 0x20001
    UNSUPPORTED = 0x20002
    TIMEOUT = 0x20003
    INCORRECTSTATE = 0x20005


class State(enum.IntEnum):
    CLOSED = 0
    ERROR = 1
    OPENING = 2
    ACTIVE = 3


class Message(enum.IntEnum):
    OPEN = 0x100
    CLOSE = 0x101
    DATA = 0x110
    STREAM_DATA = 0x120
    TN_BEGIN = 0x200
    TN_COMMIT = 0x210
    TIMEOUT = 0x1001
    LIFENUM = 0x1110
    CLEARDELETED = 0x1111
    ONLINE = 0x1112
    REPLSTATE = 0x1115


class Closing(enum.IntEnum):
    """CLOSE's payload."""

    UNDEFINED = 0
    USER = 1
    ERROR = 2
    DONE = 3
    SNAPSHOT_DONE = 4


class Rule(enum.StrEnum):
    """What a breach in the trace is a breach of."""

    CONNECTION_URL = "connection URL"
    LISTENER_URL = "listener URL"
    PUBLISHER_URL = "publisher URL"
    CONNECTION_USE = "connection use"
    """Two threads at once, a call that a callback may not make, or a destroyed object."""
    LISTENER_USE = "listener use"
    PUBLISHER_USE = "publisher use"
    POLLING = "polling"
    STREAM_SCHEME = "stream scheme"
    COMMAND_SCHEME = "command scheme"
    RATE = "rate"
    NOT_PLAYED = "not played"
    """No fault of the program's: it asked for what the stand-in lacks."""


class Refusal(Exception):
    """A function returns this code. With a rule, the program is at fault."""

    def __init__(self, result: Result, text: str = "", rule: Rule | None = None) -> None:
        super().__init__(text)
        self.result, self.rule = result, rule
