"""Word times, skipped speech, and the lattice of a draft."""

import numpy as np
import pytest

from relisten.acoustic.neural.segmenting import FRAME_S
from relisten.decoder.first_pass.whisper.anchor import Edit
from relisten.decoder.first_pass.whisper.candidates import Candidate
from relisten.decoder.first_pass.whisper.draft_lattice import draft_lattice
from relisten.decoder.first_pass.whisper.edit_scores import Evidence
from relisten.decoder.first_pass.whisper.skips import cut_before_skip, has_crammed_words
from relisten.decoder.first_pass.whisper.window_decoder import Draft
from relisten.decoder.first_pass.whisper.word_times import _warp, _without_pauses
from relisten.decoder.lattice.paths import best_paths
from relisten.decoder.lattice.weights import Weights


def speech(seconds, *pauses):
    times = np.arange(round(seconds / FRAME_S)) * FRAME_S
    return ~np.any([np.zeros(len(times), bool), *((times >= start) & (times < end) for start, end in pauses)], axis=0)


def words_between(start, end):
    return [(time, time + 0.4) for time in np.arange(start, end, 0.4)]


def test_warping_finds_where_each_token_is_attended_to():
    owners = np.repeat([0, 1, 2, 3], [5, 2, 9, 4])
    affinity = np.where(owners == np.arange(4)[:, None], 1, -1).astype(np.float32)
    assert _warp(affinity).tolist() == [0, 5, 7, 16]


def test_a_word_does_not_take_the_pause_before_it():
    assert _without_pauses(1.0, 3.5, speech(5, (1.1, 3.0))) == pytest.approx((2.95, 3.5), abs=0.04)


@pytest.mark.parametrize(
    ("spans", "expected_s"),
    [
        (words_between(0, 5), 5.0),
        (words_between(0, 5) + words_between(12, 20), 5.0),
        (words_between(8, 20), 8.0),
        ([], 10.0),
    ],
)
def test_a_window_is_cut_where_speech_was_skipped(spans, expected_s):
    assert cut_before_skip(spans, speech(20, (5.0, 5.3))) * FRAME_S == pytest.approx(expected_s, abs=0.05)


def test_words_without_time_are_noticed():
    assert not has_crammed_words(words_between(0, 5))
    assert has_crammed_words(words_between(0, 5) + [(5.0, 5.0)] * 5)


def test_a_long_pause_is_no_skip():
    assert cut_before_skip(words_between(0, 5) + words_between(12, 20), speech(20, (5.2, 12))) is None


def test_the_lattice_has_the_anchor_and_every_combination_of_edits_that_do_not_overlap():
    def candidate(first, end, phrase, log_odds):
        return Candidate(Edit(first, end, tuple(phrase.split()), log_odds), Evidence(log_odds, 0, 0, 0), 0.0)

    first = Draft(["Show", "fixty"], [(0.5, 0.8), (0.8, 1.2)], [-1.0, -2.0], [candidate(0, 2, "Shofixti", -1.0)])
    second = Draft(["starship."], [(0.0, 1.1)], [-0.5], [candidate(0, 1, "star ship.", -2.5)])
    lattice = draft_lattice(first.followed_by(second, 2.0), str.upper)
    paths = best_paths(lattice, Weights(language=0, word=0), 10)
    assert [(path.text, path.score) for path in paths] == [
        ("SHOW FIXTY STARSHIP.", -3.5),
        ("SHOFIXTI STARSHIP.", -4.5),
        ("SHOW FIXTY STAR SHIP.", -6.0),
        ("SHOFIXTI STAR SHIP.", -7.0),
    ]
    assert [word.start for word in paths[3].words] == pytest.approx([0.5, 2.0, 2.5])
    assert [word.end for word in paths[3].words] == pytest.approx([1.2, 2.5, 3.1])
