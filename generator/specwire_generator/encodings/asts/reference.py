"""The columns and notes of ASTS tables and transactions in the reference."""

from ...model import Field, Record
from ...targets.reference.sections import Reference
from .model import UPDATES, AstsField, AstsRecord

_NOTES = {
    "count": "the length of the lists",
    "decimals": "scales prices",
    "price": "has at most its security's DECIMALS",
}


class AstsReference(Reference):
    POSITION = ("Number",)
    HAS_TAGS = False

    def position(self, field: Field) -> list[str]:
        owner = next(message for message in self.protocol.messages if field in message.fields)
        return [str(owner.fields.index(field))]

    def own_notes(self, field: Field) -> list[str]:
        notes = [_NOTES.get(field.role, "")] + ["HHMMSS"] * (field.type.name == "time")
        notes += ["scaled by its security's DECIMALS"] * field.type.name.startswith("price")
        return notes + ["a null may be sent as #"] * AstsField.of(field).short_null

    def layout_facts(self, record: Record) -> list[str]:
        sized = not any(field.repeated for field in record.fields)
        return [f"{sum(field.size for field in record.fields)} characters"] * sized

    def behaviour_facts(self, record: Record) -> list[str]:
        record = AstsRecord.of(record)
        facts = [*super().behaviour_facts(record), UPDATES.get(record.updates, "")]
        facts += ["gives its contents once in a connection"] * record.once
        return facts + [f"system {record.system}"] * bool(record.system)
