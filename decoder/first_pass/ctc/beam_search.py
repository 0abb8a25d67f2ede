"""The frame-synchronous Viterbi beam search of a CTC first pass. `advance` lists the steps of one frame.

Paths that reach the same token merge. A word ends when a label starts the next one. The LM scores it then, and until
then the prefix tree's look-ahead stands in. trellis.py and workspace.py describe the records that the steps work on.

A hashed n-gram table is queried from within the kernel. For any other LM the kernel returns whenever it has queries,
and is called again once they are answered.
"""

from typing import NamedTuple

import numpy as np

from relisten.common.compiling import kernel
from relisten.decoder.first_pass.ctc.graph import ROOT, Graph
from relisten.decoder.first_pass.ctc.trellis import (
    ARC_COUNT,
    FRAME_COUNT,
    NODE_COUNT,
    SPELLING_COUNT,
    TOKEN_COUNT,
    Records,
    Trellis,
)
from relisten.decoder.first_pass.ctc.workspace import ANSWERED, ASKED, NO_QUERIES, NONE, LmQueries, Workspace
from relisten.lm.arrays import Bytes, Floats, Ints, Longs
from relisten.lm.ngram.corpus import UNKNOWN
from relisten.lm.table.probing import score as score_words

DAMAGED_LM = -1
_STATE_HASH_MULTIPLIER = 0x5851F42D4C957F2D
_KEY_HASH_MULTIPLIER = 0x2545F4914F6CDD1D
_MAX_BISECTIONS = 16

# Splitting a frame into steps must cost no time. So they are inlined, and as they allocate nothing, they do without
# the reference counts that numba would update for each of their many arrays.
_step = kernel(_nrt=False, forceinline=True)


class Settings(NamedTuple):
    """The weights and the pruning of a search. Scores are natural logs."""

    lm_weight: float
    word_bonus: float
    oov_word_logp: float  # is added to the LM's log probability of <unk>
    oov_letter_logp: float  # for each letter of an OOV word
    max_tokens: int  # that survive a frame
    token_margin: float  # how far below the best one a token may rank
    label_margin: float  # how far below a frame's best label one may score and still be tried
    asks_caller: bool  # whether the caller answers the LM queries, in place of the table
    tells_oov_words_apart: bool  # otherwise they merge, and only the best spelling of each is kept


@kernel(nogil=True)
def advance(
    graph: Graph,
    lm: tuple[Bytes, Longs, Floats],
    settings: Settings,
    trellis: Trellis,
    queries: LmQueries,
    work: Workspace,
    logp: Floats,
) -> int:
    """Take in frames until the trellis may lack room for one more, or the caller must answer `queries`.

    Returns how many frames are done, or DAMAGED_LM.

    lm: the arrays of a `HashedTable`. logp: (frames, labels) log probabilities.
    """
    counts = trellis.counts
    for frame in range(len(logp)):
        if max(counts[NODE_COUNT], counts[ARC_COUNT], counts[SPELLING_COUNT]) + len(work.candidates) > len(
            trellis.arcs
        ):
            return frame
        frame_logp = logp[frame]
        labels = work.labels[: _choose_labels(frame_logp, settings.label_margin, work.labels)]
        if _may_end_words(graph, labels):
            if queries.stage[0] != ANSWERED:
                _write_queries(graph, trellis, queries)
                if settings.asks_caller:
                    queries.stage[0] = ASKED
                    return frame
                if not _answer_from_table(lm, queries, counts[TOKEN_COUNT]):
                    return DAMAGED_LM
            queries.stage[0] = NO_QUERIES
            for index in range(counts[TOKEN_COUNT]):
                queries.next_hashes[index] = state_hash(queries.next_states[index])
        candidate_count, word_end_count, best_rank = _extend(
            graph, settings, trellis, queries, work, labels, frame_logp
        )
        survivors = work.survivors[: _prune(settings, work, candidate_count, best_rank)]
        _record_oov_labels(trellis, work, survivors)
        _record_nodes(trellis, queries, work, survivors)
        _record_arcs(trellis, work, word_end_count)
        for index, survivor in enumerate(survivors):
            trellis.tokens[index] = work.next_tokens[survivor]
        counts[TOKEN_COUNT] = len(survivors)
        counts[FRAME_COUNT] += 1
    return len(logp)


@kernel()
def state_hash(state: Ints) -> int:
    """Return a 64-bit hash of an LM state. The search takes states with equal hashes for the same."""
    digest = 0
    for cell in state:
        digest = ((digest ^ (digest >> 29)) + cell + 2) * _STATE_HASH_MULTIPLIER
    return digest


@kernel()
def _choose_labels(logp: Floats, margin: float, active: Longs) -> int:
    """Fill `active` with the labels within `margin` of a frame's best, likeliest first. Returns their number."""
    threshold = logp.max() - margin
    count = 0
    for label in range(len(logp)):
        if logp[label] >= threshold and (count < len(active) or logp[label] > logp[active[count - 1]]):
            count = min(count + 1, len(active))
            position = count - 1
            while position > 0 and logp[active[position - 1]] < logp[label]:
                active[position] = active[position - 1]
                position -= 1
            active[position] = label
    return count


@_step
def _may_end_words(graph: Graph, labels: Longs) -> bool:
    any_starts_word = False
    for label in labels:
        any_starts_word |= graph.starts_word[label]
    return any_starts_word


@_step
def _write_queries(graph: Graph, trellis: Trellis, queries: LmQueries) -> None:
    """Ask for the score of each token's word, as if it ended now."""
    for index in range(trellis.counts[TOKEN_COUNT]):
        token = trellis.tokens[index]
        queries.words[index] = graph.word[token["tree_node"]]
        for k in range(queries.states.shape[1]):
            queries.states[index, k] = trellis.states[token["source"], k]


@kernel(inline="always")
def _answer_from_table(lm: tuple[Bytes, Longs, Floats], queries: LmQueries, count: int) -> bool:
    """Answer the first `count` queries. Returns False if the table is damaged."""
    data, plan, codes = lm
    states, words, logp, ngram_lengths, next_states, _, _ = queries
    return score_words(data, plan, codes, states[:count], words[:count], logp[:count], ngram_lengths, next_states)


@_step
def _extend(
    graph: Graph, settings: Settings, trellis: Trellis, queries: LmQueries, work: Workspace, labels: Longs, logp: Floats
) -> tuple[int, int, float]:
    """Extend every token by every active label, and merge the paths into candidates. `logp` is the frame's.

    Returns the number of candidates, the number of word ends, and the best rank.
    """
    frame = trellis.counts[FRAME_COUNT]
    candidate_count = 0
    word_end_count = 0
    best_rank = -np.inf
    for label in labels:
        letters = graph.label_letters[graph.first_label_letter[label] : graph.first_label_letter[label + 1]]
        for index in range(trellis.counts[TOKEN_COUNT]):
            token = trellis.tokens[index]
            is_emitted = label != graph.blank and label != token["label"]  # CTC collapses repeats
            ends_word = is_emitted and graph.starts_word[label] and token["tree_node"] != ROOT
            acoustic = token["score"] + logp[label]
            if ends_word:
                acoustic, score = _end_word(settings, queries, index, acoustic, graph.depth[token["tree_node"]])
                from_node = ROOT
                lm_hash = queries.next_hashes[index]
            else:
                score = acoustic
                from_node = token["tree_node"]
                lm_hash = trellis.nodes[token["source"]]["state_hash"]

            node = _follow_letters(graph, from_node, letters) if is_emitted else from_node
            adds_oov_letters = is_emitted and len(letters) > 0 and node == graph.oov_node
            if adds_oov_letters:  # on leaving the tree, the letters so far are charged too
                penalty = settings.lm_weight * settings.oov_letter_logp * (graph.depth[from_node] + len(letters))
                acoustic += penalty
                score += penalty
            rank = score + _look_ahead(graph, settings, node)
            if rank < best_rank - settings.token_margin:
                continue
            best_rank = max(best_rank, rank)

            spelling = token["spelling"] if from_node == graph.oov_node else ~from_node
            letters_hash = 0
            if settings.tells_oov_words_apart and node == graph.oov_node:
                letters_hash = _spelling_hash(trellis, spelling, label if adds_oov_letters else NONE)
            key = (lm_hash + letters_hash + node * len(logp) + label) * _KEY_HASH_MULTIPLIER
            merged = _find_or_add_candidate(work, key, candidate_count)
            candidate_count = max(candidate_count, merged + 1)
            if ends_word:
                word_end = work.word_ends[word_end_count]
                word_end["token"] = index
                word_end["candidate"] = merged
                word_end["acoustic"] = acoustic
                word_end["total"] = score
                word_end_count += 1
            successor = work.next_tokens[merged]
            if score > successor["score"]:
                successor["score"] = score
                successor["source"] = token["source"]
                successor["tree_node"] = node
                successor["label"] = label
                successor["first_frame"] = frame if from_node == ROOT else token["first_frame"]
                successor["last_frame"] = frame if len(letters) > 0 else token["last_frame"]
                successor["spelling"] = spelling
                candidate = work.candidates[merged]
                candidate["rank"] = rank
                candidate["oov_label"] = label if adds_oov_letters else NONE
                candidate["word_end"] = word_end_count - 1 if ends_word else NONE
    return candidate_count, word_end_count, best_rank


@kernel(inline="always")
def _end_word(
    settings: Settings, queries: LmQueries, token: int, acoustic: float, letter_count: int
) -> tuple[float, float]:
    """Return a path's score once a token's word has ended: without the LM score and the word bonus, and with them."""
    lm_logp = np.float64(queries.logp[token])
    if queries.words[token] == UNKNOWN:
        # A mere prefix of the LM's words turns out only now to be OOV, so its letters have not been charged.
        acoustic += settings.lm_weight * settings.oov_letter_logp * letter_count
        lm_logp += settings.oov_word_logp
    return acoustic, acoustic + settings.word_bonus + settings.lm_weight * lm_logp


@kernel(inline="always")
def _follow_letters(graph: Graph, node: int, letters: Ints) -> int:
    """Return the tree node that `letters` lead to from `node`, or the OOV node if they leave the tree."""
    for letter in letters:
        child = graph.first_child[node]
        children_end = graph.first_child[node + 1]
        while child < children_end and graph.letter[child] != letter:
            child += 1
        if child == children_end:
            return graph.oov_node
        node = child
    return node


@kernel(inline="always")
def _spelling_hash(trellis: Trellis, spelling: int, next_label: int) -> int:
    """Return a hash of an OOV word's spelling, followed by `next_label` unless that is NONE."""
    digest: int = trellis.spellings[spelling]["hash"] if spelling >= 0 else spelling * _KEY_HASH_MULTIPLIER
    if next_label == NONE:
        return digest
    return ((digest ^ (digest >> 29)) + next_label + 1) * _STATE_HASH_MULTIPLIER


@kernel(inline="always")
def _look_ahead(graph: Graph, settings: Settings, node: int) -> float:
    """Estimate what ending the word will add to a path at `node`: as the likeliest word below it, or as an OOV word."""
    if node == ROOT:
        return 0.0
    oov_logp = graph.oov_logp + settings.oov_word_logp + settings.oov_letter_logp * graph.depth[node]
    logp: float = max(graph.look_ahead[node], oov_logp)
    return settings.lm_weight * logp + settings.word_bonus


@kernel(inline="always")
def _find_or_add_candidate(work: Workspace, key: int, candidate_count: int) -> int:
    """Return the candidate with this key. If there is none yet, add it as number `candidate_count`, with no score."""
    slot_mask = len(work.slots) - 1
    slot = (key >> 32) & slot_mask
    while work.slots[slot] != NONE and work.candidates[work.slots[slot]]["key"] != key:
        slot = (slot + 1) & slot_mask
    if work.slots[slot] == NONE:
        work.slots[slot] = candidate_count
        candidate = work.candidates[candidate_count]
        candidate["key"] = key
        candidate["slot"] = slot
        candidate["new_node"] = NONE
        work.next_tokens[candidate_count]["score"] = -np.inf
    return int(work.slots[slot])


@_step
def _prune(settings: Settings, work: Workspace, candidate_count: int, best_rank: float) -> int:
    """List the candidates that survive in `work.survivors`, and empty the hash table. Returns their number."""
    candidates = work.candidates[:candidate_count]
    threshold = _rank_threshold(candidates, best_rank - settings.token_margin, settings.max_tokens)
    survivor_count = 0
    held_for_best = 1  # ties can overfill the beam, so a place is held until the best candidate has come
    for index in range(candidate_count):
        work.slots[candidates[index]["slot"]] = NONE
        rank = candidates[index]["rank"]
        if rank == best_rank:
            held_for_best = 0
        if rank >= threshold and survivor_count + held_for_best < settings.max_tokens:
            work.survivors[survivor_count] = index
            survivor_count += 1
    return survivor_count


@_step
def _rank_threshold(candidates: Records, floor: float, max_tokens: int) -> float:
    """Raise `floor` by bisection until no more than `max_tokens` candidates reach it, unless they tie."""
    if len(candidates) <= max_tokens:
        return floor
    low = np.inf
    high = -np.inf
    for index in range(len(candidates)):
        low = min(low, candidates[index]["rank"])
        high = max(high, candidates[index]["rank"])
    low = max(floor, low)
    threshold = floor
    for _ in range(_MAX_BISECTIONS):
        reaching = 0
        for index in range(len(candidates)):
            if candidates[index]["rank"] >= threshold:
                reaching += 1
        if reaching == max_tokens or (reaching < max_tokens and threshold == floor):
            return threshold
        if reaching > max_tokens:
            low = max(threshold, low)
        else:
            high = threshold
        threshold = (low + high) / 2
    return high


@_step
def _record_oov_labels(trellis: Trellis, work: Workspace, survivors: Ints) -> None:
    """Extend the spelling of each survivor that took a label outside the tree."""
    for survivor in survivors:
        label = work.candidates[survivor]["oov_label"]
        if label != NONE:
            row = trellis.counts[SPELLING_COUNT]
            previous = work.next_tokens[survivor]["spelling"]
            trellis.spellings[row]["hash"] = _spelling_hash(trellis, previous, label)
            trellis.spellings[row]["previous"] = previous
            trellis.spellings[row]["label"] = label
            work.next_tokens[survivor]["spelling"] = row
            trellis.counts[SPELLING_COUNT] += 1


@_step
def _record_nodes(trellis: Trellis, queries: LmQueries, work: Workspace, survivors: Ints) -> None:
    """Make a lattice node of each survivor whose best path has just ended a word. Its next word starts there."""
    for survivor in survivors:
        candidate = work.candidates[survivor]
        if candidate["word_end"] != NONE:
            token = work.word_ends[candidate["word_end"]]["token"]
            node = trellis.counts[NODE_COUNT]
            trellis.nodes[node]["frame"] = trellis.counts[FRAME_COUNT]
            trellis.nodes[node]["state_hash"] = queries.next_hashes[token]
            trellis.nodes[node]["score"] = work.next_tokens[survivor]["score"]
            for k in range(trellis.states.shape[1]):
                trellis.states[node, k] = queries.next_states[token, k]
            candidate["new_node"] = node
            work.next_tokens[survivor]["source"] = node
            trellis.counts[NODE_COUNT] += 1


@_step
def _record_arcs(trellis: Trellis, work: Workspace, word_end_count: int) -> None:
    """Make a lattice arc of each word end that reaches one of the new nodes."""
    for index in range(word_end_count):
        word_end = work.word_ends[index]
        candidate = work.candidates[word_end["candidate"]]
        if candidate["new_node"] == NONE:
            continue
        token = trellis.tokens[word_end["token"]]
        arc = trellis.arcs[trellis.counts[ARC_COUNT]]
        arc["source"] = token["source"]
        arc["target"] = candidate["new_node"]
        arc["tree_node"] = token["tree_node"]
        arc["first_frame"] = token["first_frame"]
        arc["last_frame"] = token["last_frame"]
        arc["spelling"] = token["spelling"]
        source_score = trellis.nodes[token["source"]]["score"]
        arc["acoustic"] = word_end["acoustic"] - source_score
        arc["total"] = word_end["total"] - source_score
        if index == candidate["word_end"]:
            trellis.nodes[candidate["new_node"]]["best_arc"] = trellis.counts[ARC_COUNT]
        trellis.counts[ARC_COUNT] += 1
