"""Mends XML that is not well formed, but that QuickFIX's parser reads. Lines keep their numbers."""

import re
from collections.abc import Iterator
from contextlib import suppress

from ...language.importing import Offer
from ...language.problems import Place, Problem, SpecError
from ...language.xml_document import Document

_ROOT = re.compile(rb"<fix[\s>]")
_MARKUP = re.compile(
    rb"""<!--.*?-->|<\?.*?\?>|<!\[CDATA\[.*?\]\]>|<![^<>]*>"""
    rb"""|(?P<tag></?[A-Za-z_](?:"[^"]*"|'[^']*'|[^<>"'])*+>)|(?P<text>[^<]+)""",
    re.S,
)
_ATTRIBUTE = re.compile(rb"""([\w:.-]+)(\s*=\s*)("[^"]*"|'[^']*')""")
_BARE = re.compile(rb"<|&(?!(?:amp|lt|gt|quot|apos|#[0-9]+|#x[0-9a-fA-F]+);)")
_CONTROL = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#0*[12]?[0-9];|&#x0*1?[0-9a-fA-F];")


def _line_breaks(text: bytes) -> bytes:
    return b"\n" * text.count(b"\n")


def _tag(text: bytes) -> bytes:
    seen: set[bytes] = set()

    def attribute(match: re.Match[bytes]) -> bytes:
        if match[1] in seen or b":" in match[1]:
            return _line_breaks(match[0])
        seen.add(match[1])
        value = _BARE.sub(lambda bare: b"&lt;" if bare[0] == b"<" else b"&amp;", match[3])
        return b" " + match[1] + match[2] + _CONTROL.sub(b" ", value)

    return _ATTRIBUTE.sub(attribute, re.sub(rb"^(</?\w+):", rb"\1-", text))


def _keep_tags(match: re.Match[bytes]) -> bytes:
    """Nothing but the tags has a meaning in a dictionary."""
    if match["tag"]:
        return _tag(match[0])
    return match[0] if match[0].isspace() else _line_breaks(match[0])


def _first_slip(offer: Offer) -> Problem | None:
    try:
        if offer.xml is None and not re.search(rb"(?m)^protocol\s", offer.data):
            return Problem(Place(offer.name), "text comes before the XML")
    except SpecError as error:
        return error.problems[0]
    return None


def _mended(data: bytes) -> Iterator[bytes]:
    """As it is but for its markup; and then with any bytes that are no text replaced too."""
    data = _MARKUP.sub(_keep_tags, data)
    data = data[: end.end()] if (end := re.search(rb"</fix\s*>", data)) else data
    yield data
    yield data.decode(errors="replace").encode()


def mend(offer: Offer) -> None:
    """Leaves alone a file that is sound, of another kind, or past mending."""
    if not _ROOT.search(offer.data) or b"<!ENTITY" in offer.data:
        return
    if slip := _first_slip(offer):
        for data in _mended(offer.data):
            with suppress(SpecError):
                document = Document(data, offer.name, offer.problems)
                if document.root.tag == "fix":
                    offer.xml = document
                    cause = f"{slip.cause}; this and any such slips are passed over, as in QuickFIX"
                    offer.problems.append(Problem(slip.place, cause, warning=True))
                return
