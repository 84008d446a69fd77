"""What a session reads and writes in a message, and how that maps to a dictionary's own types."""

from dataclasses import dataclass

from ...model import Kind
from ...targets.python.classes import Attribute, Class, Package

_PYTHON = {Kind.TEXT: "str", Kind.INTEGER: "int", Kind.TIME: "int", Kind.BOOLEAN: "bool"}
_READERS = {
    Kind.TEXT: "read_text",
    Kind.INTEGER: "read_number",
    Kind.TIME: "read_time",
    Kind.BOOLEAN: "read_flag",
}
_FILLERS = {Kind.TEXT: '"-"', Kind.INTEGER: "0", Kind.TIME: "0", Kind.BOOLEAN: "False"}
_CONVERSIONS = {
    (Kind.INTEGER, Kind.TEXT): "str({})",
    (Kind.INTEGER, Kind.DECIMAL): "Decimal({})",
    (Kind.TIME, Kind.TEXT): "views.time_text({})",
    (Kind.BOOLEAN, Kind.TEXT): '"NY"[{}]',
}


class Unfit(Exception):
    """Why a package gets no session."""


@dataclass(frozen=True)
class Need:
    """An attribute of one of the runtime's interfaces."""

    tag: int
    name: str
    kind: Kind
    optional: bool = False
    """It may be None, and a dictionary may lack it."""
    written: bool = False

    @property
    def annotation(self) -> str:
        return _PYTHON[self.kind] + " | None" * self.optional


HEADER = (
    Need(49, "sender_comp_id", Kind.TEXT, written=True),
    Need(56, "target_comp_id", Kind.TEXT, written=True),
    Need(34, "msg_seq_num", Kind.INTEGER, written=True),
    Need(52, "sending_time", Kind.TIME, written=True),
    Need(43, "poss_dup_flag", Kind.BOOLEAN, optional=True, written=True),
    Need(122, "orig_sending_time", Kind.TIME, optional=True, written=True),
)
_TEXT = Need(58, "text", Kind.TEXT, optional=True)
_PROBE = (Need(112, "test_req_id", Kind.TEXT, optional=True),)
BODIES = {
    "A": (
        Need(108, "heart_bt_int", Kind.INTEGER, written=True),
        Need(141, "reset_seq_num_flag", Kind.BOOLEAN, optional=True, written=True),
    ),
    "5": (_TEXT,),
    "0": _PROBE,
    "1": _PROBE,
    "2": (Need(7, "begin_seq_no", Kind.INTEGER), Need(16, "end_seq_no", Kind.INTEGER)),
    "4": (
        Need(123, "gap_fill_flag", Kind.BOOLEAN, optional=True),
        Need(36, "new_seq_no", Kind.INTEGER),
    ),
    "3": (
        Need(45, "ref_seq_num", Kind.INTEGER, optional=True),
        Need(372, "ref_msg_type", Kind.TEXT, optional=True),
        Need(373, "session_reject_reason", Kind.INTEGER, optional=True),
        _TEXT,
    ),
}


def by_tag(cls: Class, tag: int) -> Attribute | None:
    return next((a for a in cls.stored if a.field.tag == tag), None)


def is_plain(cls: Class, need: Need) -> bool:
    """Whether the class has the attribute just as the interface does."""
    attribute = by_tag(cls, need.tag)
    if not attribute or attribute.name != need.name or attribute.field.type.kind is not need.kind:
        return False
    if need.written:
        return attribute.annotation == need.annotation
    return need.optional or not attribute.field.optional


def fitted(package: Package, attribute: Attribute, value: str, kind: Kind, optional: bool) -> str:
    """An expression that makes a session's plain value into the attribute's type."""
    field = attribute.field
    form = "{}" if kind is field.type.kind else _CONVERSIONS.get((kind, field.type.kind))
    if form is None:
        raise Unfit(
            f"{field.name} ({field.tag}) is {field.type.kind}, where a session needs {kind}"
        )
    if field.enum and not field.multiple:
        form = f"{package.element_type(field)}({form})"
    if optional and not field.optional:
        return form.format(f"{value} or {_FILLERS[kind]}")
    if optional and form != "{}":
        return f"None if {value} is None else {form.format(value)}"
    return form.format(value)


@dataclass
class Property:
    """Of a view, which gives a message the attribute that the interface asks for."""

    need: Need
    getter: str
    setter: str = ""


def view_of(package: Package, cls: Class, need: Need) -> Property:
    attribute = by_tag(cls, need.tag)
    held = f"self.message.{attribute.name}" if attribute else f"self.unknown({need.tag})"
    empty = "" if need.optional else ' or ""' if need.kind is Kind.TEXT else " or 0"
    view = Property(need, f"views.{_READERS[need.kind]}({held}){empty}")
    if need.written and attribute:
        view.setter = f"{held} = {fitted(package, attribute, 'value', need.kind, need.optional)}"
    elif need.written:
        view.setter = '"""The dictionary has no such field."""'
    return view
