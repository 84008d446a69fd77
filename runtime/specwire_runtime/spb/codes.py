"""The values that a session acts on, under the names that the spec gives them."""

import struct
from typing import Final

FRAME: Final = struct.Struct("<Hhq")
TOPIC_ID: Final = struct.Struct("<i")
"""What a topic's message starts with."""

FREE_TEXT: Final = frozenset(
    {"comment", "desc", "desc_ru", "extra1", "issuer_name", "message", "name", "name_ru"}
    | {"data", "extra_ref", "issuer_country", "quotation_list", "reason", "reg_num", "section"}
    # These name something, but nothing that a row or an answer is found by.
    | {"address", "gate_header.user_id", "login", "system_id"}
)

OLDEST: Final = 0
TODAY: Final = -1
TWO_DAYS: Final = -2
NO_NUMBER: Final = 2**63 - 1
"""No message can follow this one, so no numbering reaches it."""
OWN_MARKETS: Final = (0, 1000, 1001)
"""The pools whose status is the instrument's own: the default, SPB, and all (3.6)."""
MODULES_DIFFER: Final = 60 * 10**9
"""The most by which the exchange's modules are taken to disagree on the time."""


def day_of(time_ns: int) -> int:
    """The trading day, taken to be Moscow's date."""
    return (time_ns // 1_000_000_000 + 3 * 3600) // 86_400


class Error:
    ID_USED: Final = 1301
    TOO_LARGE: Final = 5210
    TOO_MANY: Final = 5401
    NO_SUCH_NUMBER: Final = (5208, 5303)
    LOGIN_FAULTS: Final = (1000, 5202, 5203, 5206, 5209, 5400)


class GatewayType:
    Risk: Final = 0x4
    Backup: Final = 0x4000


class ResendStatus:
    ACK: Final = 0
    MORE: Final = 1
    FINISH: Final = 2
    DUPLICATE_REQUEST: Final = 3
    UNAVAILABLE: Final = 4


class TopicMode:
    DATA_SLICE: Final = 0
    SUBSCRIBE: Final = 1


class TopicStatus:
    DATA_SLICE: Final = 0
    ADD_SUBSCRIBE: Final = 1
    DEL_SUBSCRIBE: Final = 2


class TopicMarker:
    START: Final = 0
    END: Final = 1
    SLICE_END: Final = 2


class TopicState:
    INACTIVE: Final = 2


class TopicRejectReason:
    BAD_TOPIC: Final = 1
    ALREADY_SUBSCRIBED: Final = 2
    NOT_SUBSCRIBED: Final = 3
    DATA_NOT_AVAILABLE: Final = 4
    DUPLICATE_REQUEST: Final = 5


class ExerciseState:
    Accepted: Final = 0


TOPIC_ERRORS: Final = {
    TopicRejectReason.BAD_TOPIC: 5300,
    TopicRejectReason.ALREADY_SUBSCRIBED: 5301,
    TopicRejectReason.NOT_SUBSCRIBED: 5302,
    TopicRejectReason.DATA_NOT_AVAILABLE: 5303,
    TopicRejectReason.DUPLICATE_REQUEST: 5304,
}
"""The error code that has each reason's text."""
