"""The public `Recogniser`: recordings or live audio in, words out."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic.audio import Chunk, from_chunks, read_audio
from relisten.common.text import PathLike
from relisten.decoder.first_pass.registry import find_engine
from relisten.decoder.options import RecognitionOptions
from relisten.decoder.output.transcript import Line, Transcript
from relisten.decoder.pipeline import Pipeline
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
        options = RecognitionOptions(preset=preset, rescore=rescore, boost=boost, adapt=adapt)
        spec = find_engine(options.with_inputs(model=model, lm=lm, hotwords=hotwords))
        self._sample_rate = spec.sample_rate
        self._pipeline = Pipeline(spec)

    def transcribe(self, audio: PathLike, *, alternatives: int = 0, continuous: bool = False) -> Transcript:
        """Transcribe an audio or video file, with up to `alternatives` further n-best hypotheses.

        A `continuous` recording carries on from the one before. Any other is decoded as if it were the first.
        """
        blocks = read_audio(Path(audio), self._sample_rate)
        return self._pipeline.transcribe(blocks, alternatives=alternatives, continuous=continuous)

    def transcribe_samples(
        self, samples: NDArray[np.number], rate: int, *, alternatives: int = 0, continuous: bool = False
    ) -> Transcript:
        """Transcribe frames, or frames x channels, of int16, int32, or floats between -1 and 1."""
        blocks = from_chunks([np.asarray(samples)], rate, self._sample_rate)
        return self._pipeline.transcribe(blocks, alternatives=alternatives, continuous=continuous)

    def stream(self, chunks: Iterable[Chunk], rate: int, *, channels: int = 1) -> Iterator[Line]:
        """Recognise audio as it comes: partial lines during speech, and a final one at each pause and at the end.

        A chunk of any size is an array as for `transcribe_samples`, or bytes of 16-bit PCM with so many `channels`.
        Any other use of the recogniser ends the stream.
        """
        return self._pipeline.stream(from_chunks(chunks, rate, self._sample_rate, channels))
