"""Which changes to an interface break a client.

The client reads and writes by the structure that the server reports, and finds fields by name. So
a new field, another order or another width breaks nothing, unless a request must fill the field.
"""

from collections.abc import Hashable, Iterable

from ...diff.changes import Finding, Level, wire_if
from ...diff.wire_rules import Pair, TextRules
from ...model import Field, Record
from ...targets.python.usage import Reach
from .model import AstsRecord


class AstsRules(TextRules):
    FIELDS_GO_BY_NAME = True
    TAG_CHANGE = None

    def behaviour(self, message: Record) -> list[str]:
        updates = AstsRecord.of(message).updates
        return [f"updates={updates}"] * bool(updates)

    def form(self, field: Field) -> Hashable:
        return field.type.kind, field.type.name == "time", field.repeated

    def presence_breaks(self, new: Field, reach: Reach) -> bool:
        return reach.sent and not new.optional

    def own_changes(self, old: Field, new: Field) -> Iterable[Finding]:
        if old.role != new.role and "price" not in (old.role, new.role):
            yield Finding("field-type-changed", Level.wire, old.role, new.role, "has another role")

    def addition(self, pair: Pair, field: Field) -> tuple[Level, str]:
        return wire_if(pair.reach.sent and not field.optional), ""

    def order_matters(self, pair: Pair) -> bool:
        return False
