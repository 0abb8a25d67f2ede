"""Unsupervised speaker adaptation: pass 1 learns the voice from what has been recognised so far."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from relisten.acoustic.sphinx import stock
from relisten.acoustic.sphinx.aligner import Aligner, Frames
from relisten.acoustic.sphinx.gaussians import Gaussians, TiedMixtures
from relisten.acoustic.sphinx.mllr import Evidence, adapted, observe
from relisten.decoder.first_pass.sphinx.conventions import FRAMES_PER_SECOND
from relisten.decoder.first_pass.sphinx.decoder import SphinxDecoder
from relisten.decoder.output.transcript import Word
from relisten.lexicon.pronunciation.dictionary import Dictionary
from relisten.lm.arrays import Doubles

# Evidence fades by a factor of e over this many frames.
_MEMORY = 300 * FRAMES_PER_SECOND
# New Gaussians take a new decoder, so they wait until this share of the evidence is new.
_NEW_SHARE = 0.2
_FEWEST_FRAMES = FRAMES_PER_SECOND


class SpeakerAdaptation:
    """Call `prepare` before decoding a piece and `said` after it. `added` has the words that pass 1 cannot look up.

    A first piece is only noted, so a recording of one piece costs nothing.
    """

    def __init__(self, first_pass: SphinxDecoder, added: Dictionary) -> None:
        self._first_pass = first_pass
        self._added = added
        self.forget()

    def forget(self) -> None:
        self._noted: tuple[bytes, Sequence[Word]] | None = None
        self._evidence: Evidence | None = None
        self._gaussians: Gaussians | None = None
        self._frames = self._new_frames = 0.0
        self._first_pass.adapt(None)

    def prepare(self) -> None:
        if self._noted and (heard := self._aligned(*self._noted)):
            self._add(observe(self._model, self._model.gaussians, *heard)[0], heard[1].sum())
        self._noted = None
        if self._evidence and self._new_frames >= max(_NEW_SHARE * self._frames, _FEWEST_FRAMES):
            self._gaussians = adapted(self._model, self._evidence)
            self._new_frames = 0.0
            self._first_pass.adapt(self._gaussians)

    @property
    def known(self) -> bool:
        return self._gaussians is not None

    def glimpse(self, pcm: bytes, words: Sequence[Word]) -> None:
        """Adapt to a voice that is not yet `known`, from a rough transcript of the coming piece itself."""
        heard = self._aligned(pcm, words)
        evidence = observe(self._model, self._model.gaussians, *heard)[0] if heard else None
        self._first_pass.adapt(adapted(self._model, evidence, coarse=True) if evidence else None)

    def said(self, pcm: bytes, words: Sequence[Word]) -> bool:
        """False if the unadapted model fits the piece better. The voice is then forgotten, so decode it again."""
        if not self._gaussians:
            self._noted = pcm, words
        elif heard := self._aligned(pcm, words):
            frames, weights = heard
            speech = weights * (frames.word >= 0)
            own, plain = (
                observe(self._model, one, frames, speech)[1] for one in (self._gaussians, self._model.gaussians)
            )
            if own < plain and speech.sum() >= _FEWEST_FRAMES:
                self.forget()
                return False
            self._add(observe(self._model, self._gaussians, frames, weights)[0], weights.sum())
        return True

    def _aligned(self, pcm: bytes, words: Sequence[Word]) -> tuple[Frames, Doubles] | None:
        """The frames, each weighted by the confidence of its word."""
        said = [self._added.get(word.text) or self._first_pass.pronunciations(word.text) for word in words]
        frames = self._aligner(pcm, said) if words else None
        return (frames, np.array([*(word.confidence for word in words), 1.0])[frames.word]) if frames else None

    def _add(self, evidence: Evidence, frames: float) -> None:
        fading = float(np.exp(-frames / _MEMORY))
        self._evidence = evidence.after(self._evidence, fading) if self._evidence else evidence
        self._frames = fading * self._frames + frames
        self._new_frames = self._new_frames + frames

    @cached_property
    def _model(self) -> TiedMixtures:
        return TiedMixtures.read(stock.ACOUSTIC_MODEL)

    @cached_property
    def _aligner(self) -> Aligner:
        return Aligner(stock.ACOUSTIC_MODEL)
