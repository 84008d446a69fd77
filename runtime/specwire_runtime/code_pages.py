"""Recognises Russian text that was saved in one code page and read in another."""

import re
from itertools import pairwise

_LETTERS = " абвгдежзийклмнопрстуфхцчшщъыьэюя"
# How unlikely each of _LETTERS is after each: minus the natural logarithm of its share, at most 9.
# The space is a word's edge. Counted in 18,705 different words of Debian's Russian messages.
_ROWS = (
    "934343663373433223243455457989475",  # start
    "264344353543332743325544455999943",  # а
    "426777286295263262473856984336685",  # б
    "319675296394353254444959956926995",  # в
    "326655399396354182563868699989778",  # г
    "327455245294453243363756559946764",  # д
    "255443544543332542336655455999877",  # е
    "425772188284662567563888868886788",  # ж
    "414373366394433283573996699838986",  # з
    "245344353433433452338444356999943",  # и
    "096564596694453565337688759969986",  # й
    "317578387296375273333964869987678",  # к
    "426666257295464279564689698952733",  # л
    "124577299295544248583887789938775",  # м
    "328654286295882298434566579925974",  # н
    "273233344533333533336655457999895",  # о
    "538898298396385151553876779956866",  # п
    "426455257295643265443657758946884",  # р
    "435466369392344235414656559744872",  # с
    "326386297294553263364679698942876",  # т
    "244443344553333633238556354999526",  # у
    "428878388177355282543378888854787",  # ф
    "136497499397754273464667979977597",  # х
    "427467287184787458584866888848878",  # ц
    "529797169194562566644979659995999",  # ч
    "427588188183463484534888788875886",  # ш
    "628888188188885888883888888886888",  # щ
    "666666066666666666666666666666661",  # ъ
    "294264264925427944449928447999896",  # ы
    "196666493695951578239695648999944",  # ь
    "475544776541232743335356737777777",  # э
    "174974956766664774529797291999759",  # ю
    "096464364966534874537845684999735",  # я
)
_COSTS = {
    (first, second): float(cost)
    for first, row in zip(_LETTERS, _ROWS, strict=True)
    for second, cost in zip(_LETTERS, row, strict=True)
}
_SIGNS = dict.fromkeys("«»№–—“”„’…\xa0", 4.0) | dict.fromkeys("іїєґў", 7.0)
_ODD = 12.0
# An abbreviation follows no spelling, so a short word in capitals costs at most this for a letter.
_ABBREVIATION = 3.6
_COMPANY_FORMS = ("ООО", "АО", "ПАО", "ЗАО", "ОАО", "ИП")
_MARGIN = 6.0
_CAPITALS = {
    re.compile("[а-яё][А-ЯЁ]"): 3.0,
    re.compile(r"\b[а-яё][А-ЯЁ]{2}"): 2.0,
    re.compile(r"\b[а-яё][А-ЯЁ]{3}|[а-яё]Я(?![А-ЯЁ])"): 8.0,
}
_CODE_PAGES = {
    "utf-8": "UTF-8",
    "cp866": "DOS (866)",
    "koi8-r": "KOI8-R",
    "mac-cyrillic": "Mac",
    "iso8859-5": "ISO 8859-5",
}


def _word_cost(word: str) -> float:
    if word in _COMPANY_FORMS:
        return 4.0
    cost = sum(_COSTS[pair] for pair in pairwise(f" {word.lower().replace('ё', 'е')} "))
    is_abbreviation = word.isupper() and len(word) <= 5
    return min(cost, _ABBREVIATION * (len(word) + 1)) if is_abbreviation else cost


def _strangeness(text: str) -> float:
    words = sum(_word_cost(word) for word in re.findall("[А-яЁё]+", text))
    signs = sum(_SIGNS.get(sign.lower(), _ODD) for sign in re.findall("[^\\0-\\x7fА-яЁё]", text))
    return words + signs + sum(cost * len(odd.findall(text)) for odd, cost in _CAPITALS.items())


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
    # Capitals may be abbreviations, which spell something else by chance more easily.
    margin = _MARGIN + sum(len(word) < 5 for word in re.findall(r"\b[А-Я]{2,}\b", text))
    if not readings or min(readings)[0] >= _strangeness(text) - margin:
        return ""
    _, meant, name = min(readings)
    return (
        f"reads as {meant!r} in the {name} code page; "
        "type it again, or save the original as .xlsx or CSV UTF-8"
    )
