"""Pass 2: a Viterbi beam search over a lattice, with language model states.

A token is a lattice node with a model state; paths that reach the same token merge. The search advances a wave of
mutually independent nodes at a time and asks the model for all of a wave's scores in one batch. So the kernel knows
nothing of the model, and every family plugs in through `LanguageModel`.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from relisten.common.compiling import kernel
from relisten.decoder.lattice.graph import PAUSE, Lattice, Scores
from relisten.decoder.lattice.weights import Weights
from relisten.lm.arrays import Ints, Longs
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import END, UNKNOWN

# For a model whose scores depend on the time: the ids that it wants for words with these starts and ends.
Placer = Callable[[Ints, Scores, Scores], Ints]
Row = TypeVar("Row", bound=np.generic)

BEAM = 80.0
MOST_PATHS = 200
_NO_QUERY = -1
_FIRST_CAPACITY = 1 << 16


class _Graph(NamedTuple):
    """The lattice as the search walks it. An exit is a distinct (node, model word) among the arcs that leave a node."""

    incoming: Longs  # nodes + 1
    source: Ints  # per arc
    exit: Longs  # per arc
    score: Scores  # per arc, without the model
    first_exit: Longs  # nodes + 1
    exit_word: Ints  # per exit; _NO_QUERY leaves the state as it is


class _Trellis(NamedTuple):
    """What the search has built. An answer is the model's reply for one token at one exit."""

    first_token: Longs  # nodes + 1
    first_answer: Longs  # exits + 1
    first_link: Longs  # nodes + 1
    score: Scores  # per token
    logp: NDArray[np.float32]  # per answer
    state: Ints  # answers x width
    links: Ints  # links x (source token, target token, arc, answer)


def rescore(
    lattice: Lattice, model: LanguageModel, weights: Weights, beam: float = BEAM, most_paths: int = MOST_PATHS
) -> Lattice:
    return expand_lattice(lattice, model, weights, beam, most_paths)[0]


def expand_lattice(
    lattice: Lattice,
    model: LanguageModel,
    weights: Weights,
    beam: float = BEAM,
    most_paths: int = MOST_PATHS,
    placed: Placer | None = None,
) -> tuple[Lattice, Longs]:
    """The lattice unfolded so that each arc has one history, with `language` holding the model's scores.

    Also the arc that each was made from, which is -1 for those that end the last sentence.
    The beam, in weighted nats, compares only paths that meet at a node. Those share their future, so one costly word
    cannot push the right path out, as it can when all paths at one time compete. About `most_paths` enter a node.
    """
    if not (beam >= 0 and most_paths >= 1):
        raise ValueError("the beam must not be negative, and at least one path must be kept")
    arcs, words, origins = _with_sentence_ends(lattice, model, weights)
    if placed:
        words = placed(words, arcs.times[arcs.source], arcs.times[arcs.target])
    graph = _graph(arcs, words, weights)
    trellis = _search(graph, model, float(weights.language), float(beam), most_paths)
    source, target, arc, answer = trellis.links[: trellis.first_link[-1]].T
    language = trellis.logp[answer] + arcs.language[arc]
    times = np.repeat(arcs.times, np.diff(trellis.first_token))
    kept, number = _trim(source.copy(), target.copy(), len(times))
    arc = arc[kept]
    unfolded = Lattice(
        lattice.words,
        times[number >= 0],
        number[source[kept]],
        number[target[kept]],
        arcs.word[arc],
        arcs.acoustic[arc],
        language[kept],
    )
    return unfolded, origins[arc]


def _with_sentence_ends(lattice: Lattice, model: LanguageModel, weights: Weights) -> tuple[Lattice, Ints, Longs]:
    """With an arc that ends the sentence beside each pause and after the end; the arcs' words and origins."""
    ids = np.append(model.word_ids(lattice.words), np.int32(_NO_QUERY))  # PAUSE indexes the last
    last = len(lattice.times) - 1
    may_break = (lattice.word == PAUSE) & (weights.sentence_break is not None)
    arcs = np.repeat(np.arange(len(may_break)), 1 + may_break)
    breaks = np.diff(arcs, prepend=-1) == 0
    words = np.where(breaks, END, ids[lattice.word[arcs]])
    extended = Lattice(
        lattice.words,
        np.append(lattice.times, lattice.times[-1]),
        np.append(lattice.source[arcs], np.int32(last)),
        np.append(lattice.target[arcs], np.int32(last + 1)),
        np.append(lattice.word[arcs], np.int32(PAUSE)),
        np.append(lattice.acoustic[arcs], 0.0),
        np.append(breaks * (weights.sentence_break or 0.0) + (words == UNKNOWN) * weights.unknown, 0.0),
    )
    return extended, np.append(words, END).astype(np.int32), np.append(arcs, -1)


def _graph(lattice: Lattice, words: Ints, weights: Weights) -> _Graph:
    exits, exit_of = np.unique(lattice.source.astype(np.int64) << 32 | (words - _NO_QUERY), return_inverse=True)
    return _Graph(
        lattice.incoming(),
        lattice.source,
        exit_of,
        lattice.scores(weights),
        np.searchsorted(exits >> 32, np.arange(len(lattice.times) + 1)),
        ((exits & 0xFFFFFFFF) + _NO_QUERY).astype(np.int32),
    )


def _search(graph: _Graph, model: LanguageModel, weight: float, beam: float, most_paths: int) -> _Trellis:
    start = model.start()
    nodes = len(graph.incoming) - 1
    trellis = _Trellis(
        np.zeros(nodes + 1, np.int64),
        np.zeros(len(graph.exit_word) + 1, np.int64),
        np.zeros(nodes + 1, np.int64),
        np.empty(_FIRST_CAPACITY),
        np.empty(_FIRST_CAPACITY, np.float32),
        np.empty((_FIRST_CAPACITY, len(start)), np.int32),
        np.empty((_FIRST_CAPACITY, 4), np.int32),
    )
    node = 0
    while node < nodes:
        reached, answers, states, words = _advance(graph, trellis, node, start, weight, beam, most_paths)
        if len(words):
            logp, after = model.score(states, words)
            if not _store(trellis.logp, trellis.state, answers, logp, after):
                raise ValueError("the language model returned a score that is not finite, or arrays of the wrong shape")
        if reached == node:
            trellis = trellis._replace(
                score=_doubled(trellis.score),
                logp=_doubled(trellis.logp),
                state=_doubled(trellis.state),
                links=_doubled(trellis.links),
            )
        node = reached
    return trellis


def _doubled(rows: NDArray[Row]) -> NDArray[Row]:
    longer = np.empty((2 * len(rows), *rows.shape[1:]), rows.dtype)
    longer[: len(rows)] = rows
    return longer


@kernel()
def _store(logp: NDArray[np.float32], state: Ints, answers: Longs, new_logp: NDArray[np.float32], after: Ints) -> bool:
    if len(new_logp) != len(answers) or after.shape != (len(answers), state.shape[1]):
        return False
    for i in range(len(answers)):
        if not np.isfinite(new_logp[i]):
            return False
        logp[answers[i]] = new_logp[i]
        for k in range(state.shape[1]):
            state[answers[i], k] = after[i, k]
    return True


@kernel()
def _advance(
    graph: _Graph, trellis: _Trellis, first: int, start: Ints, weight: float, beam: float, most_paths: int
) -> tuple[int, Longs, Ints, Ints]:
    """Make the tokens of the wave that begins at node `first`.

    The wave ends before a node that follows one of its own, or that the trellis has no room for. Returns that node,
    and the queries for the model: where each answer belongs, the states and the words.
    """
    incoming, source, _, _, first_exit, exit_word = graph
    first_token, first_answer, first_link, score, logp, state, _ = trellis
    width = len(start)
    nodes = len(incoming) - 1
    node = first
    while node < nodes:
        paths = 1
        independent = True
        for arc in range(incoming[node], incoming[node + 1]):
            independent &= source[arc] < first
            paths += first_token[source[arc] + 1] - first_token[source[arc]]
        if not independent:
            break
        answers_needed = first_answer[first_exit[node]] + paths * (first_exit[node + 1] - first_exit[node])
        if max(first_link[node] + paths, answers_needed) >= len(score):
            break
        if node == 0:
            first_token[1] = 1
            score[0] = 0.0
            origin = np.zeros(1, np.int64)
        else:
            origin = _merge(graph, trellis, node, paths, weight, beam, most_paths)
        for way_out in range(first_exit[node], first_exit[node + 1]):
            first_answer[way_out + 1] = first_answer[way_out] + len(origin)
            for token in range(len(origin)):
                answer = first_answer[way_out] + token
                logp[answer] = 0.0
                for k in range(width):
                    state[answer, k] = state[origin[token], k] if node else start[k]
        node += 1

    most = first_answer[first_exit[node]] - first_answer[first_exit[first]]
    answers = np.empty(most, np.int64)
    states = np.empty((most, width), np.int32)
    words = np.empty(most, np.int32)
    asked = 0
    for way_out in range(first_exit[first], first_exit[node]):
        if exit_word[way_out] != _NO_QUERY:
            for answer in range(first_answer[way_out], first_answer[way_out + 1]):
                answers[asked] = answer
                words[asked] = exit_word[way_out]
                for k in range(width):
                    states[asked, k] = state[answer, k]
                asked += 1
    return node, answers[:asked], states[:asked], words[:asked]


@kernel()
def _merge(
    graph: _Graph, trellis: _Trellis, node: int, paths: int, weight: float, beam: float, most_paths: int
) -> Longs:
    """Prune the at most `paths` paths into `node`, merge the rest by state, and record tokens and links.

    Returns, for each new token, an answer that holds its state.
    """
    incoming, source, exit_of, arc_score, _, _ = graph
    first_token, first_answer, first_link, score, logp, state, links = trellis
    totals = np.empty(paths)
    count = 0
    best = -np.inf
    for arc in range(incoming[node], incoming[node + 1]):
        answer = first_answer[exit_of[arc]]
        for token in range(first_token[source[arc]], first_token[source[arc] + 1]):
            totals[count] = score[token] + arc_score[arc] + weight * logp[answer]
            best = max(best, totals[count])
            count += 1
            answer += 1
    floor = _floor(totals[:count], best, beam, most_paths)

    # Nothing follows the last node, so there all states are alike.
    width = state.shape[1] if node + 2 < len(incoming) else 0
    mask = 15
    while mask < 2 * min(count, most_paths + 1):
        mask = 2 * mask + 1
    slots = np.full(mask + 1, -1, np.int32)
    origin = np.empty(count, np.int64)
    base = first_token[node]
    link = first_link[node]
    tokens = 0
    path = -1
    for arc in range(incoming[node], incoming[node + 1]):
        for token in range(first_token[source[arc]], first_token[source[arc] + 1]):
            path += 1
            if totals[path] < floor or (link - first_link[node] >= most_paths and totals[path] < best):
                continue
            answer = first_answer[exit_of[arc]] + token - first_token[source[arc]]
            digest = 0
            for k in range(width):
                digest = ((digest + state[answer, k]) * 0x2545F491) & 0xFFFFFFFF
            slot = (digest >> 12) & mask
            while slots[slot] >= 0 and not _same(state, origin[slots[slot]], answer, width):
                slot = (slot + 1) & mask
            if slots[slot] < 0:
                slots[slot] = tokens
                origin[tokens] = answer
                score[base + tokens] = -np.inf
                tokens += 1
            merged = base + slots[slot]
            score[merged] = max(score[merged], totals[path])
            links[link, 0] = token
            links[link, 1] = merged
            links[link, 2] = arc
            links[link, 3] = answer
            link += 1
            if totals[path] == best:
                best = np.inf  # only one path that ties for best may exceed the limit
    first_token[node + 1] = base + tokens
    first_link[node + 1] = link
    return origin[:tokens]


@kernel()
def _floor(totals: Scores, best: float, beam: float, most_paths: int) -> float:
    """The lowest score that is within the beam and, unless scores tie, leaves no more than `most_paths`."""
    for _ in range(100):
        within = 0
        for total in totals:
            within += total >= best - beam
        if within <= most_paths:
            break
        beam = 0.9 * min(beam, best - totals.min())
    return best - beam


@kernel(inline="always")
def _same(state: Ints, one: int, other: int, width: int) -> bool:
    k = 0
    while k < width and state[one, k] == state[other, k]:
        k += 1
    return k == width


@kernel()
def _trim(source: Ints, target: Ints, tokens: int) -> tuple[Longs, Ints]:
    """The links on a path to the last token, sorted by target; and each token's new number, -1 if it is on none."""
    number = np.full(tokens, -1, np.int32)
    number[-1] = 0
    cursor = np.zeros(tokens + 1, np.int64)
    for link in range(len(source) - 1, -1, -1):
        if number[target[link]] == 0:
            number[source[link]] = 0
            cursor[target[link] + 1] += 1
    alive = 0
    for token in range(tokens):
        cursor[token + 1] += cursor[token]
        if number[token] == 0:
            number[token] = alive
            alive += 1
    kept = np.empty(cursor[-1], np.int64)
    for link in range(len(source)):
        if number[target[link]] >= 0:
            kept[cursor[target[link]]] = link
            cursor[target[link]] += 1
    return kept, number
