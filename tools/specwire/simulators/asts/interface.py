"""What a server says of its tables and transactions."""

import enum
import re
from dataclasses import dataclass, replace

CHARSET = "cp1251"

KEY, SECURITY, NOT_NULL, REPEATED, SHORT_NULL = 1, 2, 4, 8, 0x80
"""A field's flags. With the last, a null may be sent as the single byte `#`."""
UPDATEABLE, CLEAR_ON_UPDATE, ORDER_BOOK = 1, 2, 4
"""A table's flags."""


class Type(enum.IntEnum):
    """Under the names of the exchange's descriptions, where the guide's float is a PRICE."""

    CHAR = 0
    INTEGER = 1
    FIXED = 2
    PRICE = 3
    DATE = 4
    TIME = 5
    FLOAT = 6


@dataclass(frozen=True)
class Field:
    name: str
    type: Type
    size: int
    decimals: int = 0
    flags: int = 0
    enum: str = ""
    default: str = ""


@dataclass(frozen=True)
class Enumeration:
    name: str
    size: int
    kind: int
    values: tuple[str, ...]
    """Each padded to the size."""


@dataclass(frozen=True)
class Table:
    name: str
    flags: int
    inputs: tuple[Field, ...]
    outputs: tuple[Field, ...]
    system: int = 0

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(field.name for field in self.outputs if field.flags & KEY)


@dataclass(frozen=True)
class Transaction:
    name: str
    inputs: tuple[Field, ...]
    system: int = 0


@dataclass(frozen=True, eq=False)
class Interface:
    name: str
    enums: dict[str, Enumeration]
    tables: dict[str, Table]
    transactions: dict[str, Transaction]

    @property
    def version(self) -> int:
        return version_of(self.name)

    def with_field(self, name: str, field: Field, at: int | None = None) -> "Interface":
        """A table's row, or a transaction, gains a field. One of that name is replaced in place."""
        fields = list(self._fields(name))
        names = [each.name for each in fields]
        if field.name in names:
            fields[names.index(field.name)] = field
        else:
            fields.insert(len(fields) if at is None else at, field)
        return self._having(name, tuple(fields))

    def without_field(self, name: str, field: str) -> "Interface":
        kept = tuple(each for each in self._fields(name) if each.name != field)
        if len(kept) == len(self._fields(name)):
            raise ValueError(f"{name} has no field {field}")
        return self._having(name, kept)

    def with_system(self, name: str, system: int) -> "Interface":
        """Another subsystem serves this table, so it needs a refresh of its own."""
        return replace(self, tables=self.tables | {name: replace(self.tables[name], system=system)})

    def _fields(self, name: str) -> tuple[Field, ...]:
        return self.tables[name].outputs if name in self.tables else self.transactions[name].inputs

    def _having(self, name: str, fields: tuple[Field, ...]) -> "Interface":
        if name in self.tables:
            table = replace(self.tables[name], outputs=fields)
            return replace(self, tables=self.tables | {name: table})
        transaction = replace(self.transactions[name], inputs=fields)
        return replace(self, transactions=self.transactions | {name: transaction})


def version_of(name: str) -> int:
    """The number that ends an interface's name, as in IFCBroker_26; 0 if none does."""
    found = re.search(r"[0-9]{1,6}\Z", name)
    return int(found[0]) if found else 0
