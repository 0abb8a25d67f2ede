"""Cut a recording into pieces short enough to decode: PocketSphinx builds a lattice in quadratic time."""

from collections.abc import Iterable, Iterator

import numpy as np

from relisten.acoustic.audio import Samples

_LONGEST_SECONDS = 36
_CUT_BETWEEN_SECONDS = (12, 32)
_FRAMES_PER_SECOND = 100
_PAUSE_FRAMES = 30


def cut_at_pauses(blocks: Iterable[Samples], rate: int) -> Iterator[Samples]:
    """The same samples in pieces, whatever the size of `blocks`. A short recording stays whole."""
    held: list[Samples] = []
    length = 0
    for block in blocks:
        held.append(block)
        length += len(block)
        while length > _LONGEST_SECONDS * rate:
            samples = held[0] if len(held) == 1 else np.concatenate(held)
            cut = _quietest(samples, rate)
            yield samples[:cut]
            held, length = [samples[cut:]], length - cut
    if length:
        yield np.concatenate(held)


def _quietest(samples: Samples, rate: int) -> int:
    first, last = (seconds * _FRAMES_PER_SECOND for seconds in _CUT_BETWEEN_SECONDS)
    size = rate // _FRAMES_PER_SECOND
    energy = samples[first * size : last * size].reshape(-1, size).var(axis=1)
    quiet = np.convolve(energy, np.ones(_PAUSE_FRAMES), "valid").argmin()
    return (first + int(quiet) + _PAUSE_FRAMES // 2) * size
