"""The values that a session acts on, under the names that the schema gives them."""

import struct
from typing import Final

from ..schema import Schema

HEADER: Final = struct.Struct("<4H")
GATEWAY_PAGE: Final = 10
RECOVERY_PAGE: Final = 1000
# The exchange's schema says which way a message goes only by its template id.
SESSION_IDS: Final = range(5000, 6000)
REQUEST_IDS: Final = range(6000, 7000)
ANSWER_IDS: Final = range(7000, 8000)


def key_of(schema: Schema) -> str:
    """The attribute that ties an answer to its request: the first of a SessionReject."""
    reject = schema.messages.get("SessionReject")
    names = [field.attribute for field in reject.fields if not field.role] if reject else []
    return names[0] if names and "cl_ord_id" not in names else "cl_ord_id"


class TerminationCodeEnum:
    Finished: Final = 0
    ReRequestOutOfBounds: Final = 2
    SequenceReset: Final = 11


class EstablishmentRejectCodeEnum:
    AlreadyEstablished: Final = 1
    Unspecified: Final = 5
    TooFastReconnect: Final = 6


class SessionRejectReasonEnum:
    ClOrdIdIsNotUnique: Final = 101


class SideEnum:
    Buy: Final = 1
    Sell: Final = 2
