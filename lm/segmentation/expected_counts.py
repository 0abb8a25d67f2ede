"""Expected n-gram counts in a stochastically segmented corpus (Mori, section 3).

Such a corpus has a probability of a word boundary between each two units, and the boundaries are independent. An array
of boundary probabilities has an entry for the gap before each token, and one for the end of the text.
"""

import numpy as np

from relisten.lm.arrays import Doubles, Ints, Longs, concatenated_ranges
from relisten.lm.ngram.corpus import END, START, UNKNOWN
from relisten.lm.ngram.trie import Counts
from relisten.lm.segmentation.chains import build_trie, find_chains, sum_counts
from relisten.lm.segmentation.lattice import SegmentLattice

# A smaller probability adds nothing to a float64 count.
_MIN_LOG_PROBABILITY = -60.0
# A smaller difference between two sums of counts is a rounding error.
_ROUNDING_ERROR = 1e-9


def boundary_probabilities(lattice: SegmentLattice, starts: Longs, accuracy: float) -> Doubles:
    """Return the boundary probabilities, given that a segmenter found words at `starts` (section 5.1).

    They are its `accuracy` where it put a boundary, and 1 - `accuracy` elsewhere. Beside a sentence mark they are 1.
    """
    probabilities = np.full(len(lattice.text.tokens) + 1, 1 - accuracy)
    probabilities[starts] = accuracy
    probabilities[lattice.openings] = 1
    probabilities[lattice.openings[:-1] + 1] = 1
    probabilities[lattice.openings[1:] - 1] = 1
    return probabilities


def force_words(probabilities: Doubles, starts: Longs, lengths: Longs) -> None:
    """Change boundary probabilities in place, so that each of the given spans is certainly one word."""
    probabilities[concatenated_ranges(starts + 1, lengths - 1)] = 0
    probabilities[starts] = 1
    probabilities[starts + lengths] = 1


def expected_counts(lattice: SegmentLattice, probabilities: Doubles, order: int) -> Counts:
    """Return the exact expected count of each n-gram, under the boundary `probabilities` (section 3.1).

    N-grams that start or end with `<unk>` come from the identities of section 3.2. No such identity gives those that
    have it in the middle. They are left out, so an LM backs off there.
    """
    with np.errstate(divide="ignore"):
        log_boundary = np.log(probabilities)
        log_no_boundary = np.log1p(-probabilities)
    arc_scores = _arc_log_probabilities(lattice, log_boundary, log_no_boundary)
    by_length = list(find_chains(lattice, log_boundary[:-1], arc_scores, min_score=_MIN_LOG_PROBABILITY, order=order))
    trie, rows = build_trie(lattice.words, [chains.ids for chains in by_length])
    counts = sum_counts(trie, rows, [np.exp(chains.scores) for chains in by_length])
    del rows  # there is one for every chain
    expected_tokens = probabilities[:-1].sum()
    counts.counts[0][UNKNOWN] = _zero_if_negligible(expected_tokens - counts.counts[0].sum())
    counts = _add_unknown_ngrams(counts, at_start=True)
    return _add_unknown_ngrams(counts, at_start=False)


def _arc_log_probabilities(lattice: SegmentLattice, log_boundary: Doubles, log_no_boundary: Doubles) -> Doubles:
    """Return the log probability that each arc has no boundary inside it and one after it. `<unk>` arcs get -inf."""
    scores = np.where(lattice.word == UNKNOWN, -np.inf, log_boundary[lattice.start + lattice.length])
    offset = 1
    arcs = np.flatnonzero(lattice.length > offset)
    while len(arcs):
        scores[arcs] += log_no_boundary[lattice.start[arcs] + offset]
        offset += 1
        arcs = arcs[lattice.length[arcs] > offset]
    return scores


def _add_unknown_ngrams(counts: Counts, *, at_start: bool) -> Counts:
    """Add the n-grams that have `<unk>` at their start, or else at their end (equation 2).

    An n-gram's count is the sum of those of its extensions by one word on that side. What the known words do not
    account for is the count of its extension by `<unk>`.
    """
    ids: list[Ints] = [counts.spell(length, slice(None)) for length in range(1, counts.order + 1)]
    token_counts = list(counts.counts)
    for k in range(counts.order - 1, 0, -1):
        shorter = ids[k - 1]
        shorter_rows = counts.levels[k].suffix if at_start else counts.levels[k].context
        remainder = _zero_if_negligible(
            counts.counts[k - 1] - np.bincount(shorter_rows, counts.counts[k], len(shorter))
        )
        edge_word = shorter[:, 0] if at_start else shorter[:, -1]
        is_extended = (remainder > 0) & (edge_word != (START if at_start else END))
        # Extending past `<unk>` would put it in the middle, except in the bigram `<unk> <unk>`, which is added once.
        if at_start or k > 1:
            is_extended &= edge_word != UNKNOWN
        extensions = np.insert(shorter[is_extended], 0 if at_start else k, UNKNOWN, axis=1)
        ids[k] = np.concatenate((ids[k], extensions))
        token_counts[k] = np.concatenate((token_counts[k], remainder[is_extended]))
    trie, rows = build_trie(counts.words, ids)
    return sum_counts(trie, rows, token_counts)


def _zero_if_negligible(differences: Doubles) -> Doubles:
    return np.where(differences > _ROUNDING_ERROR, differences, 0.0)
