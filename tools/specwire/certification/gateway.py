"""What certification must know of a wire gateway. Each has a subclass in `gateways/`."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from types import ModuleType
from typing import Any

from specwire_generator.language.problems import UsageError
from specwire_runtime import ValidationError
from specwire_runtime.schema import Schema
from specwire_runtime.session.machine import Clock

from ..project.packages import schema_of
from ..simulators.message_factory import Factory
from .asked import Asked
from .checks import Check
from .effects import ORDER_CHECKS
from .evidence import evidence_line
from .exchange import Exchange
from .order_trail import Trail
from .performer import Performer
from .requests import Requests
from .settings import Settings
from .steps import GATEWAY, KINDS
from .wiretap import Event, Listener


class Gateway:
    """One is made for each command, so a subclass finds the options that it adds in `asked`."""

    package: ModuleType
    channels: tuple[str, ...] = (GATEWAY,)
    """What a step's `on=` may name. With `--host`, `--service` gives each its address."""
    own_ports: tuple[str, ...] = ()
    """The channels that are never on the gateway's own port."""
    modes: tuple[str, ...] = ()
    kinds: tuple[str, ...] = KINDS
    """Of instruments, for `instrument=` and `--instrument`. The first is the usual one."""
    checks: Mapping[str, Check] = ORDER_CHECKS
    has_log = False
    """Whether the exchange asks for a log in TWIME's form."""
    users_file = False
    """Whether the package is made from the user's own file. It then has no simulator or client."""
    trail: type[Trail] = Trail
    """What its fields mean."""
    requests: type[Requests]
    """How our client writes a request."""
    performer: type[Performer]
    """Our client."""

    def __init__(self, asked: Asked) -> None:
        self.asked = asked

    @cached_property
    def schema(self) -> Schema:
        return schema_of(self.package)

    def new_trail(self, kinds: Mapping[Any, str]) -> Trail:
        return self.trail(kinds)

    def settings(self) -> Settings:
        """The simulator's logins, account and instruments, which the options then replace."""
        raise NotImplementedError

    def check_settings(self, settings: Settings) -> None:
        """Raise UsageError for a login or an account that a live run could not use."""

    def exchange(
        self, settings: Settings, clock: Clock, listener: Listener, mode: str, channels: set[str]
    ) -> Exchange:
        """The simulator, tapped. `channels` are those that the tests use."""
        raise NotImplementedError

    def introduce(self, settings: Settings, channels: set[str]) -> list[str]:
        """The lines that tell a user of `--listen` how to log on, and what to trade."""
        raise NotImplementedError

    def instrument(self, name: str) -> str | int:
        """A name in `--instrument`, as `Trail.instrument_of` gives it. May raise ValueError."""
        return name

    def channel_of(self, requests: bool, received: Sequence[Any], channels: set[str]) -> str:
        """What a FIX login in a recording is for, where no option names it.

        `requests` is whether it sent application messages, `received` are those that it got, and
        `channels` those that the tests use.
        """
        others = sorted(channels - {GATEWAY})
        return others[0] if len(others) == 1 and received and not requests else GATEWAY

    def imply_requests(self, events: list[Event]) -> list[Event] | None:
        """A recording with no trading session, and in it the requests that its reports imply."""
        return None

    def describe(self, event: Event) -> str:
        return evidence_line(self.schema, event)

    def try_out(self, option: str, message: str, **values: Any) -> None:
        """Refuse an option whose value the message could not carry."""
        try:
            self.package.encode(Factory(self.package)(message, **values))
        except ValidationError as error:
            raise UsageError(f"{option}: {error}") from None
