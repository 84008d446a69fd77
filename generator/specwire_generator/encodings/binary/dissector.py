"""The dissector's tables for the binary encoding."""

from ...targets.wireshark import Dissector


class BinaryDissector(Dissector):
    """The block points at its groups, as the defaults have it."""
