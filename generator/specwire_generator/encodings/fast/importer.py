"""FAST 1.1 template definitions."""

from ...language.importing import XmlImporter
from ...language.parser import parse
from ...language.sources import DICTIONARIES
from ...language.syntax import Row
from ...language.xml_document import Element, children, tag
from .builder import OPERATORS

_SCALARS = {
    name.lower(): name
    for name in ("int32", "uInt32", "int64", "uInt64", "decimal", "string", "byteVector")
}
_DICTIONARY = "asts"


def _inherited(element: Element, attribute: str) -> str | None:
    for holder in (element, *element.iterancestors()):
        if holder.get(attribute) is not None:
            return holder.get(attribute)
    return None


def _type_name(element: Element) -> str | None:
    return next((child.get("name") for child in children(element, "typeRef")), None)


class FastImporter(XmlImporter):
    READS = "FAST templates"
    ROOTS = ("templates", "template")

    def tables(self) -> list[Row]:
        document, root = self.document, self.document.root
        templates = [root] if tag(root) == "template" else list(children(root, "template"))
        if templates and all(template.get("id") is None for template in templates):
            cause = 'no template has an id, and a message names its template by one: add id="N"'
            document.report(templates[0], cause)
        tables = [document.heading(None, root.get("version") or "1", "fast")]
        if self._speaks_dictionary():
            tables.append(document.row(root, "use", _DICTIONARY))
        return tables + [self._template(template) for template in templates]

    def _speaks_dictionary(self) -> bool:
        """Whether three in four of the file's tags are the ASTS feed's."""
        text = (DICTIONARIES / f"{_DICTIONARY}.spec").read_text(encoding="utf-8")
        known = {row.keyword for t in parse(text, "", []) if t.keyword == "tags" for row in t.rows}
        scalars = (e for e in self.document.root.iter("{*}*") if tag(e).lower() in _SCALARS)
        tags = {element.get("id") for element in scalars} - {None}
        return bool(tags) and len(tags & known) * 4 >= len(tags) * 3

    def _template(self, element: Element) -> Row:
        msgid = element.get("id")
        reset = next((v for k, v in element.items() if str(k).endswith("reset")), "")
        table = self.document.row(
            element,
            "component" if msgid is None else "message",
            self.document.need(element, "name"),
            msgid=msgid and msgid.strip(),
            dictionary=_inherited(element, "dictionary"),
            type=_type_name(element),
            reset=msgid is not None and str(reset).lower() in ("y", "yes", "true", "t", "1"),
        )
        table.rows = self._instructions(element)
        return table

    def _instructions(self, parent: Element) -> list[Row]:
        rows = []
        for element in children(parent):
            name = tag(element)
            if name == "templateRef" and element.get("name"):
                rows.append(self.document.row(element, "-", element.get("name", ""), "include"))
            elif name == "templateRef":
                nested = sum(row.cells[2].text == "message" for row in rows)
                rows.append(self.document.row(element, "-", f"Nested{nested or ''}", "message"))
            elif name in ("sequence", "group"):
                row = self._row(element, name)
                self.document.set(
                    row, dictionary=element.get("dictionary"), type=_type_name(element)
                )
                row.rows = self._instructions(element)
                rows.append(row)
            elif name == "length" and tag(parent) == "sequence":
                rows.insert(0, self._part(element, element.get("name", "-")))
            elif name.lower() in _SCALARS:
                rows.append(self._scalar(element, _SCALARS[name.lower()]))
            elif name != "typeRef":
                self.document.report(element, f"<{name}> is not a FAST 1.1 instruction")
        return rows

    def _row(self, element: Element, type: str) -> Row:
        presence = element.get("presence", "mandatory")
        if presence not in ("mandatory", "optional"):
            self.document.report(element, f"presence is mandatory or optional, not {presence!r}")
        return self.document.row(
            element,
            element.get("id", "").strip() or "-",
            self.document.need(element, "name"),
            type,
            optional=presence == "optional",
        )

    def _scalar(self, element: Element, type: str) -> Row:
        unicode = type == "string" and element.get("charset", "ascii").lower() != "ascii"
        row = self._row(element, "unicode" if unicode else type)
        row.rows = [self._part(part, "-") for part in children(element, "exponent", "mantissa")]
        self._add_operator(row, element)
        return row

    def _part(self, element: Element, name: str) -> Row:
        row = self.document.row(element, element.get("id", "-"), name, tag(element))
        self._add_operator(row, element)
        return row

    def _add_operator(self, row: Row, field: Element) -> None:
        for element in children(field):
            name = tag(element)
            if name in OPERATORS:
                value, key = element.get("value"), element.get("key")
                if value is not None and tag(field) != "string":
                    value = value.strip()
                if (namespace := _inherited(element, "ns")) and (key or field.get("name")):
                    key = f"{namespace} {key or field.get('name')}"
                dictionary = element.get("dictionary") or field.get("dictionary")
                self.document.set(row, **{name: True if value is None else value})
                self.document.set(row, dictionary=dictionary, key=key)
            elif name not in ("exponent", "mantissa", "length"):
                self.document.report(element, f"<{name}> is not a FAST 1.1 operator")
