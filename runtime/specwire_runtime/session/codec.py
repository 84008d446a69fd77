"""A generated package, as every session uses it."""

import importlib
from collections.abc import Callable
from types import ModuleType
from typing import Protocol

from ..schema import Schema


class Decoder(Protocol):
    @property
    def raw(self) -> bytes: ...

    def push(self, chunk: bytes, /) -> None: ...

    def pull(self) -> object | None: ...

    def close(self) -> None: ...


class Encode(Protocol):
    def __call__(self, message: object, /, *, check: bool = True) -> bytes: ...


class Codec:
    def __init__(self, package: ModuleType) -> None:
        self.encode: Encode = package.encode
        self.decode: Callable[[bytes], object] = package.decode
        self.decoder: Callable[[], Decoder] = package.Decoder
        self.schema: Schema = importlib.import_module(f"{package.__name__}.schema").SCHEMA
