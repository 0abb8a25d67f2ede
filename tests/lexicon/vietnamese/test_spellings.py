import pytest

from relisten.lexicon.vietnamese.syllable import all_syllables, canonical_spelling, is_malformed, newer_spelling


def test_only_an_open_rhyme_after_a_glide_has_a_newer_place_for_its_tone_mark():
    older = "hòa khỏe thúy hoàn quý của quả hoa".split()
    assert list(map(newer_spelling, older)) == "hoà khoẻ thuý hoàn quý của quả hoa".split()


def test_every_syllable_is_well_formed_and_has_one_canonical_spelling():
    for syllable in all_syllables():
        assert not is_malformed(newer_spelling(syllable))
        assert canonical_spelling(newer_spelling(syllable)) == syllable


@pytest.mark.parametrize("word", ["nghiêc", "thìc", "kười", "đưỡcg", "trượng̀"])
def test_a_string_that_only_looks_vietnamese_is_malformed(word):
    assert is_malformed(word)


@pytest.mark.parametrize("word", ["bowling", "Pelé", "Chicago", "CD"])
def test_a_loan_is_not_malformed(word):
    assert not is_malformed(word)
