"""What a Plaza II record can hold."""

from ...targets.python.validators import Validator


class Plaza2Validator(Validator):
    TEXT_STYLE = "PADDED"

    def nothing(self, name: str, value: str) -> list[str]:
        return [f"check.data({name}, {value}, 0, {len(self.cls.record.fields)})"]
