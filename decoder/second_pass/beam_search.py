"""The Viterbi beam search of pass 2: token passing over a lattice, with LM states.

A token is a lattice node with an LM state; paths that reach the same token merge. The search advances one wave of
mutually independent nodes at a time, and asks the LM for all of a wave's scores in one batch. So the kernels know
nothing of the LM, and every family plugs in through `LanguageModel`.

An exit is a distinct pair of a node and an LM word on the arcs that leave it. An answer is the LM's log probability
and next state for one token at one exit, so arcs with the same exit need only one query. A link is a path that
survived pruning: an arc from one token to another.
"""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from relisten.common.compiling import kernel
from relisten.decoder.lattice.graph import Lattice, Scores
from relisten.decoder.lattice.weights import Weights
from relisten.lm.arrays import Floats, Ints, Longs
from relisten.lm.interface import LanguageModel

Item = TypeVar("Item", bound=np.generic)

# The LM word of an arc that the LM is not asked about, and that leaves the state as it is.
NO_QUERY = -1
_INITIAL_CAPACITY = 1 << 16
# The columns of `_Trellis.links`.
_SOURCE_TOKEN, _TARGET_TOKEN, _ARC, _ANSWER = range(4)
_EMPTY_SLOT = -1
_MIN_SLOTS = 16
_HASH_MULTIPLIER = 0x2545F491
# A beam that lets too many paths into a node is narrowed by this factor, up to so many times.
_NARROWING_FACTOR = 0.9
_MAX_NARROWINGS = 100

# Helpers that run for every path are inlined, and do without numba's reference counts, which cost more than they do.
_per_path = kernel(_nrt=False, forceinline=True)


class Pruning(NamedTuple):
    """The limits on the paths that enter one node."""

    beam: float  # how far below the best one a path may score, in weighted nats
    max_paths: int  # about how many are kept


class TokenGraph(NamedTuple):
    """The result of the search: the tokens, numbered in the order of their nodes, and the links between them."""

    tokens_per_node: Longs
    source: Ints  # per link: the token that it leaves
    target: Ints  # per link: the token that it enters
    arc: Ints  # per link: the lattice's arc that it follows
    logp: Floats  # per link: the LM's log probability of the arc's word after the source token's history


class _Graph(NamedTuple):
    """The lattice as the kernels walk it."""

    incoming: Longs  # (nodes + 1,) offsets into the arcs
    source: Ints  # per arc
    exit: Longs  # per arc
    score: Scores  # per arc: its weighted score without the LM's
    first_exit: Longs  # (nodes + 1,) offsets into the exits
    exit_word: Ints  # per exit: the LM's word, or NO_QUERY
    lm_weight: float


class _Trellis(NamedTuple):
    """What the search has built so far. The last four arrays have one capacity, and grow together."""

    first_token: Longs  # (nodes + 1,) offsets into the tokens
    first_answer: Longs  # (exits + 1,) offsets into the answers; an exit has one for each token of its node
    first_link: Longs  # (nodes + 1,) offsets into the links, by the node that they enter
    score: Scores  # per token: the score of its best path
    logp: Floats  # per answer
    state: Ints  # (answers, state width)
    links: Ints  # (links, 4)


def search_tokens(
    lattice: Lattice, lm_words: Ints, model: LanguageModel, weights: Weights, pruning: Pruning
) -> TokenGraph:
    """Search a lattice with an LM. `lm_words` has the LM's id of each arc's word, or NO_QUERY."""
    graph = _build_graph(lattice, lm_words, weights)
    start_state = model.start()
    trellis = _empty_trellis(graph, state_width=len(start_state))
    node = 0
    while node < len(lattice.times):
        next_node, answers, states, words = _advance_wave(graph, trellis, node, start_state, pruning)
        if len(words):
            logp, next_states = model.score(states, words)
            if not _store_answers(trellis.logp, trellis.state, answers, logp, next_states):
                raise ValueError("the language model returned a score that is not finite, or arrays of the wrong shape")
        if next_node == node:  # there was no room for even one node
            trellis = trellis._replace(
                score=_double_capacity(trellis.score),
                logp=_double_capacity(trellis.logp),
                state=_double_capacity(trellis.state),
                links=_double_capacity(trellis.links),
            )
        node = next_node
    links = trellis.links[: trellis.first_link[-1]]
    return TokenGraph(
        tokens_per_node=np.diff(trellis.first_token),
        source=links[:, _SOURCE_TOKEN].copy(),
        target=links[:, _TARGET_TOKEN].copy(),
        arc=links[:, _ARC],
        logp=trellis.logp[links[:, _ANSWER]],
    )


def _build_graph(lattice: Lattice, lm_words: Ints, weights: Weights) -> _Graph:
    # An exit's key has its node in the high 32 bits, and its word, shifted to start at 0, in the low ones.
    arc_keys = lattice.source.astype(np.int64) << 32 | (lm_words - NO_QUERY)
    exit_keys, arc_exit = np.unique(arc_keys, return_inverse=True)
    return _Graph(
        incoming=lattice.incoming(),
        source=lattice.source,
        exit=arc_exit,
        score=lattice.scores(weights),
        first_exit=np.searchsorted(exit_keys >> 32, np.arange(len(lattice.times) + 1)),
        exit_word=((exit_keys & 0xFFFFFFFF) + NO_QUERY).astype(np.int32),
        lm_weight=float(weights.language),
    )


def _empty_trellis(graph: _Graph, state_width: int) -> _Trellis:
    return _Trellis(
        first_token=np.zeros(len(graph.incoming), np.int64),
        first_answer=np.zeros(len(graph.exit_word) + 1, np.int64),
        first_link=np.zeros(len(graph.incoming), np.int64),
        score=np.empty(_INITIAL_CAPACITY),
        logp=np.empty(_INITIAL_CAPACITY, np.float32),
        state=np.empty((_INITIAL_CAPACITY, state_width), np.int32),
        links=np.empty((_INITIAL_CAPACITY, 4), np.int32),
    )


def _double_capacity(rows: NDArray[Item]) -> NDArray[Item]:
    longer = np.empty((2 * len(rows), *rows.shape[1:]), rows.dtype)
    longer[: len(rows)] = rows
    return longer


@kernel()
def _store_answers(logp: Floats, state: Ints, answers: Longs, new_logp: Floats, new_states: Ints) -> bool:
    """Copy the LM's replies into the rows `answers` of the trellis's arrays. Returns whether the replies are valid."""
    if len(new_logp) != len(answers) or new_states.shape != (len(answers), state.shape[1]):
        return False
    for query in range(len(answers)):
        if not np.isfinite(new_logp[query]):
            return False
        logp[answers[query]] = new_logp[query]
        for k in range(state.shape[1]):
            state[answers[query], k] = new_states[query, k]
    return True


@kernel()
def _advance_wave(
    graph: _Graph, trellis: _Trellis, first_node: int, start_state: Ints, pruning: Pruning
) -> tuple[int, Longs, Ints, Ints]:
    """Make the tokens of the wave that begins at `first_node`.

    The wave ends before a node that follows one of its own, or that the trellis has no room for. Returns that node,
    and then the wave's queries as `_collect_queries` does.
    """
    incoming, arc_source, _, _, first_exit, _, _ = graph
    first_token, first_answer, first_link, score, logp, state, _ = trellis
    node = first_node
    while node < len(incoming) - 1:
        path_bound = 0
        independent = True
        for arc in range(incoming[node], incoming[node + 1]):
            source = arc_source[arc]
            independent &= source < first_node
            path_bound += first_token[source + 1] - first_token[source]
        path_bound += 1  # the start token has no arc in
        links_needed = first_link[node] + path_bound
        answers_needed = first_answer[first_exit[node]] + path_bound * (first_exit[node + 1] - first_exit[node])
        if not independent or max(links_needed, answers_needed) >= len(score):
            break
        if node == 0:
            first_token[1] = 1
            score[0] = 0.0
            state_rows = np.zeros(1, np.int64)
            for k in range(len(start_state)):
                state[0, k] = start_state[k]
        else:
            state_rows = _merge_paths(graph, trellis, node, path_bound, pruning)
        # Until the LM replies, an answer holds the state of its token. That is final for an exit with NO_QUERY.
        for node_exit in range(first_exit[node], first_exit[node + 1]):
            first_answer[node_exit + 1] = first_answer[node_exit] + len(state_rows)
            for token in range(len(state_rows)):
                answer = first_answer[node_exit] + token
                logp[answer] = 0.0
                for k in range(len(start_state)):
                    state[answer, k] = state[state_rows[token], k]
        node += 1
    answers, states, words = _collect_queries(graph, trellis, first_exit[first_node], first_exit[node])
    return node, answers, states, words


@kernel(inline="always")
def _collect_queries(graph: _Graph, trellis: _Trellis, first_exit: int, end_exit: int) -> tuple[Longs, Ints, Ints]:
    """Return the LM queries of a range of exits: the answer that each is for, its state, and its word."""
    first_answer = trellis.first_answer
    state = trellis.state
    exit_word = graph.exit_word
    capacity = first_answer[end_exit] - first_answer[first_exit]
    state_width = state.shape[1]
    answers = np.empty(capacity, np.int64)
    states = np.empty((capacity, state_width), np.int32)
    words = np.empty(capacity, np.int32)
    count = 0
    for node_exit in range(first_exit, end_exit):
        if exit_word[node_exit] != NO_QUERY:
            for answer in range(first_answer[node_exit], first_answer[node_exit + 1]):
                answers[count] = answer
                words[count] = exit_word[node_exit]
                for k in range(state_width):
                    states[count, k] = state[answer, k]
                count += 1
    return answers[:count], states[:count], words[:count]


@kernel(inline="always")
def _path_scores(graph: _Graph, trellis: _Trellis, node: int, path_bound: int) -> tuple[Scores, float]:
    """Return the score of each path into `node`, by arc and then by the token that it comes from; and the best."""
    first_token, first_answer, _, token_score, logp, _, _ = trellis
    totals = np.empty(path_bound)
    best = -np.inf
    path = 0
    for arc in range(graph.incoming[node], graph.incoming[node + 1]):
        source = graph.source[arc]
        arc_score = graph.score[arc]
        answer = first_answer[graph.exit[arc]]
        for token in range(first_token[source], first_token[source + 1]):
            totals[path] = token_score[token] + arc_score + graph.lm_weight * logp[answer]
            best = max(best, totals[path])
            path += 1
            answer += 1
    return totals[:path], best


@kernel()
def _merge_paths(graph: _Graph, trellis: _Trellis, node: int, path_bound: int, pruning: Pruning) -> Longs:
    """Prune the paths into `node`, merge the rest by LM state, and record the node's tokens and links.

    There are at most `path_bound` paths. Returns, for each new token, a row of `trellis.state` that holds its state.
    """
    first_token, first_answer, first_link, token_score, _, state, links = trellis
    totals, best = _path_scores(graph, trellis, node, path_bound)
    threshold = _pruning_threshold(totals, best, pruning)
    is_last_node = node == len(graph.incoming) - 2
    state_width = 0 if is_last_node else state.shape[1]  # nothing follows the last node, so all its states are alike
    slots = np.full(_slot_count(min(len(totals), pruning.max_paths + 1)), _EMPTY_SLOT, np.int32)
    state_rows = np.empty(len(totals), np.int64)
    token_count = 0
    link = first_link[node]
    path = 0
    for arc in range(graph.incoming[node], graph.incoming[node + 1]):
        source = graph.source[arc]
        arc_exit = graph.exit[arc]
        for token in range(first_token[source], first_token[source + 1]):
            total = totals[path]
            path += 1
            is_full = link - first_link[node] >= pruning.max_paths
            if total < threshold or (is_full and total < best):
                continue
            answer = first_answer[arc_exit] + token - first_token[source]
            slot = _state_hash(state, answer, state_width) & (len(slots) - 1)
            while slots[slot] != _EMPTY_SLOT and not _same_state(state, state_rows[slots[slot]], answer, state_width):
                slot = (slot + 1) & (len(slots) - 1)
            if slots[slot] == _EMPTY_SLOT:
                slots[slot] = token_count
                state_rows[token_count] = answer
                token_score[first_token[node] + token_count] = -np.inf
                token_count += 1
            merged_token = first_token[node] + slots[slot]
            token_score[merged_token] = max(token_score[merged_token], total)
            links[link, _SOURCE_TOKEN] = token
            links[link, _TARGET_TOKEN] = merged_token
            links[link, _ARC] = arc
            links[link, _ANSWER] = answer
            link += 1
            if total == best:
                best = np.inf  # only one path that ties for best may exceed the limit
    first_token[node + 1] = first_token[node] + token_count
    first_link[node + 1] = link
    return state_rows[:token_count]


@kernel()
def _pruning_threshold(totals: Scores, best: float, pruning: Pruning) -> float:
    """Return a score that is within the beam of `best` and, unless scores tie, that at most `max_paths` reach."""
    beam = pruning.beam
    for _ in range(_MAX_NARROWINGS):
        survivors = 0
        worst = best
        for total in totals:
            worst = min(worst, total)
            if total >= best - beam:
                survivors += 1
        if survivors <= pruning.max_paths:
            break
        beam = _NARROWING_FACTOR * min(beam, best - worst)
    return best - beam


@kernel()
def _slot_count(entries: int) -> int:
    """Return the size of a hash table that so many entries leave over half empty. It is a power of two."""
    slots = _MIN_SLOTS
    while slots <= 2 * entries:
        slots *= 2
    return slots


@_per_path
def _state_hash(state: Ints, row: int, width: int) -> int:
    digest = 0
    for k in range(width):
        digest = ((digest + state[row, k]) * _HASH_MULTIPLIER) & 0xFFFFFFFF
    return digest >> 12  # the low bits are poorly mixed


@_per_path
def _same_state(state: Ints, row: int, other_row: int, width: int) -> bool:
    k = 0
    while k < width and state[row, k] == state[other_row, k]:
        k += 1
    return k == width
