"""The kernels that query a hashed table. The module `slots` describes their arguments `data`, `plan` and `codes`.

Nothing read from the table is trusted: the file may be damaged, and numba does not check bounds. Loop counters are
unsigned where that spares numba its test for a negative index.
"""

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Bytes, Floats, Ints, Longs
from relisten.lm.intrinsics import choose, prefetch
from relisten.lm.ngram.corpus import END, START
from relisten.lm.table.slots import (
    BACKOFF_CODES,
    LOGP_CODES,
    PLAN_OFFSET,
    PLAN_SLOT_BYTES,
    PLAN_SLOTS,
    home_slot,
    read_field,
    read_score,
)

# In a state, this stands for an n-gram that the model does not have.
EMPTY = -1
_QUERIES_PER_BATCH = 200


@kernel(nogil=True)
def score(
    data: Bytes, plan: Longs, codes: Floats, states: Ints, words: Ints, logp: Floats, lengths: Bytes, next_states: Ints
) -> bool:
    """Look up each word in its state, with back-off. Returns False if an index is out of range or a score not finite.

    `states` is queries x (order - 1). For each query it fills `logp` with the natural log probability, `lengths` with
    the length of the longest n-gram that matched, and `next_states` with the state after the word.

    A batch of queries goes through one order at a time, from the unigrams up. Each query prefetches its slot in the
    next order, and reads it once all the others have had their turn, so that the cache misses overlap.
    """
    state_width = states.shape[1]
    most_queries = min(_QUERIES_PER_BATCH, len(words))
    # Each query's next search: the slot to try first, and its context's range of slots, which is empty if it is done.
    home_slots = np.empty(most_queries, np.int64)
    first_slots = np.empty(most_queries, np.int64)
    end_slots = np.empty(most_queries, np.int64)
    for start in range(0, len(words), _QUERIES_PER_BATCH):
        batch_start = np.uint64(start)
        batch_size = np.uint64(min(_QUERIES_PER_BATCH, len(words) - start))
        for j in range(batch_size):
            word = words[batch_start + j]
            if not 0 <= word < plan[0, PLAN_SLOTS]:
                return False
            home_slots[j] = word  # a unigram's slot is its word id
            first_slots[j] = word
            end_slots[j] = word + 1
            prefetch(data, word * plan[0, PLAN_SLOT_BYTES])
        for k in range(np.uint64(state_width + 1)):
            offset, slots, slot_bytes, word_bits, logp_bits, backoff_bits, child_bits = plan[k]
            backoff_bit = word_bits + logp_bits
            child_bit = backoff_bit + backoff_bits
            logp_codes = codes[k, LOGP_CODES]
            backoff_codes = codes[k, BACKOFF_CODES]
            is_highest = k == state_width
            plan_above = plan[k if is_highest else k + np.uint64(1)]
            offset_above = plan_above[PLAN_OFFSET]
            slots_above = plan_above[PLAN_SLOTS]
            slot_bytes_above = plan_above[PLAN_SLOT_BYTES]
            sentence_start = EMPTY if k else START
            for j in range(batch_size):
                query = batch_start + j
                word = words[query]

                # Probe this order for the word. A match replaces the score of the shorter n-gram.
                found = EMPTY
                if first_slots[j] < end_slots[j]:
                    slot = home_slots[j]
                    stored_word = read_field(data, offset + slot * slot_bytes, 0, word_bits)
                    while stored_word < word:
                        slot = choose(slot + 1 == end_slots[j], first_slots[j], slot + 1)
                        if slot == home_slots[j]:
                            break
                        stored_word = read_field(data, offset + slot * slot_bytes, 0, word_bits)
                    if stored_word == word:
                        found = slot
                        lengths[query] = k + np.uint64(1)
                        logp[query] = read_score(data, offset + slot * slot_bytes, word_bits, logp_bits, logp_codes)
                    elif not k:
                        return False
                if is_highest:
                    continue
                next_states[query, k] = choose(word == END, sentence_start, found)

                # Add the back-off weight of the context of k+1 words, and prepare the search among its children.
                context = states[query, k]
                first_child = 0
                end_child = 0
                if context != EMPTY:
                    if not 0 <= context < slots:
                        return False
                    context_start = offset + context * slot_bytes
                    logp[query] += read_score(data, context_start, backoff_bit, backoff_bits, backoff_codes)
                    if found != EMPTY:  # an n-gram is there only if its suffix is
                        first_child = read_field(data, context_start, child_bit, child_bits)
                        end_child = read_field(data, context_start + slot_bytes, child_bit, child_bits)
                        if end_child > slots_above:
                            return False
                        home_slots[j] = first_child + home_slot(word, end_child - first_child)
                        home_start = offset_above + home_slots[j] * slot_bytes_above
                        prefetch(data, home_start)
                        prefetch(data, home_start + 2 * slot_bytes_above + 7)  # as far as a third probe reads
                first_slots[j] = first_child
                end_slots[j] = end_child
        for j in range(batch_size):
            if not np.isfinite(logp[batch_start + j]):
                return False
    return True


@kernel(nogil=True)
def score_vocabulary(data: Bytes, plan: Longs, codes: Floats, state: Ints, logp: Floats) -> bool:
    """Turn the unigram scores of all words in `logp` into their scores in `state`. Returns False if damage shows.

    The sum of all back-off weights is added to every word at the end. So a word that a context lists gets its score
    less the weights up to that context, which it should not pay.
    """
    backoff_sum = np.float32(0)
    for k, context in enumerate(state):
        if context == EMPTY:
            continue
        offset, slots, slot_bytes, word_bits, logp_bits, backoff_bits, child_bits = plan[k]
        if not 0 <= context < slots:
            return False
        context_start = offset + context * slot_bytes
        backoff_bit = word_bits + logp_bits
        child_bit = backoff_bit + backoff_bits
        backoff_sum += read_score(data, context_start, backoff_bit, backoff_bits, codes[k, BACKOFF_CODES])
        first_child = read_field(data, context_start, child_bit, child_bits)
        end_child = read_field(data, context_start + slot_bytes, child_bit, child_bits)

        offset, slots, slot_bytes, word_bits, logp_bits, _, _ = plan[k + 1]
        if end_child > slots:
            return False
        logp_codes = codes[k + 1, LOGP_CODES]
        for slot in range(first_child, end_child):
            slot_start = offset + slot * slot_bytes
            word = read_field(data, slot_start, 0, word_bits)
            if word < len(logp):  # or the slot is empty
                logp[word] = read_score(data, slot_start, word_bits, logp_bits, logp_codes) - backoff_sum
    all_finite = True
    for word in range(len(logp)):
        logp[word] += backoff_sum
        all_finite &= abs(logp[word]) < np.inf
    return all_finite
