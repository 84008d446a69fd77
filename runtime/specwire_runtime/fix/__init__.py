"""FIX sessions. A generated package binds them as its `connect` and `accept`.

- interface, codes: the messages that a session sees, as types, and the values that it acts on;
- wire, dialect, reflected: frames as bytes, and what a session knows of a package;
- sender, conversation, session: numbering, resending, gaps and heartbeats, for both sides;
- initiator, acceptor: each side's logon;
- statements, tickets, replays, desk: the gate's reports, tied to requests and to orders;
- trading, inquiries: proof that a request was lost, and what is asked to end a doubt;
- client: their awaitable faces.
"""
