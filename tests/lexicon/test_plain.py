import unicodedata

import pytest

from relisten import InputError
from relisten.lexicon.normalise import spoken_words, tokenise


@pytest.mark.parametrize(
    ("language", "written", "spoken"),
    [
        ("de", "„Grüße“, die E-Mail kostet 3,50 € <b>netto</b>!", "grüße die e-mail kostet 3,50 netto"),
        ("fr", "L’été, c'est 1, 2", "l'été c'est 1 2"),
        ("ru", "Ещё раз — ПРИВЕТ.", "ещё раз привет"),
        ("tr", "IŞIK İstanbul", "ışık istanbul"),
        ("hi", "हिन्दी में लिखा है।", "हिन्दी में लिखा है"),
        ("ko", "안녕하세요, 여러분", "안녕하세요 여러분"),
        ("ja", "GPUを使う、ね", "gpu を 使 う ね"),
        ("th", "ที่นี่", "ที่ นี่"),
    ],
)
def test_words_are_the_same_in_either_unicode_form(language, written, spoken):
    for form in ("NFC", "NFD"):
        assert spoken_words(unicodedata.normalize(form, written), language) == spoken.split()


def test_the_full_stops_of_other_scripts_end_sentences():
    assert tokenise("你好。再见!好", "zh").split("\n")[:3] == ["你 好", "再 见", "好"]
    assert tokenise("एक है। दो है।", "hi").split("\n")[:2] == ["एक है", "दो है"]


@pytest.mark.parametrize(
    ("code", "remedy"), [("pt-BR", "give pt$"), ("DE", "give de$"), ("german", "choose from: en, vi, pt, af")]
)
def test_an_unknown_code_is_refused_with_a_remedy(code, remedy):
    with pytest.raises(InputError, match=remedy):
        spoken_words("Hallo", code)
