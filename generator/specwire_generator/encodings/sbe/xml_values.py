"""What an element's attributes say of a single value, as the options of a row."""

import re
from decimal import Decimal

from ...language.options import parse_integer
from ...language.xml_document import Element, Setting

Settings = dict[str, Setting]

SIZES = {"char": 1, "float": 4, "double": 8}
SIZES |= {f"{u}int{size * 8}": size for u in ("", "u") for size in (1, 2, 4, 8)}


def content(element: Element) -> str:
    """Its text without the space around it, unless a space is all there is."""
    text = "".join(map(str, [element.text or "", *(child.tail or "" for child in element)]))
    return text.strip() or text


def _code(text: str) -> int | None:
    """A character is given as itself or by its code. Schemas write the zero byte as 0."""
    if len(text) == 1 and text != "0":
        return ord(text)
    return parse_integer(text.strip()) if text else 0


def default_null(primitive: str) -> Setting:
    if primitive in ("float", "double"):
        return "NaN"
    bits = SIZES.get(primitive, 1) * 8
    return (1 << bits) - 1 if primitive.startswith("u") else -(1 << bits - 1)


def limits(element: Element, primitive: str, length: int, exponent: int = 0) -> Settings:
    """Its nullValue, minValue and maxValue. Those of a decimal are its mantissa's."""
    null, low, high = (element.get(f"{name}Value") for name in ("null", "min", "max"))
    settings: Settings = {}
    if primitive == "char":
        code = None if null is None else _code(null)
        settings["null"] = null if code is None else code or None
        if length == 1 and (low or high):
            codes = (_code(low or " "), _code(high or "~"))
            settings["pattern"] = "[{}-{}]".format(*(re.escape(chr((c or 0) % 256)) for c in codes))
    else:
        settings["null"] = null and null.strip()
        for name, bound in (("min", low), ("max", high)):
            if bound is not None and not (primitive == "uint8" and length > 1):
                units = parse_integer(bound.strip()) if exponent else None
                scaled = format(Decimal(f"{units}E{exponent}"), "f") if units is not None else None
                settings[name] = scaled or bound.strip()
    return {name: value for name, value in settings.items() if value is not None}
