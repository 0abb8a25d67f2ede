"""The recogniser as programs use it: recordings or streams in, words out."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic.audio import Chunk, Samples, from_chunks, read_audio
from relisten.acoustic.segmenting import cut_at_pauses
from relisten.acoustic.sphinx import stock
from relisten.common.text import PathLike
from relisten.decoder.first_pass.sphinx.streaming import Listener
from relisten.decoder.options import configure
from relisten.decoder.output.joining import join_segments
from relisten.decoder.output.transcript import Line, Transcript
from relisten.decoder.pipeline import Passes
from relisten.lexicon.terms.term_lists import TermSource


class Recogniser:
    """Loads a model once and transcribes any number of recordings.

    With no `model`, PocketSphinx's bundled English model serves, with a second pass only for `hotwords`. These are a
    file or a list of terms, and `boost` scales what they gain. `lm` is another model for pass 2. Unless `adapt` is off,
    the acoustic model follows the speaker through a long recording. An instance is not safe to share between threads.
    """

    def __init__(
        self,
        model: PathLike | None = None,
        *,
        preset: str = "balanced",
        rescore: bool = True,
        lm: PathLike | None = None,
        hotwords: TermSource | None = None,
        boost: float = 1.0,
        adapt: bool = True,
    ) -> None:
        self._configuration = configure(model, preset, rescore, lm, hotwords, boost, adapt)
        self._passes = Passes(self._configuration)

    def transcribe(self, audio: PathLike, *, alternatives: int = 0, continuous: bool = False) -> Transcript:
        """Transcribe an audio or video file, with up to `alternatives` runners-up.

        A `continuous` recording carries on from the one before. Any other is decoded as if it were the first.
        """
        return self._transcribe(read_audio(Path(audio), stock.SAMPLE_RATE), alternatives, continuous)

    def transcribe_samples(
        self, samples: NDArray[np.number], rate: int, *, alternatives: int = 0, continuous: bool = False
    ) -> Transcript:
        """Transcribe frames, or frames x channels, of int16, int32, or floats between -1 and 1."""
        return self._transcribe(from_chunks([np.asarray(samples)], rate, stock.SAMPLE_RATE), alternatives, continuous)

    def stream(self, chunks: Iterable[Chunk], rate: int, *, channels: int = 1) -> Iterator[Line]:
        """Recognise audio as it comes: partial lines during speech, and a final one at each pause and at the end.

        A chunk of any size is an array as for `transcribe_samples`, or bytes of 16-bit PCM with so many `channels`.
        Any other use of the recogniser ends the stream.
        """
        return Listener(self._passes).lines(from_chunks(chunks, rate, stock.SAMPLE_RATE, channels))

    def _transcribe(self, blocks: Iterator[Samples], alternatives: int, continuous: bool) -> Transcript:
        self._configuration.check_alternatives(alternatives)
        if not continuous:
            self._passes.forget()
        pieces = cut_at_pauses(blocks, stock.SAMPLE_RATE)
        return join_segments(
            ((len(piece), self._passes.decode(piece, 1 + alternatives)) for piece in pieces), alternatives
        )
