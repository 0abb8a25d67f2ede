import pytest

from relisten import InputError
from relisten.lexicon.pronunciation.dictionary import look_up, read_dictionary, write_dictionary
from relisten.lexicon.syllables import english_syllables, written_syllables

DICTIONARY = {"cafe": ["K AE F EY"], "extra": ["EH K S T R AH"], "read": ["R IY D", "R EH D"]}


def test_variants_survive_writing_and_reading(tmp_path):
    path = tmp_path / "words.dict"
    write_dictionary(DICTIONARY, path)
    assert "read(2) R EH D\n" in path.read_text()
    assert read_dictionary(path) == DICTIONARY


def test_a_word_without_phones_is_refused(tmp_path):
    path = tmp_path / "words.dict"
    path.write_text("a AH\nb\n")
    with pytest.raises(InputError, match="line 2"):
        read_dictionary(path)


def test_lookup_keeps_the_accents_that_the_dictionary_lacks():
    assert look_up(["café", "zzz"], DICTIONARY) == {"café": ["K AE F EY"]}


def test_syllables():
    split = english_syllables(DICTIONARY)
    assert [split(word) for word in ("extra", "read", "zzz")] == [["EH K", "S T R AH"], ["R IY D"], ["zzz"]]
    assert written_syllables("hà_nội") == ["hà", "nội"]
