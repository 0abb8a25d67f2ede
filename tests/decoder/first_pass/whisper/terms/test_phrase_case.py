"""A hotword phrase is written in its own letter case."""

import pytest

from relisten.decoder.first_pass.whisper.anchor import Edit
from relisten.decoder.first_pass.whisper.candidates import Candidate
from relisten.decoder.first_pass.whisper.edit_scores import Evidence
from relisten.decoder.first_pass.whisper.terms.hotwords import Hotwords
from relisten.decoder.first_pass.whisper.terms.phrase_case import with_phrase_case
from relisten.decoder.first_pass.whisper.window_decoder import Draft
from relisten.lexicon.terms.term_lists import read_terms

TERMS = ["New Relic", "Bank of America", "de Gaulle", "machine learning", "St. Jude", "Apple", "Old Relic :-1"]


@pytest.fixture(scope="module")
def hotwords():
    return Hotwords(read_terms(TERMS, "en"), boost=1.0, in_text={}, general=None, language="en")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("we use new relic.", "we use New Relic."),
        ("\"new relic's, graphs", "\"New Relic's, graphs"),
        ("the Bank Of america", "the Bank of America"),
        ("De gaulle met de gaulle", "De Gaulle met de Gaulle"),
        ("at st. jude or st jude", "at St. Jude or St Jude"),
    ],
)
def test_a_phrase_takes_its_own_case(hotwords, text, expected):
    assert " ".join(hotwords.recase(text.split())) == expected


@pytest.mark.parametrize("text", ["it is new. Relic hunters", "Machine Learning", "a new apple", "an old relic"])
def test_other_words_keep_theirs(hotwords, text):
    assert hotwords.recase(text.split()) == text.split()


@pytest.mark.parametrize(
    ("anchor", "edit", "expected"),
    [
        ("use new relish now", Edit(2, 3, ("Relic",), -1.0), Edit(1, 3, ("New", "Relic"), -1.0)),
        ("use an you relic now", Edit(1, 3, ("New",), -1.0), Edit(1, 4, ("New", "Relic"), -1.0)),
        ("use new relic now", Edit(2, 3, ("relish",), -1.0), Edit(1, 3, ("new", "relish"), -1.0)),
        ("use new relic now", Edit(3, 4, ("no", "w"), -1.0), Edit(3, 4, ("no", "w"), -1.0)),
    ],
)
def test_an_edit_takes_in_the_words_whose_case_it_changes(hotwords, anchor, edit, expected):
    words = anchor.split()
    candidate = Candidate(edit, Evidence._make([0.0] * len(Evidence._fields)), hotword_gain=0.0)
    draft = Draft(words, spans=[(0.0, 1.0)] * len(words), log_probabilities=[0.0] * len(words), candidates=[candidate])
    assert with_phrase_case(draft, hotwords).candidates[0].edit == expected
