"""Plans the slots and writers of FIX messages."""

from collections.abc import Iterator

from ...model import Field, Kind
from ...targets.python.classes import Class, Function, Package
from ...targets.python.codec import Codec
from .model import FixField
from .session_binding import plan as plan_session
from .session_binding import why_not

_REJECT = "3"
_REASON_TAG, _TEXT_TAG = 373, 58
_GATE_REASONS = {7100, 7101}


class FixCodec(Codec):
    SUPPORT = ("_fix_frame", "_fix_reader", "_fix_writer")
    IMPORTS = {
        "specwire_runtime.fix_values": ["FloodControl", "SystemFault", "parse_reject", "width_of"]
    }
    BINDINGS = (plan_session,)

    def __init__(self, package: Package) -> None:
        super().__init__(package)
        self.readers = [self._reader(cls) for cls in package.known]
        self.writers = [Function(cls, list(self._writer(cls))) for cls in package.known]
        self.reject = next(filter(None, map(self._reject, package.messages)), None)

    def notes(self) -> list[str]:
        return why_not(self.package)

    def exports(self) -> dict[str, list[str]]:
        if not self.reject:
            return {}
        return {
            "specwire_runtime.fix_values": ["FloodControl", "SystemFault"],
            ".decoding": ["reject_details"],
        }

    @staticmethod
    def _reject(cls: Class) -> tuple[str, str, str] | None:
        """The class and the two attributes of a Reject that can carry the gate's own reasons."""
        by_tag = {attribute.field.tag: attribute for attribute in cls.own}
        reason, text = by_tag.get(_REASON_TAG), by_tag.get(_TEXT_TAG)
        if cls.record.msgid == _REJECT and reason and text and reason.field.enum:
            if _GATE_REASONS <= {member.value for member in reason.field.enum.members}:
                return cls.name, reason.name, text.name
        return None

    def _reader(self, cls: Class) -> Function:
        """`lines` are the slots: one for each attribute, then the lengths of data fields."""
        function = Function(cls, [self._slot(attribute.field) for attribute in cls.own])
        for index, attribute in enumerate(cls.own):
            function.arguments.append((attribute.name, f"values[{index}]"))
            if length := attribute.field.parts.get("length"):
                function.lines.append(f"Slot({length.tag}, {length.name!r}, LENGTH, optional=True)")
        return function

    def _slot(self, field: Field) -> str:
        kind = "TIME_OR_DATE" if FixField.of(field).or_date else field.type.kind.name
        arguments = [str(field.tag), repr(field.name), kind]
        arguments += ["optional=True"] * field.optional
        if field.enum and not field.multiple:
            arguments.append(f"members={self.package.enums[field.enum].lookup}")
        if field.record:
            arguments.append(f"group=_LAYOUT_{self.package.stem(field).upper()}")
        if field.parts:
            arguments.append(f"length_tag={field.parts['length'].tag}")
        return f"Slot({', '.join(arguments)})"

    def _writer(self, cls: Class) -> Iterator[str]:
        trailer = [attribute for attribute in cls.own if attribute.field.role == "trailer"]
        for attribute in cls.own:
            if attribute not in trailer:
                yield from self._write(attribute.field, attribute.name)
        yield "out.unknown(value.unknown)"
        for attribute in trailer:
            yield from self._write(attribute.field, attribute.name)

    def _write(self, field: Field, name: str) -> Iterator[str]:
        kind, start = field.type.kind, f'b"{field.tag}=", value.{name}'
        if field.record:
            yield f'out.count(b"{field.tag}=", value.{name}, {field.optional})'
            yield f"for {name}_entry in value.{name}:"
            yield f"    _write_{self.package.stem(field)}(out, {name}_entry)"
        elif kind is Kind.BYTES:
            yield f'out.data(b"{field.parts["length"].tag}=", {start})'
        elif kind is Kind.DECIMAL:
            yield f"out.decimal({start}, {-field.type.exponents[0]})"
        elif kind is Kind.TIME:
            field = FixField.of(field)
            yield f"out.time({start}, {field.digits}{', True' * field.micros})"
        elif digits := FixField.of(field).digits:
            yield f"out.padded({start}, {digits})"
        else:
            yield f"out.{kind}({start})"
