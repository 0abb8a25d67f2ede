"""The beam search, the fused search and teacher forcing, over a network whose probabilities are known."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relisten.decoder.first_pass.whisper.anchor import Edit
from relisten.decoder.first_pass.whisper.beam_search import Beam
from relisten.decoder.first_pass.whisper.edits import distinct_edits, share_repeated_scores
from relisten.decoder.first_pass.whisper.forcing import score_edits, score_edits_after_prompt
from relisten.decoder.first_pass.whisper.fused_search import FusedSearch
from relisten.decoder.first_pass.whisper.terms.hotwords import Hotwords
from relisten.decoder.first_pass.whisper.terms.lookahead import Lookahead
from relisten.decoder.first_pass.whisper.token_scores import TOP_TOKENS, _top_tokens
from support.scripted_whisper import START, ScriptedWhisper

GENERAL = {"key": 1e-3, "quay": 1e-7, "the": 0.05}


def detours(network, field_probabilities):
    anchor = network.anchor()
    field = SimpleNamespace(
        lookahead=Lookahead(field_probabilities, GENERAL, network.token_bytes),
        hotwords=Hotwords((), boost=1, in_text={}, general=None, language="en"),
    )
    edits = FusedSearch(anchor, network.predictor, field, network, Beam(30, 5.0)).edits()
    return {(edit.first, edit.end, " ".join(edit.words)): edit.log_odds for edit in distinct_edits(edits, anchor.words)}


@given(st.integers(0, 10_000))
def test_the_top_tokens_and_the_softmax_sum_equal_numpy(seed):
    logits = np.random.default_rng(seed).normal(0, 2, 500).astype(np.float32)
    logits[::7] = -np.inf
    top, log_sum = _top_tokens(logits)
    assert top.tolist() == np.argsort(-logits)[:TOP_TOKENS].tolist()
    assert log_sum == pytest.approx(np.logaddexp.reduce(logits.astype(np.float64)), abs=1e-4)


def test_a_beam_finds_the_sentence_that_greedy_search_misses():
    sentences = {"we sail east": 0.3, "we sail west": 0.3, "we sell eels": 0.4}
    assert ScriptedWhisper(sentences).anchor(width=1).words[1] == "sail"
    assert ScriptedWhisper(sentences).anchor().words == ["we", "sell", "eels"]


@pytest.mark.parametrize("other", ["now she sails", "now, we sail", "now we, all, sail"])
def test_beams_that_meet_again_are_recombined(other):
    tail = " " + " ".join(f"w{number}" for number in range(40))
    network = ScriptedWhisper({"now we sail" + tail: 0.7, other + tail: 0.3})
    assert network.anchor().words == ("now we sail" + tail).split()
    assert len(network) < 55


def test_a_loop_is_cut_after_its_first_turn():
    words = ScriptedWhisper({"it is " + "so very long " * 30: 1.0}).anchor().words
    assert words == ["it", "is", "so", "very", "long"]


def test_a_few_repeats_are_no_loop():
    assert ScriptedWhisper({"no, no, no, no, no.": 1.0}).anchor().words == "no, no, no, no, no.".split()


def test_a_transcript_stops_at_the_token_limit():
    anchor = ScriptedWhisper({" ".join(f"w{number}" for number in range(30)): 1.0}).anchor(most_tokens=10)
    assert len(anchor.tokens) == 10


def test_detours_are_substitutions_insertions_and_deletions_with_their_log_odds():
    network = ScriptedWhisper(
        {
            "steer for the key now.": 0.6,
            "stay for the key now.": 0.1,
            "steer for the old key now.": 0.05,
            "steer the key now.": 0.03,
            "Steer for the key, now.": 0.02,
        }
    )
    found = detours(network, {})
    assert set(found) == {(0, 1, "stay"), (3, 4, "old key"), (1, 3, "the")}
    assert found[3, 4, "old key"] == pytest.approx(math.log(0.05 / 0.6), abs=1e-3)


def test_the_field_keeps_an_unlikely_spelling_in_the_beam():
    sentences = {"for the key now": 1.0, "for the qu|ay now": 1e-4}
    assert not detours(ScriptedWhisper(sentences), {})
    assert detours(ScriptedWhisper(sentences), {"quay": 0.01}) == {
        (2, 3, "quay"): pytest.approx(math.log(1e-4), abs=0.01)
    }


def test_a_detour_cannot_skip_a_sentence():
    sentences = {"first we hoist every single sail and then go": 0.9, "first then go": 0.1}
    assert not detours(ScriptedWhisper(sentences), {})


def test_forcing_gives_the_ratio_of_the_sentences_probabilities():
    network = ScriptedWhisper({"see the erk one go": 0.8, "see the Ur-Quan go": 1e-5, "see the Ur-Quan's go": 1e-7})
    anchor = network.anchor()
    edits = [Edit(2, 4, ("Ur-Quan",), 0.0), Edit(2, 4, ("Ur-Quan's",), 0.0)]
    expected = pytest.approx([math.log(1e-5 / 0.8), math.log(1e-7 / 0.8)], abs=1e-3)
    assert [edit.log_odds for edit in score_edits(edits, anchor, network.predictor, network)] == expected
    prompted = score_edits_after_prompt(edits, anchor, network.predictor, network, [START])
    assert [edit.log_odds for edit in prompted] == expected


def test_an_edit_keeps_the_anchors_punctuation_and_opening_capital():
    words = ["Yes.", '"Key,', "now."]
    edits = [Edit(0, 3, ("Yes,", "quay.", "Now."), -2.0), Edit(1, 2, ("QUAY",), -3.0), Edit(1, 2, ("key!",), -1.0)]
    assert distinct_edits(edits, words) == [Edit(1, 2, ('"Quay,',), -2.0)]


def test_a_repeated_misspelling_scores_as_its_first_mention():
    words = ["Micon", "and", "Micon,", "micron"]
    edits = [Edit(2, 3, ("Mycon,",), -15.0), Edit(0, 1, ("Mycon",), -2.0), Edit(3, 4, ("Mycon",), -9.0)]
    assert [edit.log_odds for edit in share_repeated_scores(edits, words)] == [-2.0, -2.0, -9.0]


def test_saying_everything_twice_does_not_improve_a_hypothesis():
    once = "check the dashboard and restart each node."
    sentences = {once: 0.1, f"{once} {once}": 0.02} | {f"w{number}": 0.001 for number in range(880)}
    assert ScriptedWhisper(sentences).anchor().words == once.split()
