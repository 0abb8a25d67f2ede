"""Paths through a segmentation lattice. A path is its arcs, and a score is a whole number, so that sums are exact."""

from collections.abc import Iterator

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Doubles, Ints, Longs
from relisten.lm.ngram.corpus import UNKNOWN
from relisten.lm.segmentation.lattice import SegmentLattice
from relisten.lm.workspace import each

MOST_PATHS = 1000
_PARTS = 16


def longest_matching(lattice: SegmentLattice) -> Longs:
    """From the left, always the longest word."""
    return _greedy(lattice.first, lattice.length, lattice.word)


def maximum_matching(lattice: SegmentLattice) -> Longs:
    """The fewest words, and then the fewest unknown ones."""
    return best_path(
        lattice,
        -(1 << 30) * np.where(lattice.word == UNKNOWN, lattice.length, 1).astype(np.int64) - (lattice.word == UNKNOWN),
    )


def best_path(lattice: SegmentLattice, scores: Longs) -> Longs:
    return _best_paths(lattice.first, lattice.length, scores, lattice.openings, 1)[0]


def nbest_paths(lattice: SegmentLattice, scores: Longs, count: int) -> Iterator[tuple[Longs, Longs]]:
    """For some sentences at a time: up to `count` paths of each, best first and end to end, and how many each has."""
    step = max(MOST_PATHS // count, 1) * 10
    for at in range(0, len(lattice.openings) - 1, step):
        yield _best_paths(lattice.first, lattice.length, scores, lattice.openings[at : at + step + 1], count)


def margins(lattice: SegmentLattice, scores: Longs, count: int) -> tuple[Doubles, Doubles]:
    """A value for each token and each arc. Arcs in a row are on one of the `count` best paths of their sentence just
    if their values and their first token's add up to 0 or more. That spares listing the paths.
    """
    tokens = np.empty(len(lattice.text.tokens))
    arcs = np.empty(len(scores))
    cuts = np.unique(np.linspace(0, len(lattice.openings) - 1, _PARTS + 1).astype(np.int64))
    longest = int(lattice.length.max())

    def part(at: int) -> None:
        openings = lattice.openings[cuts[at] : cuts[at + 1] + 1]
        _margins(lattice.first, lattice.length, scores, openings, count, longest, tokens, arcs)

    each(part, range(len(cuts) - 1))
    return tokens, arcs


@kernel()
def _greedy(first: Longs, length: Ints, word: Ints) -> Longs:
    path = np.empty(len(first), np.int64)
    size = 0
    at = 0
    while at < len(first) - 1:
        arc = first[at + 1] - 1
        while arc > first[at] and word[arc] == UNKNOWN:
            arc -= 1
        path[size] = arc
        size = size + 1
        at = at + length[arc]
    return path[:size]


@kernel(nogil=True)
def _rank(
    first: Longs, length: Ints, scores: Longs, start: int, end: int, best: Longs, sizes: Longs, came: Ints, top: Longs
) -> None:
    """From the sentence's end backwards, merge the best ways on from each token.

    Row `token % rows` of `best` gets `sizes` of their scores, and of `came` each one's choice of arc and its rank after
    that. `top` gets the best score from each token, counted from `start`. Of equal scores the longer word's is first.
    """
    rows, count = best.shape
    best[end % rows, 0] = 0
    sizes[end % rows] = 1
    top[end - start] = 0
    taken = np.zeros(np.diff(first[start : end + 1]).max(), np.int32)
    for at in range(end - 1, start - 1, -1):
        row = at % rows
        size = 0
        choices = first[at + 1] - first[at]
        taken[:choices] = 0
        while size < count:
            winner = -1
            highest = 0
            for choice in range(choices):
                after = (at + length[first[at] + choice]) % rows
                if taken[choice] < sizes[after]:
                    score = scores[first[at] + choice] + best[after, taken[choice]]
                    if winner < 0 or score >= highest:
                        winner = choice
                        highest = score
            if winner < 0:
                break
            best[row, size] = highest
            came[row, size, 0] = winner
            came[row, size, 1] = taken[winner]
            taken[winner] += 1
            size += 1
        sizes[row] = size
        top[at - start] = best[row, 0]


@kernel(nogil=True)
def _best_paths(first: Longs, length: Ints, scores: Longs, openings: Longs, count: int) -> tuple[Longs, Longs]:
    rows = np.diff(openings).max() + 1
    best = np.empty((rows, count), np.int64)
    came = np.empty((rows, count, 2), np.int32)
    sizes = np.empty(rows, np.int64)
    top = np.empty(rows, np.int64)
    arcs = np.empty((openings[-1] - openings[0]) * count, np.int64)
    found = np.empty(len(openings) - 1, np.int64)
    size = 0
    for sentence in range(len(found)):
        start = openings[sentence]
        end = openings[sentence + 1]
        _rank(first, length, scores, start, end, best, sizes, came, top)
        found[sentence] = sizes[start % rows]
        for path in range(found[sentence]):
            at = start
            rank = path
            while at < end:
                arcs[size] = first[at] + came[at % rows, rank, 0]
                rank = came[at % rows, rank, 1]
                at = at + length[arcs[size]]
                size = size + 1
    return arcs[:size], found


@kernel(nogil=True)
def _margins(
    first: Longs, length: Ints, scores: Longs, openings: Longs, count: int, longest: int, tokens: Doubles, arcs: Doubles
) -> None:
    """A token gets how far the best path through it is above the last that counts, and an arc what taking it costs."""
    rows = longest + 1
    widest = np.diff(openings).max() + 1
    best = np.empty((rows, count), np.int64)
    came = np.empty((rows, count, 2), np.int32)
    sizes = np.empty(rows, np.int64)
    top = np.empty(widest, np.int64)
    for sentence in range(len(openings) - 1):
        start = openings[sentence]
        end = openings[sentence + 1]
        _rank(first, length, scores, start, end, best, sizes, came, top)
        tokens[start:end] = -np.inf
        tokens[start] = top[0] - best[start % rows, sizes[start % rows] - 1]
        for at in range(start, end):
            for arc in range(first[at], first[at + 1]):
                after = at + length[arc]
                arcs[arc] = scores[arc] + top[after - start] - top[at - start]
                if after < end:
                    tokens[after] = max(tokens[after], tokens[at] + arcs[arc])
