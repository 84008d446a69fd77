"""TWIME sessions. A generated package binds them as its `connect`.

- interface, reflected: the messages that a session sees, as types;
- channel, recovery, session: one connection, the fetching of missed messages, and the whole;
- tracking: requests and reports, tied to each other and to orders;
- describing: the log's form; client: the awaitable face.
"""
