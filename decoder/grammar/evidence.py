"""The evidence on a candidate command: how far its path falls short of the free path, and where."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relisten.decoder.grammar.graph import PAUSE_COLUMN
from relisten.decoder.grammar.scorer import CommandScorer, FrameScores, Scores


class Evidence(NamedTuple):
    """The features of the calibration. A shortfall is in units of the engine's tolerance.

    A mean over the whole command would hide one wrong word among many right ones, so the worst places count instead.
    Roots and logs make the features about linear in the log odds.
    """

    # The root of the greatest sum, over any stretch, of the shortfall beyond the tolerance.
    worst_stretch: float
    # The greatest mean shortfall of a word.
    worst_word: float
    # The root of the summed shortfall in the pauses in and around the command, where a further word would show.
    pauses: float
    # Short speech fits some command by chance, and a word that was not said is squeezed into a few frames.
    log_duration: float
    log_shortest_word: float
    log_word_count: float
    # In noise any word fits about as well as any other. This is the root of the words' mean lead over a pause.
    above_pause: float


def weigh(frames: FrameScores, along: Scores, words: Sequence[slice], scorer: CommandScorer) -> Evidence:
    """Judge the scores `along` a path through a command and the pauses around it. `words` are their frames."""
    frame_s = scorer.frame_s
    shortfall = (frames.free - along) / np.float32(scorer.tolerance)
    in_pause = np.ones(len(shortfall), np.bool_)
    for word in words:
        in_pause[word] = False
    excess = np.cumsum(np.append(0.0, shortfall - 1))
    durations_s = [(word.stop - word.start) * frame_s for word in words]
    lead = (along - frames.scores[:, PAUSE_COLUMN])[~in_pause].mean() / scorer.tolerance
    return Evidence(
        worst_stretch=float(np.sqrt(frame_s * (excess - np.minimum.accumulate(excess)).max())),
        worst_word=max(float(shortfall[word].mean()) for word in words),
        pauses=float(np.sqrt(frame_s * max(shortfall[in_pause].sum(), 0))),
        log_duration=float(np.log(sum(durations_s))),
        log_shortest_word=float(np.log(min(durations_s))),
        log_word_count=float(np.log(len(words))),
        above_pause=float(np.sqrt(max(lead, 0))),
    )
