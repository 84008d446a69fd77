"""What an exchange's answer says of a request and of each of its rows."""

from typing import Any, NamedTuple

from specwire_runtime import DecodeError, delimited
from specwire_runtime.schema import MASK, FieldInfo, Schema

from ..capture.tally import counted


class Line(NamedTuple):
    fields: tuple[FieldInfo, ...]
    texts: list[str]
    refused: bool | None
    """None where the answer does not tell."""
    reason: str

    @property
    def masked(self) -> list[str]:
        return [MASK if f.secret and t else t for f, t in zip(self.fields, self.texts, strict=True)]

    @property
    def status(self) -> str:
        return {True: "refused", False: "accepted", None: "unknown"}[self.refused]


class Answer(NamedTuple):
    name: str
    headers: list[Line]
    columns: tuple[FieldInfo, ...]
    rows: list[Line]
    verdict: str
    """Empty for a file that has no results."""
    remarks: list[str]
    faults: list[str]
    """What is wrong with the file itself, such as lost rows."""
    is_typed: bool
    """Whether it is whole, and of a type that the spec names."""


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


def _partial_verdict(headers: list[Line], rows: list[Line]) -> str:
    """Of a file whose header does not describe it."""
    refused = sum(bool(row.refused) for row in rows)
    parts = [f"the answer is damaged; it has {counted(len(rows), 'row')}, {refused:,} refused"]
    stated, accepted = _stated(headers, "count"), _stated(headers, "accepted")
    if stated and accepted is not None and accepted <= stated:
        parts.append(f"its header says {stated - accepted:,} of {stated:,} refused")
    return "; ".join(parts + [line.reason for line in headers if line.refused])


def _stated(headers: list[Line], role: str) -> int | None:
    pairs = (pair for line in headers for pair in zip(line.fields, line.texts, strict=True))
    texts = (text for field, text in pairs if field.role == role)
    return next((int(text) for text in texts if text.isdecimal() and len(text) < 20), None)


def read_answer(schema: Schema, data: bytes) -> Answer | None:
    """As much of it as there is. None if it is no registration file, or a request with faults."""
    try:
        file = delimited.read_document(schema, data)
    except DecodeError:
        return None
    info = schema.records[type(file.message)]
    *heads, body = (getattr(file.message, holder.attribute) for holder in info.fields)
    lines = [_line(schema, *pair) for pair in zip((*heads, *body), file.lines, strict=True)]
    headers, rows = lines[: len(heads)], lines[len(heads) :]
    columns = schema.records[info.fields[-1].type].fields
    if not any(f.role == "codes" for each in (columns, *(h.fields for h in headers)) for f in each):
        return None if file.faults else Answer(info.name, headers, columns, rows, "", [], [], True)
    remarks = [f"{fault}; the answer only repeats what was sent" for fault in file.unread]
    if file.name != info.name:
        remarks += [f"{file.name} answers a request of no known type; only its results are read"]
    if file.ends_midline:
        remarks.append("the file ends in the middle of a line, whose result may be cut short")
    accepted = _stated(headers, "accepted")
    if file.faults or (accepted or 0) > len(rows):
        accepted = None
    if accepted in (0, len(rows)):
        # The header's count settles each row whose code does not.
        rows = [r._replace(refused=not accepted) if r.refused is None else r for r in rows]
    verdict = _partial_verdict(headers, rows) if file.faults else _verdict(headers, rows, accepted)
    faults, is_typed = list(map(str, file.faults)), file.name == info.name and not file.faults
    return Answer(file.name, headers, columns, rows, verdict, remarks, faults, is_typed)
