"""The kernels that query a hashed table.

`score` takes a few hundred queries through one order at a time. A query asks memory for its slot in the next order, and
looks at it once all the others have had their turn, so that the cache misses overlap. Nothing read from the table is
trusted: the file may be damaged, and numba does not check bounds.
"""

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Bytes, Floats, Ints, Longs
from relisten.lm.intrinsics import choose, prefetch
from relisten.lm.ngram.corpus import END, START
from relisten.lm.table.slots import field, home, score_in

EMPTY = -1
_ABREAST = 200


@kernel(nogil=True)
def score(
    data: Bytes, plan: Longs, codes: Floats, states: Ints, words: Ints, logp: Floats, lengths: Bytes, after: Ints
) -> bool:
    """Fill the last three arrays. False if an index is out of range or a score not finite.

    plan: for each order its first byte, slots, bytes per slot, and the bits of its four fields.
    codes: orders x 2 x codes, for probabilities and back-offs. states, after: queries x (order - 1).
    """
    width = states.shape[1]
    # Each query's search: the slot in hand, and its context's range of slots, which is empty if there is none to make.
    slot_of = np.empty(_ABREAST, np.int64)
    first_of = np.empty(_ABREAST, np.int64)
    end_of = np.empty(_ABREAST, np.int64)
    for start in range(0, len(words), _ABREAST):
        base = np.uint64(start)
        batch = np.uint64(min(_ABREAST, len(words) - start))
        for j in range(batch):
            word = words[base + j]
            if not 0 <= word < plan[0, 1]:
                return False
            slot_of[j] = word
            first_of[j] = word
            end_of[j] = word + 1
            prefetch(data, word * plan[0, 2])
        for k in range(np.uint64(width + 1)):
            offset, slots, size, word_bits, logp_bits, backoff_bits, child_bits = plan[k]
            backoff_bit = word_bits + logp_bits
            child_bit = word_bits + logp_bits + backoff_bits
            logp_codes = codes[k, 0]
            backoff_codes = codes[k, 1]
            last = k == width
            above = plan[k + np.uint64(not last)]
            offset_above = above[0]
            slots_above = above[1]
            size_above = above[2]
            after_end = EMPTY if k else START
            for j in range(batch):
                i = base + j
                word = words[i]
                found = EMPTY
                if first_of[j] < end_of[j]:
                    slot = slot_of[j]
                    stored = field(data, offset + slot * size, 0, word_bits)
                    while stored < word:
                        slot = choose(slot + 1 == end_of[j], first_of[j], slot + 1)
                        if slot == slot_of[j]:
                            break
                        stored = field(data, offset + slot * size, 0, word_bits)
                    if stored == word:
                        found = slot
                        lengths[i] = k + np.uint64(1)
                        logp[i] = score_in(data, offset + slot * size, word_bits, logp_bits, logp_codes)
                    elif not k:
                        return False
                if last:
                    continue
                after[i, k] = choose(word == END, after_end, found)
                parent = states[i, k]
                first = 0
                end = 0
                if parent != EMPTY:
                    if not 0 <= parent < slots:
                        return False
                    at = offset + parent * size
                    logp[i] += score_in(data, at, backoff_bit, backoff_bits, backoff_codes)  # undone by a match above
                    if found != EMPTY:  # an n-gram is there only if its suffix is
                        first = field(data, at, child_bit, child_bits)
                        end = field(data, at + size, child_bit, child_bits)
                        if end > slots_above:
                            return False
                        slot_of[j] = first + home(word, end - first)
                        prefetch(data, offset_above + slot_of[j] * size_above)
                        prefetch(data, offset_above + slot_of[j] * size_above + 2 * size_above + 7)
                first_of[j] = first
                end_of[j] = end
        for j in range(batch):
            if not np.isfinite(logp[base + j]):
                return False
    return True


@kernel(nogil=True)
def raise_order(data: Bytes, plan: Longs, codes: Floats, state: Ints, logp: Floats) -> bool:
    """Turn all the words' unigram scores in `logp` into their scores in `state`. False as for `score`."""
    backed_off = np.float32(0)
    for k, parent in enumerate(state):
        if parent == EMPTY:
            continue
        offset, slots, size, word_bits, logp_bits, backoff_bits, child_bits = plan[k]
        if not 0 <= parent < slots:
            return False
        at = offset + parent * size
        child_bit = word_bits + logp_bits + backoff_bits
        backed_off += score_in(data, at, word_bits + logp_bits, backoff_bits, codes[k, 1])
        first = field(data, at, child_bit, child_bits)
        end = field(data, at + size, child_bit, child_bits)
        offset, slots, size, word_bits, logp_bits, _, _ = plan[k + 1]
        if end > slots:
            return False
        logp_codes = codes[k + 1, 0]
        for slot in range(first, end):
            word = field(data, offset + slot * size, 0, word_bits)
            if word < len(logp):
                logp[word] = score_in(data, offset + slot * size, word_bits, logp_bits, logp_codes) - backed_off
    finite = True
    for word in range(len(logp)):
        logp[word] += backed_off
        finite &= abs(logp[word]) < np.inf
    return finite
