"""From a rescored lattice to the words that are given out, each with its confidence."""

from dataclasses import replace

import numpy as np

from relisten.decoder.confidence import confidences
from relisten.decoder.consensus import Network, aligned, least_risk
from relisten.decoder.lattice import Ints, Lattice, Scores
from relisten.decoder.paths import best_paths
from relisten.decoder.posteriors import arc_posteriors, pruned
from relisten.decoder.transcript import Decision, Hypothesis, Slot, Word
from relisten.decoder.weights import Weights

# A path's log probability is its score times this, over the language weight. Chosen on dev.
_SCALE = 0.85
_LEAST_ARC, _LEAST_RIVAL = 1e-4, 0.01


def decide(lattice: Lattice, weights: Weights, count: int = 1) -> Decision:
    """First the words with the fewest expected errors, under the best path's score; then the best other paths."""
    paths = best_paths(lattice, weights, count)
    likely, posteriors = pruned(lattice, likely_arcs(lattice, weights), _LEAST_ARC)
    ids = {word: index for index, word in enumerate(lattice.words)}

    def ids_of(path: Hypothesis) -> Ints:
        return np.array([ids[word.text] for word in path.words], np.int32)

    def rated(path: Hypothesis) -> Hypothesis:
        chances = confidences(aligned(likely, posteriors, ids_of(path)))
        words = (replace(word, confidence=chance) for word, chance in zip(path.words, chances, strict=True))
        return Hypothesis(tuple(words), path.score)

    network = least_risk(likely, posteriors, ids_of(paths[0]))
    names = ["", *(lattice.words[word] for word in network.columns[1:])]
    first = Hypothesis(_words(network, names), paths[0].score)
    others = [path for path in paths if path.text != first.text][: count - 1]
    return Decision([first, *map(rated, others)], _slots(network, names))


def likely_arcs(lattice: Lattice, weights: Weights, flattening: float = 1.0) -> Scores:
    """The posterior of each arc of a rescored lattice."""
    return arc_posteriors(lattice, lattice.scores(weights) * flattening * _SCALE / max(weights.language, 1))


def _words(network: Network, names: list[str]) -> tuple[Word, ...]:
    """Times are means over the rival alignments, so neighbours that overlap meet halfway."""
    cells = network.word_cells()
    times = np.stack((network.start[cells], network.end[cells]), axis=1).ravel()
    times = (np.maximum.accumulate(times) + np.minimum.accumulate(times[::-1])[::-1]) / 2
    starts, ends = times.round(2).reshape(-1, 2).T.tolist()
    return tuple(map(Word, [names[column] for column in cells[1]], starts, ends, confidences(network)))


def _slots(network: Network, names: list[str]) -> tuple[Slot, ...]:
    slots: list[Slot] = []
    for posterior, starts, ends in zip(network.posterior, network.start, network.end, strict=True):
        columns = np.flatnonzero(posterior >= _LEAST_RIVAL)
        if columns.any():
            leader = 1 + posterior[1:].argmax()
            rivals = sorted(((names[i], round(float(posterior[i]), 3)) for i in columns), key=lambda rival: -rival[1])
            start = max(round(float(starts[leader]), 2), slots[-1].start if slots else 0.0)
            slots.append(Slot(start, max(round(float(ends[leader]), 2), start), tuple(rivals)))
    return tuple(slots)
