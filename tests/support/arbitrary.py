"""Random messages for any protocol, with values at the edges of their types."""

import datetime
from decimal import Decimal

from specwire_generator.encodings.delimited.model import DelimitedField
from specwire_generator.encodings.fast.model import FastField
from specwire_generator.model import Kind
from specwire_generator.targets.python.classes import plan_package
from specwire_generator.targets.python.validators import wire_bounds


def _operator(field):
    return field.operator.name if isinstance(field, FastField) and field.operator else ""


class Arbitrary:
    """Each field is valid on its own; rules across fields may be broken."""

    def __init__(self, package, protocol):
        self.package, self.protocol, self.plan = package, protocol, plan_package(protocol)

    def message(self, rng, record=None, depth=0):
        record = record or rng.choice(self.protocol.messages)
        cls = self.plan.classes[record]
        values = {a.name: self._field(rng, a.field, depth) for a in cls.own if not a.constant}
        return getattr(self.package, cls.name)(**values)

    def _field(self, rng, field, depth):
        if not field.repeated:
            return None if field.optional and rng.random() < 0.3 else self._value(rng, field, depth)
        if field.optional and self.protocol.encoding.name == "fast" and rng.random() < 0.3:
            return None
        count = field.count or rng.randint(*(field.entries or (0, 3)))
        entries = [self._value(rng, field, depth) for _ in range(count)]
        if self.protocol.encoding.name == "fix":
            first = self.plan.classes[field.record].own[0]
            entries = [entry for entry in entries if getattr(entry, first.name) not in (None, [])]
        return entries

    def _value(self, rng, field, depth):
        kind = field.type.kind
        if field.record:
            return self.message(rng, field.record, depth)
        if kind is Kind.MESSAGE:
            flat = [
                m for m in self.protocol.messages if all(f.type.kind is not kind for f in m.fields)
            ]
            return self.message(rng, rng.choice(flat) if depth > 1 else None, depth + 1)
        if _operator(field) == "constant":
            return field.operator.initial
        if field.enum:
            value = rng.choice(field.values or [member.value for member in field.enum.members])
            if field.enum.flags:
                value = field.enum.mask & rng.getrandbits(64)
            enum = getattr(self.package, self.plan.enums[field.enum].name)
            return value if field.multiple else enum(value)
        if kind is Kind.INTEGER and field.values:
            return rng.choice(field.values)
        if kind in (Kind.INTEGER, Kind.TIME):
            return self._integer(rng, *wire_bounds(field))
        if kind is Kind.DECIMAL and getattr(field, "width", 0):
            return Decimal(f"{rng.randrange(10 ** (field.width - 2))}E-{rng.randint(0, 4)}")
        if kind is Kind.DECIMAL:
            exponent = field.fixed_exponent
            exponent = rng.randint(*field.type.exponents) if exponent is None else exponent
            return Decimal(f"{self._integer(rng, *wire_bounds(field))}E{exponent}")
        if kind is Kind.TEXT:
            return self._text(rng, field)
        if kind is Kind.BYTES:
            return rng.randbytes(field.type.size or self._length(rng, field, 1))
        if kind is Kind.DATE:
            return datetime.date(2000, 1, 1) + datetime.timedelta(rng.randint(0, 36000))
        return rng.random() < 0.5 if kind is Kind.BOOLEAN else rng.randint(-9999, 9999) / 8

    @staticmethod
    def _integer(rng, low, high):
        near_a_byte = rng.choice([1, -1]) * (1 << rng.randint(0, 64)) + rng.randint(-1, 1)
        value = rng.choice([low, high, rng.randint(0, 3), near_a_byte, rng.randint(low, high)])
        return min(max(value, low), high)

    @staticmethod
    def _length(rng, field, least):
        # The tail operator cannot shorten a value.
        if _operator(field) == "tail":
            return 4
        limit = min(field.type.length or 12, 140)
        return rng.choice([limit, rng.randint(least, limit)])

    def _text(self, rng, field):
        if isinstance(field, DelimitedField) and field.format:
            return "192.0.2.0/24"
        may_be_empty = self.protocol.encoding.name in ("binary", "fast")
        size = self._length(rng, field, 0 if may_be_empty else 1)
        letters = "AB1" if field.pattern or _operator(field) else "AZaz09=|'\\_"
        wide = field.type.charset in ("utf-8", "cp1251") and not _operator(field)
        text = "".join(rng.choice(letters + "Яё" * wide) for _ in range(size))
        return (
            text.encode(field.type.charset)[:size].decode(field.type.charset, "ignore")
            or "A" * size
        )
