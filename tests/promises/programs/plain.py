"""Values as JSON, keeping what a program can tell apart."""

import dataclasses
import enum


def plain(value):
    if isinstance(value, enum.Enum):
        return f"{type(value).__name__}.{value.name}({value.value!r})"
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if field.name[0] != "_"]
        return {"class": type(value).__name__} | attributes(value, *names)
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    return value if isinstance(value, str | int | None) else repr(value)


def attributes(value, *names):
    return {name: plain(getattr(value, name)) for name in names}
