"""What steers the searches: the look-ahead, sound-alike proposals, hotwords and spellings."""

import math
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relisten.decoder.first_pass.whisper.anchor import Edit
from relisten.decoder.first_pass.whisper.terms.hotwords import Hotwords
from relisten.decoder.first_pass.whisper.terms.lookahead import Lookahead
from relisten.decoder.first_pass.whisper.terms.proposals import Proposer
from relisten.decoder.first_pass.whisper.terms.respelling import Respeller
from relisten.decoder.first_pass.whisper.terms.sound_alikes import SoundIndex, sound_distance
from relisten.decoder.first_pass.whisper.terms.vocabulary import Entry, make_entries
from relisten.decoder.first_pass.whisper.written_word import WrittenWord
from relisten.lexicon.pronunciation.sound_keys import edit_costs
from relisten.lexicon.terms.term_lists import Term
from relisten.lm.transforms.ratio import GENERAL_OOV_LOG_PROBABILITY

COSTS = edit_costs()
OOV = math.exp(GENERAL_OOV_LOG_PROBABILITY)
KEYS = st.text("aeptbh", max_size=6)
SHORT_WORDS = st.text("abc", min_size=1, max_size=4)
VOCABULARIES = st.dictionaries(SHORT_WORDS, st.floats(1e-5, 0.1), min_size=1, max_size=12)


@cache
def plain_distance(one, other):
    if not (one and other):
        return sum(COSTS[0, ord(sound)] for sound in one + other)
    return min(
        COSTS[ord(one[0]), ord(other[0])] + plain_distance(one[1:], other[1:]),
        COSTS[0, ord(one[0])] + plain_distance(one[1:], other),
        COSTS[0, ord(other[0])] + plain_distance(one, other[1:]),
    )


def hotwords(*terms):
    return Hotwords(terms, boost=1.0, in_text={}, general=None, language="en")


def proposed(forms, sentence):
    proposer = Proposer(make_entries(dict.fromkeys(forms, 1e-3), None, "en"), "en")
    return [(one.edit.first, one.edit.end, " ".join(one.edit.words)) for one in proposer.propose(sentence.split(), 1)]


@given(KEYS, KEYS)
def test_the_sound_distance_equals_plain_recursion(one, other):
    assert sound_distance(one, other) == pytest.approx(plain_distance(one, other), abs=1e-5)


@given(st.lists(KEYS, max_size=4), st.lists(KEYS, max_size=5))
def test_the_matches_equal_those_of_trying_every_stretch(terms, words):
    found = {(match.term, match.first): match.distance for match in SoundIndex(terms).matches(words)}
    for number, term in enumerate(terms):
        for first in range(len(words)):
            least = min(plain_distance(term, "".join(words[first:end])) for end in range(first + 1, len(words) + 1))
            if least < 0.4 * len(term) - 1e-4:
                assert found[number, first] == pytest.approx(least, abs=1e-5)
            elif least > 0.4 * len(term) + 1e-4:
                assert (number, first) not in found


@given(VOCABULARIES, VOCABULARIES, SHORT_WORDS)
def test_the_lookahead_equals_sums_over_the_words_with_a_prefix(field, general, word):
    def log_ratio(fits):
        words = list(filter(fits, field | general))
        in_general = max(sum(general.get(one, OOV) for one in words), OOV)
        return math.log((1 + sum(field.get(one, 0) for one in words) / in_general) / 2)

    spellings = [f" {word[0].upper()}", "-", *word[1:], ","]
    lookahead = Lookahead(field, general, [spelling.encode() for spelling in spellings])
    state = lookahead.start()[None]
    totals = [0.0]
    for token in range(len(spellings)):
        gain, state = lookahead.advance(state, np.array([token], np.int32))
        totals.append(totals[-1] + gain[0])
    assert totals[-2] == pytest.approx(log_ratio(lambda one: one.startswith(word)), abs=1e-3)
    assert totals[-1] == pytest.approx(log_ratio(lambda one: one == word), abs=1e-3)


@pytest.mark.parametrize(
    ("forms", "sentence", "expected"),
    [
        (["Ur-Quan"], "ask the Erkwahn, then", [(2, 3, "Ur-Quan,")]),
        (["Shofixti"], "the show fixty's ship", [(1, 3, "Shofixti's")]),
        (["lisinopril", "Ann"], "Yes. Lysine april helps", [(1, 3, "Lisinopril")]),
        (["gwynplaine"], "said Gwenplane", [(1, 2, "Gwynplaine")]),
        (["EC2"], "an easy two host", [(1, 3, "EC2")]),
        (["Ur-Quan"], "the Ur-Quan left", []),
        (["Ur-Quan"], "nothing like it", []),
    ],
)
def test_sound_alikes_are_proposed_as_the_text_writes_them(forms, sentence, expected):
    assert proposed(forms, sentence) == expected


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("GRPC,", "gRPC,"),
        ("\"urquan's", "\"Ur-Quan's"),
        ("Github", "GitHub"),
        ("Dyspnea.", "Dyspnea."),
        ("apple", "apple"),
        ("us", "us"),
        ("react", "react"),
        ("resign", "resign"),
    ],
)
def test_terms_are_respelled_and_common_words_are_not(word, expected):
    rare = [Entry(written, "", 1e-4, 1e-7) for written in ("gRPC", "Ur-Quan", "dyspnea", "GitHub", "re-sign")]
    common = [Entry(written, "", 1e-4, 1e-4) for written in ("ReAct", "Apple", "US")]
    assert Respeller(rare + common, {"resign": 1e-5}).respell(word) == expected


def test_a_phrase_gains_only_as_a_whole_and_by_its_weight():
    words = ["the", "glory", "devise.", "A", "devise"]
    plain = hotwords(Term("Glory Device", ("glory", "device")))
    heavy = hotwords(Term("Glory Device", ("glory", "device"), weight=10))
    completing = Edit(2, 3, ("device.",), 0.0)
    assert 0 < plain.edit_gain(completing, words) < heavy.edit_gain(completing, words)
    assert plain.edit_gain(Edit(4, 5, ("device",), 0.0), words) == 0


def test_an_edit_gains_by_removing_a_suppressed_word():
    suppressing = hotwords(Term("duck", ("duck",), weight=-1))
    assert suppressing.edit_gain(Edit(1, 2, ("dock.",), 0.0), ["the", "Duck."]) == 10
    assert not suppressing.entries


def test_the_stronger_of_two_weights_counts_and_suppressions_take_nothing_from_the_rest():
    loki = Term("Loki", ("loki",), weight=5)
    others = [Term("loki", ("loki",), weight=0), *(Term(f"w{number}", ("w",), weight=-1) for number in range(99))]
    assert hotwords(loki, *others).word_gains(["Loki's"]) == hotwords(loki).word_gains(["Loki"])


@pytest.mark.parametrize(
    "parts",
    [('"', "Zoq's", ',"'), ("(", ".NET", ")."), ("...", "And", ""), ("", "C#", "?"), ("", "$5", "."), ("", "में", "।")],
)
def test_a_words_punctuation_is_told_from_its_core(parts):
    assert WrittenWord.parse("".join(parts)) == parts


def test_a_rare_misprint_of_a_common_word_is_not_proposed():
    entries = make_entries({"don't": 4e-3, "dont": 6e-6}, None, "en")
    assert Proposer(entries, "en").propose(["I", "don't", "know"], 5) == []
