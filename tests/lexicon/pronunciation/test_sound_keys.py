import pytest

from relisten.lexicon.pronunciation.sound_keys import sound_key_of_phones, sound_keys


@pytest.mark.parametrize(
    "spellings",
    [("Mycon", "Micon", "mikon"), ("knight", "nite"), ("phaze", "faze"), ("Ur-Quan", "urkwan"), ("café", "cafe")],
)
def test_spellings_of_one_sound_share_a_key(spellings):
    assert len(set(sound_keys(spellings))) == 1


def test_there_is_a_key_for_every_word_even_without_latin_letters():
    assert sound_keys(["ship", "", "日本", "chip"]) == ["Sip", "", "", "Cip"]
    assert sound_keys([]) == []


def test_phones_give_the_key_of_their_plain_spelling():
    assert sound_key_of_phones("SH IY P") == sound_keys(["sheep"])[0]
