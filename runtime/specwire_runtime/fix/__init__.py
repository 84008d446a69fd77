"""FIX 4.4 sessions. A generated package binds them as its `connect` and `accept`.

- wire, dialect: frames as bytes, and what a session needs to know of a package;
- sender, session: numbering, resending, gaps and heartbeats, which both sides share;
- initiator, acceptor: each side's logon;
- trading: ties the gate's reports to requests and to the order tracker;
- client: their awaitable faces.
"""
