"""Noticing from the word times that Whisper skipped speech, or wrote words for which there was no time."""

from collections.abc import Sequence

import numpy as np

from relisten.acoustic.neural.segmenting import FRAME_S
from relisten.decoder.first_pass.whisper.word_times import Span
from relisten.lm.arrays import Bools

# So much speech from the start of one word to that of the next cannot be just the one word.
_LEAST_SKIPPED_S = 2.5
# Less speech than this after the known words is their mistimed end or a filler, which is better left without words.
_LEAST_WORDLESS_S = 1.0
# The cut falls in the pause that is nearest to the skip, if there is one within this reach.
_PAUSE_REACH_S = 1.0
_SHORTEST_PART_S = 1.0
# Nobody says this many words in so short a time.
_CRAMMED_WORDS = 5
_CRAMMED_S = 0.2


def has_crammed_words(spans: Sequence[Span]) -> bool:
    """Whether some words take next to no time, as those do that Whisper repeats or invents."""
    later = spans[_CRAMMED_WORDS - 1 :]
    return any(last[0] - first[0] < _CRAMMED_S for first, last in zip(spans, later, strict=False))


def fits_speech(spans: Sequence[Span], is_speech: Bools, first_frame: int) -> bool:
    """Whether words with these spans could be all the speech of a window from `first_frame` on, and no more."""
    if not spans:
        return bool(is_speech[first_frame:].sum() * FRAME_S < _LEAST_WORDLESS_S)
    later_speech = is_speech & (np.arange(len(is_speech)) >= first_frame)
    return not has_crammed_words(spans) and cut_before_skip(spans, later_speech) is None


def cut_before_skip(spans: Sequence[Span], is_speech: Bools) -> int | None:
    """The VAD frame at which to cut a window so that its longest skip lies at an edge, or None if there is no skip."""
    starts = [min(round(start_s / FRAME_S), len(is_speech)) for start_s, _ in spans]
    bounds = np.array([0, *starts, len(is_speech)])
    speech_frames = np.diff(np.concatenate(([0], np.cumsum(is_speech)))[bounds])
    skip = int(speech_frames.argmax())
    if speech_frames[skip] * FRAME_S < _LEAST_SKIPPED_S:
        return None
    margin = round(_SHORTEST_PART_S / FRAME_S)
    if not spans:
        cut = len(is_speech) // 2
    elif bounds[skip] < margin:  # a skip at the very start is cut off at its end
        cut = int(bounds[skip + 1])
    else:
        cut = int(bounds[skip])
    pauses = np.flatnonzero(~is_speech)
    nearby = pauses[abs(pauses - cut) * FRAME_S <= _PAUSE_REACH_S]
    if len(nearby):
        cut = int(nearby[abs(nearby - cut).argmin()])
    return cut if margin <= cut <= len(is_speech) - margin else None
