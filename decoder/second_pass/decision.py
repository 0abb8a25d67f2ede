"""Chooses the words of a rescored lattice, by MBR decoding or by its best path, and gives each a confidence."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from relisten.decoder.lattice.confusion_network import ConfusionNetwork, align_to_words, mbr_network
from relisten.decoder.lattice.graph import Lattice, Scores
from relisten.decoder.lattice.paths import best_paths
from relisten.decoder.lattice.posteriors import arc_posteriors, prune_lattice
from relisten.decoder.lattice.traits import Calibration
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.output.transcript import Decision, Hypothesis, Slot, Word
from relisten.lm.arrays import Ints

# A path's log probability is its score times this, over the language weight. Chosen on dev.
_POSTERIOR_SCALE = 0.85
# Arcs with a lower posterior are pruned before the alignment.
_LEAST_ARC_POSTERIOR = 1e-4
# Competing words with a lower posterior are left out of the confusion network that is given out.
_LEAST_WORD_POSTERIOR = 0.01
# A long lattice is aligned in sections of about this many arcs.
_SECTION_ARCS = 500


def decide_by_mbr(lattice: Lattice, weights: Weights, calibration: Calibration, count: int = 1) -> Decision:
    """Minimum Bayes risk decoding: the first hypothesis has the words with the fewest expected errors.

    It may be no path of the lattice, and gets the best path's score. The best other paths follow it.
    """
    paths = best_paths(lattice, weights, count)
    likely, posteriors = _prune_unlikely_arcs(lattice, weights)
    ids = {word: index for index, word in enumerate(lattice.words)}
    network = mbr_network(likely, posteriors, _word_ids(paths[0], ids))
    names = _column_names(network, lattice)
    consensus = Hypothesis(_consensus_words(network, names, calibration), paths[0].score)
    hypotheses = [consensus]
    for path in [path for path in paths if path.text != consensus.text][: count - 1]:
        confidences = calibration(align_to_words(likely, posteriors, _word_ids(path, ids)))
        words = (replace(word, confidence=value) for word, value in zip(path.words, confidences, strict=True))
        hypotheses.append(Hypothesis(tuple(words), path.score))
    return Decision(hypotheses, _slots(network, names))


def decide_by_best_path(lattice: Lattice, weights: Weights, calibration: Calibration, count: int = 1) -> Decision:
    """Viterbi decoding: the hypotheses are the best paths as they are. The confusion network is around the first."""
    sections = list(_cut_into_sections(*_prune_unlikely_arcs(lattice, weights)))
    ids = {word: index for index, word in enumerate(lattice.words)}
    hypotheses: list[Hypothesis] = []
    slots: list[Slot] = []
    for rank, path in enumerate(best_paths(lattice, weights, count)):
        confidences = []
        for network in _align_by_section(path, ids, sections):
            confidences += calibration(network)
            if rank == 0:
                slots += _slots(network, _column_names(network, lattice))
        words = (
            Word(word.text, round(word.start, 3), round(word.end, 3), confidence)
            for word, confidence in zip(path.words, confidences, strict=True)
        )
        hypotheses.append(Hypothesis(tuple(words), path.score))
    return Decision(hypotheses, tuple(slots))


def scaled_arc_posteriors(lattice: Lattice, weights: Weights, flattening: float = 1.0) -> Scores:
    """The posterior of each arc of a rescored lattice. A `flattening` under 1 evens them out."""
    return arc_posteriors(lattice, lattice.scores(weights) * flattening * path_scale(weights))


def path_scale(weights: Weights) -> float:
    """The factor that turns a path's score into its log probability, up to a constant."""
    return _POSTERIOR_SCALE / max(weights.language, 1)


def _prune_unlikely_arcs(lattice: Lattice, weights: Weights) -> tuple[Lattice, Scores]:
    """Return the likely part of a lattice, and the posteriors of its arcs."""
    posteriors = scaled_arc_posteriors(lattice, weights)
    likely, kept_arcs = prune_lattice(lattice, posteriors, _LEAST_ARC_POSTERIOR)
    return likely, posteriors[kept_arcs]


def _word_ids(path: Hypothesis, ids: Mapping[str, int]) -> Ints:
    return np.array([ids[word.text] for word in path.words], np.int32)


def _column_names(network: ConfusionNetwork, lattice: Lattice) -> list[str]:
    """The word of each of the network's columns. The first column is for no word."""
    return ["", *(lattice.words[word] for word in network.columns[1:])]


def _cut_into_sections(lattice: Lattice, posteriors: Scores) -> Iterator[tuple[Lattice, Scores]]:
    """Cut at nodes that every path meets, as aligning takes time and memory by the square of the length."""
    earliest_later_source = np.minimum.accumulate(lattice.source[::-1])[::-1]
    cuts = 1 + np.flatnonzero(earliest_later_source[1:] >= lattice.target[:-1])
    cuts = cuts[np.diff(cuts // _SECTION_ARCS, prepend=0) > 0]
    for arcs in map(slice, [0, *cuts], [*cuts, len(lattice.word)]):
        source = lattice.source[arcs]
        target = lattice.target[arcs]
        first_node = source.min()
        section = Lattice(
            words=lattice.words,
            times=lattice.times[first_node : target[-1] + 1],
            source=source - first_node,
            target=target - first_node,
            word=lattice.word[arcs],
            acoustic=lattice.acoustic[arcs],
            language=lattice.language[arcs],
        )
        yield section, posteriors[arcs]


def _align_by_section(
    path: Hypothesis, ids: Mapping[str, int], sections: list[tuple[Lattice, Scores]]
) -> Iterator[ConfusionNetwork]:
    """Align each section with the words of `path` whose middles fall within it."""
    cuts_s = [section.times[0] for section, _ in sections[1:]]
    middles_s = np.maximum.accumulate([0.0, *((word.start + word.end) / 2 for word in path.words)])[1:]
    words_by_section = np.split(_word_ids(path, ids), middles_s.searchsorted(cuts_s))
    for (section, posteriors), words in zip(sections, words_by_section, strict=True):
        yield align_to_words(section, posteriors, words)


def _consensus_words(network: ConfusionNetwork, names: list[str], calibration: Calibration) -> tuple[Word, ...]:
    """The words that MBR chose. Their times are means over the alignments, so neighbours that overlap meet halfway."""
    cells = network.word_cells()
    _, columns = cells
    times = np.stack((network.start[cells], network.end[cells]), axis=1).ravel()
    times = (np.maximum.accumulate(times) + np.minimum.accumulate(times[::-1])[::-1]) / 2
    starts, ends = times.round(2).reshape(-1, 2).T.tolist()
    return tuple(map(Word, [names[column] for column in columns], starts, ends, calibration(network)))


def _slots(network: ConfusionNetwork, names: list[str]) -> tuple[Slot, ...]:
    """The bins that have a likely word, each with the times of its likeliest one. Their starts never go back."""
    slots: list[Slot] = []
    for row in np.flatnonzero((network.posterior[:, 1:] >= _LEAST_WORD_POSTERIOR).any(axis=1)):
        posterior = network.posterior[row]
        likeliest = 1 + posterior[1:].argmax()
        columns = np.flatnonzero(posterior >= _LEAST_WORD_POSTERIOR)
        competitors = [(names[column], round(float(posterior[column]), 3)) for column in columns]
        competitors.sort(key=lambda competitor: -competitor[1])
        start = max(round(float(network.start[row, likeliest]), 2), slots[-1].start if slots else 0.0)
        end = max(round(float(network.end[row, likeliest]), 2), start)
        slots.append(Slot(start, end, tuple(competitors)))
    return tuple(slots)
