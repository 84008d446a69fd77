"""Where each record and enum of a protocol is used, and in which direction."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from ...model import Enum, Field, Protocol, Record
from .classes import plan_package


@dataclass(frozen=True)
class Reach:
    messages: tuple[str, ...]
    sent: bool
    """A client writes at least one of the messages."""
    read: bool

    @classmethod
    def of(cls, messages: Iterable[Record]) -> "Reach":
        messages = list(messages)
        senders = {message.sender for message in messages}
        names = tuple(dict.fromkeys(message.name for message in messages))
        return cls(names, bool(senders - {"server"}), bool(senders - {"client"}))


class Usage:
    def __init__(self, protocol: Protocol) -> None:
        self.protocol = protocol
        self.package = plan_package(protocol)
        self.states_direction = any(message.sender != "both" for message in protocol.messages)
        self.messages: dict[Record | Enum, dict[Record, None]] = defaultdict(dict)
        records = list(protocol.records())
        for message in protocol.messages:
            self.messages[message][message] = None
        for record in reversed(records):
            for field in record.fields:
                if part := field.record or field.enum:
                    self.messages[part] |= self.messages[record]

    def reach(self, part: Record | Enum) -> list[Record]:
        return [message for message in self.protocol.messages if message in self.messages[part]]

    def attribute(self, record: Record, field: Field) -> str:
        attributes = self.package.classes[record].attributes
        return next((attribute.name for attribute in attributes if attribute.field is field), "")
