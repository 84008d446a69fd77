"""FIXML 5.0 SP2: writing a message, and reading a body that nobody vouches for."""

import re
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser, tostring

NAMESPACE = "http://www.fixprotocol.org/FIXML-5-0-SP2"
_DEEPEST = 64


def write(*messages: Element) -> bytes:
    root = Element("FIXML", xmlns=NAMESPACE, v="FIX.5.0SP2")
    if len(messages) > 1:
        root.append(Element("Batch"))
    (root[0] if len(root) else root).extend(messages)
    return tostring(root, "unicode").encode()


class _Builder(TreeBuilder):
    """Entities are declared only in a DOCTYPE, so with none, nothing expands or is fetched."""

    depth = 0

    def doctype(self, *_: object) -> None:
        raise ValueError("it has a DOCTYPE")

    def start(self, tag: str, attributes: dict[str, str], /) -> Element:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise ValueError(f"it nests deeper than {_DEEPEST} levels")
        return super().start(tag, attributes)

    def end(self, tag: str, /) -> Element:
        self.depth -= 1
        return super().end(tag)


def parse(body: bytes) -> Element:
    parser = XMLParser(target=_Builder())
    try:
        parser.feed(body)
        root: Element = parser.close()
    except (ParseError, LookupError) as error:
        raise ValueError(f"it is not XML: {error}") from None
    return root


def read(body: bytes) -> Element:
    """One element around the body's documents, with no namespace in any tag."""
    whole = Element("body")
    try:
        whole.append(parse(body))
    except ValueError:
        parts = [part.strip() for part in re.split(rb"(?<=</FIXML>)", body) if part.strip()]
        if len(parts) < 2:
            raise
        # The first document's declaration names the character set of those that have none.
        head = found[0] if (found := re.match(rb"<\?xml[^>]*>", parts[0])) else b""
        whole.extend([parse(part if b"<?xml" in part[:8] else head + part) for part in parts])
    for element in whole.iter():
        element.tag = element.tag.rpartition("}")[2]
    return whole
