"""The search for commands on CTC scores that spell a known text."""

import numpy as np
import pytest

from relisten import InputError
from relisten.decoder.first_pass.ctc.grammar import CtcCommandScorer
from relisten.decoder.grammar.bursts import Burst
from relisten.decoder.grammar.passage import Passage, score_bursts
from relisten.decoder.grammar.reading import read_grammar
from relisten.decoder.grammar.viterbi import best_path

LETTERS = ["<blank>", " ", *"ACEFGLNOST"]
PIECES = ["<blank>", "▁go", "▁o", "▁", "f", "ff", "n"]


def accepted(names, frames, phrases):
    """`frames` has the best label of each frame, with _ for the blank."""
    columns = [0 if name == "_" else names.index(name) for name in frames]
    scores = np.where(np.eye(len(names))[columns], 0, -12).astype(np.float32)
    scorer = CtcCommandScorer(lambda _: scores, names, frame_s=0.02)
    graph = scorer.graph(read_grammar(phrases, "en"))
    passage = Passage(score_bursts([Burst(0, np.zeros(1, np.float32))], scorer), scorer, 16_000)
    return [
        [(word.text, round(word.start, 2)) for word in candidate.words]
        for candidate in passage.candidates(graph, best_path(graph, passage.scores))
        if scorer.calibration.confidence(candidate.evidence) >= scorer.calibration.threshold
    ]


def test_only_commands_between_pauses_are_found():
    pause = "_" * 20
    frames = f"G___O_ _O___F__F{pause}S__T__O__N__E_ _G___O_ _O___N{pause}C__A__F__E"
    assert accepted(LETTERS, frames, ["go on", "go off", "café"]) == [[("go", 0), ("off", 0.16)], [("café", 1.7)]]


def test_pieces():
    assert accepted(PIECES, [*["▁go"] * 8, "▁o", *"______", "ff"], ["go on", "go off"]) == [[("go", 0), ("off", 0.16)]]


def test_a_word_that_the_labels_cannot_spell_is_refused():
    with pytest.raises(InputError, match="phrase 2: this engine has no letters for 'quiz'"):
        accepted(LETTERS, "GO", ["go", "quiz"])
