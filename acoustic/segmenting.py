"""Cut a long recording into pieces to decode.

PocketSphinx builds a lattice in quadratic time, and takes one cepstral mean over a piece, which a long pause or a
second voice would distort.
"""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic.audio import Samples
from relisten.acoustic.endpointing import ONSET_FRAMES, VAD_FRAMES_PER_SECOND, vad_frames

_WHOLE_SECONDS = 36
# In steps. A piece ends at the first long pause, or else at the quietest moment between two lengths.
_SHORTEST = 4 * VAD_FRAMES_PER_SECOND
_LONGEST = 14 * VAD_FRAMES_PER_SECOND
_LOOK_AHEAD = 4 * VAD_FRAMES_PER_SECOND
_LONG_PAUSE, _MARGIN, _MOMENT = (round(seconds * VAD_FRAMES_PER_SECOND) for seconds in (1.5, 0.4, 0.3))


def cut_at_pauses(blocks: Iterable[Samples], rate: int) -> Iterator[Samples]:
    """The same samples in pieces, whatever the size of `blocks`. A short recording stays whole.

    Long pauses come as pieces of zeros, so that no words are made of their noise.
    """
    blocks = iter(blocks)
    first = []
    length = 0
    for block in blocks:
        first.append(block)
        if (length := length + len(block)) > _WHOLE_SECONDS * rate:
            yield from _pieces(vad_frames(chain(first, blocks), rate, cautious=True))
            return
    if length:
        yield np.concatenate(first)


def _pieces(flagged: Iterable[tuple[Samples, bool]]) -> Iterator[Samples]:
    held: list[tuple[Samples, bool]] = []
    for step in flagged:
        held.append(step)
        if len(held) == _LONGEST + _LOOK_AHEAD:
            yield _take(held)
    while held:
        yield _take(held)


def _take(held: list[tuple[Samples, bool]]) -> Samples:
    """Remove the first piece."""
    samples = [step for step, _ in held]
    speech = _speech(np.array([flag for _, flag in held]))
    pause = speech[0] - _MARGIN if len(speech) else len(held)
    if pause >= _MARGIN or not len(speech):
        cut = min(pause, _LONGEST)
        del held[:cut]
        return np.zeros(sum(map(len, samples[:cut])), np.float32)
    before_pauses = speech[np.diff(speech, append=len(held)) > _LONG_PAUSE]
    if len(before_pauses):
        cut = before_pauses[0] + _MARGIN
    elif len(held) < _LONGEST + _LOOK_AHEAD:
        cut = len(held)
    else:
        energy = np.var(samples[_SHORTEST:_LONGEST], axis=1)
        cut = _SHORTEST + np.convolve(energy, np.ones(_MOMENT), "valid").argmin() + _MOMENT // 2
    del held[:cut]
    return np.concatenate(samples[:cut])


def _speech(loud: NDArray[np.bool_]) -> NDArray[np.int64]:
    """The steps that end a run of loud ones that is longer than a click."""
    return np.flatnonzero(np.convolve(loud, np.ones(ONSET_FRAMES))[: len(loud)] == ONSET_FRAMES)
