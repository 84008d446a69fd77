"""How a message, a component or a group differs between two revisions."""

from collections.abc import Hashable

from ..model import Compound, Field, Record, Rule, Test, describe
from .changes import Change, Finding, Level, wire_if
from .comparison import Comparison
from .fields import compare_fields
from .matching import match
from .wire_rules import Pair

_OF_A_TAG = ("field-type-changed", "field-tag-changed", "limit-narrowed", "limit-widened")
_OF_A_TYPE = (*_OF_A_TAG, "field-presence-changed", "field-constant-changed")


class RecordDiff:
    def __init__(self, comparison: Comparison, old: Record, new: Record) -> None:
        self.comparison, self.old, self.new = comparison, old, new
        self.wire, self.reach = comparison.rules, comparison.reach(old, new)
        self.before, self.after = ([f for f in r.fields if not f.reserved] for r in (old, new))
        self.pair = Pair(old, new, self.before, self.after, self.reach)
        self.match = match(self.before, self.after, self._name, self._tag, self._position)
        self.causes: list[tuple[int, Change]] = []
        """Changes that take or free bytes, each with the offset where it starts."""

    # Pairing.

    @staticmethod
    def _name(field: Field) -> Hashable:
        return field.name

    def _tag(self, field: Field) -> Hashable:
        length = field.parts.get("length")
        return field.tag or (length.tag if length else None)

    def _position(self, field: Field) -> Hashable:
        """A field with no tag was renamed if one of the same type follows the same field."""
        if field.tag or self.wire.FIELDS_GO_BY_NAME:
            return None
        own, other = (
            (self.before, self.after) if field in self.before else (self.after, self.before)
        )
        kept = {f.name for f in other}
        earlier = own[: own.index(field)]
        previous = next((f.name for f in reversed(earlier) if f.name in kept), None)
        return previous, self.wire.form(field), field.optional

    # Reporting.

    def _add(self, finding: Finding, field: Field | None) -> Change:
        holder = self.new
        path = [field.name] if field else []
        while holder.owner and not (field and field.origin):
            path.insert(0, holder.name)
            holder = holder.owner
        name = field.origin if field and field.origin else holder.name
        return self.comparison.add(
            finding, name, ".".join(path), (field or self.new).place, self.reach
        )

    def run(self) -> list[Change]:
        """Report the changes, and return those that give the record another size."""
        for old, new in self.match.pairs:
            self._compare(old, new)
        for field in self.match.removed:
            self._removed(field)
        for field in self.match.added:
            self._added(field)
        for old, new in self.match.moved:
            self._moved(old, new)
        self._rules()
        return self._layout() if self.wire.FIXED_OFFSETS else []

    def _compare(self, old: Field, new: Field) -> None:
        comparison = self.comparison
        names = comparison.old.attribute(self.old, old), comparison.new.attribute(self.new, new)
        if old.name != new.name or names[0] != names[1]:
            before, after = (old.name, new.name) if old.name != new.name else names
            change = self._add(
                Finding("field-renamed", Level.api, before, after, f"was {before}"), new
            )
            change.cause = None if self.wire.TAG_CHANGE is None else new.tag
        for finding in compare_fields(old, new, self.wire, self.reach):
            change = self._add(finding, new)
            change.cause = self._cause(finding, old, new)
            if finding.rule == "field-type-changed" and old.size != new.size:
                self.causes.append((new.offset, change))
        if old.enum and new.enum:
            comparison.enums[old.enum, new.enum] = None
        if old.record and new.record:
            self._descend(old, new, old.record, new.record)
        self.wire.paired(self.pair, old, new)

    def _cause(self, finding: Finding, old: Field, new: Field) -> object:
        """What the field shares with others, where that and not its own row may have changed."""
        if finding.rule in _OF_A_TYPE:
            types = self.wire.shared_type(old), self.wire.shared_type(new)
            if all(types):
                return types
        if finding.rule in _OF_A_TAG and new.tag and self.wire.TAG_CHANGE is not None:
            return new.name, new.tag
        return None

    def _descend(self, old: Field, new: Field, before: Record, after: Record) -> None:
        comparison = self.comparison
        if (before, after) not in comparison.resizes:
            comparison.resizes[before, after] = RecordDiff(comparison, before, after).run()
            names = (
                comparison.old.package.classes[before].name,
                comparison.new.package.classes[after].name,
            )
            # An inline group's class follows its owner's name and its own, which are reported.
            if names[0] != names[1] and (not after.owner or before.class_name != after.class_name):
                finding = Finding(
                    "type-renamed", Level.api, *names, f"class {names[0]} became {names[1]}"
                )
                comparison.add(
                    finding, after.path, "", after.place, comparison.reach(before, after)
                )
        for change in comparison.resizes[before, after]:
            if not new.repeated:
                self.causes.append((new.offset, change))
            elif not self.wire.ENTRY_SIZE_IS_SENT:
                self._escalate(change, "the entries of a group have another size")

    @staticmethod
    def _escalate(change: Change, reason: str) -> None:
        if change.level is not Level.wire and reason:
            change.text += f"; {reason}"
        change.level = Level.wire

    def _removed(self, field: Field) -> None:
        breaks = self.wire.removal_breaks(self.pair, field)
        type = describe.type_of(field)
        finding = Finding(
            "field-removed", wire_if(breaks, Level.api), type, None, f"removed {type}"
        )
        self.causes.append((field.offset, self._add(finding, field)))

    def _added(self, field: Field) -> None:
        type = "optional " * field.optional + describe.type_of(field)
        level, reason = Level.compatible, ""
        if field.constant is None:
            level, reason = self.wire.addition(self.pair, field)
        text = f"added {type}{'; ' * bool(reason)}{reason}"
        self.causes.append(
            (field.offset, self._add(Finding("field-added", level, None, type, text), field))
        )

    def _moved(self, old: Field, new: Field) -> None:
        if not self.wire.order_matters(self.pair) or new.constant is not None:
            return
        positions = self.before.index(old) + 1, self.after.index(new) + 1
        text = "moved from position {} to {}".format(*positions)
        change = self._add(Finding("field-moved", Level.wire, *positions, text), new)
        self.causes.append((min(old.offset, new.offset), change))

    # Fixed layouts.

    def _layout(self) -> list[Change]:
        """Fold shifted fields under their cause, and judge a change of size."""
        old, new = self.old, self.new
        shifted = [b for a, b in self.match.pairs if a.offset != b.offset and b.size]
        causes = sorted(self.causes, key=lambda cause: cause[0])
        if not causes and (shifted or old.size != new.size):
            text = "reserved bytes moved"
            if old.size != new.size:
                text = f"reserved bytes changed; the size was {old.size} and is {new.size}"
            finding = Finding(
                "padding-changed", wire_if(new.size < old.size), old.size, new.size, text
            )
            causes = [(0, self._add(finding, None))]
        for field in shifted:
            before = [
                c
                for at, c in causes
                if at < field.offset or (at == field.offset and c.field != field.name)
            ]
            cause = before[-1] if before else causes[0][1]
            if cause.where != f"{new.path}.{field.name}":
                cause.shifted.append(f"{new.path}.{field.name}")
            self._escalate(cause, "")
        resizes = [change for _, change in causes] if old.size != new.size else []
        if (new.msgid is not None or new.owner) and resizes:
            self._judge_size(resizes)
        return resizes

    def _judge_size(self, causes: list[Change]) -> None:
        old, new = self.old, self.new
        accepted = self.wire.takes_old_size(self.pair)
        for change in causes:
            if new.size < old.size:
                self._escalate(change, "the block is shorter")
            elif self.reach.sent and not accepted:
                self._escalate(
                    change, f"an old client sends {old.size} bytes where {new.size} are expected"
                )

    # Rules.

    def _rules(self) -> None:
        renamed = {old.name: new.name for old, new in self.match.pairs}

        def meaning(condition: Test | Compound | None, names: dict[str, str]) -> Hashable:
            if isinstance(condition, Compound):
                return condition.operator, frozenset(meaning(p, names) for p in condition.parts)
            if condition is None:
                return None
            path, others = (
                [names.get(f.name, f.name) for f in fs] for fs in (condition.path, condition.others)
            )
            subject = None if condition.operator == "together" else tuple(path)
            return subject, condition.operator, frozenset(condition.values), frozenset(others)

        def key(rule: Rule) -> Hashable:
            names = renamed if any(rule is other for other in self.old.rules) else {}
            return meaning(rule.demand, names), meaning(rule.when, names)

        rules = match(self.old.rules, self.new.rules, key)
        gone = {field.name for field in self.match.removed}
        for rule in rules.removed:
            if rule.subject.path[0].name not in gone:
                finding = Finding(
                    "rule-removed", Level.compatible, rule.text, None, f"no longer: {rule.text}"
                )
                self._add(finding, rule.subject.path[0]).place = rule.place
        for rule in rules.added:
            finding = Finding(
                "rule-added", wire_if(self.reach.sent), None, rule.text, f"new rule: {rule.text}"
            )
            field = self.new.find(rule.subject.path[0].name)
            self._add(finding, field).place = rule.place
