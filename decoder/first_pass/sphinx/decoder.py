"""Pass 1: PocketSphinx."""

import tempfile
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
from relisten.lexicon.pronunciation.dictionary import Dictionary, base_word, entries
from relisten.lm.arrays import Doubles

_UNIGRAM_COUNT_AT = 20
# A cepstral mean that is set weighs as much as this length of audio, when PocketSphinx updates it.
_SET_MEAN_SECONDS = 5


class SphinxDecoder:
    """Decodes one piece of audio at a time; `pcm`, `words` and `write_lattice` are about the latest.

    A piece comes whole to `decode`, or as it is spoken: `begin`, `hear` any number of times, and `end`.

    PocketSphinx crashes on malformed models: it gets only its own (no `model`), or ours with checksums verified.
    The `added` words must be new to the model, and each gets the unigram `probability`.
    """

    def __init__(
        self, model: ModelFolder | None, settings: Settings, added: Dictionary | None = None, probability: float = 0.0
    ) -> None:
        self._dictionary, path = (
            (model.lexicon, model.first_pass) if model else (stock.DICTIONARY, stock.LANGUAGE_MODEL)
        )
        self._settings = settings
        self._added = added or {}
        self._probability = probability
        self._path = path
        self._acoustic = model.acoustic.folder if model and model.acoustic else stock.ACOUSTIC_MODEL
        self.pcm = b""
        self._heard: list[bytes] | None = None
        self._grammar: pocketsphinx.NGramModel | None = None
        self._decoder = self._unadapted = self._load()

    def _load(self, **gaussians: str) -> pocketsphinx.Decoder:
        """All decoders share one grammar, which borrows the first one's log tables."""
        files = {"hmm": str(self._acoustic), "dict": str(self._dictionary), **gaussians}
        try:
            decoder = pocketsphinx.Decoder(loglevel="FATAL", lm=None, **files, **self._settings)
            for entry, phones in entries(self._added):
                decoder.add_word(entry, phones, update=False)
            if self._grammar is None:
                self._grammar = pocketsphinx.NGramModel(decoder.config, decoder.logmath, str(self._path))
                weight = self._probability * _unigrams(self._path)
                for word in self._added:
                    self._grammar.add_word(word, weight)
            decoder.add_lm("words", self._grammar)
            decoder.activate_search("words")
        except UnicodeEncodeError:
            raise InputError(f"{self._path}: PocketSphinx needs a path in UTF-8; rename the folder") from None
        except (RuntimeError, ValueError):
            raise InputError(f"{self._path}: PocketSphinx cannot load this model; build it again") from None
        return decoder

    def adapt(self, gaussians: Gaussians | None) -> None:
        """Decode with these from now on; None goes back to the model's own. New ones take a new decoder."""
        self._decoder = self._unadapted
        if gaussians:
            with tempfile.TemporaryDirectory(prefix="relisten-") as scratch:
                gaussians.write(means := Path(scratch, "means"), variances := Path(scratch, "variances"))
                self._decoder = self._load(mean=str(means), var=str(variances))

    def pronunciations(self, word: str) -> list[str]:
        names = (f"{word}({variant})" if variant > 1 else word for variant in count(1))
        return list(takewhile(bool, map(self._decoder.lookup_word, names)))

    def decode(self, samples: Samples) -> None:
        """`samples` are mono, at the acoustic model's rate."""
        self.pcm = audible_pcm(samples)
        if self.pcm:
            self._whole(self.pcm)

    def _whole(self, pcm: bytes) -> None:
        self._decoder.reinit_feat()  # or the noise estimate of the last piece would carry over
        self._decoder.start_utt()
        self._decoder.process_raw(pcm, full_utt=True)
        self._decoder.end_utt()

    def _mean(self) -> Doubles:
        return np.array(self._decoder.get_cmn(update=True).split(","), np.float64)

    def mean_of(self, samples: Samples) -> Doubles:
        """The cepstral mean. PocketSphinx gives it out only by decoding."""
        self._whole(as_pcm(samples))
        return np.nan_to_num(self._mean())  # if all of it is digital silence

    def begin(self) -> None:
        self._decoder.reinit_feat()
        self._decoder.start_utt()
        self._heard = []

    def hear(self, samples: Samples, mean: Doubles) -> Doubles:
        """Search on, with `mean` taken off the cepstra. Returns the mean of these samples' own cepstra."""
        assert self._heard is not None
        self._heard.append(as_pcm(samples))
        self._decoder.set_cmn(",".join(map(str, mean.tolist())))
        self._decoder.process_raw(self._heard[-1])
        return mean + (self._mean() - mean) * (1 + _SET_MEAN_SECONDS * stock.SAMPLE_RATE / len(samples))

    def end(self) -> None:
        """Does nothing unless a piece has begun."""
        if self._heard is not None:
            self._decoder.end_utt()
            self.pcm = b"".join(self._heard)
            self._heard = None

    def words(self) -> tuple[Word, ...]:
        """PocketSphinx's own best path, with its own posteriors; before the `end`, its best so far."""
        segments = self._decoder.seg() if self.pcm or self._heard else None
        return tuple(
            Word(
                base_word(part.word),
                part.start_frame / FRAMES_PER_SECOND,
                (part.end_frame + 1) / FRAMES_PER_SECOND,
                round(min(part.prob, 1.0), 3),
            )
            for part in segments or ()
            if not is_filler(part.word)
        )

    @property
    def lost(self) -> bool:
        """Whether the search has no result at all, as when narrow beams prune every path in noise."""
        return bool(self.pcm) and self._decoder.hyp() is None

    def write_lattice(self, path: Path) -> bool:
        """False if there is none. A file is the only way that PocketSphinx gives it out."""
        lattice = self._decoder.get_lattice() if self.pcm else None
        if lattice is None:
            return False
        try:
            lattice.write(str(path))
        except RuntimeError:
            raise InputError(f"{path}: the lattice cannot be written; check the folder and its free space") from None
        return True


def _unigrams(grammar: Path) -> int:
    """PocketSphinx divides a new word's weight by this count, which it does not give out."""
    return int(np.fromfile(grammar, "<u4", 1, offset=_UNIGRAM_COUNT_AT)[0])
