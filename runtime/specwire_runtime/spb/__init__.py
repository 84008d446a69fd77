"""The session of SPB Exchange's risk gateway. A generated package's `connect` is the way in.

session    joins the parts below, and keeps the connection alive
entry      from the entry server to a gateway
numbering  whether a Logon's numbers go on from ours; `resends` fills their gaps
ledger     which answer is whose, and what became of each request
topics     topic requests; a `feed` fills each table (`view`), and applies `notices`
interface  the messages as types; `codes` has their values, and `reflected` the schema's facts
"""

from .view import Table

__all__ = ["Table"]
