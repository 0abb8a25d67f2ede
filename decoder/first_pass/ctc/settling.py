"""Where a long run of CTC scores can be cut, so that its first part can be decoded for good."""

import numpy as np

from relisten.decoder.first_pass.ctc.labels import Labels
from relisten.lm.arrays import Longs


def best_cut(best_labels: Longs, labels: Labels) -> int:
    """How many frames go before the cut, given each frame's best label.

    The cut is in the longest stretch without letters that lies between two words, in the later half of the frames.
    Punctuation in that stretch stays before it. If there is no such stretch, the cut is after the last frame.
    """
    has_letters = np.array([bool(letters) for letters in labels.letters])[best_labels]
    starts_so_far = np.cumsum(np.array(labels.opens)[best_labels])
    letter_frames = np.flatnonzero(has_letters)
    before, after = letter_frames[:-1], letter_frames[1:]
    is_candidate = (starts_so_far[after] > starts_so_far[before]) & (after > len(best_labels) // 2)
    if not is_candidate.any():
        return len(best_labels)
    gap = np.argmax(np.where(is_candidate, after - before, 0))
    frames = np.arange(before[gap], after[gap])
    has_text = np.array([bool(text.strip()) for text in labels.written])[best_labels[frames]]
    return int(frames[has_text][-1] + 1 + after[gap]) // 2
