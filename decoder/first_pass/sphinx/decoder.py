"""A thin wrapper around one PocketSphinx decoder, which keeps its quirks from the rest of the engine."""

import shutil
import tempfile
import weakref
from itertools import count, takewhile
from pathlib import Path

import numpy as np
import pocketsphinx

from relisten.acoustic.audio import Samples
from relisten.acoustic.sphinx import stock
from relisten.acoustic.sphinx.gaussians import Gaussians
from relisten.acoustic.sphinx.pcm import as_pcm, audible_pcm
from relisten.common.errors import InputError
from relisten.decoder.first_pass.sphinx.conventions import FRAMES_PER_SECOND, is_filler
from relisten.decoder.first_pass.sphinx.presets import Settings
from relisten.decoder.model.folder import ModelFolder
from relisten.decoder.output.transcript import Word
from relisten.lexicon.pronunciation.dictionary import Dictionary, base_word, copy_dictionary_without, sphinx_entries
from relisten.lm.arrays import Doubles

# Where the header of a binary Sphinx LM has its number of unigrams, in bytes.
_UNIGRAM_COUNT_OFFSET = 20
# A cepstral mean that is set weighs as much as this length of audio, when PocketSphinx updates it.
_SET_MEAN_WEIGHT_S = 5


class SphinxDecoder:
    """Decodes one segment of audio at a time; `pcm`, `words` and `write_lattice` are about the latest.

    A segment comes whole to `decode`, or as it is spoken: `begin`, `feed` any number of times, and `end`.

    PocketSphinx crashes on malformed models: it gets only its own (no `model`), or ours with checksums verified.
    The `added` words must be new to the model, and each gets its unigram probability from `probabilities`.
    The `removed` words are left out of the dictionary, and so are never recognised.
    """

    def __init__(
        self,
        model: ModelFolder | None,
        settings: Settings,
        added: Dictionary | None = None,
        probabilities: dict[str, float] | None = None,
        removed: frozenset[str] = frozenset(),
    ) -> None:
        self._dictionary_file = model.lexicon if model else stock.DICTIONARY
        if removed:
            # Each adaptation to a speaker reads the dictionary again, so the copy lasts as long as this object.
            scratch = tempfile.mkdtemp(prefix="relisten-")
            weakref.finalize(self, shutil.rmtree, scratch, ignore_errors=True)
            copy_dictionary_without(removed, self._dictionary_file, Path(scratch, "dictionary"))
            self._dictionary_file = Path(scratch, "dictionary")
        self._lm_file = model.first_pass if model else stock.LANGUAGE_MODEL
        self._acoustic_folder = model.acoustic.folder if model and model.acoustic else stock.ACOUSTIC_MODEL
        self._settings = settings
        self._added = added or {}
        self._probabilities = probabilities or {}
        self.pcm = b""
        # The portions of a segment that has begun and not ended.
        self._portions: list[bytes] | None = None
        self._lm: pocketsphinx.NGramModel | None = None
        self._unadapted = self._load()
        self._decoder = self._unadapted

    def _load(self, **gaussian_files: str) -> pocketsphinx.Decoder:
        """Make a decoder. All of them share one language model, which borrows the first one's log tables."""
        files = {"hmm": str(self._acoustic_folder), "dict": str(self._dictionary_file), **gaussian_files}
        try:
            decoder = pocketsphinx.Decoder(loglevel="FATAL", lm=None, **files, **self._settings)
            for entry, phones in sphinx_entries(self._added):
                decoder.add_word(entry, phones, update=False)
            if self._lm is None:
                self._lm = pocketsphinx.NGramModel(decoder.config, decoder.logmath, str(self._lm_file))
                unigrams = _count_unigrams(self._lm_file)
                for word, probability in self._probabilities.items():
                    self._lm.add_word(word, probability * unigrams)
            decoder.add_lm("words", self._lm)
            decoder.activate_search("words")
        except UnicodeEncodeError:
            raise InputError(f"{self._lm_file}: PocketSphinx needs a path in UTF-8; rename the folder") from None
        except (RuntimeError, ValueError):
            raise InputError(f"{self._lm_file}: PocketSphinx cannot load this model; build it again") from None
        return decoder

    def adapt(self, gaussians: Gaussians | None) -> None:
        """Decode with these Gaussians from now on, which takes a new decoder. None goes back to the model's own."""
        self._decoder = self._unadapted
        if gaussians:
            with tempfile.TemporaryDirectory(prefix="relisten-") as scratch:
                means = Path(scratch, "means")
                variances = Path(scratch, "variances")
                gaussians.write(means, variances)
                self._decoder = self._load(mean=str(means), var=str(variances))

    def pronunciations(self, word: str) -> list[str]:
        """The phones of each of a word's variants in the decoder's dictionary."""
        names = (f"{word}({variant})" if variant > 1 else word for variant in count(1))
        return list(takewhile(bool, map(self._decoder.lookup_word, names)))

    def decode(self, samples: Samples) -> None:
        """Decode a whole segment of mono samples at the acoustic model's rate."""
        self.pcm = audible_pcm(samples)
        if self.pcm:
            self._decode_pcm(self.pcm)

    def _decode_pcm(self, pcm: bytes) -> None:
        self._decoder.reinit_feat()  # or the noise estimate of the last segment would carry over
        self._decoder.start_utt()
        self._decoder.process_raw(pcm, full_utt=True)
        self._decoder.end_utt()

    def _current_mean(self) -> Doubles:
        return np.array(self._decoder.get_cmn(update=True).split(","), np.float64)

    def mean_of(self, samples: Samples) -> Doubles:
        """The cepstral mean of some audio. PocketSphinx gives it out only by decoding."""
        self._decode_pcm(as_pcm(samples))
        return np.nan_to_num(self._current_mean())  # it is NaN if all of the audio is digital silence

    def begin(self) -> None:
        """Begin a segment that comes in portions."""
        self._decoder.reinit_feat()
        self._decoder.start_utt()
        self._portions = []

    def feed(self, samples: Samples, mean: Doubles) -> Doubles:
        """Search a further portion, with `mean` taken off its cepstra. Returns the mean of its own cepstra."""
        assert self._portions is not None
        pcm = as_pcm(samples)
        self._portions.append(pcm)
        self._decoder.set_cmn(",".join(map(str, mean.tolist())))
        self._decoder.process_raw(pcm)
        # PocketSphinx gives the weighted average of the mean that was set and the portion's own. This undoes that.
        return mean + (self._current_mean() - mean) * (1 + _SET_MEAN_WEIGHT_S * stock.SAMPLE_RATE / len(samples))

    def end(self) -> None:
        """End the segment that has begun, if there is one."""
        if self._portions is not None:
            self._decoder.end_utt()
            self.pcm = b"".join(self._portions)
            self._portions = None

    def words(self) -> tuple[Word, ...]:
        """PocketSphinx's own best path, with its own posteriors; before the `end`, its best so far."""
        path = self._decoder.seg() if self.pcm or self._portions else None
        return tuple(
            Word(
                base_word(step.word),
                start=step.start_frame / FRAMES_PER_SECOND,
                end=(step.end_frame + 1) / FRAMES_PER_SECOND,
                confidence=round(min(step.prob, 1.0), 3),
            )
            for step in path or ()
            if not is_filler(step.word)
        )

    @property
    def lost(self) -> bool:
        """Whether the search has no result at all, as when narrow beams prune every path in noise."""
        return bool(self.pcm) and self._decoder.hyp() is None

    def write_lattice(self, path: Path) -> bool:
        """Write the lattice and return True, if there is one. A file is the only way that PocketSphinx gives it out."""
        lattice = self._decoder.get_lattice() if self.pcm else None
        if lattice is None:
            return False
        try:
            lattice.write(str(path))
        except RuntimeError:
            raise InputError(f"{path}: the lattice cannot be written; check the folder and its free space") from None
        return True


def _count_unigrams(lm_file: Path) -> int:
    """Read a binary LM's vocabulary size. PocketSphinx divides a new word's weight by it, but does not give it out."""
    return int(np.fromfile(lm_file, "<u4", 1, offset=_UNIGRAM_COUNT_OFFSET)[0])
