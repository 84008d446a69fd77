"""The bytes of a Plaza II record, and of the heading before it if it has one."""

from collections.abc import Iterator

from .spans import Span, Stop, Walk


class Plaza2Walk(Walk):
    def spans(self) -> Iterator[Span]:
        data, blocks = self._data, {block.name: block for block in self._steps.blocks}
        self.name = data.partition(b"\0")[0].decode("latin-1")
        at = end = len(self.name) + 5
        if self.name in blocks:
            size, nulls = (int.from_bytes(data[n : n + 2], "little") for n in (at - 4, at - 2))
            end += size
            yield Span(0, at - 4, ("heading", "name"), self.name)
            yield Span(at - 4, at - 2, ("heading", "size"), str(size))
            yield Span(at - 2, at, ("heading", "nulls"), str(nulls))
            yield from [Span(end, end + nulls, ("_nulls",))] * bool(nulls)
        else:
            self.name, at, end = self._decoded["message"] if self._decoded else "", 0, len(data)
        if self.name not in blocks:
            raise Stop
        done = at
        for step in blocks[self.name].steps:
            start = at + step.offset
            yield from [Span(done, start, ("(padding)",), reserved=True)] * (done < start)
            done = start + step.size
            yield Span(start, done, (step.name,), secret=step.secret)
        yield from [Span(done, end, ("(padding)",), reserved=True)] * (done < end)
