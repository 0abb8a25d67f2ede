"""The anchor search: finds roughly where in the script the speaker is, throughout the recording.

It is a Viterbi search of the whole script against the whole recording, at a low resolution and with no beam, so it
cannot get lost. Like a chain of local alignments, a path may leave the script at any point and take it up again at
any later point and time. There is no table of back-pointers. A path leaves an anchor only when it beats every path
that has come no further in the script, which few do, so memory grows with the sum of the two lengths.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relisten.common.compiling import kernel
from relisten.decoder.alignment.frame_scores import Emissions, FrameScores, LabelSet
from relisten.lm.arrays import Floats, Ints, Longs

# Paths may leave and enter the script once in so many steps. In between, the search is a loop that vectorises.
_STEPS_PER_ROUND = 10
_STEPS_PER_BATCH = 32 * _STEPS_PER_ROUND
_NO_ANCHOR = -1


class Anchors(NamedTuple):
    """Frames in rising order, and the index of the word that is being spoken in each."""

    frames: Longs
    words: Longs


def find_anchors(scores: FrameScores, words: Sequence[str]) -> Anchors:
    """Return the anchors of the best path. There are none where the speech does not clearly follow the script."""
    settings = scores.settings
    distinct: dict[LabelSet, LabelSet] = {}  # a long script has each set many times, and keeps one copy
    outlines = [
        [distinct.setdefault(labels, labels) for labels in _outline(scores, words, index)]
        for index in range(len(words))
    ]
    word_of_state = np.repeat(np.arange(len(words)), list(map(len, outlines)))
    emissions = Emissions(scores, [labels for outline in outlines for labels in outline])
    search = _Search(emissions.columns, settings.jump_cost)
    steps = range(0, len(scores.starts_s), settings.anchor_stride)
    for batch_start in range(0, len(steps), _STEPS_PER_BATCH):
        batch = steps[batch_start : batch_start + _STEPS_PER_BATCH]
        step_scores = emissions(batch) + np.float32(settings.anchor_bonus)
        for start in range(0, len(batch), _STEPS_PER_ROUND):
            one_round = slice(start, start + _STEPS_PER_ROUND)
            search.run_round(step_scores[one_round], last_frame=batch[one_round][-1])
    frames, states = search.best_path()
    return Anchors(frames, word_of_state[states])


def _outline(scores: FrameScores, words: Sequence[str], index: int) -> list[LabelSet]:
    """Return a word's states at the low resolution. The last one also takes any pause after the word."""
    stride = scores.settings.anchor_stride
    labels = [state.stay for state in scores.models_at(words, index)[0]]
    outline = [LabelSet().union(*labels[start : start + stride]) for start in range(0, len(labels), stride)]
    outline[-1] |= {scores.pause_label}
    return outline


class _Search:
    """The best path into each state of a chain, and the best that has left the script at or before each.

    A path is a score and its latest anchor. Each anchor has a frame, a state and the anchor before it.
    """

    def __init__(self, columns: NDArray[np.uint32], jump_cost: float) -> None:
        self._columns = columns
        self._jump_cost = float(jump_cost)
        self._scores = np.full(len(columns), -jump_cost, np.float32)
        self._scores[0] = 0
        self._latest = np.full(len(columns), _NO_ANCHOR, np.int32)
        self._left_scores = np.zeros(len(columns), np.float32)
        self._left_latest = self._latest.copy()
        self._anchor_count = 0
        # Each round's new anchors, as rows of frame, state and previous anchor.
        self._anchors = [np.empty((0, 3), np.int32)]

    def run_round(self, step_scores: Floats, last_frame: int) -> None:
        """Take some steps along the script, and then let the paths leave and enter it."""
        self._scores, self._latest = _follow_script(self._scores, self._latest, self._columns, step_scores)
        paths = (self._scores, self._latest, self._left_scores, self._left_latest)
        new_anchors = _leave_and_enter(*paths, self._jump_cost, last_frame, self._anchor_count)
        self._anchors.append(new_anchors)
        self._anchor_count += len(new_anchors)

    def best_path(self) -> tuple[Longs, Longs]:
        """Return the frames and the states of the best path's anchors."""
        frames, states, previous = np.concatenate(self._anchors).T
        path = []
        anchor = self._left_latest[-1]
        while anchor != _NO_ANCHOR:
            path.append(anchor)
            anchor = previous[anchor]
        path.reverse()
        return frames[path].astype(np.int64), states[path].astype(np.int64)


@kernel(fastmath=True)
def _follow_script(
    scores: Floats, latest: Ints, columns: NDArray[np.uint32], step_scores: Floats
) -> tuple[Floats, Ints]:
    """Return the paths after some steps, in each of which a path stays or moves on by one state. Reuses its inputs."""
    next_scores = np.empty_like(scores)
    next_latest = np.empty_like(latest)
    for step in range(len(step_scores)):
        emissions = step_scores[step]
        next_scores[0] = scores[0]
        next_latest[0] = latest[0]
        for state in range(len(scores) - 1):
            moved_anchor = latest[state]
            stayed_anchor = latest[state + 1]
            next_latest[state + 1] = moved_anchor if scores[state] > scores[state + 1] else stayed_anchor
            next_scores[state + 1] = max(scores[state], scores[state + 1])
        for state in range(len(scores)):
            next_scores[state] += emissions[columns[state]]
        scores, next_scores = next_scores, scores
        latest, next_latest = next_latest, latest
    return scores, latest


@kernel()
def _leave_and_enter(
    scores: Floats, latest: Ints, left_scores: Floats, left_latest: Ints, jump_cost: float, frame: int, next_anchor: int
) -> Ints:
    """Update the paths in place, and return the new anchors, which are numbered from `next_anchor`."""
    anchors = np.empty((len(scores), 3), np.int32)
    count = 0
    # Scores are kept relative to the best, or single precision would not do for hours of speech.
    offset = left_scores[-1]
    best_score = np.float32(-np.inf)
    best_anchor = _NO_ANCHOR
    for state in range(len(scores)):
        if left_scores[state] > best_score:
            best_score = left_scores[state]
            best_anchor = left_latest[state]
        if scores[state] > best_score:
            anchors[count, 0] = frame
            anchors[count, 1] = state
            anchors[count, 2] = latest[state]
            best_score = scores[state]
            best_anchor = next_anchor + count
            latest[state] = best_anchor
            count += 1
        elif scores[state] < best_score - jump_cost:
            scores[state] = best_score - jump_cost
            latest[state] = best_anchor
        scores[state] -= offset
        left_scores[state] = best_score - offset
        left_latest[state] = best_anchor
    return anchors[:count].copy()
