"""The dissector's tables for SBE."""

from ...model import Field
from ...targets.wireshark import Dissector, Table
from .model import SbeField, SbeProtocol


class SbeDissector(Dissector):
    GROUPS_FOLLOW = True

    def schema_id(self) -> int:
        return SbeProtocol.of(self.protocol).schema_id

    def own_keys(self, field: Field) -> Table:
        field = SbeField.of(field)
        return {
            "dimension": self.record(field.dimension) if field.dimension else None,
            "since": field.since_version or None,
        }
