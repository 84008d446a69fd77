"""A client of Moscow Exchange's ASTS Bridge, over its library mtesrl. These names are public.

On the library's thread, with no I/O of their own and an injected clock:
    session        connects and recovers; its `step` drives tables and transactions
    subscriptions  opens and refreshes tables, each a `feed`, and takes snapshots for the `store`
    backlog        whether a table that comes in parts has caught up
    transactions   sends each request once
    structure      the package's fields, held against those that the server reports
    link           one connection, and the log of its calls
They see the library through `interface`, which `mtesrl` implements with cffi.

On the event loop:
    view           a table, as the user sees it
    client         what `connect` returns
"""

from .interface import Reply, Result
from .structure import StructureError
from .view import Book, Table

__all__ = ["Book", "Reply", "Result", "StructureError", "Table"]
