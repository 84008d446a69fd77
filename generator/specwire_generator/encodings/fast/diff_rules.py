"""Which changes break the wire of FAST."""

from collections import defaultdict
from collections.abc import Hashable, Iterator

from ...diff.changes import Finding, Level
from ...diff.wire_rules import Located, Pair, WireRules
from ...model import Field, Record
from ...targets.python.usage import Usage
from .model import FastField, FastRecord

_Key = tuple[str, str]


class FastRules(WireRules):
    def __init__(self, old: Usage) -> None:
        super().__init__(old)
        self._keys: list[tuple[_Key, _Key, Pair, Field]] = []
        """Dictionary keys of paired fields: old, new, and where."""

    def behaviour(self, message: Record) -> list[str]:
        return ["reset"] * FastRecord.of(message).resets

    def form(self, field: Field) -> Hashable:
        return "byteVector" if field.type.name == "unicode" else field.type.name, field.repeated

    def own_changes(self, old: Field, new: Field) -> Iterator[Finding]:
        before, after = (FastField.of(f).describe_operators() or "none" for f in (old, new))
        if before != after and (old.constant is None or new.constant is None):
            text = f"operator {before} became {after}"
            yield Finding("field-operator-changed", Level.wire, before, after, text)

    def addition(self, pair: Pair, field: Field) -> tuple[Level, str]:
        old, new = pair.old, pair.new
        while old.owner and new.owner:
            old, new = old.owner, new.owner
        return Level.wire, "same template id, so it is misread silently" * (old.msgid == new.msgid)

    def paired(self, pair: Pair, old: Field, new: Field) -> None:
        parts = zip((old, *old.parts.values()), (new, *new.parts.values()), strict=False)
        for before, after in parts:
            a, b = FastField.of(before).operator, FastField.of(after).operator
            if a and b and a.key and b.key:
                self._keys.append(((a.dictionary, a.key), (b.dictionary, b.key), pair, new))

    def finish(self) -> Iterator[Located]:
        """Keys may be renamed freely, as long as the same fields share them."""
        targets: dict[_Key, set[_Key]] = defaultdict(set)
        sources: dict[_Key, set[_Key]] = defaultdict(set)
        for old, new, *_ in self._keys:
            targets[old].add(new)
            sources[new].add(old)
        for old, new, pair, field in self._keys:
            if old != new and (len(targets[old]) > 1 or len(sources[new]) > 1):
                before, after = "/".join(old), "/".join(new)
                text = f"shares its previous value differently: {before} became {after}"
                finding = Finding("field-dictionary-changed", Level.wire, before, after, text)
                yield finding, field.origin or pair.new.path, field.name, field.place, pair.reach
