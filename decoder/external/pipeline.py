"""From other recognisers' output to transcripts: which models and weights serve each kind."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, replace
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.decoder.first_pass.ctc.labels import Labels, widths
from relisten.decoder.first_pass.ctc.matrices import log_probabilities
from relisten.decoder.first_pass.ctc.search import BEAM, MOST_BEAM, Search, Vocabulary
from relisten.decoder.lattice.formats.source import Source
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.lattice.weights import RESCORING_WEIGHTS, RescoringWeights
from relisten.decoder.model.folder import ModelFolder, model_source
from relisten.decoder.options import check_alternatives
from relisten.decoder.output.joining import join_segments
from relisten.decoder.output.transcript import Decision, Transcript
from relisten.decoder.second_pass.decision import decide, decide_by_path
from relisten.decoder.second_pass.written_words import Scored, Scorer
from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.mixture import Mixture

# Runners-up are to be found even where the best path is far ahead.
_WIDENING = 3


class Pipeline:
    """The models and weights for sources of any kind. With no model, a source's own scores decide."""

    def __init__(
        self,
        model: PathLike | None,
        lm: PathLike | None,
        old_lm: PathLike | None,
        language: str | None,
        weights: Mapping[str, float | None],
        beam: int = BEAM,
    ) -> None:
        self._given = _checked(weights)
        if not 1 <= beam <= MOST_BEAM:
            raise InputError(f"a beam of {beam} is out of range; choose from 1 to {MOST_BEAM:,}")
        self.folder = None if model is None else ModelFolder.open(Path(model))
        self.language = self.folder.language if self.folder and language else language
        source = model_source(lm) if lm is not None else self.folder.rescorer if self.folder else None
        if old_lm is not None and not source:
            raise InputError(f"{old_lm}: would be taken out with nothing in its place; add --model or --lm")
        self.scorer = Scorer(source, self.language) if source else None
        self._old = None if old_lm is None else Scorer(model_source(old_lm), self.language)
        self._beam = beam
        self._vocabulary = lru_cache(1)(self._new_vocabulary)

    def blend(self, kind: str, own: tuple[float, float] | None = None) -> RescoringWeights:
        """Weights that were given come first, then tuned ones, then the file's `own`, and then the defaults."""
        blend = RESCORING_WEIGHTS[kind]
        if self.folder and self.tuned_as(kind) in self.folder.blends:
            blend = self.folder.blends[self.tuned_as(kind)]
        elif self.folder and kind == "sphinx":
            blend = RescoringWeights(**asdict(self.folder.weights))
        elif own:
            blend = replace(blend, language=own[0], word=own[1])
        elif self._old:
            blend = replace(blend, keep=0.0)
        elif not self.scorer:
            blend = replace(blend, word=0.0)
        return replace(blend, **self._given)

    def tuned_as(self, kind: str) -> str:
        """The name under which weights are stored."""
        return f"{kind} less its old model" if self._old else kind

    def scored(self, source: Source, widening: float = 1.0) -> tuple[Scored, RescoringWeights]:
        blend = self.blend(source.kind, source.weights)
        if not self.scorer:
            if source.kind == "sphinx":
                raise InputError(f"{source.id}: the lattice has no language scores; add --model, or --lm stock")
            return Scored.as_it_is(source.lattice), blend
        if self._old:
            if source.kind not in ("htk", "kaldi"):
                raise InputError(f"{source.id}: has no language scores to take out; leave out --old-lm")
            source = self._old.taken_out(source, blend)
        return self.scorer.scored(source, blend, widening), blend

    def decided(self, kind: str, lattice: Lattice, blend: RescoringWeights, count: int = 1) -> Decision:
        if kind == "sphinx" and self.scorer:
            return decide(self.scorer.second_pass.spelled(lattice), blend, count)
        return decide_by_path(lattice, blend, count)

    def recording(
        self, pieces: Iterable[Source], alternatives: int
    ) -> tuple[Transcript, list[tuple[Scored, RescoringWeights]]]:
        """The transcript, and what it was made from."""
        check_alternatives(alternatives)
        decisions = []
        searched = []
        duration = 0.0
        if self.scorer:
            self.scorer.second_pass.forget()
        for source in pieces:
            if not source.timed:
                source = replace(source, lattice=replace(source.lattice, times=source.lattice.times + duration))
            searched.append(found := self.scored(source, _WIDENING if alternatives and source.kind != "sphinx" else 1))
            decisions.append((0, self.decided(source.kind, found[0].blended(found[1]), found[1], 1 + alternatives)))
            duration = max(duration, round(float(source.lattice.times.max()), 3))
            if self.scorer:
                self.scorer.second_pass.remember(decisions[-1][1].words)
        return replace(join_segments(decisions, alternatives), duration=duration), searched

    def searching(self, chunks: Iterable[ArrayLike], names: tuple[str, ...], frame_shift: float) -> Iterator[Search]:
        """A CTC search, after each chunk."""
        if not self.scorer:
            raise InputError("CTC scores need a language model; add --model or --lm")
        check_frame_shift(frame_shift)
        search = None
        blend = self.blend("ctc")
        weights = replace(blend, language=blend.language * (1 - blend.keep), unknown=blend.unknown + self.scorer.lift)
        for chunk in chunks:
            logp = log_probabilities(chunk, widths(names))
            if not search and logp.shape[1] > len(names) and 2 * np.count_nonzero(logp.argmax(axis=1)) < len(logp):
                raise InputError('the first column looks like the blank, which has no label; put "<blank>" first')
            search = search or Search(self._vocabulary(names, logp.shape[1]), weights, self._beam, frame_shift)
            search.feed(logp)
            yield search

    def _new_vocabulary(self, names: tuple[str, ...], columns: int) -> Vocabulary:
        model = self.scorer and self.scorer.model
        if not isinstance(table := model.table if isinstance(model, Mixture) else model, HashedTable):
            raise InputError("the CTC search needs a table that lists its words; give ARPA, or use `lm export`")
        return Vocabulary(table, Labels.of(names, columns))


def check_frame_shift(seconds: float) -> None:
    if not 0.001 <= seconds <= 1:
        raise InputError(f"a frame shift of {seconds:g} is out of range; give it in seconds, such as 0.02")


def _checked(weights: Mapping[str, float | None]) -> dict[str, float]:
    ranges = {"language": (0, 1e4), "word": (-1e4, 1e4), "unknown": (-1e3, 1e3), "keep": (0, 1)}
    given = {name: float(value) for name, value in weights.items() if value is not None}
    for name, value in given.items():
        if not np.clip(value, *ranges[name]) == value:
            raise InputError(
                "a {} weight of {:g} is out of range; choose from {:g} to {:g}".format(name, value, *ranges[name])
            )
    return given
