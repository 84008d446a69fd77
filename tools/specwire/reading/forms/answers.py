"""What an exchange's answer says of a request and of each of its rows."""

from typing import Any, NamedTuple

from specwire_runtime import delimited
from specwire_runtime.schema import FieldInfo, Schema

from ..capture.tally import counted


class Line(NamedTuple):
    fields: tuple[FieldInfo, ...]
    texts: list[str]
    refused: bool | None
    """None where the answer does not tell."""
    reason: str


class Answer(NamedTuple):
    name: str
    headers: list[Line]
    columns: tuple[FieldInfo, ...]
    rows: list[Line]
    verdict: str
    """Empty for a file that has no results."""
    remarks: list[str]


def _line(schema: Schema, record: Any, texts: list[str]) -> Line:
    fields = schema.records[type(record)].fields
    success = next((field.success for field in fields if field.role == "codes"), ())
    results = delimited.results(schema, record)
    codes = {code for code, _ in results if code}
    refused = not codes <= set(success) if codes and success else None
    return Line(fields, texts, refused, "; ".join(": ".join(filter(None, r)) for r in results))


def _verdict(headers: list[Line], rows: list[Line], accepted: int | None) -> str:
    said = "; ".join(line.reason for line in headers if line.reason and line.refused is not False)
    if not rows:
        whole = "the whole request was refused" if said else "the answer has no rows"
        return whole + f": {said}" * bool(said)
    marked, total = sum(bool(row.refused) for row in rows), counted(len(rows), "row")
    if accepted is None and any(row.refused is None for row in rows):
        verdict = f"{total}; the spec or the answer does not say which were refused"
    else:
        refused = marked if accepted is None else len(rows) - accepted
        verdict = f"{refused:,} of {total} refused"
        if refused != marked:
            verdict += f" by the header, but {marked:,} by the rows' codes: read each row's result"
    return verdict + f"; of the whole request it says: {said}" * bool(said)


def read_answer(schema: Schema, data: bytes) -> Answer:
    """Raises DecodeError."""
    message, texts, unread = delimited.read_document(schema, data)
    info = schema.records[type(message)]
    *heads, body = (getattr(message, holder.attribute) for holder in info.fields)
    lines = [_line(schema, *pair) for pair in zip((*heads, *body), texts, strict=True)]
    headers, rows = lines[: len(heads)], lines[len(heads) :]
    stated = (
        getattr(record, field.attribute)
        for record, line in zip(heads, headers, strict=True)
        for field in line.fields
        if field.role == "accepted"
    )
    accepted = next((n for n in stated if n is not None and 0 <= n <= len(rows)), None)
    if accepted in (0, len(rows)):
        # The header's count settles each row whose code does not.
        rows = [r._replace(refused=not accepted) if r.refused is None else r for r in rows]
    columns = schema.records[info.fields[-1].type].fields
    has_results = any(
        f.role == "codes" for each in (columns, *(h.fields for h in headers)) for f in each
    )
    verdict = _verdict(headers, rows, accepted) if has_results else ""
    remarks = [f"{fault}; the answer only repeats what was sent" for fault in unread]
    return Answer(info.name, headers, columns, rows, verdict, remarks)
