"""The frame-by-frame Viterbi beam search of a CTC first pass.

A token is a model state, a node of the tree, and the label of the last frame; paths that reach the same token merge.
A word ends when a label opens the next. The model scores it then, and until then the tree's look-ahead stands in.
Each token that is reached by ending words becomes a node of the lattice, with an arc for each of them.
"""

from typing import NamedTuple

import numpy as np

from relisten.common.compiling import kernel
from relisten.decoder.first_pass.ctc.graph import Graph
from relisten.lm.arrays import Bools, Bytes, Doubles, Floats, Ints, Longs
from relisten.lm.ngram.corpus import UNKNOWN
from relisten.lm.table.probing import score as score_words

# A token's cells: its lattice node, its tree node, its last label, the first and the last frame that added a letter
# to its word, and once it has escaped, its row of `spellings`.
ORIGIN, NODE, LABEL, FIRST, LAST, SPELLING = range(6)
# Candidates have two more: the label that is still to be added to the spelling, and the ending that made them, or -1.
_ADDED = 6
_ENDING = 7
# An arc has the cells of the token that ended, with its target in place of the label.
TARGET = LABEL
TOKENS, NODES, ARCS, SPELLINGS, FRAMES = range(5)
MOST_LABELS = 32


class Settings(NamedTuple):
    """The first three are as in `Weights`. `letter` is the log probability of each letter of an unknown word.

    A frame keeps `tokens` of those within `margin` of the best, and tries the labels within `label_margin` of its best.
    """

    language: float
    word: float
    unknown: float
    letter: float
    tokens: int
    margin: float
    label_margin: float


class Trellis(NamedTuple):
    """What the search has so far. `sizes` has how much of each there is, and the frames done."""

    sizes: Longs
    tokens: Ints  # tokens x cells
    scores: Doubles  # per token, without the look-ahead
    nodes: Longs  # nodes x (frame, the hash of its state, its best arc)
    totals: Doubles  # per node: the best score there
    states: Ints  # nodes x width
    arcs: Ints  # arcs x cells
    arc_scores: Doubles  # arcs x (without the model's, and with them)
    spellings: Ints  # spellings x (the row before, or the complement of a tree node; a label)


@kernel(nogil=True)
def advance(
    graph: Graph, data: Bytes, plan: Longs, codes: Floats, settings: Settings, trellis: Trellis, logp: Floats
) -> int:
    """Take in frames until the trellis may lack room for one. Returns how many; -1 if the table is damaged."""
    sizes, tokens, scores, nodes, totals, states, arcs, arc_scores, spellings = trellis
    escape = len(graph.word) - 1
    width = states.shape[1]
    most = settings.tokens * min(MOST_LABELS, logp.shape[1])
    cells = np.empty((most, 8), np.int32)
    values = np.empty(most)
    ranks = np.empty(most)
    keys = np.empty(most, np.int64)
    places = np.empty(most, np.int64)
    mask = 15
    while mask < 2 * most:
        mask = 2 * mask + 1
    slots = np.full(mask + 1, -1, np.int32)
    # The words that end in this frame: the token, the candidate that it reaches, and its scores as for an arc.
    endings = np.empty((most, 2), np.int32)
    ending_scores = np.empty((most, 2))
    before = np.empty((settings.tokens, width), np.int32)
    after = np.empty((settings.tokens, width), np.int32)
    words = np.empty(settings.tokens, np.int32)
    word_logp = np.empty(settings.tokens, np.float32)
    lengths = np.empty(settings.tokens, np.uint8)
    hashes = np.empty(settings.tokens, np.int64)
    active = np.empty(logp.shape[1], np.int64)
    made = np.empty(most, np.int32)
    spare = np.empty_like(tokens)
    spare_scores = np.empty_like(scores)

    for row in range(len(logp)):
        count = sizes[TOKENS]
        frame = sizes[FRAMES]
        if max(sizes[NODES], sizes[ARCS], sizes[SPELLINGS]) + most > len(arcs):
            return row
        labels = _active(logp[row], settings.label_margin, active)
        opening = False
        for label in active[:labels]:
            opening |= graph.opens[label]
        if opening:
            for t in range(count):
                words[t] = graph.word[tokens[t, NODE]]
                for k in range(width):
                    before[t, k] = states[tokens[t, ORIGIN], k]
            if not score_words(data, plan, codes, before[:count], words[:count], word_logp[:count], lengths, after):
                return -1
            for t in range(count):
                hashes[t] = state_hash(after[t])

        found = 0
        ended = 0
        best = -np.inf
        for label in active[:labels]:
            first = graph.first_letter[label]
            end = graph.first_letter[label + 1]
            for t in range(count):
                node = tokens[t, NODE]
                value = scores[t] + logp[row, label]
                state = nodes[tokens[t, ORIGIN], 1]
                fresh = label != graph.blank and label != tokens[t, LABEL]
                ends = fresh and graph.opens[label] and node != 0
                added = -1
                plain = value
                if ends:
                    if words[t] == UNKNOWN:
                        plain += settings.language * settings.letter * graph.depth[node]
                    value = plain + settings.word
                    value += settings.language * (word_logp[t] + settings.unknown * (words[t] == UNKNOWN))
                    node = 0
                    state = hashes[t]
                start = node
                bonus = 0.0
                if fresh and first < end:
                    node = _walk(graph, node, first, end)
                    if node == escape:
                        added = label
                        bonus = settings.language * settings.letter * (graph.depth[start] + end - first)
                value += bonus
                unknown = graph.unknown + settings.unknown + settings.letter * graph.depth[node]
                rank = value + (settings.language * max(graph.ahead[node], unknown) + settings.word if node else 0.0)
                if rank < best - settings.margin:
                    continue
                best = max(best, rank)
                key = (state + node * logp.shape[1] + label) * 0x2545F4914F6CDD1D
                slot = (key >> 32) & mask
                while slots[slot] >= 0 and keys[slots[slot]] != key:
                    slot = (slot + 1) & mask
                if slots[slot] < 0:
                    slots[slot] = found
                    keys[found] = key
                    places[found] = slot
                    values[found] = -np.inf
                    found += 1
                c = slots[slot]
                if ends:
                    endings[ended, 0] = t
                    endings[ended, 1] = c
                    ending_scores[ended, 0] = plain + bonus
                    ending_scores[ended, 1] = value
                    ended += 1
                if value > values[c]:
                    values[c] = value
                    ranks[c] = rank
                    cells[c, ORIGIN] = tokens[t, ORIGIN]
                    cells[c, NODE] = node
                    cells[c, LABEL] = label
                    cells[c, FIRST] = tokens[t, FIRST] if start else frame
                    cells[c, LAST] = frame if first < end else tokens[t, LAST]
                    cells[c, SPELLING] = tokens[t, SPELLING] if start == escape else ~start
                    cells[c, _ADDED] = added
                    cells[c, _ENDING] = ended - 1 if ends else -1

        floor = _floor(ranks[:found], best - settings.margin, settings.tokens)
        kept = 0
        for c in range(found):
            slots[places[c]] = -1
            made[c] = -1
            if ranks[c] < floor or kept == settings.tokens or (ranks[c] < best and kept == settings.tokens - 1):
                continue
            if ranks[c] == best:
                best = -np.inf  # it has its place, so none need be held for it
            if cells[c, _ADDED] >= 0:
                spellings[sizes[SPELLINGS], 0] = cells[c, SPELLING]
                spellings[sizes[SPELLINGS], 1] = cells[c, _ADDED]
                cells[c, SPELLING] = sizes[SPELLINGS]
                sizes[SPELLINGS] += 1
            if cells[c, _ENDING] >= 0:
                t = endings[cells[c, _ENDING], 0]
                new = sizes[NODES]
                nodes[new, 0] = frame
                nodes[new, 1] = hashes[t]
                totals[new] = values[c]
                for k in range(width):
                    states[new, k] = after[t, k]
                made[c] = cells[c, ORIGIN] = new
                sizes[NODES] += 1
            for k in range(tokens.shape[1]):
                spare[kept, k] = cells[c, k]
            spare_scores[kept] = values[c]
            kept += 1
        for e in range(ended):
            t = endings[e, 0]
            c = endings[e, 1]
            arc = sizes[ARCS]
            if made[c] >= 0:
                for k in range(tokens.shape[1]):
                    arcs[arc, k] = tokens[t, k]
                arcs[arc, TARGET] = made[c]
                for k in range(2):
                    arc_scores[arc, k] = ending_scores[e, k] - totals[tokens[t, ORIGIN]]
                if e == cells[c, _ENDING]:
                    nodes[made[c], 2] = arc
                sizes[ARCS] += 1
        for t in range(kept):
            scores[t] = spare_scores[t]
            for k in range(tokens.shape[1]):
                tokens[t, k] = spare[t, k]
        sizes[TOKENS] = kept
        sizes[FRAMES] = frame + 1
    return len(logp)


@kernel()
def best_arcs(nodes: Longs, arcs: Ints, node: int) -> Longs:
    """Those of the best path to a node."""
    path = [0][:0]
    while node:
        path.append(nodes[node, 2])
        node = arcs[path[-1], ORIGIN]
    return np.array(path[::-1], np.int64)


@kernel()
def leading_to(arcs: Ints, end: int) -> Bools:
    """Which arcs are on a path to the last node, `end`."""
    alive = np.zeros(len(arcs), np.bool_)
    reached = np.zeros(end + 1, np.bool_)
    reached[end] = True
    for arc in range(len(arcs) - 1, -1, -1):
        if reached[arcs[arc, TARGET]]:
            alive[arc] = reached[arcs[arc, ORIGIN]] = True
    return alive


@kernel()
def state_hash(state: Ints) -> int:
    digest = 0
    for cell in state:
        digest = ((digest ^ (digest >> 29)) + cell + 2) * 0x5851F42D4C957F2D
    return digest


@kernel(inline="always")
def _walk(graph: Graph, node: int, first: int, end: int) -> int:
    """The node after some of the labels' letters."""
    for at in range(first, end):
        child = graph.first_child[node]
        stop = graph.first_child[node + 1]
        while child < stop and graph.letter[child] != graph.letters[at]:
            child += 1
        if child == stop:
            return len(graph.word) - 1
        node = child
    return node


@kernel()
def _active(logp: Floats, margin: float, active: Longs) -> int:
    """Put the labels worth trying in `active`, the likeliest first, and return how many there are."""
    least = logp.max() - margin
    count = 0
    for label in range(len(logp)):
        if logp[label] >= least and (count < MOST_LABELS or logp[label] > logp[active[count - 1]]):
            count = min(count + 1, MOST_LABELS)
            at = count - 1
            while at and logp[active[at - 1]] < logp[label]:
                active[at] = active[at - 1]
                at = at - 1
            active[at] = label
    return count


@kernel()
def _floor(ranks: Doubles, floor: float, most: int) -> float:
    """Raised by bisection until no more than `most` ranks reach it, unless they tie."""
    if len(ranks) <= most:
        return floor
    low = max(floor, ranks.min())
    high = ranks.max()
    bar = floor
    for _ in range(16):
        within = 0
        for rank in ranks:
            within += rank >= bar
        if within == most or (within < most and bar == floor):
            return bar
        low, high = (max(bar, low), high) if within > most else (low, bar)
        bar = (low + high) / 2
    return float(high)
