"""Schemes from a generated package, from files, and from a program's URLs."""

import importlib
import re
from types import ModuleType

from specwire_generator.encodings.plaza2.schemes import INLINE, read_schemes
from specwire_generator.language.problems import Problem, SpecError
from specwire_runtime.schema import RecordInfo

from ...project.packages import schema_of
from .records import Field, Scheme, Table, by_name


def _of_record(info: RecordInfo) -> Table:
    fields = tuple(Field(field.name, field.wire_type) for field in info.fields if field.wire_type)
    msgid = info.msgid if isinstance(info.msgid, int) else 0
    return Table(info.name.rpartition(".")[2], fields, msgid, info.replies)


def of_package(package: ModuleType) -> dict[str, Scheme]:
    """Each stream's, and under an empty name that of the commands."""
    schema = schema_of(package)
    topics = importlib.import_module(f"{package.__name__}.catalog").TOPICS
    schemes = {
        name: tuple(_of_record(schema.records[kind]) for kind in topic.messages)
        for name, topic in topics.items()
    }
    commands = tuple(_of_record(m) for m in schema.messages.values() if isinstance(m.msgid, int))
    return {**schemes, "": commands} if commands else schemes


def read_file(data: bytes, file: str, wanted: str | None = None) -> dict[str, Scheme]:
    """The schemes of an .ini file by their streams' names, or only the one that is wanted."""
    problems: list[Problem] = []
    try:
        found = read_schemes(data, file, wanted or "", problems)
    except SpecError as error:
        problems = list(error.problems)
    if problems:
        raise ValueError(f"{file}: {problems[0].cause}")
    if not found:
        raise ValueError(f"{file} has no section [dbscheme:NAME]")
    schemes = {}
    for scheme in found:
        if wanted in (None, scheme.name.text):
            tables = []
            for table in scheme.tables:
                fields = tuple(
                    Field(
                        column.name.text,
                        column.type.text,
                        column.default.text if column.default else None,
                    )
                    for column in table.columns
                )
                hints = {key: cell.text for key, cell in table.settings.items()}
                replies = tuple(map(int, re.findall("[0-9]+", hints.get("replies", ""))))
                tables.append(Table(table.name.text, fields, int(hints.get("msgid", 0)), replies))
            schemes[wanted or scheme.stream or scheme.name.text] = tuple(tables)
    return schemes


def named_in_url(text: str, file: bytes | None) -> Scheme:
    """From a URL's `scheme`. `file` is what the library read for "|FILE|path|name"."""
    if text.startswith(INLINE):
        file, path, name = text.encode(), "the URL", "inline"
    elif match := re.fullmatch(r"\|FILE\|([^|]+)\|([^|]+)", text):
        path, name = match.groups()
    else:
        raise ValueError("a scheme is |FILE|path|name, or |STRING| and its text")
    if file is None:
        raise ValueError(f"the program cannot read {path}")
    if not (scheme := read_file(file, path, name).get(name)):
        raise ValueError(f"{path} has no scheme {name}")
    return scheme


def mismatch(own: Scheme, servers: Scheme) -> str:
    """What keeps a stream from being read through a program's own scheme, or else nothing."""
    tables = by_name(servers)
    for table in own:
        if table.name not in tables:
            return f"the server has no table {table.name}"
        for name, kind in table.types.items():
            if (found := tables[table.name].types.get(name)) != kind:
                there = f"is {found}" if found else "is missing"
                return f"{table.name}.{name} is {kind}, but the server's {there}"
    return ""
