"""FIXT.1.1's header, trailer and session messages, joined to an application dictionary."""

from ...language.options import parse_integer
from ...language.parser import parse
from ...language.problems import Problem
from ...language.sources import DICTIONARIES
from ...language.syntax import Row
from .tables import Tables, free_name, is_include, set_cell


def standard_transport(problems: list[Problem]) -> Tables:
    path = DICTIONARIES / "fixt11.spec"
    tables = Tables()
    for table in parse(path.read_text(encoding="utf-8"), str(path), problems):
        if table.keyword == "enum":
            tables.enums.append(table)
        elif table.keyword == "message":
            table.rows = [row for row in table.rows if not is_include(row)]
            tables.messages.append(table)
        elif role := table.value("role"):
            tables.envelope[role.text] = table.rows
    return tables


def _msgid(message: Row) -> str:
    cell = message.value("msgid")
    return cell.text if cell else ""


def fill_in(application: Tables, transport: Tables) -> bool:
    """Add what the application lacks, and say whether that was anything."""
    known = set(map(_msgid, application.messages))
    transport.messages = [table for table in transport.messages if _msgid(table) not in known]
    if application.envelope.get("header"):
        transport.envelope = {}
    elif application.envelope.get("trailer"):
        del transport.envelope["trailer"]
    join(application, transport)
    return bool(transport.messages or transport.envelope)


def join(application: Tables, transport: Tables) -> None:
    """The transport's messages, header and trailer win. The application keeps its names."""
    replaced = set(map(_msgid, transport.messages))
    application.messages = [t for t in application.messages if _msgid(t) not in replaced]
    application.envelope |= transport.envelope
    _drop_unused(application, {table.cells[1].text for table in transport.components})
    names = {table.cells[1].text for table in application.messages + application.enums}
    for table in transport.messages:
        if table.cells[1].text in names:
            set_cell(table, 1, free_name(f"Session{table.cells[1].text}", names))
    taken = application.type_names()
    for name in [t.cells[1].text for t in transport.components if t.cells[1].text in taken]:
        new = free_name(f"Session{name}", taken | transport.type_names())
        transport.rename_component(name, new)
    enums = {table.cells[1].text: table for table in application.enums}
    used = {row.cells[2].text for row in transport.rows()}
    for table in [table for table in transport.enums if table.cells[1].text in used]:
        name = table.cells[1].text
        if name in enums and enums[name].cells[2].text == table.cells[2].text:
            _add_members(enums[name], table)
            continue
        if name in taken:
            new = free_name(f"Session{name}", taken | transport.type_names())
            transport.rename_enum(table, new)
        application.enums.append(table)
    application.components += transport.components
    application.messages += transport.messages


def _drop_unused(application: Tables, names: set[str]) -> None:
    """Application dictionaries often keep a copy of the transport's components."""
    unused = names - {row.cells[1].text for row in application.rows() if is_include(row)}
    application.components = [t for t in application.components if t.cells[1].text not in unused]


def _add_members(enum: Row, other: Row) -> None:
    def value(row: Row) -> object:
        return parse_integer(row.keyword) if enum.cells[2].text == "Int" else row.keyword

    values, labels = set(map(value, enum.rows)), {row.cells[1].text for row in enum.rows}
    for row in other.rows:
        if value(row) not in values:
            set_cell(row, 1, free_name(row.cells[1].text, labels))
            labels.add(row.cells[1].text)
            enum.rows.append(row)
