"""Recognises what a spreadsheet or a wrong code page has done to a value."""

import math
import re
import unicodedata

from .schema import FieldInfo

RETYPE = "format the column as Text and type the value again"

_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_ERRORS = (
    r"#(?:N/A|Н/Д|(?:VALUE|REF|DIV/0|NUM|NULL|SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN"
    r"|ERROR|ЗНАЧ|ССЫЛКА|ДЕЛ/0|ЧИСЛО|ПУСТО|ПЕРЕНОС|ВЫЧИСЛ)!|(?:NAME|ИМЯ)\?|GETTING_DATA)"
    r"|(?:Err|Ошибка):5\d\d"
)
_ANY_CELL = {
    r"-?\d+(?:[.,]\d+)?[Ee][+-]\d+|\d[.,]\d+[Ee]\d+": (
        f"is a number that a spreadsheet shortened, so digits are lost; {RETYPE}"
    ),
    _ERRORS: "is a spreadsheet's error, not a value; mend the formula or type the value",
    "N/A|n/a|NaN|nan|NULL": "is another program's word for no value; empty the cell, or fill it in",
    r"##+": "is what a spreadsheet shows in a narrow column; widen it and save again",
}
_TEXT_CELL = {
    r"\d{3,}[.,]0+|[1-9]\d{0,2}(?:[ ,\xa0\u202f]\d{3})+(?:[.,]00)?": (
        f"was formatted as an amount; {RETYPE}"
    ),
    rf"\d\d?-{_MONTH}(?:-\d\d)?|{_MONTH}-\d\d": f"was turned into a date; {RETYPE}",
    r"'\d+|=\"\d+\"": "has a spreadsheet's mark for text in it; leave only the digits",
    r".*(?:\ufffd|\?{3}|(?<![\w?!])\?{2}).*": (
        "has lost its letters to a wrong code page; type it again, and save as .xlsx or CSV UTF-8"
    ),
}
_ANY_SIGNS, _TEXT_SIGNS = (
    [(re.compile(pattern), cause) for pattern, cause in table.items()]
    for table in (_ANY_CELL, _TEXT_CELL)
)

# How often each letter stands in a thousand of Russian text, roughly. A rare one costs more.
_SHARES = {
    **{"о": 110, "еа": 82, "ин": 70, "тс": 58, "рвл": 45, "кмдпу": 30, "яыьгзб": 18},
    **{"чйх": 12, "жшюц": 7, "щэф": 4, "ъё": 2},
}
_COSTS = {letter: math.log(1000 / share) for some, share in _SHARES.items() for letter in some}
_COSTS |= dict.fromkeys("«»№–—“”„’…\xa0", 5.0) | dict.fromkeys("іїєґў", 7.0)
_ODD = 14.0
_MARGIN = 9.0
# What Russian spelling seldom or never has, with its cost.
_ODDITIES = {
    re.compile("[а-яё][А-ЯЁ]"): 3.0,
    re.compile(r"\b[а-яё][А-ЯЁ]{2}"): 6.0,
    re.compile(r"\b[а-яё][А-ЯЁ]{4}|[а-яё]{2}Я\b"): 8.0,
    re.compile(r"\b[ыьъ]\w|[бвгджзклмнпрстфхцчшщ]й|[аеиоуыэюя][ыьъ]|ъ[^еёюя]", re.I): 6.0,
    re.compile("(?=[бвгджзйклмнпрстфхцчшщ]{5})", re.I): 2.0,
}
_CODE_PAGES = {"utf-8": "UTF-8", "cp866": "DOS (866)", "koi8-r": "KOI8-R", "mac-cyrillic": "Mac"}


def _strangeness(text: str) -> float:
    letters = sum(_COSTS.get(c.lower(), _ODD) for c in text if not c.isascii())
    return letters + sum(cost * len(oddity.findall(text)) for oddity, cost in _ODDITIES.items())


def misread(text: str, charset: str) -> str:
    """Says so if the text is Russian only in another code page; else empty."""
    if text.isascii():
        return ""
    readings = []
    for shown, pages in ((charset, _CODE_PAGES), ("cp1252", _CODE_PAGES | {"cp1251": "Windows"})):
        try:
            data = text.encode(shown)
        except UnicodeEncodeError:
            continue
        for page, name in pages.items():
            other = data.decode(page, "replace")
            if re.search("[А-яЁё]{2}", other) and not re.search("[A-Za-z][А-я]", other):
                # UTF-8 halves the letters of any text, so each of its failures weighs more.
                readings.append((_strangeness(other) + _ODD * other.count("\ufffd"), other, name))
        break
    if not readings or min(readings)[0] > _strangeness(text) - _MARGIN:
        return ""
    _, meant, name = min(readings)
    return (
        f"reads as {meant!r} in the {name} code page; "
        "type it again, or save the original as .xlsx or CSV UTF-8"
    )


def _digits(text: str, lengths: tuple[int, ...]) -> str:
    if not lengths or any(character.isalpha() for character in text):
        return ""
    wanted = " or ".join(map(str, lengths))
    if not text.isdecimal():
        return f"is not {wanted} plain digits"
    if len(text) not in lengths:
        lost = f"; if a leading zero was lost, {RETYPE}" * (len(text) < max(lengths))
        return f"has {len(text)} digits, not {wanted}{lost}"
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
    signs = _ANY_SIGNS + _TEXT_SIGNS if is_open_text else _ANY_SIGNS
    cause = next((cause for sign, cause in signs if sign.fullmatch(text)), "")
    if is_open_text:
        cause = cause or misread(text, charset) or _digits(text, field.lengths)
        cause = cause or foreign_letter(text, "ascii" if field.ascii else charset)
    return cause and (f"the value {cause}" if field.secret else f"{text!r} {cause}")
