"""Messages for a person to read: a block each, with a line for every group entry."""

from collections.abc import Iterator
from types import ModuleType
from typing import Any

from .packages import schema_of
from .plain import Printer
from .reading import Item


def printable(text: str) -> str:
    """Text from the wire must not drive the terminal."""
    return (
        text
        if text.isprintable()
        else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
    )


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + _pairs(value) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return printable(str(value)) or '""'


def _pairs(fields: dict[str, Any]) -> str:
    return "  ".join(f"{printable(name)}={_inline(value)}" for name, value in fields.items())


def _rows(fields: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for name, value in fields.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            yield from ((f"{name}[{index}]", _pairs(entry)) for index, entry in enumerate(value))
        else:
            yield name, _pairs(value) if isinstance(value, dict) else _inline(value)


class TableFormat:
    def __init__(self, package: ModuleType, *, raw: bool) -> None:
        self._package = package
        self._printer = Printer(schema_of(package), raw=raw, mask=True)

    def _add_results(self, message: Any, fields: dict[str, Any]) -> None:
        """Put each result code of an answer file beside its text."""
        records = self._printer.schema.records
        for holder in records[type(message)].fields:
            value, shown = getattr(message, holder.attribute), fields[holder.name]
            for record, row in (
                zip(value, shown, strict=True) if holder.repeated else [(value, shown)]
            ):
                if results := self._package.results(record):
                    for field in records[holder.type].fields:
                        if field.role in ("codes", "texts"):
                            row.pop(field.name, None)
                    row["results"] = [f"{code}: {text}".strip(": ") for code, text in results]

    def __call__(self, item: Item) -> str:
        line = self._printer.message(item.message)
        if self._printer.schema.encoding == "delimited":
            self._add_results(item.message, line["fields"])
        rows = list(_rows(line["fields"]))
        width = max((len(name) for name, _ in rows), default=0)
        body = "".join(f"  {printable(name):{width}}  {value}\n" for name, value in rows)
        return f"{printable(line['message'])}  ({_pairs(item.origin)})\n{body}"
