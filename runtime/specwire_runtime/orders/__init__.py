"""The state of a client's orders, whatever the protocol. The names exported here are public.

order     Order and Fill: what a user reads
view      Orders: how a user finds them, and the positions
events    Statement: what an exchange says of an order, in no protocol's terms
life      one order's life, as a table of transitions
register  every life, by the ids that it has had
identity  which order a statement is about
tracker   what a session tells: requests, statements, losses and the end of a day
positions the sum of trades, and why it may be wrong
ledger    a tracker with its journal: replaying it, and closing days
records   lives as JSON, for the journal
"""

from .order import Fill, Order, OrderState
from .view import Orders

__all__ = ["Fill", "Order", "OrderState", "Orders"]
