"""What the sessions of every protocol share. The names exported here are public.

    machine   Machine and Link: protocol logic with no I/O, on an injected clock
    base      Session: a Machine that logs on, reconnects, journals and answers requests
    state     the phases of a Session, as one table
    driver    runs any Machine on asyncio, as a client or a server
    client    Client: the awaitable face of a Session, which `connect(...)` returns
    codec, journal, inbox, pacing, requests, rota, sequencer, log, options: the parts of a Session

A protocol subclasses Session and Client. `specwire.simulators.network` runs the same machines
in memory, on simulated time.
"""

from .delivery import Delivery
from .errors import (
    ConnectError,
    JournalError,
    LoginRefused,
    NotSent,
    Rejected,
    RequestTimeout,
    SessionClosed,
    SessionError,
)
from .options import Reconnect
from .state import State

__all__ = [
    "ConnectError",
    "Delivery",
    "JournalError",
    "LoginRefused",
    "NotSent",
    "Reconnect",
    "Rejected",
    "RequestTimeout",
    "SessionClosed",
    "SessionError",
    "State",
]
