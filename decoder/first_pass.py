"""Pass 1: PocketSphinx."""

from pathlib import Path

import numpy as np
import pocketsphinx

from relisten.acoustic import stock
from relisten.acoustic.audio import Samples
from relisten.common.errors import InputError
from relisten.decoder.model_folder import ModelFolder
from relisten.decoder.presets import Settings
from relisten.decoder.sphinx_words import FRAMES_PER_SECOND, is_filler
from relisten.decoder.transcript import Word
from relisten.lexicon.dictionary import base_word

_FULL_SCALE = 32768
# In 16-bit steps. Mean normalisation would blow anything quieter up into words.
_SILENT_RANGE = 8
# Quieter audio is raised to this, or rounding to 16 bits would blur it.
_LOWEST_PEAK = 0.03
_SHORTEST_SAMPLES = stock.SAMPLE_RATE // 10


class FirstPass:
    """Decodes one piece of audio at a time; `words` and `write_lattice` are about the latest.

    PocketSphinx crashes on malformed models: it gets only its own (no `model`), or ours with checksums verified.
    """

    def __init__(self, model: ModelFolder | None, settings: Settings) -> None:
        dictionary, language_model = (
            (model.lexicon, model.first_pass) if model else (stock.DICTIONARY, stock.LANGUAGE_MODEL)
        )
        files = {"hmm": str(stock.ACOUSTIC_MODEL), "dict": str(dictionary), "lm": str(language_model)}
        try:
            self._decoder = pocketsphinx.Decoder(loglevel="FATAL", **files, **settings)
        except RuntimeError:
            raise InputError(f"{language_model}: PocketSphinx cannot load this model; build it again") from None
        except UnicodeEncodeError:
            raise InputError(f"{language_model}: PocketSphinx needs a path in UTF-8; rename the folder") from None
        self._decoded = False

    def decode(self, samples: Samples) -> None:
        """`samples` are mono, at the acoustic model's rate."""
        self._decoded = len(samples) >= _SHORTEST_SAMPLES and float(np.ptp(samples)) > _SILENT_RANGE / _FULL_SCALE
        if self._decoded:
            peak = float(np.abs(samples).max())
            scale = _FULL_SCALE * min(max(peak, _LOWEST_PEAK), 1) / peak
            pcm = np.rint(samples * scale).clip(-_FULL_SCALE, _FULL_SCALE - 1).astype(np.int16)
            self._decoder.reinit_feat()  # or the noise estimate of the last piece would carry over
            self._decoder.start_utt()
            self._decoder.process_raw(pcm.tobytes(), full_utt=True)
            self._decoder.end_utt()

    def words(self) -> tuple[Word, ...]:
        """PocketSphinx's own best path."""
        segments = self._decoder.seg() if self._decoded else None
        return tuple(
            Word(base_word(part.word), part.start_frame / FRAMES_PER_SECOND, (part.end_frame + 1) / FRAMES_PER_SECOND)
            for part in segments or ()
            if not is_filler(part.word)
        )

    def write_lattice(self, path: Path) -> bool:
        """False if there is none. A file is the only way that PocketSphinx gives it out."""
        lattice = self._decoder.get_lattice() if self._decoded else None
        if lattice is None:
            return False
        try:
            lattice.write(str(path))
        except RuntimeError:
            raise InputError(f"{path}: the lattice cannot be written; check the folder and its free space") from None
        return True
