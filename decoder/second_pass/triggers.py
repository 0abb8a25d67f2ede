"""Individual-word models in pass 2: the words that were recognised before and around an arc are its trigger words.

An arc gets no trigger from a word that was recognised at the same time, be that its own word or a competing one.
"""

from collections.abc import Sequence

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
from relisten.lm.ngram.corpus import END, RESERVED
from relisten.lm.ngram.normalising import floored_log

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
    """Adapts a `TriggerModel` to the `LanguageModel` interface, for the search of one lattice.

    The triggers come from `earlier`, the words of earlier segments with None for each sentence end, and from `now`,
    a first hypothesis for this segment. An LM query has no time, so `placed` gives out ids beyond the vocabulary,
    each of which stands for a word at a position in that hypothesis. Only those ids get triggers.
    """

    def __init__(self, model: TriggerModel, earlier: Sequence[Word | None], now: Sequence[Word]) -> None:
        self._model = model
        context = [*earlier, *now]
        word_ids = model.word_ids(tuple(word.text if word else RESERVED[END] for word in context))
        trigger_weights = [word.confidence if word and model.parameters.posteriors else 1.0 for word in context]
        word_counts = np.where(word_ids == END, 0, 1)
        positions = np.cumsum(word_counts) - word_counts
        self._context = RunningWords(word_ids, positions.astype(np.int32), np.array(trigger_weights, np.float64))
        # The positions, counted in words, at which this segment ends and starts.
        self._segment_end = int(word_counts.sum())
        self._segment_start = self._segment_end - len(now)
        self._starts_s = np.array([word.start for word in now])
        self._ends_s = np.array([word.end for word in now])
        # A row for each id from `placed`: the word, and the start and end of the positions that it overlaps.
        self._placements = np.zeros((1, 3), np.int32)

    def word_ids(self, words: Sequence[str]) -> Ints:
        """Return the model's id of each word."""
        return self._model.word_ids(tuple(words))

    def start(self) -> Ints:
        """Return the state at the start of a sentence."""
        return self._model.start()

    def placed(self, words: Ints, starts: Scores, ends: Scores) -> Ints:
        """Return ids for these words at these times, in seconds. An id outside the vocabulary stays as it is.

        The ids of any earlier call are no longer valid.
        """
        vocabulary_size = len(self._model.words)
        in_vocabulary = (words >= 0) & (words < vocabulary_size)
        first_position, end_position = self._overlapped_positions(starts, ends)
        arc_placements = np.column_stack((words, first_position, end_position))[in_vocabulary]
        placements, placement_of_arc = np.unique(arc_placements, axis=0, return_inverse=True)
        self._placements = placements.astype(np.int32)
        ids = words.copy()
        ids[in_vocabulary] = vocabulary_size + placement_of_arc
        return ids

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        """Return the log probability of each word in its state, and the state after it."""
        vocabulary_size = len(self._model.words)
        is_placed = words >= vocabulary_size
        rows = np.where(is_placed, words - vocabulary_size, 0)
        placed_words, first_position, end_position = self._placements[rows].T
        plain_words = np.where(is_placed, placed_words, words)
        # A word that is not placed stands at position 0 with nothing after it, so it has no triggers.
        places = TargetPositions(
            document=np.zeros(len(words), np.int32),
            sentence=np.full(len(words), self._segment_start, np.int32),
            start=np.where(is_placed, first_position, 0),
            end=np.where(is_placed, end_position, 0),
            sentence_end=np.where(is_placed, self._segment_end, 0).astype(np.int32),
        )
        probabilities = self._model.in_speech(states, plain_words, self._context, places)
        return floored_log(probabilities).astype(np.float32), self._model.advance(states, plain_words)

    def _overlapped_positions(self, starts_s: Scores, ends_s: Scores) -> tuple[Longs, Longs]:
        """Return, for each arc, the start and the end of the range of the hypothesis's words that it overlaps."""
        middles_s = (starts_s + ends_s) / 2
        tolerances_s = np.minimum(_MAX_OVERLAP_FRACTION * (self._ends_s - self._starts_s), _MAX_OVERLAP_S)
        first = np.minimum(
            (self._ends_s - tolerances_s).searchsorted(starts_s, "right"), self._ends_s.searchsorted(middles_s, "right")
        )
        end = np.maximum((self._starts_s + tolerances_s).searchsorted(ends_s), self._starts_s.searchsorted(middles_s))
        return self._segment_start + first, self._segment_start + np.maximum(first, end)
