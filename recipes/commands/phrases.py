"""Short phrases that are cut out of read sentences, to stand for commands of one to four words."""

import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from relisten.acoustic.audio import Samples
from relisten.acoustic.sphinx.stock import SAMPLE_RATE

MOST_WORDS = 4
_FEWEST_LETTERS = 4
# A word that is said by itself lasts longer than this. One that is shorter was swallowed by its sentence.
SHORTEST_S = 0.3
_PADDING_SAMPLES = SAMPLE_RATE * 4 // 10
_QUIET_SAMPLES = SAMPLE_RATE // 10
_FADE_SAMPLES = SAMPLE_RATE // 200
NOISE_SNR_DB = 10


class Span(NamedTuple):
    """Some words of a sentence, and the index of the first of them."""

    first: int
    words: tuple[str, ...]

    @property
    def text(self) -> str:
        """The words, with spaces between them."""
        return " ".join(self.words)


def random_spans(sentence: Sequence[str], count: int, chance: random.Random) -> list[Span]:
    """Up to `count` spans, each of any length from one word to four."""
    spans = []
    for _ in range(count):
        length = chance.randint(1, min(MOST_WORDS, len(sentence)))
        choices = [Span(first, tuple(sentence[first : first + length])) for first in range(len(sentence) - length + 1)]
        long_enough = [span for span in choices if len("".join(span.words)) >= _FEWEST_LETTERS]
        if long_enough:
            spans.append(chance.choice(long_enough))
    return list(dict.fromkeys(spans))


def cut_out(samples: Samples, start_s: float, end_s: float) -> Samples:
    """A stretch of a recording, between two pauses that are made of the recording's quietest moment."""
    windows = sliding_window_view(samples, _QUIET_SAMPLES)[:: _QUIET_SAMPLES // 2]
    quiet = windows[windows.var(axis=1).argmin()]
    pause = np.resize(np.concatenate((quiet, quiet[::-1])), _PADDING_SAMPLES)
    speech = samples[round(start_s * SAMPLE_RATE) : round(end_s * SAMPLE_RATE)]
    from_edge = np.minimum(np.arange(len(speech)), np.arange(len(speech))[::-1])
    return np.concatenate((pause, speech * np.minimum(from_edge / _FADE_SAMPLES, 1), pause), dtype=np.float32)


def with_noise(clip: Samples, seed: int) -> Samples:
    """A clip from `cut_out`, with synthetic pink noise added."""
    spectrum = np.fft.rfft(np.random.default_rng(seed).standard_normal(len(clip)))
    noise = np.fft.irfft(spectrum / np.sqrt(np.fft.rfftfreq(len(clip)) + 100 / SAMPLE_RATE), len(clip))
    level = clip[_PADDING_SAMPLES:-_PADDING_SAMPLES].std() / 10 ** (NOISE_SNR_DB / 20)
    return np.asarray(clip + noise * level / noise.std(), np.float32)
