"""FIXML 5.0 SP2: writing a message, and reading a body that nobody vouches for."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser, tostring

NAMESPACE = "http://www.fixprotocol.org/FIXML-5-0-SP2"
_DEEPEST, _MOST_ELEMENTS, _LONGEST_NAMESPACE = 64, 1_000_000, 200


def write(*messages: Element) -> bytes:
    root = Element("FIXML", xmlns=NAMESPACE, v="FIX.5.0SP2")
    if len(messages) > 1:
        root.append(Element("Batch"))
    (root[0] if len(root) else root).extend(messages)
    return tostring(root, "unicode").encode()


class _Builder(TreeBuilder):
    """Entities are declared only in a DOCTYPE, so with none, nothing expands or is fetched."""

    def __init__(self, counter: Iterator[int]) -> None:
        super().__init__()
        self.counter, self.depth = counter, 0

    def start_ns(self, prefix: str, namespace: str) -> None:
        if len(namespace) > _LONGEST_NAMESPACE:  # Each tag holds a copy of it.
            raise ValueError(f"it has a namespace of over {_LONGEST_NAMESPACE} characters")

    def doctype(self, *_: object) -> None:
        raise ValueError("it has a DOCTYPE")

    def start(self, tag: str, attributes: dict[str, str], /) -> Element:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise ValueError(f"it nests deeper than {_DEEPEST} levels")
        if next(self.counter) >= _MOST_ELEMENTS:
            raise ValueError(f"it has over {_MOST_ELEMENTS:,} elements")
        return super().start(tag, attributes)

    def end(self, tag: str, /) -> Element:
        self.depth -= 1
        return super().end(tag)


def parse(body: bytes, charset: str | None = None, counter: Iterator[int] | None = None) -> Element:
    parser = XMLParser(target=_Builder(counter or count()), encoding=charset)
    try:
        parser.feed(body)
        root: Element = parser.close()
    except (ParseError, LookupError) as error:
        raise ValueError(f"it is not XML: {error}") from None
    return root


def read(body: bytes, charset: str | None = None) -> Element:
    """One element around the body's documents, with no namespace in any tag. `charset`, from the
    reply's header, is for a body that declares none and is not UTF-8."""
    with suppress(UnicodeDecodeError):
        body.decode()
        charset = None
    if declared := re.match(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", body):
        charset = declared[1].decode()
    whole, counter = Element("body"), count()
    try:
        whole.append(parse(body, charset, counter))
    except ValueError:
        parts = [part.strip() for part in re.split(rb"(?<=</FIXML>)", body) if part.strip()]
        if len(parts) < 2:
            raise
        for part in parts:
            whole.append(parse(part, None if b"encoding=" in part[:40] else charset, counter))
    for element in whole.iter():
        element.tag = element.tag.rpartition("}")[2]
    return whole
