"""Recognises what a spreadsheet or a wrong code page has done to a value."""

import re
import unicodedata

from .code_pages import misread
from .schema import FieldInfo

RETYPE = "format the column as Text and type the value again"
_LOST_LETTERS = (
    "has lost its letters to a wrong code page; type it again, and save as .xlsx or CSV UTF-8"
)

_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_RUSSIAN_MONTH = "(?:янв|фев|мар|апр|май|июн|июл|авг|сен|окт|ноя|дек)"
_ERRORS = (
    r"#(?:N/A|Н/Д|(?:VALUE|REF|DIV/0|NUM|NULL|SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN"
    r"|ERROR|ЗНАЧ|ССЫЛКА|ДЕЛ/0|ЧИСЛО|ПУСТО|ПЕРЕНОС|ВЫЧИСЛ)!|(?:NAME|ИМЯ)\?|GETTING_DATA)"
    r"|(?:Err|Ошибка):5\d\d"
)
_ANY_CELL = {
    r"-?\d+(?:[.,]\d+)?[EeЕе][+-]\d+|\d[.,]\d+[Ee]\d+": (
        f"is a number that a spreadsheet shortened, so digits are lost; {RETYPE}"
    ),
    _ERRORS: "is a spreadsheet's error, not a value; mend the formula or type the value",
    r"N/A|n/a|NaN|nan|NULL|\(null\)|<NA>": (
        "is another program's word for no value; empty the cell, or fill it in"
    ),
    r"##+": "is what a spreadsheet shows in a narrow column; widen it and save again",
}
_TEXT_CELL = {
    r"\d{3,}[.,]0+|[1-9]\d{0,2}(?:[ ,\xa0\u202f]\d{3})+(?:[.,]00)?": (
        f"was formatted as an amount; {RETYPE}"
    ),
    rf"\d\d?-{_MONTH}(?:-\d\d)?|{_MONTH}-\d\d|\d\d\.{_RUSSIAN_MONTH}|{_RUSSIAN_MONTH}\.\d\d": (
        f"was turned into a date; {RETYPE}"
    ),
    r"'\d+|=\"\d+\"": "has a spreadsheet's mark for text in it; leave only the digits",
    r".*(?:\ufffd|\?{3}|(?<![\w?!])\?{2}).*": _LOST_LETTERS,
}
# In a field that takes Russian, these may be what was meant.
_LATIN_CELL = {
    r"(?:\d\d?([./])\d\d?\1(?:19|20)\d\d|(?:19|20)\d\d-\d\d-\d\d)(?: \d\d?(?::\d\d){1,2})?": (
        f"was turned into a date; {RETYPE}"
    ),
    r"\d\d?:\d\d(?::\d\d)?(?: [AP]M)?|\d+(?:[.,]\d+)?%": (
        f"was turned into a time or a percentage; {RETYPE}"
    ),
    r"=(?:\$?[A-Z]{1,3}\$?\d+|[A-Z]+\().*": "is a formula's text, not its result; type the value",
    r'-*(?://|")-*': "is a mark for the same as above; repeat the value",
    r"\?+|.*\?\?\w.*": _LOST_LETTERS,
}
_ANY_SIGNS, _TEXT_SIGNS, _LATIN_SIGNS = (
    [(re.compile(pattern), cause) for pattern, cause in table.items()]
    for table in (_ANY_CELL, _TEXT_CELL, _LATIN_CELL)
)


def _digits(text: str, lengths: tuple[int, ...]) -> str:
    if not lengths:
        return ""
    if len(text) in lengths and re.fullmatch(r"\d*[OoIl]\d*", text):
        return "has a letter that looks like a digit"
    if any(character.isalpha() for character in text):
        return ""
    wanted = " or ".join(map(str, lengths))
    if not text.isdecimal():
        return f"is not {wanted} plain digits"
    if len(text) not in lengths:
        lost = f"; if a leading zero was lost, {RETYPE}" * (len(text) < max(lengths))
        return f"has {len(text)} digits, not {wanted}{lost}"
    if not text.strip("0"):
        return "is only zeros, as a number format shows an empty value"
    # From twelve digits on, a spreadsheet's CSV keeps only the first six.
    if len(text) >= 12 and not text[6:].strip("0"):
        return f"was rounded by a spreadsheet, so digits are lost; {RETYPE}"
    return ""


def foreign_letter(text: str, charset: str) -> str:
    """Names the first character that the character set lacks: it may look like one that it has."""
    try:
        text.encode(charset)
    except UnicodeEncodeError as error:
        character = text[error.start]
        name = unicodedata.name(character, "a special character").lower()
        takes = "Latin letters, digits and plain signs" if charset == "ascii" else f"{charset} text"
        return (
            f"has {character!r} ({name}) as character {error.start + 1}; only {takes} may be sent"
        )
    return ""


def damage(text: str, field: FieldInfo, charset: str) -> str:
    """What is wrong with the cell and how to mend it; empty if nothing shows."""
    is_open_text = field.kind == "text" and not field.secret
    signs = _ANY_SIGNS + _TEXT_SIGNS + _LATIN_SIGNS * field.ascii if is_open_text else _ANY_SIGNS
    cause = next((cause for sign, cause in signs if sign.fullmatch(text)), "")
    if is_open_text:
        cause = cause or misread(text, charset) or _digits(text, field.lengths)
        cause = cause or foreign_letter(text, "ascii" if field.ascii else charset)
    return cause and (f"the value {cause}" if field.secret else f"{text!r} {cause}")
