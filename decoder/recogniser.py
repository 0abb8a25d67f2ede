"""The two passes, from audio to transcript."""

import heapq
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic import stock
from relisten.acoustic.audio import Samples, from_array, read_audio
from relisten.acoustic.pieces import cut_at_pauses
from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.decoder.decision import Decision
from relisten.decoder.first_pass import FirstPass
from relisten.decoder.hotwords import Hotwords, read_hotwords
from relisten.decoder.model_folder import ModelFolder, model_source
from relisten.decoder.presets import SCOUTS, settings_for
from relisten.decoder.second_pass import SecondPass
from relisten.decoder.speaker import Speaker
from relisten.decoder.sphinx_lattice import read_sphinx_lattice
from relisten.decoder.transcript import Alternative, Hypothesis, Slot, Transcript, Word
from relisten.decoder.weights import Weights
from relisten.lexicon.terms import TermSource

Timed = TypeVar("Timed", Word, Slot)

MOST_ALTERNATIVES = 1000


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
        if lm is not None and not rescore:
            raise InputError(f"{lm}: serves only pass 2; leave out --lm or --no-rescore")
        folder = None if model is None else ModelFolder.open(Path(model))
        hot = None if hotwords is None else read_hotwords(hotwords, folder, boost)
        table = _table(folder, lm, hot) if rescore else None
        settings = settings_for(preset, rescored=table is not None)
        self._hotwords, self._second_pass = hot, SecondPass.open(folder, table, hot) if table else None
        self._weights = folder.weights if folder else Weights()
        added, extra = (hot.aliases, hot.extra) if hot else ({}, 0.0)
        self._first_pass = FirstPass(folder, settings, added, extra)
        scouting = SCOUTS.get(preset) if adapt and table else None
        self._scout = FirstPass(folder, scouting, added, extra) if scouting else None
        self._speaker = Speaker(self._first_pass, hot.lexicon if hot else {}) if adapt else None

    def transcribe(self, audio: PathLike, *, alternatives: int = 0, continuous: bool = False) -> Transcript:
        """Transcribe an audio or video file, with up to `alternatives` runners-up.

        A `continuous` recording carries on from the one before. Any other is decoded as if it were the first.
        """
        return self._transcribe(read_audio(Path(audio), stock.SAMPLE_RATE), alternatives, continuous)

    def transcribe_samples(
        self, samples: NDArray[np.number], rate: int, *, alternatives: int = 0, continuous: bool = False
    ) -> Transcript:
        """Transcribe frames, or frames x channels, of int16, int32, or floats between -1 and 1."""
        return self._transcribe(from_array(samples, rate, stock.SAMPLE_RATE), alternatives, continuous)

    def _transcribe(self, blocks: Iterator[Samples], alternatives: int, continuous: bool) -> Transcript:
        if not 0 <= alternatives <= MOST_ALTERNATIVES:
            raise InputError(f"{alternatives} alternatives is out of range; choose from 0 to {MOST_ALTERNATIVES}")
        if alternatives and not self._second_pass:
            raise InputError("alternatives come from pass 2; give --model, and leave out --no-rescore")
        if self._speaker and not continuous:
            self._speaker.forget()
        if self._second_pass and not continuous:
            self._second_pass.forget()
        network: list[Slot] = []
        readings, done = [Hypothesis((), 0.0)], 0
        for piece in cut_at_pauses(blocks, stock.SAMPLE_RATE):
            decision, offset = self._follow(piece, 1 + alternatives), done / stock.SAMPLE_RATE
            if self._second_pass:
                self._second_pass.remember(decision.hypotheses[0].words)
            endings = [replace(one, words=_later(one.words, offset)) for one in decision.hypotheses]
            readings = _extend(readings, endings, 1 + alternatives)
            network += _later(decision.network, offset)
            done += len(piece)
        best = readings[0]
        others = tuple(Alternative(one.text, round(one.score - best.score, 3), one.words) for one in readings[1:])
        return Transcript(best.words, done / stock.SAMPLE_RATE, others, tuple(network))

    def _follow(self, piece: Samples, count: int) -> Decision:
        """Decode a piece with what is known of the speaker, and again if it proves to be someone else's."""
        if not self._speaker:
            return self._decode(self._first_pass, piece, count)
        self._speaker.prepare()
        while True:
            if self._scout and not self._speaker.known:
                rough = self._decode(self._scout, piece, 1).hypotheses[0]
                self._speaker.glimpse(self._scout.pcm, rough.words)
            decision = self._decode(self._first_pass, piece, count)
            if self._speaker.said(decision.hypotheses[0].words):
                return decision

    def _decode(self, first_pass: FirstPass, piece: Samples, count: int) -> Decision:
        first_pass.decode(piece)
        if self._second_pass:
            with tempfile.TemporaryDirectory(prefix="relisten-") as scratch:
                if first_pass.write_lattice(lattice := Path(scratch, "piece.lat")):
                    return self._second_pass.decide(read_sphinx_lattice(lattice), self._weights, count)
        words = first_pass.words()
        return Decision([Hypothesis(tuple(self._hotwords.in_words(words)) if self._hotwords else words, 0.0)])


def _table(model: ModelFolder | None, lm: PathLike | None, hotwords: Hotwords | None) -> Path | None:
    if lm is not None:
        return model_source(lm)
    if model:
        return model.rescorer
    return stock.LANGUAGE_MODEL if hotwords else None


def _later(items: tuple[Timed, ...], seconds: float) -> tuple[Timed, ...]:
    return tuple(replace(one, start=round(one.start + seconds, 3), end=round(one.end + seconds, 3)) for one in items)


def _extend(readings: list[Hypothesis], endings: list[Hypothesis], count: int) -> list[Hypothesis]:
    """The `count` best distinct ways to continue `readings` with `endings`; all three are in order, best first."""
    ways = ((before.score + ending.score, before, ending) for before in readings for ending in endings)
    longer: dict[str, Hypothesis] = {}
    for score, before, ending in heapq.nlargest(2 * count, ways, key=lambda way: way[0]):
        joined = Hypothesis(before.words + ending.words, score)
        longer.setdefault(joined.text, joined)
    return list(longer.values())[:count]
