"""The state of one comparison."""

from dataclasses import dataclass, field

from ..language.problems import Place
from ..model import Enum, Record
from ..targets.python.usage import Reach, Usage
from .changes import Change, Finding
from .wire_rules import WireRules


@dataclass
class Comparison:
    old: Usage
    new: Usage
    rules: WireRules
    changes: dict[tuple[object, ...], Change] = field(default_factory=dict)
    enums: dict[tuple[Enum, Enum], None] = field(default_factory=dict)
    """Pairs that some field joins."""
    resizes: dict[tuple[Record, Record], list[Change]] = field(default_factory=dict)
    """Each pair of records compared so far, with the changes that gave it another size."""

    def reach(self, old: Record | Enum, new: Record | Enum) -> Reach:
        before, after = Reach.of(self.old.reach(old)), Reach.of(self.new.reach(new))
        # An exchange's XML states no directions: the tables that it is held against then count.
        sides = [r for r, u in ((before, self.old), (after, self.new)) if u.states_direction]
        sides = sides or [before, after]
        return Reach(after.messages, any(r.sent for r in sides), any(r.read for r in sides))

    def add(
        self, finding: Finding, holder: str, name: str, place: Place, reach: Reach | None = None
    ) -> Change:
        """Record a change. The same one, met again through another message, is merged."""
        change = self.changes.setdefault(
            (finding.rule, holder, name, finding.old, finding.new),
            Change(
                finding.rule,
                finding.level,
                holder,
                name,
                finding.old,
                finding.new,
                finding.text,
                place,
            ),
        )
        if finding.level > change.level:
            change.level, change.text = finding.level, finding.text
        change.messages = list(
            dict.fromkeys([*change.messages, *(reach.messages if reach else ())])
        )
        return change

    def merge_causes(self) -> None:
        """A change to a type, or to a tag, is one change however many fields have it."""
        firsts: dict[object, Change] = {}
        for key, change in list(self.changes.items()):
            if change.cause is None:
                continue
            alike = (change.cause, change.rule, change.level, change.old, change.new)
            first = firsts.setdefault(alike, change)
            if first is not change:
                first.also.append(change.where)
                first.messages = list(dict.fromkeys(first.messages + change.messages))
                first.shifted = list(dict.fromkeys(first.shifted + change.shifted))
                del self.changes[key]
        for first in firsts.values():
            changed = {first.where, *first.also}
            first.shifted = [name for name in first.shifted if name not in changed]
