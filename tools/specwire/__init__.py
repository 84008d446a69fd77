"""specwire: codecs generated from exchanges' message tables."""

import importlib
from typing import TYPE_CHECKING

from .version import __version__

__all__ = ["Fault", "Item", "ReadError", "Tally", "__version__", "read", "to_arrow"]

if TYPE_CHECKING:
    from .api import Fault, Item, ReadError, Tally, read, to_arrow
else:

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(".api", __name__), name)
