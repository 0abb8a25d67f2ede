"""Forced alignment: finds the state of the acoustic model that each frame of some known speech belongs to."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pocketsphinx
from numpy.typing import NDArray

from relisten.acoustic.sphinx.features import features_with_deltas
from relisten.acoustic.sphinx.phone_sets import read_phones
from relisten.lexicon.pronunciation.dictionary import sphinx_entries
from relisten.lm.arrays import Doubles

# The word index of a frame that belongs to silence or noise.
NO_WORD = -1


@dataclass(frozen=True)
class AlignedFrames:
    """An alignment. Each array has a row for each frame.

    `features` is frames x streams x dimensions. `phone` and `senone` are indexes in the acoustic model. `word` is an
    index in the transcript, or `NO_WORD`.
    """

    features: NDArray[np.float64]
    phone: NDArray[np.int64]
    senone: NDArray[np.int64]
    word: NDArray[np.int64]


class Aligner:
    """Aligns speech with its transcript, using a PocketSphinx decoder of its own for the acoustic `model`."""

    def __init__(self, model: Path) -> None:
        self._phone_indexes = {phone: index for index, phone in enumerate(read_phones(model))}
        # A log file is the only way that PocketSphinx gives out its cepstra.
        self._log_folder = tempfile.TemporaryDirectory(prefix="relisten-")
        self._decoder = pocketsphinx.Decoder(
            hmm=str(model), lm=None, dict=None, bestpath=False, mfclogdir=self._log_folder.name, loglevel="FATAL"
        )
        self._names_by_pronunciations: dict[tuple[str, ...], str] = {}

    def cepstra(self, pcm: bytes) -> Doubles:
        """Return frames x cepstra from PocketSphinx's front end, before mean normalisation."""
        self._decoder.set_align_text("<sil>")
        return self._decode(pcm)

    def __call__(self, audio: bytes | Doubles, words: Sequence[Sequence[str]]) -> AlignedFrames | None:
        """Align PCM or its cepstra with `words`, each given as its pronunciations. Returns None if they do not fit."""
        try:
            # PocketSphinx finds the words' boundaries in one pass, and the states in a second.
            self._decoder.set_align_text(" ".join(self._dictionary_name(tuple(word)) for word in words))
            self._decode(audio)
            self._decoder.set_alignment()
            cepstra = self._decode(audio)
        except RuntimeError:
            return None
        durations, *labels = np.array(self._aligned_states()).T
        senone, phone, word = (np.repeat(label, durations)[: len(cepstra)] for label in labels)
        return AlignedFrames(
            features=features_with_deltas(cepstra)[: len(senone)], phone=phone, senone=senone, word=word
        )

    def _aligned_states(self) -> list[tuple[int, int, int, int]]:
        """Return each state of the latest alignment as its duration in frames, senone, phone and word index."""
        states = []
        words_passed = 0
        for word in self._decoder.get_alignment():
            if word.name[0].isdigit():  # one of ours, and not a filler
                word_index = words_passed
                words_passed += 1
            else:
                word_index = NO_WORD
            for phone in word:
                phone_index = self._phone_indexes[phone.name]
                states += [(state.duration, int(state.name), phone_index, word_index) for state in phone]
        return states

    def _dictionary_name(self, pronunciations: tuple[str, ...]) -> str:
        """Return the number under which the decoder knows a word of these pronunciations, adding it if it is new."""
        if pronunciations not in self._names_by_pronunciations:
            name = str(len(self._names_by_pronunciations))
            self._names_by_pronunciations[pronunciations] = name
            for entry, phones in sphinx_entries({name: list(pronunciations)}):
                self._decoder.add_word(entry, phones, update=False)
        return self._names_by_pronunciations[pronunciations]

    def _decode(self, audio: bytes | Doubles) -> Doubles:
        """Run the active search over the audio, and return its cepstra."""
        log_folder = Path(self._log_folder.name)
        try:
            self._decoder.reinit_feat()
            self._decoder.start_utt()
            if isinstance(audio, bytes):
                self._decoder.process_raw(audio, full_utt=True)
            else:
                self._decoder.process_cep(audio.astype(np.float32).tobytes(), full_utt=True)
            self._decoder.end_utt()
            (log,) = log_folder.iterdir()
            values = np.fromfile(log, ">f4")[1:]  # the first four bytes are their count
            return values.reshape(-1, self._decoder.config["ncep"]).astype(np.float64)
        finally:
            for log in log_folder.iterdir():
                log.unlink()
