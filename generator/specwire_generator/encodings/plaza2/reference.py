"""The columns and notes of Plaza II records in the reference."""

from ...model import Field, Record, describe
from ..fixed.reference import FixedReference
from .model import Plaza2Field, Plaza2Record, is_calendar_time, is_decimal_text


class Plaza2Reference(FixedReference):
    HAS_TAGS = False

    def own_notes(self, field: Field) -> list[str]:
        default = Plaza2Field.of(field).default
        notes = [f"default {describe.show(default)}"] * (default is not None)
        notes += ["a decimal, sent as text"] * is_decimal_text(field)
        return notes + ["sent as Moscow time"] * is_calendar_time(field)

    def behaviour_facts(self, record: Record) -> list[str]:
        names = {message.msgid: message.name for message in self.protocol.messages}
        replies = [names.get(msgid, str(msgid)) for msgid in Plaza2Record.of(record).replies]
        return super().behaviour_facts(record) + [f"answered by {', '.join(replies)}"] * bool(
            replies
        )
