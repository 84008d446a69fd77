"""The settings strings that a program gives the library. Each fault is a ValueError."""

import base64
import json
from typing import NamedTuple

_PARAMETERS = {
    "p2tcp": "app_name local_pass timeout local_timeout lrpcq_buf",
    "p2lrpcq": "app_name local_pass timeout local_timeout lrpcq_buf",
    "p2repl": "scheme tables",
    "p2mqreply": "ref",
    "p2mq": "category timeout scheme version",
}
NOT_PLAYED = ("p2sys", "p2ordbook", "p2mqpwd", "p2mqpwdreply")
"""Kinds of object that the exchange's library has, and the stand-in has not."""


def pairs(text: str) -> dict[str, str]:
    found = {}
    for part in filter(str.strip, text.split(";")):
        key, equals, value = part.partition("=")
        if not equals:
            raise ValueError("a setting is not KEY=VALUE")
        found[key.strip()] = value.strip()
    return found


def number(text: str, name: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 20):
        raise ValueError(f"{name} is {text!r}, which is not a number")
    return int(text)


class Url(NamedTuple):
    kind: str
    target: str
    parameters: dict[str, str]

    @classmethod
    def parse(cls, text: str, *kinds: str) -> "Url":
        kind, mark, rest = text.partition("://")
        if not mark or kind not in kinds:
            raise ValueError(f"the URL does not start with {' or '.join(k + '://' for k in kinds)}")
        target, _, parameters = rest.partition(";")
        return cls(kind, target, pairs(parameters))

    @property
    def unknown(self) -> list[str]:
        return sorted(self.parameters.keys() - {"name", *_PARAMETERS[self.kind].split()})

    def __str__(self) -> str:
        """Without its password, and with an inline scheme cut short."""
        shown = {k: v[:16] + "..." if "|STRING|" in v else v for k, v in self.parameters.items()}
        shown.update({"local_pass": "***"} if "local_pass" in shown else {})
        return ";".join([f"{self.kind}://{self.target}", *(f"{k}={v}" for k, v in shown.items())])


class Position(NamedTuple):
    """How far a listener has got."""

    life: int
    tables: dict[str, tuple[int | None, int]]
    """Each table's era, where that is known, and its revision."""

    def replstate(self, stream: str) -> str:
        text = json.dumps([stream, *self], separators=(",", ":"))
        return base64.urlsafe_b64encode(text.encode()).decode().rstrip("=")


def _read_replstate(text: str, stream: str) -> Position:
    try:
        name, life, tables = json.loads(base64.urlsafe_b64decode(text + "=="))
        position = Position(int(life), {t: (era, int(rev)) for t, (era, rev) in tables.items()})
    except (ValueError, TypeError, AttributeError, OverflowError):
        raise ValueError("replstate is not one that the library gave") from None
    if name != stream:
        raise ValueError(f"replstate is that of {name}")
    return position


def opening(text: str, stream: str) -> tuple[str, Position]:
    """The mode and the position in what `cg_lsn_open` is given."""
    given = pairs(text)
    mode = given.pop("mode", "snapshot+online")
    if mode not in ("snapshot", "online", "snapshot+online"):
        raise ValueError(f"there is no mode {mode!r}")
    if state := given.pop("replstate", ""):
        if given:
            raise ValueError(f"replstate cannot be given with {next(iter(given))}")
        return mode, _read_replstate(state, stream)
    life = given.pop("lifenum", None)
    if other := [key for key in given if not key.startswith("rev.")]:
        raise ValueError(f"there is no setting {other[0]!r}")
    if given and life is None:
        raise ValueError("a table's revision needs lifenum")
    revisions = {key[4:]: number(value, key) for key, value in given.items()}
    return mode, Position(
        number(life or "0", "lifenum"), {t: (None, r) for t, r in revisions.items()}
    )
