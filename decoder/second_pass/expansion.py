"""Lattice expansion, the core of pass 2: copies a lattice's nodes until each has one LM history, and scores the arcs.

This module adds the sentence ends to a lattice, runs the beam search over it, and makes a lattice of what survives.
"""

from collections.abc import Callable

import numpy as np

from relisten.common.compiling import kernel
from relisten.decoder.lattice.graph import PAUSE, Lattice, Scores
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.second_pass.beam_search import NO_QUERY, Pruning, search_tokens
from relisten.lm.arrays import Ints, Longs
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import END, UNKNOWN

# For an LM whose scores depend on when a word is spoken: maps word ids, starts and ends to the ids to query it with.
TimedIds = Callable[[Ints, Scores, Scores], Ints]

# The default pruning at each node: the beam in weighted nats, and about how many paths may enter.
BEAM = 80.0
MAX_PATHS = 200
# The origin of an arc that ends the last sentence, as no arc of the input lattice does.
NO_ARC = -1
# The number of a token that is on no whole path.
_DEAD_END = -1


def rescore(
    lattice: Lattice, model: LanguageModel, weights: Weights, beam: float = BEAM, most_paths: int = MAX_PATHS
) -> Lattice:
    """Return the lattice with `model`'s scores, as `expand_lattice` makes it."""
    expanded, _ = expand_lattice(lattice, model, weights, beam, most_paths)
    return expanded


def expand_lattice(
    lattice: Lattice,
    model: LanguageModel,
    weights: Weights,
    beam: float = BEAM,
    most_paths: int = MAX_PATHS,
    timed_ids: TimedIds | None = None,
) -> tuple[Lattice, Longs]:
    """Expand a lattice so that each arc has one LM history, and put `model`'s scores in its `language`.

    Returns the expanded lattice, and each of its arcs' origin: the arc of `lattice` that it copies, or NO_ARC.

    The `beam`, in weighted nats, compares only paths that meet at a node. Those have the same future, so one costly
    word cannot push the right path out, as it can when all paths at one time compete. About `most_paths` enter a node.
    """
    if not (beam >= 0 and most_paths >= 1):
        raise ValueError("the beam must not be negative, and at least one path must be kept")
    extended, lm_words, origins = _add_sentence_ends(lattice, model, weights)
    if timed_ids:
        lm_words = timed_ids(lm_words, extended.times[extended.source], extended.times[extended.target])
    tokens = search_tokens(extended, lm_words, model, weights, Pruning(beam=float(beam), max_paths=most_paths))
    token_times = np.repeat(extended.times, tokens.tokens_per_node)
    links, node_of_token = _trim_dead_ends(tokens.source, tokens.target, len(token_times))
    arcs = tokens.arc[links]
    expanded = Lattice(
        words=lattice.words,
        times=token_times[node_of_token != _DEAD_END],
        source=node_of_token[tokens.source[links]],
        target=node_of_token[tokens.target[links]],
        word=extended.word[arcs],
        acoustic=extended.acoustic[arcs],
        language=tokens.logp[links] + extended.language[arcs],
    )
    return expanded, origins[arcs]


def _add_sentence_ends(lattice: Lattice, model: LanguageModel, weights: Weights) -> tuple[Lattice, Ints, Longs]:
    """Add an arc that ends the sentence after the last node, and beside each pause if `weights` allow breaks.

    Returns the extended lattice, and each of its arcs' LM word and origin. Its `language` holds only what is added to
    the LM's scores: the weights of sentence breaks and of OOV words.
    """
    copies = np.ones(len(lattice.word), np.int64)
    if weights.sentence_break is not None:
        copies[lattice.word == PAUSE] = 2
    origins = np.repeat(np.arange(len(lattice.word)), copies)
    is_break = np.diff(origins, prepend=NO_ARC) == 0  # the second copy of a pause
    lm_id_by_word = np.append(model.word_ids(lattice.words), np.int32(NO_QUERY))  # PAUSE indexes the last
    lm_words = np.where(is_break, END, lm_id_by_word[lattice.word[origins]])
    break_scores = np.where(is_break, weights.sentence_break or 0.0, 0.0)
    oov_scores = np.where(lm_words == UNKNOWN, weights.unknown, 0.0)
    last_node = len(lattice.times) - 1
    extended = Lattice(
        words=lattice.words,
        times=np.append(lattice.times, lattice.times[-1]),
        source=np.append(lattice.source[origins], np.int32(last_node)),
        target=np.append(lattice.target[origins], np.int32(last_node + 1)),
        word=np.append(lattice.word[origins], np.int32(PAUSE)),
        acoustic=np.append(lattice.acoustic[origins], 0.0),
        language=np.append(break_scores + oov_scores, 0.0),
    )
    return extended, np.append(lm_words, END).astype(np.int32), np.append(origins, NO_ARC)


@kernel()
def _trim_dead_ends(source: Ints, target: Ints, token_count: int) -> tuple[Longs, Ints]:
    """Return the links on a path to the last token, sorted by target; and each token's node number, or _DEAD_END.

    source, target: (links,) tokens. All links into a token must precede any that leaves it.
    """
    reaches_end = np.zeros(token_count, np.bool_)
    reaches_end[-1] = True
    next_position = np.zeros(token_count + 1, np.int64)  # for a counting sort of the links by target
    for link in range(len(source) - 1, -1, -1):
        if reaches_end[target[link]]:
            reaches_end[source[link]] = True
            next_position[target[link] + 1] += 1
    node_of_token = np.full(token_count, _DEAD_END, np.int32)
    node_count = 0
    for token in range(token_count):
        next_position[token + 1] += next_position[token]
        if reaches_end[token]:
            node_of_token[token] = node_count
            node_count += 1
    kept_links = np.empty(next_position[-1], np.int64)
    for link in range(len(source)):
        if reaches_end[target[link]]:
            kept_links[next_position[target[link]]] = link
            next_position[target[link]] += 1
    return kept_links, node_of_token
