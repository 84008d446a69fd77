"""What a user adds to a session's Logon and headers."""

from collections.abc import Callable, Mapping
from typing import Any


class Greeting:
    def __init__(
        self,
        logon: object = None,
        sign: Callable[[Any], object] | None = None,
        sub_ids: Mapping[int, object] | None = None,
        *,
        version: object = "",
    ) -> None:
        self.logon = logon
        """A Logon that gives the fields which the session does not fill in."""
        self.sign = sign
        self.sub_ids = {tag: value for tag, value in (sub_ids or {}).items() if value is not None}
        self.version = str(version)
        """Over FIXT, the DefaultApplVerID."""
