"""What a FIX session knows of one connection, and forgets with it."""

from collections.abc import Mapping
from enum import Enum, auto
from typing import Final

from ..session.machine import NEVER


class Stage(Enum):
    GREETING = auto()
    """The peer's Logon has not come."""
    SYNCHRONISING = auto()
    OPEN = auto()
    BEFORE_RESET = auto()
    RESETTING = auto()
    BEFORE_LOGOUT = auto()
    LOGGING_OUT = auto()
    ANSWERING = auto()
    """The peer has logged out, and gets its answer once it has resent what we lack."""
    PARTING = auto()
    """The same, where its Logout was the answer to ours."""


class Cue(Enum):
    LOGON = auto()
    SYNCHRONISED = auto()
    """Each side is known to have all that the other has sent."""
    RESET = auto()
    RESET_DONE = auto()
    STOP = auto()
    LOGOUT = auto()
    """The peer's."""


_ENDINGS: Final = {Cue.STOP: Stage.BEFORE_LOGOUT, Cue.LOGOUT: Stage.ANSWERING}

MOVES: Final[Mapping[Stage, Mapping[Cue, Stage]]] = {
    Stage.GREETING: {Cue.LOGON: Stage.SYNCHRONISING},
    Stage.SYNCHRONISING: {**_ENDINGS, Cue.SYNCHRONISED: Stage.OPEN},
    Stage.OPEN: {**_ENDINGS, Cue.RESET: Stage.BEFORE_RESET},
    Stage.BEFORE_RESET: {**_ENDINGS, Cue.SYNCHRONISED: Stage.RESETTING, Cue.RESET_DONE: Stage.OPEN},
    Stage.RESETTING: {**_ENDINGS, Cue.RESET_DONE: Stage.OPEN},
    Stage.BEFORE_LOGOUT: {Cue.SYNCHRONISED: Stage.LOGGING_OUT, Cue.LOGOUT: Stage.ANSWERING},
    Stage.LOGGING_OUT: {Cue.LOGOUT: Stage.PARTING},
    Stage.ANSWERING: {},
    Stage.PARTING: {},
}
"""A cue that a stage does not list changes nothing."""


class Gap:
    """Our asking for missing messages."""

    def __init__(self) -> None:
        self.asked_to = 0
        self.stuck_on = 0
        self.stuck_since = NEVER
        self.tries = 0


class Conversation:
    def __init__(self) -> None:
        self.stage = Stage.GREETING
        self.deadline = NEVER
        """Of a stage that waits for the peer, where the session's phase sets none."""
        self.gap: Gap | None = None
        self.skip_to = 0
        """What a gap fill has asked for, until the messages before it are handled."""
        self.tested_at = NEVER
        self.probe_seq = 0
        """The number of our TestRequest whose answer will show that both sides are level."""
        self.probed = 0
        """The number of the last one that was answered."""
        self.probe_after = 0
        """The peer's highest number when that was sent."""
        self.audited = False
        self.logon_seq = 0
        self.logon_answered = False
        self.corrections = 0
        self.farewell = ""

    def move(self, cue: Cue, deadline: float = NEVER) -> bool:
        stage = MOVES[self.stage].get(cue)
        if stage is not None:
            self.stage, self.deadline = stage, deadline
        return stage is not None
