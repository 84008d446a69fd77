"""What the wire of the binary encoding can hold."""

from ...targets.python.validators import Validator


class BinaryValidator(Validator):
    TEXT_STYLE = "PADDED"
    MAX_ENTRIES = 0x7FFF
