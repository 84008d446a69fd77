"""The registry. An encoding is a folder here, and one line below."""

from ..model import Encoding

_NAMES = [
    "binary",
    "fast",
    "sbe",
    "fix",
    "delimited",
    "plaza2",
    "asts",
]

ENCODINGS = {name: Encoding(name, f"{__name__}.{name}") for name in _NAMES}
