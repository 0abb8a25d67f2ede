"""A draft as a word lattice: the anchor is one path, and each candidate is a branch that leaves it and rejoins it."""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise

import numpy as np

from relisten.decoder.first_pass.whisper.window_decoder import Draft
from relisten.decoder.lattice.graph import PAUSE, Lattice

# No language model can make up for a lower score than this.
_LEAST_CANDIDATE_SCORE = -20.0


def draft_lattice(draft: Draft, respell: Callable[[str], str]) -> Lattice:
    """The lattice of written words, with the network's log probabilities as its acoustic scores.

    Word i of the anchor runs from node 2i + 1 to node 2i + 2, and a pause leads to each word.
    """
    if not draft.words:
        return Lattice.silent()
    times = np.maximum.accumulate([0.0, *(time for span in draft.spans for time in span)]).tolist()
    last_node = len(times) - 1
    builder = _LatticeBuilder(times)
    for index, (word, log_probability) in enumerate(zip(draft.words, draft.log_probabilities, strict=True)):
        builder.add_pause(2 * index, 2 * index + 1)
        builder.add_words(2 * index + 1, 2 * index + 2, [respell(word)], log_probability)
    for candidate in draft.candidates:
        edit = candidate.edit
        if candidate.score >= _LEAST_CANDIDATE_SCORE:
            score = sum(draft.log_probabilities[edit.first : edit.end]) + candidate.score
            builder.add_words(2 * edit.first + 1, 2 * edit.end, list(map(respell, edit.words)), score)
    return builder.lattice(last_node)


class _LatticeBuilder:
    """Gathers arcs between nodes with the given times, adding the nodes inside phrases."""

    def __init__(self, times: list[float]) -> None:
        self._times = times
        self._word_ids: dict[str, int] = {}
        # The acoustic score by source, target and word. Two edits may come to the same arc once they are respelled.
        self._arcs: dict[tuple[int, int, int], float] = {}

    def add_pause(self, source: int, target: int) -> None:
        self._arcs[source, target, PAUSE] = 0.0

    def add_words(self, source: int, target: int, words: Sequence[str], score: float) -> None:
        """A chain of words, which share the time by their lengths and the score evenly."""
        letters = list(accumulate(len(word) + 1 for word in words))
        inner_nodes = range(len(self._times), len(self._times) + len(words) - 1)
        duration_s = self._times[target] - self._times[source]
        self._times += [self._times[source] + duration_s * done / letters[-1] for done in letters[:-1]]
        for word, (start, end) in zip(words, pairwise((source, *inner_nodes, target)), strict=True):
            arc = (start, end, self._word_ids.setdefault(word, len(self._word_ids)) if word else PAUSE)
            self._arcs[arc] = max(score / len(words), self._arcs.get(arc, -np.inf))

    def lattice(self, last_node: int) -> Lattice:
        source, target, word = np.array(list(self._arcs)).T
        scores = list(self._arcs.values())
        words = list(self._word_ids)
        return Lattice.from_arcs(
            words, self._times, source=source, target=target, word=word, acoustic=scores, start=0, end=last_node
        )
