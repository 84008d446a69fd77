"""Lays out the plain lines of a module as black would, so that black and `ast` see only the rest.

Nine lines in ten of a large package are one call, annotation or assignment. Each run of them is
set aside behind a placeholder, and put back at the end. A line of any other shape stays.
"""

import keyword
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

LINE_LENGTH = 100

_TEXT = r"[ !#-&(-\[\]-~]*"
_STRING = re.compile(rf"""'({_TEXT})'|"({_TEXT})\"""")
_WORD = rf"(?!(?:{'|'.join(k for k in keyword.kwlist if k.islower())})\b)[A-Za-z_]\w*+"
_NAME = rf"{_WORD}(?:\.\w++)*+"
_ATOM = rf'(?:b?"{_TEXT}"|-?[0-9]++|{_NAME}(?:\[[\w.]++\])?)'
_LEAF = rf"(?:{_NAME}\({_ATOM}(?:, {_ATOM})*\)|\({_ATOM}(?:, {_ATOM})+\)|{_ATOM})"
_ARGUMENT = rf"(?:\w++=)?(?:{_NAME}\({_LEAF}(?:, (?:\w++=)?{_LEAF})+\)|{_LEAF})"
_TYPED = rf"{_WORD}: {_ATOM}(?: \| None)?"
_CALL = re.compile(rf"({_NAME}\()({_ARGUMENT}(?:, {_ARGUMENT})*)(\),?)", re.A)
_TUPLE = re.compile(rf"(\()({_ATOM}(?:, {_ATOM})+)(\),)", re.A)
_STORED = re.compile(r"(self\.\w+ = )(\w+|\[\] if \w+ is None else \w+)", re.A)
_ARGUMENTS = re.compile(rf"({_ARGUMENT})(?:, |\Z)", re.A)
_OTHER = re.compile(
    rf"{_TYPED}(?: = {_ATOM})?,?|(?:\w++=)?{_ATOM},"
    rf"|{_NAME} = (?:{_ATOM}|\[\] if \w+ is None else \w+)|for {_WORD} in {_NAME}:",
    re.A,
)
_READ = re.compile(r"(?<![\w.])[A-Za-z_]\w*+(?![=:]| = )")
_NAMED = re.compile(r" *\w+(?::[^=]*)?=")
_PLACEHOLDER = re.compile(r"^( *)_set_aside_(\d+)_(?:=0)?,?$", re.M)


@lru_cache(maxsize=1 << 17)
def _laid_out(line: str) -> str | None:
    """What black makes of the line, or None if that is not plain to see."""
    code = line.lstrip(" ")
    indent = line[: len(line) - len(code)]
    if "'" in code:
        if "\\" in code:
            return None
        code = _STRING.sub(lambda match: f'"{match[1] or match[2] or ""}"', code)
    call = _CALL.fullmatch(code)
    if len(line) <= LINE_LENGTH:
        return indent + code if call or _OTHER.fullmatch(code) else None
    if call:
        lines = list(_broken(indent, code))
    elif stored := _STORED.fullmatch(code):
        parts = [stored[2]]
        if len(indent + stored[2]) + 4 > LINE_LENGTH:
            parts = re.split(" (?=if |else )", stored[2])
        lines = [f"{indent}{stored[1]}(", *(f"{indent}    {part}" for part in parts), f"{indent})"]
    else:
        return None
    return "\n".join(lines) if max(map(len, lines)) <= LINE_LENGTH else None


def _broken(indent: str, code: str) -> Iterator[str]:
    """A call's arguments share one line if they fit; a tuple's items never do."""
    call = _CALL.fullmatch(code) or _TUPLE.fullmatch(code)
    if len(indent + code) <= LINE_LENGTH or not call:
        yield indent + code
        return
    yield indent + call[1]
    if call[1] != "(" and len(indent + call[2]) + 4 <= LINE_LENGTH:
        yield f"{indent}    {call[2]}"
    else:
        arguments = _ARGUMENTS.findall(call[2])
        for argument in arguments:
            yield from _broken(f"{indent}    ", argument + "," * (len(arguments) > 1))
    yield indent + call[3]


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip(" "))


@dataclass
class Condensed:
    skeleton: str = ""
    runs: list[list[str]] = field(default_factory=list)

    def names_read(self) -> set[str]:
        """Those that the lines set aside use."""
        text = "\n".join({line for run in self.runs for line in run})
        return set(_READ.findall(_STRING.sub("", text)))

    def expand(self, skeleton: str) -> str | None:
        """The lines put back; None if a formatter has moved one, so that it might break anew."""
        kept = 0

        def restore(match: re.Match[str]) -> str:
            nonlocal kept
            run = self.runs[int(match[2])]
            kept += len(match[1]) == _indent(run[0])
            return "\n".join(run)

        text = _PLACEHOLDER.sub(restore, skeleton)
        return text if kept == len(self.runs) else None


class _Condenser:
    def __init__(self, source: str) -> None:
        self._lines = [*source.split("\n"), "", ""]
        self._kept: list[str] = []
        self.result = Condensed()
        at, in_docstring = 0, False
        while at < len(self._lines) - 2:
            line = self._lines[at]
            if in_docstring or line.count('"""') % 2:
                in_docstring ^= bool(line.count('"""') % 2)
                self._kept.append(line)
                at += 1
            else:
                at = self._elements(at) if line.endswith(",") else self._statements(at)
        self.result.skeleton = "\n".join(self._kept)

    def _set_aside(self, run: list[str], ending: str) -> None:
        name = f"_set_aside_{len(self.result.runs)}_"
        self._kept.append(" " * _indent(run[0]) + name + ending)
        self.result.runs.append(run)

    def _statements(self, start: int) -> int:
        lines, at, run = self._lines, start, []
        depth = _indent(lines[start])
        while (
            _indent(line := lines[at]) == depth and line[-1:] != "," and (text := _laid_out(line))
        ):
            if line.endswith(":"):
                body = _laid_out(lines[at + 1])
                if not body or body[-1] in ":," or _indent(lines[at + 2]) > depth:
                    break
                if not lines[at + 2] and _indent(lines[min(at + 3, len(lines) - 1)]) > depth:
                    break
                text, at = f"{text}\n{body}", at + 1
            run.append(text)
            at += 1
        # A lone line may be the inside of a bracket; two in a row cannot.
        if len(run) < 2 or depth % 4:
            self._kept += lines[start : max(at, start + 1)]
            return max(at, start + 1)
        self._set_aside(run, "")
        return at

    def _elements(self, start: int) -> int:
        """Those that fill a bracket. Their last comma has black keep each on its own line."""
        lines, end = self._lines, start
        depth = _indent(lines[start])
        while lines[end].endswith(",") and _indent(lines[end]) == depth and '"""' not in lines[end]:
            end += 1
        closed = _indent(lines[end]) < depth and lines[end].lstrip().startswith((")", "]"))
        if end - start < 3 or not closed or not lines[start - 1].endswith(("(", "[")):
            self._kept += lines[start : max(end, start + 1)]
            return max(end, start + 1)
        self._kept.append(lines[start])
        run: list[str] = []
        for line in lines[start + 1 : end + 1]:
            if _indent(line) == depth and (text := _laid_out(line)):
                run.append(text)
                continue
            if run:
                # After a keyword argument or a default, a placeholder needs a value too.
                named = _NAMED.match(self._kept[-1]) is not None
                self._set_aside(run, "=0," if named else ",")
            self._kept.append(line)
            run = []
        return end + 1


def condense(source: str) -> Condensed:
    return Condensed(source) if "_set_aside_" in source else _Condenser(source).result
