import pytest

from specwire_runtime.damage import damage
from specwire_runtime.schema import FieldInfo

pytestmark = pytest.mark.once
TEXT = FieldInfo("name", "name", "text")
TAX = TEXT._replace(lengths=(10, 12))


@pytest.mark.parametrize(
    ("field", "cause", "texts"),
    [
        (TEXT, "digits are lost", ["7,70123E+11", "7.70123e+11", "1E+15", "1.2E5"]),
        (TEXT, "spreadsheet's error", ["#N/A", "#Н/Д", "#ЗНАЧ!", "#NAME?", "#DIV/0!", "Err:502"]),
        (TEXT, "narrow column", ["##", "########"]),
        (TEXT, "lost its letters", ["????", "??? ???????", "OOO ??", "a\ufffd"]),
        (TEXT, "amount", ["123.0", "1 234 567", "1,234"]),
        (TEXT, "into a date", ["1-Feb", "Mar-01"]),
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


def test_sound_values_pass():
    texts = ["1E5", "00123", "#1", "Really??", "2.0", "192.0.2.1", "ФГУП ЦНИИХМ", "ЦБ РФ", "Её"]
    texts += ["ООО «РС» № 5", "ИП Щукин Ф.Э.", "Київ", "мТС"]
    assert [text for text in texts if damage(text, TEXT, "cp1251")] == []
    assert [t for t in ("0123456789", "012345678901", "DE12345") if damage(t, TAX, "cp1251")] == []


def test_a_password_is_not_shown():
    assert "E+11" not in damage("1,2E+11", TEXT._replace(secret=True), "cp1251") != ""
