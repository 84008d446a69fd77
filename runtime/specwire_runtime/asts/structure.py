"""The server's own description of its fields, held against the package's.

Rows are read and requests written as the server has them, and fields are paired by name.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Final

from ..asts_wire.buffers import Cursor
from ..asts_wire.layout import CHARSET, INPUT, Column, Layout, Values
from ..errors import DecodeError
from ..session.errors import SessionError

VERSION: Final = 3
"""The first in which a price with a point is not shown as text."""
_TYPES: Final = dict(enumerate(("char", "integer", "fixed", "price", "date", "time", "float")))
_DECIMALS: Final = ("fixed", "price", "float")
_ADVICE: Final = "save the structure with `specwire save-structure`, and generate from it"


class StructureError(SessionError):
    """The server's table or transaction is not as the package has it."""

    def __init__(self, name: str, faults: list[str]) -> None:
        super().__init__(name, faults)

    def __str__(self) -> str:
        name, faults = self.args
        return f"the server's {name} differs from the package's: {'; '.join(faults)}; {_ADVICE}"


class _Reader(Cursor):
    def string(self) -> str:
        return self.take(self.count()).decode(CHARSET, "replace")

    def head(self) -> str:
        name, _title, _description = self.string(), self.string(), self.string()
        return name

    def skip_enum(self) -> None:
        self.head()
        self.take(8)
        for _ in range(self.count()):
            self.head()

    def column(self, *, sent: bool) -> Column:
        name, size, type = self.head(), self.count(), self.integer()
        decimals, flags = self.integer(), self.integer()
        for _enum_or_default in range(1 + sent):
            self.string()
        return Column(
            *(name, _TYPES.get(type, "char"), size, decimals if type == 2 else 0),
            key=bool(flags & 1) and not sent,
            required=bool(flags & 4) and sent,
            repeated=bool(flags & 8) and sent,
            short_null=bool(flags & 0x80) and not sent,
        )

    def columns(self, *, sent: bool) -> tuple[Column, ...]:
        return tuple(self.column(sent=sent) for _ in range(self.count()))

    def layouts(self) -> Iterator[Layout]:
        self.head()
        for _ in range(self.count()):
            self.skip_enum()
        for _ in range(self.count()):
            name, system, flags = self.head(), self.integer(), self.integer()
            updates = "none" if not flags & 1 else "replace" if flags & 2 else "merge"
            yield Layout(name + INPUT, self.columns(sent=True))
            yield Layout(name, self.columns(sent=False), updates, system)
        for _ in range(self.count()):
            name, system = self.head(), self.integer()
            yield Layout(name, self.columns(sent=True), "", system)


def wire_name(layout: Layout) -> str:
    """A transaction that shares a table's name has an ending in the spec."""
    return layout.name.removesuffix(".transaction")


def _paired(theirs: Column, ours: Column) -> Column | None:
    """The server's column with the package's attribute, if they hold the same kind of value."""
    as_text = (ours.type, theirs.type) == ("char", "float") and not ours.enum
    alike = ours.type == theirs.type or (ours.type in _DECIMALS and theirs.type in _DECIMALS)
    if ours.repeated != theirs.repeated or not (alike or as_text):
        return None
    is_price = theirs.name == "PRICE" and theirs.type == "float" and ours.type != "float"
    role = "price" if is_price else ours.role
    return theirs._replace(attribute=ours.attribute, role=role, enum=ours.enum, as_text=as_text)


class _Fit:
    """One table or request. `faults` make it unusable; a request can do without what is `gone`."""

    def __init__(self, ours: Layout, theirs: Layout) -> None:
        self.faults: list[str] = []
        self.notes: list[str] = []
        self.gone = {column.name: column for column in ours.columns}
        columns = tuple(map(self._column, theirs.columns))
        updates = theirs.updates
        if ours.updates == "book" and updates != "none":
            updates = "book"
        elif ours.updates != updates:
            self.notes.append(f"its updates are {updates}, not {ours.updates}")
        self.layout = replace(ours, columns=columns, system=theirs.system, updates=updates)
        (self.faults if updates else self.notes).extend(f"{name} is gone" for name in self.gone)
        keys = [[column.name for column in side.columns if column.key] for side in (theirs, ours)]
        if set(keys[0]) != set(keys[1]):
            self.faults.append("its keys are ({}), not ({})".format(*map(", ".join, keys)))

    def _column(self, theirs: Column) -> Column:
        ours = self.gone.pop(theirs.name, None)
        if ours is None:
            text = f"{theirs.name} is new{', and required' * theirs.required}"
            (self.faults if theirs.required else self.notes).append(text)
            return theirs
        paired = _paired(theirs, ours)
        if str(ours) != str(theirs):
            (self.notes if paired else self.faults).append(f"{ours.name} is {theirs}, not {ours}")
        return paired or theirs


class Structure:
    def __init__(self, data: bytes, package: Mapping[str, Layout]) -> None:
        try:
            server = {(each.name, bool(each.updates)): each for each in _Reader(data).layouts()}
        except DecodeError as error:
            raise SessionError(f"the server's structure cannot be read {error}") from None
        # A table that the package opens with no parameters may have some at the server.
        blank = (Layout(name + INPUT, ()) for name in package if package[name].updates)
        self._fits: dict[str, _Fit] = {}
        self.differences: list[str] = []
        for name, ours in ({each.name: each for each in blank} | dict(package)).items():
            if theirs := server.get((wire_name(ours), bool(ours.updates))):
                self._fits[name] = fit = _Fit(ours, theirs)
                self.differences += (f"{name}: {text}" for text in fit.faults + fit.notes)
            elif not name.endswith(INPUT):
                self.differences.append(f"{name}: it is gone")

    def layout(self, name: str, values: Values | None = None) -> Layout:
        """As the server has it, or StructureError. `values` are those of a request."""
        if name not in self._fits:
            raise StructureError(name, ["it is gone"])
        fit, given = self._fits[name], values or {}
        lost = [n for n, c in fit.gone.items() if given.get(c.attribute) not in (None, [])]
        if faults := fit.faults + [f"{each} is gone" for each in lost]:
            raise StructureError(name, faults)
        return fit.layout
