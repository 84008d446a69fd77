"""Which changes break the wire of a fixed layout."""

from ...diff.changes import Level
from ...diff.wire_rules import Pair, WireRules
from ...model import Field, Kind, describe
from .model import FixedField


def _zero_is_null(field: FixedField) -> bool:
    if field.null_number is not None or field.null_bytes is None:
        return field.null_number == 0
    return not any(field.null_bytes[: field.null_size])


def _takes_zeros(field: Field) -> bool:
    """Whether bytes that are all zero are a value that the field allows."""
    if field.record:
        return all(f.reserved or not f.size or _takes_zeros(f) for f in field.record.fields)
    zero = "" if field.type.kind is Kind.TEXT else 0
    allowed = field.values or [m.value for m in (field.enum.members if field.enum else ())]
    if field.type.spaces or (
        allowed and zero not in allowed and not (field.enum and field.enum.flags)
    ):
        return field.null_number == 0
    return (field.low or 0) <= 0 <= (field.high or 0) or field.null_number == 0


class FixedRules(WireRules):
    FIXED_OFFSETS = True

    @staticmethod
    def frame_field(field: Field) -> str:
        field = FixedField.of(field)
        name = "reserved" if field.reserved else field.role or field.name
        facts = [name, describe.wire_type(field)]
        facts += [f"counting {field.counts}"] * (field.counts not in ("", "body"))
        facts += [f"always {describe.show(field.constant)}"] * (field.constant is not None)
        return " ".join(facts + describe.limits(field))

    def old_client_omits(self, field: Field) -> bool:
        """Whether a receiver can tell that an old client did not send the new field."""
        return False

    def addition(self, pair: Pair, field: Field) -> tuple[Level, str]:
        """What it shifts, and the new size, are judged afterwards."""
        field, end = FixedField.of(field), field.offset + field.size
        taken = any(f.offset < end and field.offset < f.offset + f.size for f in pair.before)
        in_padding = field.size and end <= pair.old.size and not taken
        if in_padding and pair.reach.sent and not self.old_client_omits(field):
            if field.optional and not _zero_is_null(field):
                return Level.wire, "an old client sends zeros here, which are a value and not null"
            if not field.optional and not _takes_zeros(field):
                return Level.wire, "an old client sends zeros here, which the field does not take"
        return Level.api if pair.reach.sent and not field.optional else Level.compatible, ""
