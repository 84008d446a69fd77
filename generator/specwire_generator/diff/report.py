"""Changes as JSON, release notes and GitHub annotations."""

import json
from itertools import groupby

from ..targets.markdown import escape
from .changes import Change, Level

_HEADINGS = {
    Level.wire: "Breaks on the wire",
    Level.api: "Breaks Python code",
    Level.compatible: "Compatible",
}
_ANNOTATIONS = {Level.wire: "error", Level.api: "warning", Level.compatible: "notice"}


def _some(names: list[str], most: int) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def details(change: Change, most: int = 3) -> str:
    """The change's text, with what it reaches and what it shifts."""
    parts = [change.text]
    if change.messages and change.messages != [change.message]:
        parts.append(f"in {_some(change.messages, most)}")
    if change.also:
        parts.append(f"also {_some(change.also, most)}")
    if change.shifted:
        own = [name.removeprefix(f"{change.message}.") for name in change.shifted]
        parts.append(f"shifts {_some(own, most)}")
    return "; ".join(parts)


def summary(changes: list[Change]) -> str:
    counts = (f"{sum(c.level is level for c in changes)} {level.name}" for level in _HEADINGS)
    waived = sum(change.waived for change in changes)
    return ", ".join(counts) + f" ({waived} waived)" * bool(waived) if changes else "no changes"


def as_json(changes: list[Change], old: str, new: str) -> str:
    rows = [
        {
            "rule": change.rule,
            "level": change.level.name,
            "message": change.message,
            "field": change.field or None,
            "old": change.old,
            "new": change.new,
            "text": change.text,
            "messages": change.messages,
            "shifted": change.shifted,
            "file": change.place.file,
            "line": change.place.line,
            "column": change.place.column,
            "waived": change.waived,
            "also": change.also,
        }
        for change in changes
    ]
    return (
        json.dumps({"old": old, "new": new, "changes": rows}, ensure_ascii=False, indent=2) + "\n"
    )


def as_markdown(changes: list[Change], old: str, new: str) -> str:
    lines = [f"# {escape(old)} to {escape(new)}", "", f"{summary(changes).capitalize()}."]
    for level, of_level in groupby(changes, lambda change: change.level):
        lines += ["", f"## {_HEADINGS[level]}", ""]
        holders: dict[str, list[str]] = {}
        for change in of_level:
            field = f"{escape(change.field)}: " * bool(change.field)
            note = (
                f"{field}{escape(details(change, 8))} (`{change.rule}`{', waived' * change.waived})"
            )
            holders.setdefault(change.message, []).append(note)
        for holder, notes in holders.items():
            lines.append(f"- **{escape(holder)}**" + f": {notes[0]}" * (len(notes) == 1))
            lines += [f"  - {note}" for note in notes if len(notes) > 1]
    return "\n".join(lines) + "\n"


def _command_text(text: str, special: str = "") -> str:
    return "".join(f"%{ord(c):02X}" if c in f"%\r\n{special}" else c for c in text)


def as_github(changes: list[Change], old: str, new: str) -> str:
    lines = []
    for change in changes:
        kind, place = "notice" if change.waived else _ANNOTATIONS[change.level], change.place
        where = f"file={_command_text(place.file, ':,')},line={place.line},col={place.column}"
        text = _command_text(f"{change.where}: {details(change)}")
        lines.append(f"::{kind} {where},title={change.level.name} {change.rule}::{text}\n")
    return "".join(lines)
