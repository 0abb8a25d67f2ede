"""A corpus's utterances end to end in one recording, and what was heard in it shared out among them again."""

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
from relisten.decoder.output.transcript import Word, shifted

_RATE = 44_100


class JoinedSpeech:
    """After the last utterance, the first comes again."""

    def __init__(self, corpus: SpeechCorpus) -> None:
        self._audio = corpus.audio
        lengths = [sum(map(len, read_audio(file, stock.SAMPLE_RATE))) for file in corpus.audio.values()]
        self._edges = np.cumsum([0, *lengths]) / stock.SAMPLE_RATE

    def write(self, path: Path, seconds: float) -> None:
        """As 44.1 kHz stereo, with one channel the quieter."""
        resampler = soxr.ResampleStream(stock.SAMPLE_RATE, _RATE, 1)
        left = round(seconds * _RATE)
        path.parent.mkdir(exist_ok=True)
        with soundfile.SoundFile(path, "w", _RATE, 2, "PCM_16") as sound:
            for block in self._blocks():
                frames = resampler.resample_chunk(block)[:left]
                sound.write(np.outer(frames, [0.9, 0.6]).clip(-1, 1))
                if not (left := left - len(frames)):
                    return

    def texts(self, words: Iterable[Word]) -> dict[str, str]:
        """By utterance, for one time through. A word goes where its middle is."""
        names = list(self._audio)
        heard = defaultdict(list)
        for word in words:
            heard[names[self._edges[1:-1].searchsorted((word.start + word.end) / 2)]].append(word.text)
        return {name: " ".join(heard[name]) for name in names}

    def placed(self, words: Mapping[str, Sequence[Word]], seconds: float) -> list[Word]:
        """The utterances' own words, on the clock of a recording of that length."""
        once = [
            word
            for name, start in zip(self._audio, self._edges[:-1], strict=True)
            for word in shifted(words[name], start)
        ]
        return [word for start in np.arange(0, seconds, self._edges[-1]) for word in shifted(once, float(start))]

    def _blocks(self) -> Iterator[NDArray[np.float32]]:
        for file in cycle(self._audio.values()):
            yield from read_audio(file, stock.SAMPLE_RATE)


def lateness(words: Iterable[Word], reference: Iterable[Word], within: float) -> NDArray[np.float64]:
    """Rows of a word's start, and how long that is after the nearest start of the same word in `reference`."""
    starts = defaultdict(list)
    rows = []
    for word in reference:
        starts[word.text].append(word.start)
    for word in words:
        if abs(late := min((word.start - start for start in starts[word.text]), key=abs, default=np.inf)) <= within:
            rows.append((word.start, late))
    return np.reshape(rows, (-1, 2))
