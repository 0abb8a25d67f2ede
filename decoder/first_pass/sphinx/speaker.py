"""Unsupervised speaker adaptation by MLLR: pass 1 learns the voice from what has been recognised so far."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from relisten.acoustic.sphinx import stock
from relisten.acoustic.sphinx.aligner import AlignedFrames, Aligner
from relisten.acoustic.sphinx.gaussians import Gaussians, TiedMixtures
from relisten.acoustic.sphinx.mllr import MllrStatistics, accumulate_statistics, adapt_gaussians
from relisten.decoder.first_pass.sphinx.conventions import FRAMES_PER_SECOND
from relisten.decoder.first_pass.sphinx.decoder import SphinxDecoder
from relisten.decoder.output.transcript import Word
from relisten.lexicon.pronunciation.dictionary import Dictionary
from relisten.lm.arrays import Doubles

# The MLLR statistics fade by a factor of e over this many frames.
_MEMORY_FRAMES = 300 * FRAMES_PER_SECOND
# New Gaussians take a new decoder, so they wait until this fraction of the statistics is new.
_LEAST_NEW_FRACTION = 0.2
_FEWEST_FRAMES = FRAMES_PER_SECOND


class SpeakerAdaptation:
    """Gathers MLLR statistics from recognised segments, and gives a decoder Gaussians that are adapted to them.

    Call `update_model` before decoding a segment and `observe` after it. Until the model is adapted, a segment is only
    put aside, so a recording of one segment costs nothing. `added` has the words that the decoder cannot look up.
    """

    def __init__(self, decoder: SphinxDecoder, added: Dictionary) -> None:
        self._decoder = decoder
        self._added = added
        self.forget()

    def forget(self) -> None:
        """Go back to the unadapted model."""
        self._pending: tuple[bytes, Sequence[Word]] | None = None
        self._statistics: MllrStatistics | None = None
        self._gaussians: Gaussians | None = None
        # The weighted frames behind the statistics, and how many of them the Gaussians do not reflect yet.
        self._frames = 0.0
        self._new_frames = 0.0
        self._decoder.adapt(None)

    @property
    def is_adapted(self) -> bool:
        """Whether the decoder has Gaussians that were learnt from finished segments."""
        return self._gaussians is not None

    def update_model(self) -> None:
        """Take in the segment that was put aside, and adapt the decoder again if enough speech is new."""
        alignment = self._align(*self._pending) if self._pending else None
        self._pending = None
        if alignment:
            self._accumulate(self._model.gaussians, *alignment)
        if self._statistics and self._new_frames >= max(_LEAST_NEW_FRACTION * self._frames, _FEWEST_FRAMES):
            self._gaussians = adapt_gaussians(self._model, self._statistics)
            self._new_frames = 0.0
            self._decoder.adapt(self._gaussians)

    def adapt_roughly(self, pcm: bytes, words: Sequence[Word]) -> None:
        """Adapt to a new voice from the adaptation pass's transcript of the segment that is about to be decoded."""
        alignment = self._align(pcm, words)
        statistics = accumulate_statistics(self._model, self._model.gaussians, *alignment)[0] if alignment else None
        self._decoder.adapt(adapt_gaussians(self._model, statistics, coarse=True) if statistics else None)

    def observe(self, pcm: bytes, words: Sequence[Word]) -> bool:
        """Learn from a decoded segment, and return whether it has the same voice as those before.

        It has not if the unadapted model fits it better. The old voice is then forgotten and nothing is learnt, so
        that the caller can decode the segment again.
        """
        if not self._gaussians:
            self._pending = (pcm, words)
            return True
        alignment = self._align(pcm, words)
        if not alignment:
            return True
        if self._is_another_voice(self._gaussians, *alignment):
            self.forget()
            return False
        self._accumulate(self._gaussians, *alignment)
        return True

    def learn(self, pcm: bytes, words: Sequence[Word]) -> None:
        """Learn from a segment whose words are final. If its voice is another, it is that voice's first segment."""
        same_voice = self.observe(pcm, words)
        if not same_voice:
            self._pending = (pcm, words)

    def _is_another_voice(self, gaussians: Gaussians, frames: AlignedFrames, weights: Doubles) -> bool:
        speech_weights = np.where(frames.word >= 0, weights, 0.0)
        _, adapted_fit = accumulate_statistics(self._model, gaussians, frames, speech_weights)
        _, unadapted_fit = accumulate_statistics(self._model, self._model.gaussians, frames, speech_weights)
        return bool(adapted_fit < unadapted_fit and speech_weights.sum() >= _FEWEST_FRAMES)

    def _align(self, pcm: bytes, words: Sequence[Word]) -> tuple[AlignedFrames, Doubles] | None:
        """Force-align the words. Returns the frames, and as each one's weight the confidence of its word."""
        if not words:
            return None
        pronunciations = [self._added.get(word.text) or self._decoder.pronunciations(word.text) for word in words]
        frames = self._aligner(pcm, pronunciations)
        if not frames:
            return None
        confidences = np.array([*(word.confidence for word in words), 1.0])  # silence, as word -1, indexes the last
        return frames, confidences[frames.word]

    def _accumulate(self, gaussians: Gaussians, frames: AlignedFrames, weights: Doubles) -> None:
        """Add a segment's statistics under `gaussians` to the earlier ones, which fade."""
        statistics, _ = accumulate_statistics(self._model, gaussians, frames, weights)
        frame_count = weights.sum()
        fading = float(np.exp(-frame_count / _MEMORY_FRAMES))
        self._statistics = statistics.plus_faded(self._statistics, fading) if self._statistics else statistics
        self._frames = fading * self._frames + frame_count
        self._new_frames += frame_count

    @cached_property
    def _model(self) -> TiedMixtures:
        return TiedMixtures.read(stock.ACOUSTIC_MODEL)

    @cached_property
    def _aligner(self) -> Aligner:
        return Aligner(stock.ACOUSTIC_MODEL)
