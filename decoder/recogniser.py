"""The two passes, from audio to transcript."""

import heapq
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic import stock
from relisten.acoustic.audio import Samples, from_array, read_audio
from relisten.acoustic.pieces import cut_at_pauses
from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.decoder.first_pass import FirstPass
from relisten.decoder.model_folder import ModelFolder, table_file
from relisten.decoder.presets import settings_for
from relisten.decoder.second_pass import SecondPass
from relisten.decoder.transcript import Alternative, Hypothesis, Transcript, Word

MOST_ALTERNATIVES = 1000


class Recogniser:
    """Loads a model once and transcribes any number of recordings, each independently of the others.

    With no `model`, PocketSphinx's bundled English model serves, and there is no second pass. `lm` names an ARPA,
    `.rlm` or KenLM table for pass 2 in either case. An instance is not safe to share between threads.
    """

    def __init__(
        self,
        model: PathLike | None = None,
        *,
        preset: str = "balanced",
        rescore: bool = True,
        lm: PathLike | None = None,
    ) -> None:
        if lm is not None and not rescore:
            raise InputError(f"{lm}: serves only pass 2; leave out --lm or --no-rescore")
        folder = None if model is None else ModelFolder.open(Path(model))
        table = table_file(lm) if lm is not None else folder.second_pass if folder and rescore else None
        self._second_pass = SecondPass(folder, table) if table else None
        self._first_pass = FirstPass(folder, settings_for(preset, rescored=self._second_pass is not None))

    def transcribe(self, audio: PathLike, *, alternatives: int = 0) -> Transcript:
        """Transcribe an audio or video file, with up to `alternatives` runners-up."""
        return self._transcribe(read_audio(Path(audio), stock.SAMPLE_RATE), alternatives)

    def transcribe_samples(self, samples: NDArray[np.number], rate: int, *, alternatives: int = 0) -> Transcript:
        """Transcribe frames, or frames x channels, of int16, int32, or floats between -1 and 1."""
        return self._transcribe(from_array(samples, rate, stock.SAMPLE_RATE), alternatives)

    def _transcribe(self, blocks: Iterator[Samples], alternatives: int) -> Transcript:
        if not 0 <= alternatives <= MOST_ALTERNATIVES:
            raise InputError(f"{alternatives} alternatives is out of range; choose from 0 to {MOST_ALTERNATIVES}")
        if alternatives and not self._second_pass:
            raise InputError("alternatives come from pass 2; give --model, and leave out --no-rescore")
        words: list[Word] = []
        texts, done = {"": 0.0}, 0
        for piece in cut_at_pauses(blocks, stock.SAMPLE_RATE):
            hypotheses = self._decode(piece, 1 + alternatives)
            offset = done / stock.SAMPLE_RATE
            words += (Word(w.text, round(w.start + offset, 3), round(w.end + offset, 3)) for w in hypotheses[0].words)
            texts = _extend(texts, hypotheses, 1 + alternatives)
            done += len(piece)
        best = max(texts.values())
        others = tuple(Alternative(text, round(score - best, 3)) for text, score in texts.items())[1:]
        return Transcript(tuple(words), done / stock.SAMPLE_RATE, others)

    def _decode(self, piece: Samples, count: int) -> list[Hypothesis]:
        self._first_pass.decode(piece)
        if self._second_pass:
            with tempfile.TemporaryDirectory(prefix="relisten-") as scratch:
                if self._first_pass.write_lattice(lattice := Path(scratch, "piece.lat")):
                    return self._second_pass.best(lattice, count)
        return [Hypothesis(self._first_pass.words(), 0.0)]


def _extend(texts: dict[str, float], hypotheses: list[Hypothesis], count: int) -> dict[str, float]:
    """The `count` best distinct ways to continue `texts` with `hypotheses`; all three are in order, best first."""
    endings = [(hypothesis.text, hypothesis.score) for hypothesis in hypotheses]
    ways = ((before + score, text, ending) for text, before in texts.items() for ending, score in endings)
    longer: dict[str, float] = {}
    for score, text, ending in heapq.nlargest(2 * count, ways, key=lambda way: way[0]):
        longer.setdefault(f"{text} {ending}".strip(), score)
    return dict(list(longer.items())[:count])
