"""What TCP's headers tell of bytes that no packet in the capture carries."""

FAR = 1 << 26
"""A number this far outside a connection's bytes belongs to a new one on the same ports."""

Mark = tuple[int, int, int]
"""A sequence number, with the number and offset of the packet that gave it."""


def ahead(sequence: int, of: int) -> int:
    """How far one sequence number is after another, though they wrap."""
    return (sequence - of + (1 << 31)) % (1 << 32) - (1 << 31)


def _is_news(mark: Mark, before: Mark | None) -> bool:
    """A packet that comes late does not take back what a later one has shown."""
    return not (before and -FAR < ahead(mark[0], before[0]) < 0)


class Side:
    """The numbers that one end of a connection has stated."""

    def __init__(self, names: tuple[str, str], peer: bytes) -> None:
        self.names, self.peer = names, peer
        self.idle: int | None = None
        """Where it stood before any of its bytes were seen."""
        self.sent: Mark | None = None
        """The furthest that a packet without data has put it beyond the bytes seen."""
        self.forget_peer()

    def forget_peer(self) -> None:
        self.acknowledged: Mark | None = None
        self.received: Mark | None = None
        """The end of a block of the peer's bytes that it has acknowledged beyond a gap."""
        self.first_acknowledged: int | None = None
        self.first_time = 0
        """Of that first acknowledgement."""
        self.answered: int | None = None
        """The peer's first byte, if this side was seen to answer its SYN."""

    def acknowledge(self, mark: Mark, syn: bool = False, time: int = 0) -> None:
        if syn or _is_news(mark, self.acknowledged):
            self.acknowledged = mark
        if syn or self.first_acknowledged is None:
            self.first_acknowledged, self.first_time = mark[0], time
        if syn:
            self.answered = mark[0]

    def acknowledge_block(self, mark: Mark) -> None:
        if _is_news(mark, self.received):
            self.received = mark

    def stand_at(self, mark: Mark, seen: int) -> None:
        """`seen` is the end of its bytes so far."""
        if 0 < ahead(mark[0], seen) < FAR and (not self.sent or ahead(mark[0], self.sent[0]) > 0):
            self.sent = mark


def lost_at_start(first: int, expected: int | None) -> int:
    count = 0 if expected is None else ahead(first, expected)
    # A keep-alive stands one byte back.
    return count if 1 < count < FAR else 0


def lost_at_end(first: int, end: int, own: Side | None, peer: Side | None) -> Mark | None:
    """The bytes that were sent after those from `first` to `end`, and the packet that shows it."""
    shown = [own.sent] if own and own.sent and ahead(own.sent[0], end) < FAR else []
    if peer and peer.acknowledged and peer.first_acknowledged is not None:
        near = (ahead(peer.acknowledged[0], end), ahead(peer.first_acknowledged, first))
        if peer.acknowledged[0] and min(map(abs, near)) < FAR:
            shown.append(peer.acknowledged)
            if peer.received and 0 < ahead(peer.received[0], peer.acknowledged[0]) < FAR:
                shown.append(peer.received)
    lost = max(((ahead(mark[0], end), mark[1], mark[2]) for mark in shown), default=None)
    # One number more may be a FIN that was not captured.
    return lost if lost and lost[0] > 1 else None
