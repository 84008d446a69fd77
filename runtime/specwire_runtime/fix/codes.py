"""The values that a session acts on, under the names that FIX gives them."""

from typing import Final

HEARTBEAT: Final = "0"
TEST_REQUEST: Final = "1"
RESEND_REQUEST: Final = "2"
REJECT: Final = "3"
SEQUENCE_RESET: Final = "4"
LOGOUT: Final = "5"
LOGON: Final = "A"
NEW: Final = "D"
CANCEL: Final = "F"
REPLACE: Final = "G"
MASS_CANCEL: Final = "q"
STATUS: Final = "H"
REPORT: Final = "8"
CANCEL_REJECT: Final = "9"
MASS_CANCEL_REPORT: Final = "r"
BUSINESS_REJECT: Final = "j"

NEVER_RESENT: Final = frozenset(
    [HEARTBEAT, TEST_REQUEST, RESEND_REQUEST, SEQUENCE_RESET, LOGOUT, LOGON]
)
REQUESTS: Final = frozenset([NEW, CANCEL, REPLACE, MASS_CANCEL, STATUS])
MAX_SEQ: Final = 2**31 - 1


class SessionRejectReason:
    InvalidTagNumber: Final = 0
    RequiredTagMissing: Final = 1
    TagNotDefinedForMessage: Final = 2
    TagWithoutValue: Final = 4
    ValueIsIncorrect: Final = 5
    CompIDProblem: Final = 9
    SendingTimeAccuracyProblem: Final = 10
    InvalidMsgType: Final = 11
    TagOutOfOrder: Final = 14
    UnsupportedVersion: Final = 18
    Other: Final = 99


class Side:
    Buy: Final = "1"
    Sell: Final = "2"


class ExecType:
    New: Final = "0"
    DoneForDay: Final = "3"
    Canceled: Final = "4"
    Replaced: Final = "5"
    PendingCancel: Final = "6"
    Rejected: Final = "8"
    Expired: Final = "C"
    PendingReplace: Final = "E"
    Trade: Final = "F"
    OrderStatus: Final = "I"


class OrdStatus:
    New: Final = "0"
    PartiallyFilled: Final = "1"
    Filled: Final = "2"
    Canceled: Final = "4"
    Replaced: Final = "5"
    PendingCancel: Final = "6"
    Rejected: Final = "8"
    PendingNew: Final = "A"
    Expired: Final = "C"
    PendingReplace: Final = "E"


class OrdRejReason:
    UnknownOrder: Final = 5
    DuplicateOrder: Final = 6
    Other: Final = 99


class CxlRejReason:
    TooLateToCancel: Final = 0
    UnknownOrder: Final = 1


class MassCancelResponse:
    Rejected: Final = "0"


class ExecRestatementReason:
    CancelOnDisconnect: Final = 100


class AstsExecType:
    New: Final = "0"
    Canceled: Final = "4"
    Replaced: Final = "5"
    PendingCancel: Final = "6"
    Rejected: Final = "8"
    Trade: Final = "F"
    PreMatched: Final = "L"
    PreMatchCanceled: Final = "H"


class TradSesStatus:
    Restarted: Final = 100
    Connected: Final = 101
