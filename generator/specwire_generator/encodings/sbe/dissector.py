"""The dissector's tables for SBE."""

from ...model import Field
from ...targets.wireshark import Dissector, Table
from ..fixed.model import included
from .model import SbeField, SbeProtocol


class SbeDissector(Dissector):
    GROUPS_FOLLOW = True

    def schema_id(self) -> int | None:
        stated = self.protocol.frame and self.protocol.frame.by_role("schema")
        return SbeProtocol.of(self.protocol).schema_id if stated else None

    def frame_keys(self) -> Table:
        assert self.protocol.frame
        length = included(self.protocol.frame, "length")
        return {"length_includes": length, "version": int(self.protocol.revision)}

    def own_keys(self, field: Field) -> Table:
        field = SbeField.of(field)
        null: Table = {}
        if field.null is None and field.null_bytes and not field.count:
            null["null"] = field.null_bytes[: field.null_size].hex()
        return null | {
            "dimension": self.record(field.dimension) if field.dimension else None,
            "since": field.since_version or None,
        }
