"""Individual-word models in pass 2: the words that were recognised before and around an arc are its trigger words.

An arc gets no trigger from a word that was recognised at the same time, be that its own word or a competing one.
"""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from relisten.decoder.lattice.graph import Lattice, Scores
from relisten.decoder.lattice.posteriors import prune_lattice
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.output.transcript import Word
from relisten.decoder.second_pass.decision import scaled_arc_posteriors
from relisten.decoder.second_pass.expansion import NO_ARC
from relisten.lm.arrays import Floats, Ints, Longs
from relisten.lm.individual.trigger_model import TriggerModel
from relisten.lm.individual.triggers import RunningWords, TargetPositions
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import END, RESERVED, UNKNOWN

# The words of a recording's earlier segments. None ends a sentence.
History = Sequence[Word | None]

# An arc is dropped if its posterior is below the first, when the scores are flattened by the second as a factor.
_MIN_ARC_POSTERIOR = 1e-4
_FLATTENING = 0.7
# Competing alignments disagree about a word's edges. So an arc may overlap a neighbour and still have it as a trigger:
# by this fraction of the neighbour, up to so many seconds, and by under half of the arc itself.
_MAX_OVERLAP_FRACTION = 0.2
_MAX_OVERLAP_S = 0.05


def prune_by_expansion(lattice: Lattice, expanded: Lattice, origins: Longs, weights: Weights) -> tuple[Lattice, Longs]:
    """Prune a lattice by the posteriors of its expansion, and return what `prune_lattice` does.

    `expanded` and `origins` are the result of `expand_lattice`. An arc's posterior is the sum of its copies'.
    """
    copy_posteriors = scaled_arc_posteriors(expanded, weights, _FLATTENING)
    is_copy = origins != NO_ARC
    posteriors = np.bincount(origins[is_copy], copy_posteriors[is_copy], minlength=len(lattice.word))
    return prune_lattice(lattice, posteriors.astype(np.float64), _MIN_ARC_POSTERIOR)


class TriggeredModel:
    """A `LanguageModel` for the search of one lattice, which adds the gains of `individual` to the scores of `base`.

    The triggers come from `earlier`, the words of earlier segments with None for each sentence end, and from `now`,
    a first hypothesis for this segment. Both are in spoken form. An LM query has no time, so `score` takes only the ids
    from `placed`, each of which stands for a word at a position in that hypothesis.
    """

    def __init__(self, base: LanguageModel, individual: TriggerModel, earlier: History, now: Sequence[Word]) -> None:
        self._base = base
        self._individual = individual
        self._base_width = len(base.start())
        context = [*earlier, *now]
        word_ids = individual.word_ids(tuple(word.text if word else RESERVED[END] for word in context))
        trigger_weights = [word.confidence if word and individual.parameters.posteriors else 1.0 for word in context]
        is_word = word_ids != END
        positions = np.cumsum(is_word) - is_word
        self._context = RunningWords(word_ids, positions.astype(np.int32), np.array(trigger_weights, np.float64))
        # A punctuated hypothesis has sentence ends among its words, and they take up no position.
        words_now = list(compress(now, is_word[len(earlier) :]))
        # Positions are counted in words.
        segment_end = int(is_word.sum())
        self._segment_start = segment_end - len(words_now)
        inner_ends = positions[~is_word & (positions > self._segment_start) & (positions < segment_end)]
        self._sentence_bounds = np.array([self._segment_start, *inner_ends, segment_end], np.int32)
        self._starts_s = np.array([word.start for word in words_now])
        self._ends_s = np.array([word.end for word in words_now])
        # Each word's id in `individual`, by its id in `base`.
        self._individual_ids: dict[int, int] = {}
        # A row for each id from `placed`: the word's two ids, and the start and end of the positions that it overlaps.
        self._placements = np.zeros((0, 4), np.int32)

    def word_ids(self, words: Sequence[str]) -> Ints:
        """Return the base model's id of each word, for `placed`."""
        base_ids = self._base.word_ids(words)
        individual_ids = np.where(base_ids == UNKNOWN, UNKNOWN, self._individual.word_ids(tuple(words)))
        self._individual_ids.update(zip(base_ids.tolist(), individual_ids.tolist(), strict=True))
        return base_ids

    def start(self) -> Ints:
        """Return both models' states at the start of a sentence, side by side."""
        return np.concatenate((self._base.start(), self._individual.start()))

    def placed(self, words: Ints, starts: Scores, ends: Scores) -> Ints:
        """Return ids for these words at these times, in seconds. A negative id, which is no word, stays as it is.

        The ids of any earlier call are no longer valid.
        """
        is_word = words >= 0
        # The reserved words have the same ids in every model.
        individual_ids = [self._individual_ids.get(word, word) for word in words.tolist()]
        arc_placements = np.column_stack((words, individual_ids, *self._overlapped_positions(starts, ends)))[is_word]
        placements, placement_of_arc = np.unique(arc_placements, axis=0, return_inverse=True)
        self._placements = placements.astype(np.int32)
        ids = words.copy()
        ids[is_word] = placement_of_arc
        return ids

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        """Return the score of each placed word in its state, and the state after it."""
        base_words, individual_words, first_position, end_position = np.ascontiguousarray(self._placements[words].T)
        base_states, individual_states = map(np.ascontiguousarray, np.split(states, [self._base_width], axis=1))
        sentence = self._sentence_bounds[1:-1].searchsorted(first_position, "right")
        positions = TargetPositions(
            document=np.zeros(len(words), np.int32),
            sentence=self._sentence_bounds[sentence],
            start=first_position,
            end=end_position,
            sentence_end=self._sentence_bounds[sentence + 1],
        )
        scores, base_after = self._base.score(base_states, base_words)
        gains = self._individual.log_gains(individual_states, individual_words, self._context, positions)
        individual_after = self._individual.advance(individual_states, individual_words)
        return (scores + gains).astype(np.float32), np.hstack((base_after, individual_after))

    def _overlapped_positions(self, starts_s: Scores, ends_s: Scores) -> tuple[Longs, Longs]:
        """Return, for each arc, the start and the end of the range of the hypothesis's words that it overlaps."""
        middles_s = (starts_s + ends_s) / 2
        tolerances_s = np.minimum(_MAX_OVERLAP_FRACTION * (self._ends_s - self._starts_s), _MAX_OVERLAP_S)
        first = np.minimum(
            (self._ends_s - tolerances_s).searchsorted(starts_s, "right"), self._ends_s.searchsorted(middles_s, "right")
        )
        end = np.maximum((self._starts_s + tolerances_s).searchsorted(ends_s), self._starts_s.searchsorted(middles_s))
        return self._segment_start + first, self._segment_start + np.maximum(first, end)
