"""An exchange for the orders feed that shares no code with the simulator, nor with the codec.

It writes the bytes of templates 2920, 2910, 2107 and 2108 itself, and keeps a ledger of every
book after every message.
"""

from dataclasses import dataclass, field

BOARD = "TQBR"
NULL = b"\x80"


def _digits(value, signed=False):
    count = (value.bit_length() + signed + 6) // 7 or 1
    digits = [value >> 7 * place & 127 for place in reversed(range(count))]
    return bytes([*digits[:-1], digits[-1] | 128])


def _maybe(value, signed=False):
    return NULL if value is None else _digits(value + 1, signed)


def _text(text):
    return text[:-1].encode() + bytes([ord(text[-1]) | 128]) if text else NULL


def _amounts(*values):
    return b"".join(NULL if v is None else b"\x81" + _digits(v, True) for v in values)


def _message(template, number, clock, body=b""):
    seconds, fraction = divmod(clock, 10**6)
    time = f"261001{9 + seconds // 3600:02}{seconds // 60 % 60:02}{seconds % 60:02}{fraction:06}"
    head = b"\xc0" + _digits(template) + _digits(number) + _digits(int(time))
    return number.to_bytes(4, "little") + head + body


def _update_row(action, kind, id, symbol, rpt_seq, price=None, size=None):
    # Type, symbol, price and size are present, and of those that follow only the board.
    head = b"\x78\x81" + _maybe(action) + _text(kind) + _text(id) + _text(symbol)
    body = _maybe(rpt_seq, True) + _amounts(price, size)
    return head + body + NULL + _text(symbol and BOARD) + NULL


def _snapshot_row(kind, id="", price=None, size=None):
    return b"\xc6" + _text(kind) + _text(id) + _amounts(price, size) + NULL * 3


@dataclass(frozen=True)
class Habits:
    """What the document leaves open."""

    tag_369: str
    """Counts the feed's "updates", all its "messages", or only the "instrument"'s updates."""
    lists_empty_books: bool
    pauses_between_cycles: bool
    repeats_link_status: bool
    fragment: int


@dataclass(frozen=True)
class Book:
    orders: dict = field(default_factory=dict)
    """Side, price and size by id."""
    rpt_seq: int = 0
    number: int = 0


@dataclass(frozen=True)
class Photo:
    books: dict
    processed: dict
    clock: int
    number: int


class Publisher:
    def __init__(self, symbols, habits):
        self.habits = habits
        self.books = dict.fromkeys(symbols, Book())
        self.ledger = [dict(self.books)]
        """Every book, by the number of messages sent."""
        self.clock = self.last_update = self.last_id = self.cycle_number = 0
        self.link = 100

    @property
    def number(self):
        return len(self.ledger) - 1

    def _publish(self, template, body=b""):
        self.clock += 100
        self.ledger.append(dict(self.books))
        if template == 2920:
            self.last_update = self.number
        return _message(template, self.number, self.clock, body)

    def _rows(self, rows):
        return self._publish(2920, _digits(len(rows)) + b"".join(rows))

    def heartbeat(self):
        return self._publish(2108)

    def trade(self, moves):
        """One message, with a row for each symbol and move."""
        rows = []
        for symbol, move in moves:
            book = self.books[symbol]
            orders, rpt_seq = dict(book.orders), book.rpt_seq + 1
            if move == "add" or not orders:
                self.last_id += 1
                id, action = str(self.last_id), 0
                orders[id] = values = ("01"[self.last_id % 2], 90 + self.last_id % 7, 5)
            elif move == "change":
                id, action = next(iter(orders)), 1
                orders[id] = values = (*orders[id][:2], orders[id][2] + 1)
            else:
                id, action = next(iter(orders)), 2
                values = orders.pop(id)[:2]
            self.books[symbol] = Book(orders, rpt_seq, self.number + 1)
            rows.append(_update_row(action, values[0], id, symbol, rpt_seq, *values[1:]))
        return self._rows(rows)

    def empty_book(self, symbol, numbered):
        rpt_seq = self.books[symbol].rpt_seq + numbered
        self.books[symbol] = Book({}, rpt_seq, self.number + 1)
        return self._rows([_update_row(0, "J", "", symbol, rpt_seq if numbered else None)])

    def empty_market(self, keep_rpt_seq):
        for symbol, book in self.books.items():
            kept = keep_rpt_seq and book.rpt_seq
            self.books[symbol] = Book({}, book.rpt_seq, self.number + 1) if kept else Book()
        return self._rows([_update_row(0, "J", "", "", None)])

    def restart(self, renumber, keep_books):
        if not keep_books:
            self.books = dict.fromkeys(self.books, Book())
        if renumber:
            self.books = {s: Book(b.orders, b.rpt_seq) for s, b in self.books.items()}
            self.ledger, self.last_update = [dict(self.books)], 0
        self.link = 102 if keep_books else 103
        return self._publish(2107, _digits(self.link, True) + NULL + _text("FOND"))

    def photo(self):
        shared = self.number if self.habits.tag_369 == "messages" else self.last_update
        own = self.habits.tag_369 == "instrument"
        processed = {s: b.number if own or not b.rpt_seq else shared for s, b in self.books.items()}
        return Photo(dict(self.books), processed, self.clock, self.number)

    def cyclic(self, template=2108, body=b""):
        self.clock += 100
        self.cycle_number += 1
        return _message(template, self.cycle_number, self.clock, body)

    def snapshot(self, symbol, book, processed):
        """Its fragments; none if the book is left out."""
        rows = [_snapshot_row(side, id, *rest) for id, (side, *rest) in book.orders.items()]
        rows = rows or [_snapshot_row("J")] * self.habits.lists_empty_books
        size, link = self.habits.fragment, self.link if self.habits.repeats_link_status else 100
        packets = []
        for at in range(0, len(rows), size):
            piece = rows[at : at + size]
            body = _maybe(processed) + _digits(book.rpt_seq, True)
            body += _maybe(int(at + size >= len(rows))) + _maybe(int(at == 0)) + _maybe(link, True)
            body += _text(BOARD) + _text(symbol) + NULL * 2 + _digits(len(piece))
            packets.append(self.cyclic(2910, body + b"".join(piece)))
        return packets
