"""`Messages` for a package of runtime interface 1, which brings none, from its classes' names."""

import re
from types import ModuleType
from typing import Any

from ..schema import Schema
from .codes import TerminationCodeEnum


class Reflected:
    def __init__(self, package: ModuleType, schema: Schema) -> None:
        def having(pattern: str, attribute: str) -> tuple[Any, ...]:
            return tuple(
                info.type
                for info in schema.messages.values()
                if re.fullmatch(pattern, info.type.__name__)
                and any(field.attribute == attribute for field in info.fields)
            )

        self._package = package
        self.ack = package.EstablishmentAck
        self.establishment_reject = package.EstablishmentReject
        self.terminate = package.Terminate
        self.retransmission = package.Retransmission
        self.sequence = package.Sequence
        self.flood_reject = package.FloodReject
        self.session_reject = package.SessionReject
        self.new_orders = having("NewOrder.*", "account")
        self.cancels = having(".*CancelRequest.*", "order_id")
        self.replaces = having(".*ReplaceRequest.*", "order_id")
        self.accepted = having("NewOrder.*Response.*", "order_id")
        self.canceled = having("OrderCancelResponse.*", "order_id")
        self.replaced = having("OrderReplaceResponse.*", "prev_order_id")
        self.executions = having("Execution.*", "trd_match_id")
        self.verdicts = having(".*", "ord_rej_reason")
        self.empty_books = having("EmptyBook", "trading_session_id")

    def establish(self, time: int, interval: int, login: str) -> object:
        return self._package.Establish(
            timestamp=time, keepalive_interval=interval, credentials=login
        )

    def heartbeat(self) -> object:
        return self.sequence()

    def ask_again(self, time: int, first: int, count: int) -> object:
        return self._package.RetransmitRequest(timestamp=time, from_seq_no=first, count=count)

    def finish(self) -> object:
        code = self._package.TerminationCodeEnum(TerminationCodeEnum.Finished)
        return self.terminate(termination_code=code)

    def unknown(self, template: int, body: bytes) -> object:
        return self._package.UnknownMessage(msgid=template, body=body)

    def error_text(self, code: int) -> str:
        return ""
