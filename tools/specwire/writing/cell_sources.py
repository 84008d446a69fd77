"""Where the column engine finds each column of a table, among a message's records."""

from itertools import count
from typing import NamedTuple

from specwire_runtime.schema import FieldInfo, RecordInfo, Schema

from ..engine.table_plans import ENVELOPE_SCOPE, Scope
from ..engine.wire_plans import width_of
from .columns import ENTRY, ORIGIN, Layout, Level


class Source(NamedTuple):
    info: FieldInfo
    scope: int
    cell: int


class Sources:
    """`columns` has those of the layout after `_file`. `envelope` is the engine's."""

    def __init__(self, schema: Schema, layout: Layout, envelope: tuple[FieldInfo, ...]) -> None:
        self._schema, self._numbers = schema, count(ENVELOPE_SCOPE + 1)
        self.columns = [Source(info, 0, cell) for cell, info in enumerate(ORIGIN[1:])]
        self.scope = self._fill(Scope(1), layout.level, layout.info)
        self.scopes = next(self._numbers)
        # The cell after the envelope's fields is always absent.
        cells = {info.name: cell for cell, info in enumerate(envelope)}
        for info in layout.envelope:
            self.columns.append(Source(info, ENVELOPE_SCOPE, cells.get(info.name, len(cells))))

    def _fill(self, scope: Scope, level: Level, info: RecordInfo) -> Scope:
        holders: dict[tuple[str, ...], tuple[int, RecordInfo]] = {(): (scope.number, info)}
        components, groups = [], []

        def find(path: tuple[str, ...]) -> Source:
            if path[:-1] not in holders:
                outer, number = find(path[:-1]), next(self._numbers)
                components.append(Scope(number, outer.scope, outer.cell))
                holders[path[:-1]] = number, self._schema.records[outer.info.type]
            number, holder = holders[path[:-1]]
            cell = next(at for at, f in enumerate(holder.fields) if f.attribute == path[-1])
            return Source(holder.fields[cell], number, cell)

        self.columns += (find(path) for _, path, _ in level.leaves)
        for _, path, inner in level.groups:
            source = find(path)
            entry = self._schema.records[source.info.type]
            group = Scope(next(self._numbers), source.scope, source.cell, width_of(entry))
            self.columns.append(Source(ENTRY, group.number, group.width - 1))
            groups.append(self._fill(group, inner, entry))
        return scope._replace(components=tuple(components), groups=tuple(groups))
