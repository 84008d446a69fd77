"""The walk of a binary or SBE message's steps."""

import struct
from collections.abc import Iterator
from decimal import Decimal

from specwire_generator.model.steps import Block, Step

from .spans import Path, Span, Stop, Walk


class FixedWalk(Walk):
    _version = 0

    def _unpack(self, layout: str, octets: bytes) -> tuple[int | float, ...]:
        return struct.unpack("<>"[self._steps.big_endian] + layout, octets)

    def _number(self, step: Step, at: int) -> int:
        if isinstance(step.constant, int):
            return step.constant
        end = at + step.size - abs(step.exponent_sign)
        if end > len(self._data):
            raise Stop
        octets = self._data[at:end]
        return int.from_bytes(
            octets, "big" if self._steps.big_endian else "little", signed=step.signed
        )

    def _by_role(self, header: Block, at: int) -> dict[str, int]:
        return {s.role: self._number(s, at + s.offset) for s in header.steps if s.role}

    def _text(self, step: Step, start: int, end: int) -> str:
        octets = self._data[start:end]
        if end > len(self._data):
            return ""
        if step.null and not step.fixed_count and octets.startswith(step.null):
            return "null"
        if step.kind == "bytes":
            return ""
        if step.kind == "text":
            if not step.spaces and not step.variable:
                octets = octets.partition(b"\0")[0]
            text = octets.decode(step.charset, "backslashreplace")
            if step.spaces:
                text = text.strip(" ") or text[:1] * bool(step.enum)
            return self._named(step, text)
        if step.kind == "float":
            return str(self._unpack("fd"[step.size == 8], octets)[0])
        number = self._number(step, start)
        if step.kind != "decimal":
            return self._named(step, number)
        exponents = {0: step.exponent, 1: int.from_bytes(octets[-1:], signed=True), -1: -octets[-1]}
        return f"{Decimal(f'{number}E{exponents[step.exponent_sign]}'):f}"

    def _span(self, step: Step, start: int, size: int, path: Path) -> Span:
        text = self._text(step, start, start + size)
        return Span(start, start + size, path, text, step.secret, reserved=step.reserved)

    def _value(self, step: Step, at: int, path: Path) -> Iterator[Span]:
        inner = self._inner(step)
        if inner and not step.secret:
            yield from self._block(inner, at, inner.size, path)
        else:
            yield self._span(step, at, step.size, path)

    def _block(self, block: Block, start: int, length: int, path: Path) -> Iterator[Span]:
        for step in block.steps:
            at, here = start + step.offset, (*path, step.name)
            if step.offset >= length or at >= len(self._data):
                continue
            if step.trailing:
                if self._steps.wire == "binary":
                    yield from self._pointer(step, at, here)
            elif step.size and step.fixed_count:
                for index in range(step.fixed_count):
                    yield from self._value(step, at + index * step.size, (*here, index))
            elif step.size:
                yield from self._value(step, at, here)

    def _pointer(self, step: Step, at: int, path: Path) -> Iterator[Span]:
        offset, count = map(int, self._unpack("hh", self._data[at : at + 4].ljust(4, b"\0")))
        yield Span(at, at + 2, (*path, "(offset)"), str(offset))
        yield Span(at + 2, at + 4, (*path, "(count)"), str(count))
        if offset < 4 or count <= 0 or at + offset + count * step.size > len(self._data):
            return
        if step.variable:
            yield self._span(step, at + offset, count, path)
        else:
            for index in range(count):
                yield from self._value(step, at + offset + index * step.size, (*path, index))

    def _entry(self, block: Block, head: dict[str, int], path: Path) -> Iterator[Span]:
        """An SBE block at the cursor, and then its groups and data. `head` is its header."""
        yield from self._block(block, self._at, head["size"], path)
        self._at += max(head["size"], 0)
        sent = [step for step in block.steps if step.trailing and step.since <= self._version]
        data = sum(step.variable for step in sent)
        # What follows a group or data that the spec lacks is shown as plain bytes.
        newer_groups = head.get("groups", 0) > len(sent) - data
        for step in sent:
            at, here, inner = self._at, (*path, step.name), self._inner(step)
            if inner and step.header is not None:
                header = self._steps.blocks[step.header]
                yield from self._block(header, at, header.size, here)
                group = self._by_role(header, at)
                self._at += header.size
                for index in range(min(group["count"], len(self._data) - at)):
                    yield from self._entry(inner, group, (*here, index))
            elif newer_groups:
                raise Stop
            elif step.length:
                yield self._span(step.length, at, step.length.size, (*here, "(length)"))
                size = self._number(step.length, at)
                yield self._span(step, at + step.length.size, size, here)
                self._at += step.length.size + size
        if newer_groups or head.get("data", 0) > data:
            raise Stop

    def spans(self) -> Iterator[Span]:
        assert self._steps.frame is not None
        frame = self._steps.blocks[self._steps.frame]
        yield from self._block(frame, 0, frame.size, ("(frame)",))
        head, slot = self._by_role(frame, 0), frame.by_role("msgid")
        msgid: int | str = head["msgid"]
        if slot and slot.kind == "text":
            msgid = self._data[slot.offset :][: slot.size].decode("latin-1").rstrip(" \0")
        for block in self._with_msgid(msgid)[:1]:
            self.name, self._at = block.name, frame.size
            self._version = head.get("version", 1 << 64)
            if self._steps.wire == "sbe":
                yield from self._entry(block, head, ())
            else:
                yield from self._block(block, frame.size, block.size, ())
