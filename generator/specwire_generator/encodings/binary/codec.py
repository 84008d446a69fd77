"""Plans the codec of fixed-offset binary messages."""

from collections.abc import Iterator

from ...model import Field
from ...targets.python.classes import Class, Function, Package
from ..fixed.codec import FixedCodec, plus
from ..fixed.model import included
from .spb_binding import plan as plan_spb


class BinaryCodec(FixedCodec):
    SUPPORT = ("_fixed", "_binary")
    BINDINGS = (plan_spb,)

    def __init__(self, package: Package) -> None:
        super().__init__(package)
        unknown = package.classes[package.unknown[-1]]
        self.head = self.frame_reads("start")
        self.included = included(self.frame)
        self.readers = [self._reader(cls) for cls in package.known]
        self.writers = [Function(cls, list(self._writer(cls))) for cls in package.known]
        self.group_writers = [
            Function(cls, list(self._groups(cls, "at", 0)))
            for cls in package.known
            if cls.record.dynamic and not cls.is_message
        ]
        self.unknown_arguments = self.frame_arguments(unknown)
        by_role = {"size": plus("len(value.body)", self.included), "msgid": "value.msgid"}
        self.unknown_frame = list(self.write_frame(unknown, by_role))

    def _reader(self, cls: Class) -> Function:
        record = cls.record
        function = Function(cls, [], [(a.name, self._value(cls, a.field)) for a in cls.own])
        if cls.is_message:
            function.lines = [
                f"at = start + {self.frame.size}",
                f"need_block(at, end, {record.size})",
            ]
            function.arguments += self.frame_arguments(cls)
            rest = plus("at", record.size)
            if record.dynamic:
                function.lines.append(f"groups = Groups(data, {rest}, end, {self.order!r})")
                function.arguments += [("unknown", "groups.before()")]
                function.arguments += [("unknown_tail", "groups.after()")]
            else:
                function.arguments += [("unknown", f"surplus(data, {rest}, end)")]
        return function

    def _value(self, cls: Class, field: Field) -> str:
        pair, label = plus("at", field.offset), cls.label(field)
        if field.variable:
            return f"groups.text({pair}, {label})"
        if field.repeated:
            entries = f"groups.entries({pair}, {field.entry_size}, {label})"
            return f"[{self.read(cls, field, 'entry')} for entry in {entries}]"
        return self.read(cls, field, "at", field.offset)

    def _writer(self, cls: Class) -> Iterator[str]:
        record = cls.record
        if cls.is_message:
            size = "0" if record.dynamic else f"{record.size + self.included} + len(value.unknown)"
            yield from self.write_frame(cls, {"size": size, "msgid": repr(record.msgid)})
        for field in record.fields:
            if field.reserved or field.trailing:
                yield f"write_zeros(out, {field.size})"
            else:
                yield from self.write(field, cls.value(field))
        if cls.is_message:
            yield "out.write(value.unknown)"
        if cls.is_message and record.dynamic:
            yield from self._groups(cls, "", self.frame.size)
            yield "out.write(value.unknown_tail)"
            yield from self.patch_size("size")

    def _groups(self, cls: Class, base: str, start: int) -> Iterator[str]:
        """Append each group's entries, then what those entries point at."""
        for attribute in cls.own:
            field, value = attribute.field, f"value.{attribute.name}"
            at = plus(base, field.offset) if base else str(start + field.offset)
            nested = field.record and field.record.dynamic
            if field.variable:
                yield f"write_characters(out, {at}, {value}, {self.order!r})"
            elif field.repeated:
                entry = f"{attribute.name}_entry"
                yield f"{'first = ' * bool(nested)}point(out, {at}, len({value}), {self.order!r})"
                yield f"for {entry} in {value}:"
                yield from (f"    {line}" for line in self.write(field, entry))
                if nested:
                    yield f"for index, {entry} in enumerate({value}):"
                    at = f"first + index * {field.entry_size}"
                    yield f"    _groups_of_{self.package.stem(field)}(out, {entry}, {at})"
            elif nested:
                yield f"_groups_of_{self.package.stem(field)}(out, {value}, {at})"
