"""Joins a corpus's utterances into one recording, and maps words between that recording and the utterances."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import cycle
from pathlib import Path

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

from relisten.acoustic.audio import read_audio
from relisten.acoustic.sphinx import stock
from relisten.corpora.speech_corpus import SpeechCorpus
from relisten.decoder.output.transcript import Word, shift_times

# Like a user's recording, it needs resampling and mixing down.
_SAMPLE_RATE = 44_100
_CHANNEL_GAINS = (0.9, 0.6)


class JoinedSpeech:
    """A corpus's utterances end to end, in an endless loop."""

    def __init__(self, corpus: SpeechCorpus) -> None:
        self._audio = corpus.audio
        lengths = [sum(map(len, read_audio(file, stock.SAMPLE_RATE))) for file in corpus.audio.values()]
        # The start of each utterance, and then the end of the last.
        self.boundaries_s = np.cumsum([0, *lengths]) / stock.SAMPLE_RATE

    def write(self, path: Path, length_s: float) -> None:
        """Write the first `length_s` seconds as 44.1 kHz stereo, with one channel quieter than the other."""
        resampler = soxr.ResampleStream(stock.SAMPLE_RATE, _SAMPLE_RATE, num_channels=1)
        samples_left = round(length_s * _SAMPLE_RATE)
        path.parent.mkdir(exist_ok=True)
        with soundfile.SoundFile(path, "w", _SAMPLE_RATE, channels=len(_CHANNEL_GAINS), subtype="PCM_16") as sound:
            for block in self._endless_blocks():
                samples = resampler.resample_chunk(block)[:samples_left]
                sound.write(np.outer(samples, _CHANNEL_GAINS).clip(-1, 1))
                samples_left -= len(samples)
                if samples_left == 0:
                    return

    def split_into_utterances(self, words: Iterable[Word]) -> dict[str, str]:
        """Return the text of each utterance, from the words of one pass through the loop.

        A word belongs to the utterance in which its midpoint lies.
        """
        names = list(self._audio)
        inner_boundaries_s = self.boundaries_s[1:-1]
        by_utterance = defaultdict(list)
        for word in words:
            index = inner_boundaries_s.searchsorted((word.start + word.end) / 2)
            by_utterance[names[index]].append(word.text)
        return {name: " ".join(by_utterance[name]) for name in names}

    def place_words(self, words: Mapping[str, Sequence[Word]], length_s: float) -> list[Word]:
        """Move each utterance's words onto the recording's clock, for every pass that starts within `length_s`."""
        one_pass: list[Word] = []
        for name, start_s in zip(self._audio, self.boundaries_s[:-1], strict=True):
            one_pass += shift_times(words[name], start_s)
        pass_starts_s = np.arange(0, length_s, self.boundaries_s[-1])
        return [word for start_s in pass_starts_s for word in shift_times(one_pass, float(start_s))]

    def _endless_blocks(self) -> Iterator[NDArray[np.float32]]:
        for file in cycle(self._audio.values()):
            yield from read_audio(file, stock.SAMPLE_RATE)
