"""FIX sessions. A generated package binds them as its `connect` and `accept`.

- interface, codes: the messages that a session sees, as types, and the values that it acts on;
- wire, dialect, reflected: frames as bytes, and what a session knows of a package;
- sender, conversation, session: numbering, resending, gaps and heartbeats, for both sides;
- initiator, acceptor: each side's logon;
- tickets, clerk: requests and their answers, at any gateway;
- statements, replays, desk: the FIX Gate's reports, tied to requests and to orders;
- trading, inquiries: proof that a request was lost, and what is asked to end a doubt;
- asts_interface, asts_statements, asts_desk, credentials: MFIX's reports, and its passwords;
- client: their awaitable faces.
"""
