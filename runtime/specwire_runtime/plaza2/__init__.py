"""A client of Moscow Exchange's Plaza II, over its CGate library. These names are public.

On the library's thread, with no I/O of their own and an injected clock:
    session    the connection, and the one loop that drives the next two
    stream     a listener: transactions, life numbers, and where to resume
    commands   the publisher: pacing, replies and timeouts
    layouts    the package's records, held against those that the library reports
They see the library through `interface`, which `cgate` implements with cffi.

On the event loop:
    replica    applies what a stream committed to its `view`, then to the `store`
    client     what `connect` returns
"""

from .layouts import SchemeError
from .view import Table

__all__ = ["SchemeError", "Table"]
