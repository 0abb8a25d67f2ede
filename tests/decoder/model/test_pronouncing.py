"""G2P, and the choice among pronunciations."""

import pytest

from relisten.decoder.model.pronouncing import Pronouncer, bundled_dictionary
from relisten.lexicon.pronunciation.graphones import align_graphones
from relisten.lexicon.terms.term_lists import read_terms
from relisten.recipes.adaptation.guess_quality import guess_quality


def test_graphones_spell_and_say_their_entries():
    dictionary = dict(list(bundled_dictionary().items())[::50])
    graphones = align_graphones(dictionary)
    kinds = (graphones.kinds[kind] for kind in graphones.sequence)
    for length in graphones.lengths:
        letters, phones = zip(*(next(kinds) for _ in range(length)), strict=True)
        assert " ".join(filter(None, phones)) in dictionary["".join(letters)]
    assert {("x", "K S"), ("e", ""), ("b", "B")} < set(graphones.kinds)


def test_held_out_words_are_mostly_guessed_right():
    assert guess_quality(bundled_dictionary(), every=12)["phone_error_rate"] < 0.075


@pytest.mark.parametrize(
    ("word", "phones"),
    [
        ("blorf", "B L AO R F"),
        ("blorf's", "B L AO R F S"),
        ("xkcd", "EH K S K EY S IY D IY"),
        ("gpus", "JH IY P IY Y UW Z"),
        ("graphql", "G R AE F K Y UW EH L"),
        ("xgboost", "EH K S JH IY B UW S T"),
        ("datahouse", "D EY T AH HH AW S"),
        ("blørf", "B L AO R F"),
    ],
)
def test_words_acronyms_and_compounds_are_guessed(word, phones):
    pronouncer = Pronouncer({})
    assert phones in pronouncer.word(word)
    assert list(pronouncer.guessed) == [word]


@pytest.mark.parametrize("word", ["привет", "東京", "ab" * 30])
def test_some_words_cannot_be_guessed(word):
    assert Pronouncer({}).word(word) == []


def test_a_users_pronunciation_joins_the_dictionarys_and_replaces_a_guess():
    pronouncer = Pronouncer({}, read_terms(["nginx = engine x", "tide\tT IY D AH"], "en"))
    assert pronouncer.word("nginx")[0] == "EH N JH AH N EH K S"
    assert pronouncer.word("tide") == ["T AY D", "T IY D AH"]
    assert not pronouncer.guessed
    assert bundled_dictionary()["tide"] == ["T AY D"]
