"""How shared code asks an encoding, without importing it."""

import importlib
import importlib.util
import typing
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import ClassVar, TypeVar


class Hook(typing.Protocol):
    """A shared class with defaults, which an encoding may subclass."""

    MODULE: ClassVar[str]
    """The module of the encoding's folder in which the subclass is defined."""


H = TypeVar("H", bound=Hook)


@cache
def _subclass(module: str, base: type) -> type:
    if importlib.util.find_spec(module) is None:
        return base
    classes = (c for c in vars(importlib.import_module(module)).values() if isinstance(c, type))
    return next((c for c in classes if c.__module__ == module and issubclass(c, base)), base)


@dataclass(frozen=True)
class Encoding:
    name: str
    package: str
    """The import name of its folder."""

    def __str__(self) -> str:
        return self.name

    @property
    def folder(self) -> Path:
        return Path(importlib.import_module(self.package).__path__[0])

    def hook(self, base: type[H]) -> type[H]:
        """The encoding's subclass of `base`, or `base` itself if it has none.

        Its module is imported on first use, so a command pays only for the hooks that it needs.
        """
        return typing.cast(
            type[H], _subclass(f"{self.package}.{base.MODULE}", typing.cast(type, base))
        )
