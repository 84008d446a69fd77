"""What topics and resends need of the session that they run in."""

from typing import Any

from ..session.base import Session
from ..session.sequencer import Sequencer


class Host(Session):
    package: Any
    order: Sequencer[Any]
    lost: list[range]

    def ask(self, message: Any) -> None:
        raise NotImplementedError

    def ask_for_topic(self, message: Any) -> None:
        raise NotImplementedError

    def reconnect(self, reason: str) -> None:
        raise NotImplementedError

    def skip_to(self, seq: int) -> None:
        raise NotImplementedError
