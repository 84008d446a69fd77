"""The library's error codes."""

import enum


class Code(enum.IntEnum):
    OK = 0
    CONFIG = -1
    SRVUNAVAIL = -2
    LOGERROR = -3
    INVALIDCONNECT = -4
    NOTCONNECTED = -5
    WRITE = -6
    READ = -7
    TSMR = -8
    NOMEMORY = -9
    ZLIB = -10
    PKTINPROGRESS = -11
    PKTNOTSTARTED = -12
    FATALERROR = -13
    INVALIDHANDLE = -14
    DSROFF = -15
    UNKNOWN = -16
    BADPTR = -17
    TRANSREJECTED = -18
    TEUNAVAIL = -19
    NOTLOGGEDIN = -20
    WRONGVERSION = -21
    LOGON = -30
    TOOSLOWCONNECT = -31
    CRYPTO_ERROR = -32
    THREAD_ERROR = -33
    NOTIMPLEMENTED = -34
    ABANDONED = -35


class Failure(Exception):
    """A call ends with an error. `mistake` says that the caller broke a rule of the guide."""

    def __init__(self, code: Code, text: str, *, mistake: bool = False) -> None:
        super().__init__(text)
        self.code, self.mistake = code, mistake
