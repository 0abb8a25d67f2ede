import unicodedata

import pytest

from relisten.decoder.first_pass.whisper.terms.sound_alikes import sound_distance
from relisten.lexicon.pronunciation.language_keys import language_keys


def distance(one, other, language):
    return sound_distance(*language_keys([one.split(), other.split()], language))


@pytest.mark.parametrize(
    ("language", "one", "other"),
    [
        ("vi", "hòa", "hoà"),
        ("vi", "kỹ", unicodedata.normalize("NFD", "kĩ")),
        ("vi", "giấu", "rấu"),
        ("vi", "trả", "chả"),
        ("vi", "top", "tóp"),
        ("vi", "vitamin", "vi ta min"),
        ("pt", "sessão", "seção"),
        ("pt", "cheque", "xeque"),
        ("pt", "houve", "ouve"),
    ],
)
def test_spellings_of_one_sound_have_one_key(language, one, other):
    assert distance(one, other, language) == 0


@pytest.mark.parametrize(
    ("language", "word", "near", "far"),
    [
        ("vi", "khoán", "khoan", "khoát"),
        ("vi", "nam", "lam", "cam"),
        ("vi", "mắt", "mắc", "mắm"),
        ("pt", "mundo", "mudo", "tudo"),
        ("ru", "молоко", "малоко", "далеко"),
    ],
)
def test_near_sounds_cost_less_than_far_ones(language, word, near, far):
    assert 0 < distance(word, near, language) < distance(word, far, language)
