"""A cell or an option, as the text that its field has in the exchange's file."""

import datetime
import enum
import re

from specwire_runtime import cells
from specwire_runtime.damage import RETYPE, damage
from specwire_runtime.schema import FieldInfo, Schema

from .sheets import Cell

_ISO_DATE = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:[ T]\d\d?:\d\d(?::\d\d)?)?")
_EXACT_DIGITS = 15


def folded(text: str) -> str:
    """What is left of a title or a name without its letter case, spaces and signs."""
    return re.sub(r"[\W_]+", "", text.casefold().replace("ё", "е"))


def members(schema: Schema, field: FieldInfo) -> dict[str, int | str]:
    """The values that an enum's field takes, by their names in the spec."""
    renamed = schema.renamed.get(field.type, {})
    return {
        renamed.get(name, name): member.value
        for name, member in field.type.__members__.items()
        if not field.choices or member.value in field.choices
    }


def is_flags(field: FieldInfo) -> bool:
    return field.type is not None and issubclass(field.type, enum.Flag)


def _member(text: str, known: dict[str, int | str]) -> int | str:
    if found := [value for value in known.values() if str(value) == text]:
        return found[0]
    words = {(word.casefold(), v) for name, v in known.items() for word in (name, str(v))}
    found = [value for word, value in words if word in (text.casefold(), folded(text))]
    if len(set(found)) == 1:
        return found[0]
    listed = ", ".join(f"{name} ({value})" for name, value in known.items())
    raise ValueError(f"{text!r} is not one of {listed}")


def _integer(text: str) -> int:
    return cells.read_integer(re.sub(r"[.,]00?$", "", text))


def _flags(text: str, known: dict[str, int | str]) -> int:
    if text[0].isdigit():
        if re.fullmatch(r"\d+(?:\s*[,;|+ ]\s*[1-9]\d*)+", text):
            raise ValueError(f"{text!r} is several numbers; write their sum, or their names")
        return _integer(text)
    mask = 0
    for name in re.findall(r"[^\s,;|+]+", text) or [text]:
        mask |= int(_member(name, known))
    return mask


def _date(value: object) -> str:
    if not isinstance(value, datetime.date):
        text = str(value)
        match = _ISO_DATE.fullmatch(text)
        try:
            value = cells.read_date(".".join(match.groups()[::-1]) if match else text.split()[0])
        except ValueError:
            raise ValueError(f"{text!r} is not a date such as 2026-12-20 or 20.12.2026") from None
    if not 2000 <= value.year <= 2099:
        raise ValueError(f"{value:%Y-%m-%d} is not in the years 2000 to 2099")
    return f"{value:%d.%m.%y}"


def _number(value: float, number_format: str) -> str:
    """The digits that the person sees."""
    if abs(value) >= 10**_EXACT_DIGITS:
        raise ValueError(f"is a number, of which a spreadsheet keeps only 15 digits; {RETYPE}")
    if value != int(value):
        raise ValueError(f"is a number with a fraction, which may not be what was typed; {RETYPE}")
    shape = re.sub(r"\[.*?]|_.|\*.", "", number_format.partition(";")[0])
    if re.fullmatch("0+", shape):
        return str(int(value)).zfill(len(shape))
    if re.search(r'%|"\w|\\\w', shape) or re.split(r"[.E]", shape)[0].count("0") > 1:
        raise ValueError(f"is a number that its format shows as something else; {RETYPE}")
    return str(int(value))


def shown(cell: Cell) -> str:
    """Raises ValueError if the cell is not text, and what was typed cannot be told from it."""
    value = cell.value
    if cell.fault:
        raise ValueError(cell.fault)
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        raise ValueError(f"is the spreadsheet's TRUE or FALSE, not text; {RETYPE}")
    if isinstance(value, int | float):
        return _number(value, cell.number_format)
    raise ValueError(f"was turned into a date or a time; {RETYPE}")


def field_text(schema: Schema, field: FieldInfo, cell: Cell) -> str:
    """Raises ValueError with the cause."""
    if field.kind == "date" and isinstance(cell.value, datetime.date):
        return _date(cell.value)
    text = shown(cell)
    if text in ("", cells.EMPTY):
        return ""
    if field.kind == "text" and not field.type:
        if cell.is_computed and cell.value == 0:
            raise ValueError("is a formula that gives 0, as it does for an empty cell; mend it")
        if field.secret and cell.is_padded:
            raise ValueError(cells.PADDED_SECRET)
        if fault := cells.text_fault(text):
            raise ValueError(fault)
        return text
    try:
        if field.kind == "date":
            return _date(text)
        if not field.type:
            return str(_integer(text))
        return str((_flags if is_flags(field) else _member)(text, members(schema, field)))
    except ValueError as error:
        # A word in Russian is helped by the list of choices; a look-alike letter, by its name.
        is_word = field.type and len(text) > 1 and text.isalpha() and not text.isascii()
        cause = "" if is_word else damage(text, field, schema.charset)
        raise ValueError(cause or str(error)) from None
