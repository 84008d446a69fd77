"""Python names and literals for whatever a spec holds."""

import enum
import keyword
import re
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache

RESERVED_ATTRIBUTES = {
    *("self", "int", "str", "bytes", "bool", "float", "list", "property", "datetime", "enums"),
}
RESERVED_CLASSES = {
    *("Message", "Decoder", "Encoder", "Decimal", "DecodeError", "ValidationError", "Violation"),
    *("UnknownMessage", "UnknownTag", "IntEnum", "StrEnum", "Flags", "TypeAlias", "Fault"),
    *("Any", "Final", "Literal", "Mapping", "Callable", "Schema", "Topic", "Incomplete"),
    *("PROTOCOL", "REVISION", "COMPILED", "ERRORS", "TOPICS", "FloodControl", "SystemFault"),
}
RESERVED_MEMBERS = {*dir(int), *dir(str), *dir(enum.Enum), "name", "value", "known", "mro"}
RESERVED_MEMBERS.add("is_integer")  # Absent before Python 3.12; the output must not depend on that.


def identifier(name: str, prefix: str) -> str:
    """ASCII letters, digits and inner underscores; `prefix` goes before a leading digit."""
    text = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")
    return text if text[:1].isalpha() else prefix + text


@lru_cache(maxsize=1 << 14)
def snake_case(name: str, prefix: str = "field_") -> str:
    text = re.sub(r"(?<=[A-Z]{2})s(?![a-z])", "S", identifier(name, prefix))
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", text).lower().rstrip("_")


def camel_case(name: str, prefix: str) -> str:
    return "".join(part[0].upper() + part[1:] for part in identifier(name, prefix).split("_"))


def class_name(name: str, prefix: str) -> str:
    text = identifier(name, prefix)
    return text[0].upper() + text[1:]


def package_name(name: str) -> str:
    return Scope(()).claim(identifier(name, "protocol_"))


class Scope:
    """Hands out each name once. A keyword or a reserved word gets an underscore."""

    def __init__(self, reserved: Iterable[str]) -> None:
        self._reserved = {*reserved, *keyword.kwlist}
        self._taken: set[str] = set()

    def claim(self, name: str, suffix: str = "") -> str:
        candidate = f"{name}_" if name in self._reserved else name
        if candidate in self._taken:
            candidate = name + suffix
        number = 1
        while candidate in self._taken or candidate in self._reserved:
            number += 1
            candidate = f"{name}{suffix}_{number}"
        self._taken.add(candidate)
        return candidate


def literal(value: object) -> str:
    if isinstance(value, Decimal):
        return f"Decimal({str(value)!r})"
    if isinstance(value, tuple):
        return f"({', '.join(map(literal, value))}{',' * (len(value) == 1)})"
    return repr(value)


def docstring(text: str) -> str:
    escaped = "".join(
        "\\" + c if c in '\\"' else c if c.isprintable() else ascii(c)[1:-1]
        for c in text.strip().replace("\0", " ")
    )
    return f'"""{escaped}"""'
