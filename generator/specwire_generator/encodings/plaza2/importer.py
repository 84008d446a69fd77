"""Plaza II schemes as spec tables. All the files that are given together make one protocol."""

import re
from collections.abc import Hashable
from pathlib import PurePath

from ...language.importing import Importer, Offer
from ...language.problems import Place
from ...language.syntax import FORMAT, Cell, Option, Row
from ...language.xml_document import looks_like_xml
from ...model import Kind
from . import types
from .model import REFUSALS
from .schemes import Column, Scheme, Table, holds_schemes, read_schemes

# The gateway's manual resumes the streams of orders and trades, and takes the others anew.
_LOGS = re.compile(r"(multileg_)?orders_log|(user_)?(multileg_)?deal")
_SECRETS = re.compile(r"(^|_)(pwd|password)$")
_PRICES = re.compile(r"price[12]?")


def _row(place: Place, *cells: object, **settings: object) -> Row:
    """A setting of None or False is left out."""
    row = Row([Cell(str(cell), place) for cell in cells])
    for name, value in settings.items():
        if value is not None and value is not False:
            values = () if value is True else value if isinstance(value, list) else [value]
            row.options.append(
                Option(Cell(name, place), tuple(Cell(str(v), place) for v in values))
            )
    return row


def _setting(table: Table, name: str) -> str | None:
    return table.settings[name].text if name in table.settings else None


def _field(column: Column, offset: object, is_command: bool) -> Row:
    name, type = column.name.text, types.type_named(column.type.text)
    is_price = is_command and column.type.text == "c17" and _PRICES.fullmatch(name) is not None
    default = column.default.text if column.default else None
    can_be_none = type is not None and type.kind in (Kind.DECIMAL, Kind.TIME)
    row = _row(
        column.name.place,
        *(offset, name, column.type.text),
        time="ns" if column.type.text == "u8" and name.endswith("_ns") else None,
        secret=_SECRETS.search(name) is not None and type is not None and type.kind is Kind.TEXT,
        decimal=is_price,
        optional=is_price and default == "",
        default=None if can_be_none or (is_price and not default) else default,
    )
    row.description = column.description
    return row


def _message(table: Table, name: str) -> Row:
    found = [types.type_named(column.type.text) for column in table.columns]
    known = [type for type in found if type]
    offsets, size = types.place(known)
    sound = len(known) == len(found)
    msgid, replies = _setting(table, "msgid"), _setting(table, "replies")
    is_command = msgid is not None and (_setting(table, "request") == "1" or bool(replies))
    row = _row(
        table.name.place,
        *("message", name),
        msgid=msgid,
        size=size if sound else None,
        **{"from": ("client" if is_command else "server") if msgid else None},
        replies=[reply.strip() for reply in replies.split(",")] if msgid and replies else None,
    )
    row.description = table.description
    row.rows = [
        _field(column, offsets[at] if sound else "-", is_command)
        for at, column in enumerate(table.columns)
    ]
    return row


def _content(table: Table) -> Hashable:
    columns = tuple((column.name.text, column.type.text) for column in table.columns)
    return table.name.text, _setting(table, "msgid"), columns


def _word(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")


def _topic_names(schemes: list[Scheme]) -> list[str]:
    """A stream's own name where the file gives it; else the scheme's, or else the file's.

    Schemes of one stream make one topic, unless they disagree about a table.
    """
    own = [scheme.name.text for scheme in schemes]
    streams = [s.name.text if s.name.text.endswith("_REPL") else s.stream for s in schemes]
    names = []
    for scheme, name, stream in zip(schemes, own, streams, strict=True):
        alike = (other for other, its in zip(schemes, streams, strict=True) if its == stream)
        tables = {_content(table): table.name.text for other in alike for table in other.tables}
        if stream and len(tables) == len(set(tables.values())):
            names.append(stream)
        else:
            stem = PurePath(scheme.name.place.file).stem
            names.append(name if own.count(name) == 1 else f"{stem}_{name}")
    return names


def _pair_replies(scheme: Scheme) -> None:
    """Early files have no `replies=`. They list each reply after its command."""
    if any("replies" in table.settings for table in scheme.tables):
        return
    ids = [_setting(table, "msgid") for table in scheme.tables]
    refusals = [msgid for msgid in map(str, REFUSALS) if msgid in ids]
    reply = None
    for table, msgid in reversed(list(zip(scheme.tables, ids, strict=True))):
        if _setting(table, "request") != "1":
            reply = None if msgid in refusals else msgid
        elif reply and table.name.text != "CODHeartbeat":
            table.settings["replies"] = Cell(",".join([reply, *refusals]), table.name.place)


class SchemeImporter(Importer):
    READS = "a Plaza II scheme"

    @classmethod
    def accepts(cls, offer: Offer) -> bool:
        return not looks_like_xml(offer.data) and holds_schemes(offer.data)

    def tables(self) -> list[Row]:
        offers = [self.offer, *filter(self.accepts, self.offer.beside)]
        offers.sort(key=lambda offer: offer.name)
        if offers[0] is not self.offer:
            return []
        schemes = [
            scheme
            for offer in offers
            for scheme in read_schemes(
                offer.data, offer.name, PurePath(offer.name).stem, offer.problems
            )
        ]
        for scheme in schemes:
            _pair_replies(scheme)
        path, place = PurePath(self.offer.name), Place(self.offer.name)
        title = _word(path.parent.name if len(offers) > 1 else path.stem).lower() or "imported"
        release = next((scheme.release for scheme in schemes if scheme.release), "1")
        return [_row(place, "protocol", title, release, "plaza2", format=FORMAT), *_body(schemes)]


def _body(schemes: list[Scheme]) -> list[Row]:
    """Tables that are alike share a message. Another of the same name is `STREAM.table`."""
    names: dict[Hashable, str] = {}
    messages: list[Row] = []
    streams: dict[str, tuple[Place, dict[str, Table]]] = {}

    def declare(table: Table, topic: str) -> str:
        if (content := _content(table)) not in names:
            taken = table.name.text in names.values()
            names[content] = f"{_word(topic)}.{table.name.text}" if taken else table.name.text
            messages.append(_message(table, names[content]))
        return names[content]

    named = list(zip(schemes, _topic_names(schemes), strict=True))
    for scheme, topic in named:
        for table in scheme.tables:
            name = declare(table, topic)
            if "msgid" not in table.settings:
                streams.setdefault(topic, (scheme.name.place, {}))[1][name] = table
    # Their records can be read, though no stream of ours brings them.
    for scheme, topic in named:
        for table in scheme.unlisted:
            readable = all(types.type_named(column.type.text) for column in table.columns)
            if table.columns and readable and "msgid" not in table.settings:
                declare(table, topic)
    if not streams:
        return messages
    topics = _row(schemes[0].name.place, "topics")
    for topic, (place, tables) in streams.items():
        is_log = any(_LOGS.fullmatch(table.name.text) for table in tables.values())
        keyed = all(any(c.name.text == "replID" for c in t.columns) for t in tables.values())
        updates = "none" if not keyed else "append" if is_log else "replace"
        topics.rows.append(_row(place, topic, messages=list(tables), updates=updates))
    return [topics, *messages]
