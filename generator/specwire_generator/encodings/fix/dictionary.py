"""One QuickFIX dictionary as tables. What QuickFIX lets pass is mended, with a warning."""

import re
from collections.abc import Iterator

from ...language.syntax import Row
from ...language.xml_document import Document, Element, children, tag
from .builder import FixBuilder
from .definitions import Definition, Definitions, name_of
from .tables import BUILT_IN, Tables, free_name
from .versions import read_version

_MEMBERS = ("field", "group", "component")
_SECRETS = ("Password", "NewPassword", "EncryptedPassword", "EncryptedNewPassword")


def _is_credential(use: Element, field: Definition) -> bool:
    """A Logon's RawData holds a signature, or the password where there is no field for one."""
    return field.tag == 96 and any(e.get("msgtype") == "A" for e in use.iterancestors())


class Dictionary:
    def __init__(self, document: Document, name: str) -> None:
        self.document = document
        self.kind, self.version, self.service_pack, self._slips = read_version(document.root, name)

    @property
    def is_transport(self) -> bool:
        return self.kind == "FIXT" and not self.version.startswith("5")

    def read(self) -> Tables:
        for slip in self._slips:
            self.document.warn(self.document.root, slip)
        self._warn_of_strays()
        # Until FIX 4.2, char was the only type of text, and times had no decimals.
        self._early = self.kind == "FIX" and self.version in ("4.0", "4.1")
        self._fields = Definitions(self.document, self._early).by_name
        self._enums: dict[str, Row] = {}
        self._components = self._first_components()
        messages = self._section("messages", "message")
        envelope = list(children(self.document.root, "header", "trailer"))
        self._needed = self._reached(messages)
        tables = Tables()
        for element in envelope:
            tables.envelope.setdefault(tag(element), []).extend(self._members(element, False))
        for name, element in self._components.items():
            table = self.document.row(element, "component", name)
            table.rows = self._members(element, name in self._needed, name)
            tables.components.append(table)
        tables.messages = self._messages(messages)
        tables.enums = list(self._enums.values())
        self._part_names(tables)
        return tables

    def _warn_of_strays(self) -> None:
        def only(parent: Element, *names: str) -> None:
            for element in children(parent):
                if tag(element) not in names and (element.attrib or len(element)):
                    self.document.warn(element, f"<{tag(element)}> is not read here")

        only(self.document.root, "header", "trailer", "messages", "components", "fields")
        for section in children(self.document.root, "messages", "components", "fields"):
            only(section, tag(section).removesuffix("s"))
        for field in self._section("fields", "field"):
            only(field, "value", "description")

    def _section(self, section: str, name: str) -> list[Element]:
        holders = children(self.document.root, section)
        return [element for holder in holders for element in children(holder, name)]

    def _first_components(self) -> dict[str, Element]:
        found: dict[str, Element] = {}
        for element in self._section("components", "component"):
            name = element.get("name", "").strip()
            if (first := found.setdefault(name, element)) is not element:
                cause = f"the component {name} is defined again; line {first.sourceline!r} holds"
                self.document.warn(element, cause)
        return found

    def _reached(self, parents: list[Element]) -> set[str]:
        """The components that the elements take in, at any depth."""
        names: set[str] = set()
        waiting = list(parents)
        while waiting:
            for use in waiting.pop().iterdescendants("{*}component"):
                name = use.get("name", "").strip()
                if name not in names and name in self._components:
                    names.add(name)
                    waiting.append(self._components[name])
        return names

    def _messages(self, elements: list[Element]) -> list[Row]:
        by_type: dict[str, Row] = {}
        names = {element.get("name", "").strip() for element in elements}
        used: set[str] = set()
        for element in elements:
            if element.get("msgtype") is None:
                self.document.need(element, "msgtype")
                continue
            name, msgid = element.get("name", "").strip(), element.get("msgtype", "").strip()
            if not re.fullmatch(r"[!-~]+", msgid):
                self.document.warn(element, f"{msgid!r} is no MsgType; {name} is left out")
            elif first := by_type.get(msgid):
                cause = f"MsgType {msgid} is defined again; its fields join {first.cells[1].text}"
                self.document.warn(element, cause)
                first.rows += self._members(element, True)
            else:
                if not name or name in used:
                    cause = f"another message is named {name}" if name else "a message has no name"
                    name = free_name(f"{name or 'Message'}_{msgid}", names | used)
                    self.document.warn(element, f"{cause}; this one is called {name}")
                used.add(name)
                admin = element.get("msgcat") == "admin"
                table = self.document.row(element, "message", name, msgid=msgid, session=admin)
                table.rows = self._members(element, True)
                by_type[msgid] = table
        return list(by_type.values())

    def _members(self, parent: Element, needed: bool, within: str | None = None) -> list[Row]:
        """`needed` is false where no message would miss a member that cannot be read."""
        listed = (self._fields.get(e.get("name", "").strip()) for e in children(parent, "field"))
        lengths = {field.length for field in listed if field}
        rows: list[Row] = []
        for element in children(parent):
            if tag(element) not in _MEMBERS:
                self.document.warn(element, f"<{tag(element)}> is not read here")
                continue
            name = name_of(self.document, element) if needed else element.get("name", "").strip()
            field = self._fields.get(name)
            if tag(element) == "component":
                rows += self._include(element, name, needed, within)
            elif field is None:
                self._missing(element, f"field {name!r} is not defined under <fields>", needed)
            elif field.frames:
                if tag(element) == "group" or tag(parent) == "group":
                    self.document.warn(element, f"{name} frames a message, and is left out here")
            elif field.tag and (field not in lengths or tag(element) == "group"):
                rows.append(self._field(element, field, self._members(element, needed, within)))
        return rows

    def _missing(self, element: Element, cause: str, needed: bool) -> None:
        parent = element.getparent()
        if needed or (parent is not None and self._frames(parent) and tag(element) != "component"):
            self.document.report(element, cause)
        else:
            self.document.warn(element, f"{cause}; it is left out")

    def _frames(self, element: Element) -> bool:
        """Whether it is a header or trailer that QuickFIX reads."""
        return tag(element) in ("header", "trailer") and not self.version.startswith("5")

    def _include(
        self, element: Element, name: str, needed: bool, within: str | None
    ) -> Iterator[Row]:
        # The builder reports these two faults where they matter.
        if not needed and name not in self._components:
            self._missing(element, f"component {name!r} is not defined", False)
        elif not needed and within in self._reached([self._components[name]]):
            self._missing(element, f"component {name!r} holds itself", False)
        else:
            yield self.document.row(element, "-", name, "include", optional=self._optional(element))

    def _optional(self, element: Element) -> bool:
        required = element.get("required", "N")
        if required.upper() not in ("Y", "N"):
            self.document.warn(element, f"required is Y or N, not {required!r}; N is assumed")
        return required.upper() != "Y"

    def _has_fields(self, parent: Element) -> bool:
        holders, seen = [parent], set()
        while holders:
            for element in children(holders.pop(), *_MEMBERS):
                name = element.get("name", "").strip()
                if tag(element) != "component":
                    field = self._fields.get(name)
                    if field and field.tag and not field.frames:
                        return True
                elif name in self._components and name not in seen:
                    seen.add(name)
                    holders.append(self._components[name])
        return False

    def _field(self, element: Element, field: Definition, members: list[Row]) -> Row:
        optional = self._optional(element)
        cells = (field.tag or 0, field.name)
        if tag(element) == "group":
            if members and self._has_fields(element):
                row = self.document.row(element, *cells, "group", optional=optional)
                row.rows = members
                return row
            self.document.warn(element, f"the group {field.name} is empty; only its count is read")
        elif members:
            self.document.warn(element, f"{field.name} is no <group>; what it holds is left out")
        return self.document.row(
            element,
            *cells,
            self._enum(field) or field.type,
            optional=optional,
            multiple=field.enum is not None and "MULTIPLE" in field.declared,
            length=field.length.tag if field.length else None,
            digits=0 if self._early and field.type == "UTCTimestamp" else None,
            open=field.enum is not None and field.allows_others,
            secret=field.name in _SECRETS or _is_credential(element, field),
        )

    def _enum(self, field: Definition) -> str | None:
        """The name of its table, which must not read as a built-in type or a list."""
        if field.enum is None:
            return None
        if field.name not in self._enums:
            self._enums[field.name] = table = field.enum
            if field.name in BUILT_IN or field.name.endswith("]") or not field.name:
                name = free_name(f"{field.name}Enum", self._fields)
                table.cells = self.document.row(field.element, "enum", name, field.type).cells
                self.document.set(table, **{"class": field.name})
        return field.enum.cells[1].text

    def _part_names(self, tables: Tables) -> None:
        """QuickFIX names fields and components apart; a spec has one name for each type."""
        types = {*FixBuilder.TYPES, *(table.cells[1].text for table in tables.enums)}
        for name in [name for name in self._components if name in types]:
            new = free_name(f"{name}Component", tables.type_names())
            cause = f"{name} also names a field or a type; the component is called {new}"
            self.document.warn(self._components[name], cause)
            tables.rename_component(name, new)
