"""Scores a text under the CTC decoder's objective with no pruning, so that different decoders' texts compare."""

import numpy as np

from relisten.decoder.first_pass.ctc.search import OOV_LETTER_LOGP
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.second_pass.written_words import oov_floor_offset
from relisten.lm.arrays import Floats
from relisten.lm.ngram.corpus import END, UNKNOWN
from relisten.lm.table.hashed import HashedTable


def exact_score(text: str, logp: Floats, *, labels: list[str], lm: HashedTable, weights: Weights) -> float:
    """Return the text's CTC log probability, plus its weighted LM log probability and word bonus.

    `logp` holds natural-log probabilities (frames x labels). In `labels`, "" is the blank and " " parts the words.
    """
    words = text.split()
    language = _lm_log_probability(words, lm, weights)
    return _ctc_log_probability(text, logp, labels) + weights.language * language + weights.word * len(words)


def _lm_log_probability(words: list[str], lm: HashedTable, weights: Weights) -> float:
    """Score a sentence as the search does: an unknown word pays the OOV floor and a cost for each letter."""
    ids = lm.word_ids(words)
    token_logp = lm.score_text(np.append(ids, np.int32(END)))[0]
    oov_floor = weights.unknown + oov_floor_offset(lm)
    unknown_words = [word for word, word_id in zip(words, ids, strict=True) if word_id == UNKNOWN]
    return float(token_logp.sum()) + sum(oov_floor + OOV_LETTER_LOGP * len(word) for word in unknown_words)


def _ctc_log_probability(text: str, logp: Floats, labels: list[str]) -> float:
    """Sum over all alignments of the text by the CTC forward algorithm. A space may open or close the text."""
    padded = f" {text} "
    # The states are the characters with a blank before, between and after them. Each emits one column of `logp`.
    columns = np.full(2 * len(padded) + 1, labels.index(""))
    columns[1::2] = [labels.index(character) for character in padded]
    may_skip_blank = np.append([False, False], columns[2:] != columns[:-2])
    forward = np.full(len(columns), -np.inf)
    forward[[0, 2]] = 0  # start in the blank before the opening space, or in the one after it
    for frame, frame_logp in enumerate(logp):
        from_previous = np.append(-np.inf, forward[:-1])
        from_two_back = np.append([-np.inf, -np.inf], forward[:-2])
        from_two_back = np.where(may_skip_blank & (frame > 0), from_two_back, -np.inf)
        forward = np.logaddexp(np.logaddexp(forward, from_previous), from_two_back) + frame_logp[columns]
    # End in the last letter, in the closing space, or in the blank after either.
    return float(np.logaddexp.reduce(forward[-4:]))
