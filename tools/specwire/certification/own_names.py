"""Steps against a user's own dictionary or schema, which may lack any name that they use."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

from specwire_generator.language.problems import Problem
from specwire_generator.language.syntax import Condition
from specwire_runtime.schema import FieldInfo, RecordInfo, Schema

from .expectations import UNKNOWN, Context, Doubt, Expectation, Named, checks_of, show
from .steps import Step

_SPELLINGS = {
    "LanguageID": r".*Lang.*",
    "Parties": "NoPartyIDs",
    "Size": "BidSize|OrderQty|QuoteQty|QuoteSize|Qty|Quantity|Size",
    "Price": "BidPx|Price|QuotePrice|QuotePx|Px",
    "AnyPrice": ".*(Px|Price|Rate|Points)2?",
}
"""For what the procedure speaks of without a field's name."""
_MSG_TYPES = {
    "SecurityListRequest": "x",
    "RFQRequest": "AH",
    "QuoteRequest": "R",
    "QuoteResponse": "AJ",
    "QuoteRequestReject": "AG",
    "Quote": "S",
    "QuoteCancel": "Z",
}
"""As the procedure prints them, for a dictionary that spells a name otherwise."""
_NAMED = re.compile(r"ACCOUNT|LAST(-\d{1,9})?")
_REPLY = "Response|Report|Reject|Ack|Hit|Status"
_CANCEL, _REPLACE = "Cancel|Delete|Withdraw", "Replace|Move|Amend|Modif|Change"
ROLES = {
    "QUOTE": "a message that places a quote",
    "CANCEL": "a message that cancels quotes",
    "REPLACE": "a message that changes a quote",
    "ANSWER": "an application message",
}
"""What a step says where the procedure prints no message's name."""


def _is_called(field: FieldInfo, name: str) -> bool:
    spelling = _SPELLINGS.get(name) or re.escape(name)
    return bool(field.attribute and re.fullmatch(spelling, field.name, re.I))


def _has(schema: Schema, info: RecordInfo, name: str, depth: int = 2) -> bool:
    return any(
        _is_called(field, name)
        or (
            depth
            and field.kind == "record"
            and _has(schema, schema.records[field.type], name, depth - 1)
        )
        for field in info.fields
    )


def values(schema: Schema, record: Any, name: str) -> Iterator[Any]:
    """Those that a message has under a name, its groups' last. An enum gives its wire value."""
    fields = schema.records[type(record)].fields if record is not None else ()
    for field in fields:
        if _is_called(field, name) and (found := getattr(record, field.attribute)) not in (
            None,
            "",
            [],
        ):
            yield found.value if isinstance(found, Enum) else found
    for field in fields:
        if field.kind == "record" and field.attribute and not field.role:
            inner = getattr(record, field.attribute)
            for entry in inner if field.repeated else [inner]:
                yield from values(schema, entry, name)


def messages_for(schema: Schema, name: str) -> list[RecordInfo]:
    known = [info for info in schema.messages.values() if info.msgid is not None]
    if name not in ROLES:
        named = [info for info in known if info.name == name]
        return named or [info for info in known if info.msgid == _MSG_TYPES.get(name)]
    if name == "ANSWER":
        return known
    found = []
    for info in known:
        if re.search(f"{_REPLY}|^QuoteRequest|^RFQ", info.name) or "Quot" not in info.name:
            continue
        priced = _has(schema, info, "Price")
        if re.search(_REPLACE, info.name):
            roles = ["REPLACE"] * priced
        elif re.search(_CANCEL, info.name):
            roles = ["CANCEL"]
        else:
            roles = ["QUOTE", "REPLACE"] * (priced and _has(schema, info, "Size"))
        found += [info] * (name in roles)
    return found


@dataclass(frozen=True)
class _ByName(Expectation):
    """Its values are texts, as they are on the wire."""

    schema: Schema

    def fault(self, message: Any, context: Context) -> str | None:
        got, wanted = next(values(self.schema, message, self.field.name), None), self.wanted(
            context
        )
        if got is not None and None in wanted:
            return Doubt(UNKNOWN[self.values[wanted.index(None)].name.partition("-")[0]])
        if self.operator == "at-most":
            holds = isinstance(got, int) and got <= wanted[0]
        else:
            holds = self._holds(None if got is None else show(got), list(map(str, wanted)))
        if holds:
            return None
        shown = "given" if isinstance(got, list) else show(got)
        return f"{self.field.name} is {shown}, but must be {self.demand(wanted)}"


def read_step(
    step: Step, when: Condition | None, needs: list[str], schema: Schema, problems: list[Problem]
) -> Step:
    expectations: list[Expectation] = []
    for check in checks_of(when, problems):
        name = check.subject.text
        wanted = tuple(Named(c.text) if _NAMED.fullmatch(c.text) else c.text for c in check.values)
        last = check.operator == "at-most" and wanted == (Named("LAST"),)
        if check.operator not in ("=", "!=", "in", "present", "absent") and not last:
            cause = f"a step cannot test {name} with {check.operator!r}"
            problems.append(Problem(check.subject.place, cause))
            continue
        expectations.append(_ByName(FieldInfo(name, "", "text"), check.operator, wanted, schema))
    names = list(dict.fromkeys((*needs, *(each.field.name for each in expectations))))
    candidates = messages_for(schema, step.name)
    missing = {info.name: [n for n in names if not _has(schema, info, n)] for info in candidates}
    fitting = frozenset(info.type.__name__ for info in candidates if not missing[info.name])
    lacking = ""
    if not candidates:
        lacking = ROLES.get(step.name) or f"the message {step.name}"
    elif not fitting:
        nearest = min(missing, key=lambda name: len(missing[name]))
        where = "any message" if step.name == "ANSWER" else nearest
        lacking = f"{' and '.join(missing[nearest])} in {where}"
    return replace(step, expectations=tuple(expectations), stands_for=fitting, lacking=lacking)
