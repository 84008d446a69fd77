"""The dissector's tables for the binary encoding."""

from ...targets.wireshark import Dissector, Table
from ..fixed.model import included


class BinaryDissector(Dissector):
    """The block points at its groups, as the defaults have it."""

    def frame_keys(self) -> Table:
        assert self.protocol.frame
        return {"size_includes": included(self.protocol.frame)}
