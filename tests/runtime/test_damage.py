import pytest

from specwire_runtime.damage import damage
from specwire_runtime.schema import FieldInfo

pytestmark = pytest.mark.once
TEXT = FieldInfo("name", "name", "text")
CODE = TEXT._replace(ascii=True)
TAX = TEXT._replace(lengths=(10, 12))


@pytest.mark.parametrize(
    ("field", "cause", "texts"),
    [
        (TEXT, "digits are lost", ["7,70123E+11", "7.70123e+11", "1E+15", "1.2E5"]),
        (TEXT, "spreadsheet's error", ["#N/A", "#Н/Д", "#ЗНАЧ!", "#NAME?", "#DIV/0!", "Err:502"]),
        (TEXT, "narrow column", ["##", "########"]),
        (TEXT, "lost its letters", ["????", "??? ???????", "OOO ??", "a\ufffd"]),
        (TEXT, "amount", ["123.0", "1 234 567", "1,234"]),
        (TEXT, "into a date", ["1-Feb", "Mar-01", "01.фев", "мар.26"]),
        (CODE, "into a date", ["01.02.2026", "1/2/2026", "2026-02-01", "2026-02-01 00:00:00"]),
        (CODE, "lost its letters", ["?", "K??1"]),
        (TAX, "looks like a digit", ["77O1234567"]),
        (TAX, "only zeros", ["0000000000"]),
        (TAX, "leading zero", ["123456789", "12345678901"]),
        (TAX, "rounded", ["770123000000"]),
    ],
)
def test_damage_is_named(field, cause, texts):
    assert [text for text in texts if cause not in damage(text, field, "cp1251")] == []


@pytest.mark.parametrize("text", ["Ромашка", "ООО Вектор", "Описание кода"])
@pytest.mark.parametrize(
    ("saved", "read"),
    [("utf-8", "cp1251"), ("cp866", "cp1251"), ("koi8-r", "cp1251"), ("cp1251", "cp1252")],
)
def test_russian_in_another_code_page_is_shown_as_it_was_meant(text, saved, read):
    assert f"reads as {text!r}" in damage(text.encode(saved).decode(read), TEXT, "cp1251")


@pytest.mark.parametrize("saved", ["koi8-r", "iso8859-5"])
@pytest.mark.parametrize("text", ["ромашка", "РОМАШКА", "основной код", "Код", "ИВАНОВ ИВАН"])
def test_text_in_one_letter_case_is_recognised_too(text, saved):
    assert f"reads as {text!r}" in damage(text.encode(saved).decode("cp1251"), TEXT, "cp1251")


def test_sound_values_pass():
    texts = ["1E5", "00123", "#1", "Really??", "2.0", "192.0.2.1", "ФГУП ЦНИИХМ", "ЦБ РФ", "Её"]
    texts += ["ООО «РС» № 5", "ИП Щукин Ф.Э.", "Київ", "мТС", "ООО ФПК", "ВТБ", "01.02.2026"]
    assert [text for text in texts if damage(text, TEXT, "cp1251")] == []
    assert [t for t in ("0123456789", "012345678901", "DE12345") if damage(t, TAX, "cp1251")] == []


def test_a_password_is_not_shown():
    assert "E+11" not in damage("1,2E+11", TEXT._replace(secret=True), "cp1251") != ""
