"""Finds paths through a segmentation lattice: longest matching, maximum matching, and the best and n-best paths.

A path is an array of arc numbers. Scores are integers, so that their sums are exact, and the higher score is better.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Doubles, Ints, Longs
from relisten.lm.ngram.corpus import UNKNOWN
from relisten.lm.segmentation.lattice import SegmentLattice
from relisten.lm.workspace import run_tasks

MAX_NBEST = 1000
# A batch of n-best lists has this many sentences at MAX_NBEST, and more if the lists are shorter.
_MIN_SENTENCES_PER_BATCH = 10
_PARALLEL_BATCHES = 16
# In maximum matching, one word outweighs the cost of 1 for any number of unknown ones.
_WORD_COST = 1 << 30


class _Arcs(NamedTuple):
    """A lattice's `first` and `length`, with a score for each arc."""

    first: Longs
    length: Ints
    score: Longs


class _NbestLists(NamedTuple):
    """For each token, the n-best paths from there to the end of its sentence, best first.

    All fields but the last are ring buffers, in which a token has the row `token % rows`.
    """

    sizes: Longs  # (rows,): how many paths there are
    scores: Longs  # (rows, n)
    first_arc: Ints  # (rows, n): which of the token's arcs the path takes, counted from 0
    next_rank: Ints  # (rows, n): the rank of the rest of the path, in the list of the token after that arc
    best_score: Longs  # the score of each token's best path, indexed from the sentence's start


def longest_matching(lattice: SegmentLattice) -> Longs:
    """Return the path that always takes the longest word, from left to right."""
    return _longest_matching(lattice.first, lattice.length, lattice.word)


def maximum_matching(lattice: SegmentLattice) -> Longs:
    """Return the path with the fewest words, and then the fewest unknown ones. An unknown unit counts as a word."""
    is_unknown = lattice.word == UNKNOWN
    scores = -_WORD_COST * np.where(is_unknown, lattice.length, 1).astype(np.int64)
    scores[is_unknown] -= 1
    return best_path(lattice, scores)


def best_path(lattice: SegmentLattice, scores: Longs) -> Longs:
    """Return the Viterbi path through the whole text, given a score for each arc."""
    path, _ = _trace_nbest(_Arcs(lattice.first, lattice.length, scores), lattice.openings, 1)
    return path


def nbest_paths(lattice: SegmentLattice, scores: Longs, nbest: int) -> Iterator[tuple[Longs, Longs]]:
    """Yield up to `nbest` paths for each sentence, a batch of sentences at a time.

    A batch is all its paths end to end, with each sentence's best first, and the number of paths of each sentence.
    """
    arcs = _Arcs(lattice.first, lattice.length, scores)
    batch_size = max(MAX_NBEST // nbest, 1) * _MIN_SENTENCES_PER_BATCH
    for first in range(0, len(lattice.openings) - 1, batch_size):
        yield _trace_nbest(arcs, lattice.openings[first : first + batch_size + 1], nbest)


def nbest_margins(lattice: SegmentLattice, scores: Longs, nbest: int) -> tuple[Doubles, Doubles]:
    """Return a margin for each token and for each arc, which tell what is on the n-best paths without listing them.

    A token's margin is how far the best path through it scores above the last of its sentence's `nbest` paths. An arc's
    is what a path loses by taking it, so 0 or less. A chain of arcs lies on one of the n-best paths exactly when the
    margins of its first token and its arcs add up to 0 or more.
    """
    arcs = _Arcs(lattice.first, lattice.length, scores)
    token_margins = np.empty(len(lattice.text.tokens))
    arc_margins = np.empty(len(scores))
    batch_starts = np.unique(np.linspace(0, len(lattice.openings) - 1, _PARALLEL_BATCHES + 1).astype(np.int64))
    longest_arc = int(lattice.length.max())

    def fill_batch(batch: int) -> None:
        openings = lattice.openings[batch_starts[batch] : batch_starts[batch + 1] + 1]
        # No path is traced, so only the lists that one arc can reach need to be kept.
        lists = _allocate_lists(longest_arc + 1, nbest, openings)
        _fill_margins(arcs, openings, lists, token_margins, arc_margins)

    run_tasks(fill_batch, range(len(batch_starts) - 1))
    return token_margins, arc_margins


def _allocate_lists(rows: int, nbest: int, openings: Longs) -> _NbestLists:
    return _NbestLists(
        sizes=np.empty(rows, np.int64),
        scores=np.empty((rows, nbest), np.int64),
        first_arc=np.empty((rows, nbest), np.int32),
        next_rank=np.empty((rows, nbest), np.int32),
        best_score=np.empty(np.diff(openings).max() + 1, np.int64),
    )


def _trace_nbest(arcs: _Arcs, openings: Longs, nbest: int) -> tuple[Longs, Longs]:
    """Return one batch of `nbest_paths`, for the sentences between `openings`."""
    longest_sentence = int(np.diff(openings).max())
    return _trace_paths(arcs, openings, _allocate_lists(longest_sentence + 1, nbest, openings))


@kernel()
def _longest_matching(first: Longs, length: Ints, word: Ints) -> Longs:
    path = np.empty(len(first), np.int64)
    size = 0
    token = 0
    while token < len(first) - 1:
        arc = first[token + 1] - 1
        while arc > first[token] and word[arc] == UNKNOWN:
            arc -= 1
        path[size] = arc
        size += 1
        token += length[arc]
    return path[:size]


@kernel(nogil=True)
def _fill_lists(arcs: _Arcs, start: int, end: int, lists: _NbestLists) -> None:
    """Fill the n-best lists of the sentence from token `start` up to `end`, from right to left.

    A token's list is a merge of the sorted lists at the ends of its arcs. Of equal scores, the longer word's is first.
    """
    rows, nbest = lists.scores.shape
    lists.scores[end % rows, 0] = 0
    lists.sizes[end % rows] = 1
    lists.best_score[end - start] = 0
    # For each arc of the current token, how many paths the merge has taken from the list at its end.
    taken = np.zeros(np.diff(arcs.first[start : end + 1]).max(), np.int32)
    for token in range(end - 1, start - 1, -1):
        row = token % rows
        first_arc = arcs.first[token]
        arc_count = arcs.first[token + 1] - first_arc
        taken[:arc_count] = 0
        size = 0
        while size < nbest:
            best_choice = -1
            best_score = 0
            for choice in range(arc_count):
                next_row = (token + arcs.length[first_arc + choice]) % rows
                if taken[choice] < lists.sizes[next_row]:
                    score = arcs.score[first_arc + choice] + lists.scores[next_row, taken[choice]]
                    if best_choice < 0 or score >= best_score:
                        best_choice = choice
                        best_score = score
            if best_choice < 0:
                break
            lists.scores[row, size] = best_score
            lists.first_arc[row, size] = best_choice
            lists.next_rank[row, size] = taken[best_choice]
            taken[best_choice] += 1
            size += 1
        lists.sizes[row] = size
        lists.best_score[token - start] = lists.scores[row, 0]


@kernel(nogil=True)
def _trace_paths(arcs: _Arcs, openings: Longs, lists: _NbestLists) -> tuple[Longs, Longs]:
    """Return the n-best paths of some sentences end to end, and how many each has. `lists` must fit any sentence."""
    rows, nbest = lists.scores.shape
    paths = np.empty((openings[-1] - openings[0]) * nbest, np.int64)
    path_counts = np.empty(len(openings) - 1, np.int64)
    size = 0
    for sentence in range(len(path_counts)):
        start = openings[sentence]
        end = openings[sentence + 1]
        _fill_lists(arcs, start, end, lists)
        path_counts[sentence] = lists.sizes[start % rows]
        for path in range(path_counts[sentence]):
            token = start
            rank = path
            while token < end:
                arc = arcs.first[token] + lists.first_arc[token % rows, rank]
                rank = lists.next_rank[token % rows, rank]
                token += arcs.length[arc]
                paths[size] = arc
                size += 1
    return paths[:size], path_counts


@kernel(nogil=True)
def _fill_margins(
    arcs: _Arcs, openings: Longs, lists: _NbestLists, token_margins: Doubles, arc_margins: Doubles
) -> None:
    """Fill the results of `nbest_margins` for the sentences between `openings`."""
    best_score = lists.best_score
    for sentence in range(len(openings) - 1):
        start = openings[sentence]
        end = openings[sentence + 1]
        _fill_lists(arcs, start, end, lists)
        start_row = start % len(lists.sizes)
        last_path_score = lists.scores[start_row, lists.sizes[start_row] - 1]
        token_margins[start:end] = -np.inf
        token_margins[start] = best_score[0] - last_path_score
        for token in range(start, end):
            for arc in range(arcs.first[token], arcs.first[token + 1]):
                next_token = token + arcs.length[arc]
                arc_margins[arc] = arcs.score[arc] + best_score[next_token - start] - best_score[token - start]
                if next_token < end:
                    token_margins[next_token] = max(token_margins[next_token], token_margins[token] + arc_margins[arc])
