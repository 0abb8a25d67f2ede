"""Forced alignment: which state of the acoustic model each frame of some speech belongs to."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pocketsphinx
from numpy.typing import NDArray

from relisten.acoustic.sphinx.phone_sets import read_phones
from relisten.lexicon.pronunciation.dictionary import entries
from relisten.lm.arrays import Doubles


@dataclass(frozen=True)
class Frames:
    """Per frame: its features (streams x dimensions), phone, senone, and the index of its word, -1 in a pause."""

    features: NDArray[np.float64]
    phone: NDArray[np.int64]
    senone: NDArray[np.int64]
    word: NDArray[np.int64]


class Aligner:
    def __init__(self, model: Path) -> None:
        self._phones = {phone: index for index, phone in enumerate(read_phones(model))}
        # A log file is the only way that PocketSphinx gives out its cepstra.
        self._logs = tempfile.TemporaryDirectory(prefix="relisten-")
        self._decoder = pocketsphinx.Decoder(
            hmm=str(model), lm=None, dict=None, bestpath=False, mfclogdir=self._logs.name,
            loglevel="FATAL",
        )  # fmt: skip
        self._names: dict[tuple[str, ...], str] = {}

    def cepstra(self, pcm: bytes) -> Doubles:
        self._decoder.set_align_text("<sil>")
        return self._run(pcm)

    def __call__(self, audio: bytes | Doubles, words: Sequence[Sequence[str]]) -> Frames | None:
        """For PCM or its cepstra. `words` holds the pronunciations of each word said. None if they do not fit."""
        decoder = self._decoder
        try:
            decoder.set_align_text(" ".join(self._name(tuple(word)) for word in words))
            self._run(audio)
            decoder.set_alignment()
            cepstra = self._run(audio)
        except RuntimeError:
            return None
        states = []
        spoken = -1
        for word in decoder.get_alignment():
            spoken += (is_word := word.name[0].isdigit())
            for phone in word:
                labels = self._phones[phone.name], spoken if is_word else -1
                states += [(state.duration, int(state.name), *labels) for state in phone]
        durations, *columns = np.array(states).T
        senone, phone, word = (np.repeat(column, durations)[: len(cepstra)] for column in columns)
        return Frames(with_differences(cepstra)[: len(senone)], phone, senone, word)

    def _name(self, pronunciations: tuple[str, ...]) -> str:
        if pronunciations not in self._names:
            name = self._names[pronunciations] = str(len(self._names))
            for entry, phones in entries({name: list(pronunciations)}):
                self._decoder.add_word(entry, phones, update=False)
        return self._names[pronunciations]

    def _run(self, audio: bytes | Doubles) -> Doubles:
        """Returns the cepstra."""
        try:
            self._decoder.reinit_feat()
            self._decoder.start_utt()
            if isinstance(audio, bytes):
                self._decoder.process_raw(audio, full_utt=True)
            else:
                self._decoder.process_cep(audio.astype(np.float32).tobytes(), full_utt=True)
            self._decoder.end_utt()
            (log,) = Path(self._logs.name).iterdir()
            return np.fromfile(log, ">f4")[1:].reshape(-1, self._decoder.config["ncep"]).astype(np.float64)
        finally:
            for log in Path(self._logs.name).iterdir():
                log.unlink()


def centred(cepstra: Doubles) -> Doubles:
    """Less their mean outside digital silence, as in PocketSphinx."""
    audible = cepstra[cepstra[:, 0] >= 0]
    mean: Doubles = audible.sum(axis=0) / max(len(audible), 1)
    return cepstra - mean


def with_differences(cepstra: Doubles) -> Doubles:
    """PocketSphinx's usual features: frames x the centred cepstra and two orders of their differences."""
    padded = np.pad(centred(cepstra), ((3, 3), (0, 0)), "edge")
    slope = padded[4:] - padded[:-4]
    return np.stack((padded[3:-3], slope[1:-1], slope[2:] - slope[:-2]), axis=1)
