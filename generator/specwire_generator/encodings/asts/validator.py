"""What fixed-width text can hold. A price is held against its security as it is written."""

from ...model import Field, Kind
from ...targets.python.validators import Validator


class AstsValidator(Validator):
    def own_checks(self, field: Field, start: str) -> list[str]:
        if field.type.name == "time":
            return [f"check_time(check.add, {start})"]
        is_text = field.type.kind is Kind.TEXT and not field.enum
        return [f"check_text(check.add, {start})"] * (
            is_text and self.cls.record.sender == "client"
        )
