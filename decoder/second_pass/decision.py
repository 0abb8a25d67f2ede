"""From a rescored lattice to the words that are given out, each with its confidence."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from relisten.decoder.first_pass.sphinx.calibration import confidences
from relisten.decoder.lattice.confusion_network import ConfusionNetwork, align_to_words, mbr_network
from relisten.decoder.lattice.graph import Lattice, Scores
from relisten.decoder.lattice.paths import best_paths
from relisten.decoder.lattice.posteriors import arc_posteriors, pruned
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.output.transcript import Decision, Hypothesis, Slot, Word
from relisten.lm.arrays import Ints

# A path's log probability is its score times this, over the language weight. Chosen on dev.
_SCALE = 0.85
_LEAST_ARC = 1e-4
_LEAST_RIVAL = 0.01
_SECTION_ARCS = 500


def decide(lattice: Lattice, weights: Weights, count: int = 1) -> Decision:
    """First the words with the fewest expected errors, under the best path's score; then the best other paths."""
    paths = best_paths(lattice, weights, count)
    likely, posteriors = _likely_part(lattice, weights)
    ids = {word: index for index, word in enumerate(lattice.words)}

    def ids_of(path: Hypothesis) -> Ints:
        return np.array([ids[word.text] for word in path.words], np.int32)

    def rated(path: Hypothesis) -> Hypothesis:
        chances = confidences(align_to_words(likely, posteriors, ids_of(path)))
        words = (replace(word, confidence=chance) for word, chance in zip(path.words, chances, strict=True))
        return Hypothesis(tuple(words), path.score)

    network = mbr_network(likely, posteriors, ids_of(paths[0]))
    names = ["", *(lattice.words[word] for word in network.columns[1:])]
    first = Hypothesis(_words(network, names), paths[0].score)
    others = [path for path in paths if path.text != first.text][: count - 1]
    return Decision([first, *map(rated, others)], _slots(network, names))


def decide_by_path(lattice: Lattice, weights: Weights, count: int = 1) -> Decision:
    """The best paths as they are. A confidence is a plain posterior, since nothing is known of the acoustic scores."""
    sections = list(_sections(*_likely_part(lattice, weights)))
    ids = {w: i for i, w in enumerate(lattice.words)}
    cuts = [section.times[0] for section, _ in sections[1:]]
    hypotheses: list[Hypothesis] = []
    slots: list[Slot] = []
    for path in best_paths(lattice, weights, count):
        bounds = np.maximum.accumulate([0.0, *((one.start + one.end) / 2 for one in path.words)])[1:].searchsorted(cuts)
        chances = []
        for section, own in zip(sections, np.split([ids[word.text] for word in path.words], bounds), strict=True):
            network = align_to_words(*section, own.astype(np.int32))
            chances += network.posterior[network.word_cells()].clip(0, 1).round(3).tolist()
            slots += () if hypotheses else _slots(network, ["", *(lattice.words[i] for i in network.columns[1:])])
        words = (Word(w.text, round(w.start, 3), round(w.end, 3), c) for w, c in zip(path.words, chances, strict=True))
        hypotheses.append(Hypothesis(tuple(words), path.score))
    return Decision(hypotheses, tuple(slots))


def likely_arcs(lattice: Lattice, weights: Weights, flattening: float = 1.0) -> Scores:
    """The posterior of each arc of a rescored lattice."""
    return arc_posteriors(lattice, lattice.scores(weights) * flattening * path_scale(weights))


def path_scale(weights: Weights) -> float:
    return _SCALE / max(weights.language, 1)


def _likely_part(lattice: Lattice, weights: Weights) -> tuple[Lattice, Scores]:
    likely, kept = pruned(lattice, posteriors := likely_arcs(lattice, weights), _LEAST_ARC)
    return likely, posteriors[kept]


def _sections(lattice: Lattice, posteriors: Scores) -> Iterator[tuple[Lattice, Scores]]:
    """Cut at nodes that every path meets, as aligning takes time and memory by the square of the length."""
    earliest = np.minimum.accumulate(lattice.source[::-1])[::-1]
    cuts = 1 + np.flatnonzero(earliest[1:] >= lattice.target[:-1])
    cuts = cuts[np.diff(cuts // _SECTION_ARCS, prepend=0) > 0]
    for arcs in map(slice, [0, *cuts], [*cuts, len(lattice.word)]):
        source = lattice.source[arcs]
        target = lattice.target[arcs]
        first = source.min()
        scores = (lattice.acoustic[arcs], lattice.language[arcs])
        times = lattice.times[first : target[-1] + 1]
        yield (
            Lattice(lattice.words, times, source - first, target - first, lattice.word[arcs], *scores),
            posteriors[arcs],
        )


def _words(network: ConfusionNetwork, names: list[str]) -> tuple[Word, ...]:
    """Times are means over the rival alignments, so neighbours that overlap meet halfway."""
    cells = network.word_cells()
    times = np.stack((network.start[cells], network.end[cells]), axis=1).ravel()
    times = (np.maximum.accumulate(times) + np.minimum.accumulate(times[::-1])[::-1]) / 2
    starts, ends = times.round(2).reshape(-1, 2).T.tolist()
    return tuple(map(Word, [names[column] for column in cells[1]], starts, ends, confidences(network)))


def _slots(network: ConfusionNetwork, names: list[str]) -> tuple[Slot, ...]:
    slots: list[Slot] = []
    for place in np.flatnonzero((network.posterior[:, 1:] >= _LEAST_RIVAL).any(axis=1)):
        posterior = network.posterior[place]
        leader = 1 + posterior[1:].argmax()
        columns = (posterior >= _LEAST_RIVAL).nonzero()[0]
        rivals = sorted(((names[i], round(float(posterior[i]), 3)) for i in columns), key=lambda rival: -rival[1])
        start = max(round(float(network.start[place, leader]), 2), slots[-1].start if slots else 0.0)
        slots.append(Slot(start, max(round(float(network.end[place, leader]), 2), start), tuple(rivals)))
    return tuple(slots)
