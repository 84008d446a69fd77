"""Dataclasses whose machinery is made on first use: for a large package it would take seconds."""

import dataclasses
from collections.abc import Callable
from typing import Any

_BORROWED = ("__dataclass_fields__", "__dataclass_params__", "__eq__", "__repr__", "__replace__")


class _Borrowed:
    """Stands in for one attribute, until it is read. Then a true dataclass lends them all."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._owner, self._name = owner, name

    def __get__(self, instance: object, owner: type) -> Any:
        cls = self._owner
        namespace = {"__annotations__": cls.__annotations__, "__module__": cls.__module__}
        model = type(cls.__name__, (), namespace | {"__doc__": cls.__name__})
        lender: type = dataclasses.dataclass(init=False, kw_only=True)(model)
        for name in _BORROWED:
            if isinstance(vars(cls).get(name), _Borrowed):
                setattr(cls, name, vars(lender)[name])
        value = vars(cls)[self._name]
        return value.__get__(instance, owner) if callable(value) else value


_NAMES = [name for name in _BORROWED if name in vars(dataclasses.make_dataclass("Probe", []))]


def deferred_dataclass(**_: bool) -> Callable[[type], type]:
    """As `dataclass(init=False, kw_only=True, slots=True)`. A class's own `__repr__` stays."""

    def remake(cls: type) -> type:
        namespace: dict[str, Any] = {name: _Borrowed() for name in _NAMES}
        namespace |= vars(cls)
        del namespace["__dict__"], namespace["__weakref__"]
        namespace |= {"__slots__": (*cls.__annotations__,), "__hash__": None, "__match_args__": ()}
        return type(cls.__name__, (), namespace)

    return remake
