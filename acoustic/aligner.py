"""Forced alignment: which state of the acoustic model each frame of some speech belongs to."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pocketsphinx
from numpy.typing import NDArray

from relisten.acoustic import stock


@dataclass(frozen=True)
class Frames:
    """Per frame: its features (streams x dimensions), phone, senone, and the index of its word, -1 in a pause."""

    features: NDArray[np.float64]
    phone: NDArray[np.int64]
    senone: NDArray[np.int64]
    word: NDArray[np.int64]


class Aligner:
    def __init__(self, phones: Sequence[str]) -> None:
        self._phones = {phone: index for index, phone in enumerate(phones)}
        # A log file is the only way that PocketSphinx gives out its cepstra.
        self._logs = tempfile.TemporaryDirectory(prefix="relisten-")
        self._decoder = pocketsphinx.Decoder(
            hmm=str(stock.ACOUSTIC_MODEL), lm=None, dict=None, bestpath=False, mfclogdir=self._logs.name,
            loglevel="FATAL",
        )  # fmt: skip
        self._names: dict[tuple[str, ...], str] = {}

    def __call__(self, pcm: bytes, words: Sequence[Sequence[str]]) -> Frames | None:
        """`words` holds the pronunciations of each word said. None if they cannot be fitted to the audio."""
        decoder = self._decoder
        try:
            decoder.set_align_text(" ".join(self._name(tuple(word)) for word in words))
            self._run(pcm)
            decoder.set_alignment()
            cepstra = self._run(pcm)
        except RuntimeError:
            return None
        states, spoken = [], -1
        for word in decoder.get_alignment():
            spoken += (is_word := word.name[0].isdigit())
            for phone in word:
                labels = self._phones[phone.name], spoken if is_word else -1
                states += [(state.duration, int(state.name), *labels) for state in phone]
        durations, *columns = np.array(states).T
        senone, phone, word = (np.repeat(column, durations)[: len(cepstra)] for column in columns)
        return Frames(_features(cepstra)[: len(senone)], phone, senone, word)

    def _name(self, pronunciations: tuple[str, ...]) -> str:
        if pronunciations not in self._names:
            name = self._names[pronunciations] = str(len(self._names))
            for variant, phones in enumerate(pronunciations, 1):
                self._decoder.add_word(f"{name}({variant})" if variant > 1 else name, phones, update=False)
        return self._names[pronunciations]

    def _run(self, pcm: bytes) -> NDArray[np.float64]:
        """Returns the cepstra."""
        try:
            self._decoder.reinit_feat()
            self._decoder.start_utt()
            self._decoder.process_raw(pcm, full_utt=True)
            self._decoder.end_utt()
            (log,) = Path(self._logs.name).iterdir()
            return np.fromfile(log, ">f4")[1:].reshape(-1, stock.CEPSTRA).astype(np.float64)
        finally:
            for log in Path(self._logs.name).iterdir():
                log.unlink()


def _features(cepstra: NDArray[np.float64]) -> NDArray[np.float64]:
    """As PocketSphinx makes them: cepstra less their mean outside digital silence, and two orders of differences."""
    audible = cepstra[cepstra[:, 0] >= 0]
    padded = np.pad(cepstra - audible.sum(axis=0) / max(len(audible), 1), ((3, 3), (0, 0)), "edge")
    slope = padded[4:] - padded[:-4]
    return np.stack((padded[3:-3], slope[1:-1], slope[2:] - slope[:-2]), axis=1)
