"""The library's error codes."""

import enum


class Code(enum.IntEnum):
    OK = 0
    CONFIG = -1
    SRVUNAVAIL = -2
    INVALIDCONNECT = -4
    NOTCONNECTED = -5
    WRITE = -6
    READ = -7
    TSMR = -8
    PKTINPROGRESS = -11
    PKTNOTSTARTED = -12
    INVALIDHANDLE = -14
    BADPTR = -17
    TRANSREJECTED = -18
    TEUNAVAIL = -19
    NOTLOGGEDIN = -20
    LOGON = -30
    THREAD_ERROR = -33


class Failure(Exception):
    """A call ends with an error. `mistake` says that the caller broke a rule of the guide."""

    def __init__(self, code: Code, text: str, *, mistake: bool = False) -> None:
        super().__init__(text)
        self.code, self.mistake = code, mistake
