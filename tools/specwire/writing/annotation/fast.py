"""The walk of a FAST message's steps."""

from collections.abc import Generator, Iterator
from typing import Any

from specwire_generator.model.steps import Block, Step

from .spans import Path, Span, Stop, Walk

_MAX_DEPTH = 32


class FastWalk(Walk):
    """How many entries follow, and whether a mantissa does, may depend on earlier messages.

    Those facts come from the decoded message, and else from a fresh dictionary.
    """

    _previous: dict[int | None, Any]

    def _take(self) -> bytes:
        start = self._at
        end = next((at for at in range(start, len(self._data)) if self._data[at] & 0x80), None)
        if end is None:
            raise Stop
        self._at = end + 1
        return bytes(byte & 0x7F for byte in self._data[start : self._at])

    def _number(self, signed: bool, nullable: bool = False) -> int | None:
        digits = self._take()
        if len(digits) > 10:
            raise Stop
        value = -1 if signed and digits[0] & 0x40 else 0
        for digit in digits:
            value = value * 128 + digit
        return value if not nullable or value < 0 else None if value == 0 else value - 1

    def _presence_map(self, path: Path) -> Generator[Span, None, Iterator[bool]]:
        start = self._at
        bits = "".join(f"{digit:07b}" for digit in self._take())
        yield Span(start, self._at, (*path, "(presence map)"), bits)
        return (bit == "1" for bit in bits)

    def _wire(self, step: Step, nullable: bool, delta: bool) -> Any:
        if step.kind == "integer":
            return self._number(delta or step.signed, nullable)
        if step.kind == "decimal" or delta:
            first = self._number(True, nullable)
            if first is None or step.kind == "decimal":
                return None if first is None else f"{self._number(True)}E{first}"
            return f"{first}, {self._wire(step, False, False)}"
        if step.charset == "ascii":
            text = self._take()
            return None if nullable and text == b"\0" else text.lstrip(b"\0").decode()
        size = self._number(False, nullable)
        if size is None:
            return None
        self._at += size
        return self._data[self._at - size : self._at].decode(errors="backslashreplace")

    def _scalar(
        self, step: Step, bits: Iterator[bool], path: Path, secret: bool
    ) -> Generator[Span, None, Any]:
        start, operator = self._at, step.operator
        previous, note = self._previous.get(step.slot, step.initial), operator
        value: Any
        if operator == "constant":
            value = step.initial if not step.optional or next(bits, False) else None
        elif operator in ("", "delta") or next(bits, False):
            value = self._wire(step, step.optional, operator == "delta")
            note = operator if operator in ("delta", "tail") else ""
            if operator == "delta" and isinstance(value, int):
                value += previous or 0
        else:
            value = step.initial if operator == "default" else previous
            if operator == "increment" and step.slot in self._previous and value is not None:
                value += 1
        if operator in ("copy", "increment", "tail") or (operator == "delta" and value is not None):
            self._previous[step.slot] = value
        shown = "null" if value is None else self._named(step, value)
        yield Span(start, self._at, path, shown, secret, note)
        return value

    def _block(self, block: Block, bits: Iterator[bool], path: Path, known: Any) -> Iterator[Span]:
        for step in block.steps:
            here, inner = (*path, step.name), self._inner(step)
            value = None if known is None else known.get(step.name)
            if step.kind == "message":
                yield from self._message((*here, "fields"), value)
            elif inner and step.length:
                count = yield from self._scalar(step.length, bits, (*here, "(length)"), False)
                for index in range(count or 0 if known is None else len(value or ())):
                    yield from self._group(inner, (*here, index), value and value[index])
            elif inner:
                if not step.optional or next(bits, False):
                    yield from self._group(inner, here, value)
            elif step.parts:
                exponent, mantissa = step.parts
                sent = yield from self._scalar(exponent, bits, (*here, "(exponent)"), step.secret)
                if (sent if known is None else value) is not None:
                    yield from self._scalar(mantissa, bits, here, step.secret)
            else:
                yield from self._scalar(step, bits, here, step.secret)

    def _group(self, block: Block, path: Path, known: Any) -> Iterator[Span]:
        bits: Iterator[bool] = iter(())
        if block.mapped:
            bits = yield from self._presence_map(path)
        elif not block.steps:
            yield Span(self._at, self._at, path)
        yield from self._block(block, bits, path, known)

    def _message(self, path: Path, decoded: dict[str, Any] | None) -> Iterator[Span]:
        bits = yield from self._presence_map(path)
        start = self._at
        if next(bits, False):
            msgid = self._number(False)
            found = self._with_msgid(msgid)
            yield Span(start, self._at, (*path, "(template id)"), str(msgid))
        else:
            found = [m for m in self._steps.messages if decoded and m.name == decoded["message"]]
        if not found or len(path) > _MAX_DEPTH:
            raise Stop
        self.name = self.name or found[0].name
        yield from self._block(found[0], bits, path, decoded and decoded["fields"])

    def spans(self) -> Iterator[Span]:
        self._previous = {}
        if self._codec.has_preamble:
            self._at = 4
            yield Span(0, 4, ("(preamble)",), str(int.from_bytes(self._data[:4], "little")))
        yield from self._message((), self._decoded)
