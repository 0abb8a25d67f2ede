"""The word errors in another recogniser's output under any weights, after one search of each lattice."""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

import numpy as np

from relisten.common.errors import InputError
from relisten.common.progress import first_few, log
from relisten.decoder.external.inputs import recordings
from relisten.decoder.external.pipeline import Pipeline
from relisten.decoder.external.reading import Reader
from relisten.decoder.lattice.paths import best_text
from relisten.decoder.lattice.weights import RescoringWeights
from relisten.decoder.second_pass.written_words import Scored
from relisten.evaluation.alignment import Errors, align
from relisten.lexicon.normalise import spoken_words
from relisten.lm.arrays import Longs
from relisten.tuning.weight_search import Axes

# The beam is so many times the usual one, to hold what other weights would find.
_WIDENING = 1.5
_NEAR = (0.6, 0.7, 0.85, 1, 1.15, 1.3, 1.5, 1.8)
_FAR = tuple(2 ** (step / 2) for step in range(-8, 9))
# In units of the language weight.
_WORD_STEPS = (-4, -3, -2, -1, -0.5, 0, 0.5, 1, 2, 3)


class RescoringErrors:
    """`start` has the weights that `rescore` would use now, for this `kind` of input."""

    def __init__(self, paths: Sequence[Path], reader: Reader, pipeline: Pipeline, texts: Mapping[str, str]) -> None:
        self._pipeline = pipeline
        kinds = set()
        unscored = []
        self._searched: dict[str, list[Scored]] = {}
        for file, pieces in recordings(paths, reader):
            if isinstance(pieces, InputError):
                raise pieces
            if (name := pieces[0].id) not in texts:
                unscored.append(name)
                continue
            if name in self._searched:
                raise InputError(f"{file}: the id {name!r} comes again; give each utterance an id of its own")
            found = [pipeline.scored(one, _WIDENING) for one in pieces]
            self._searched[name] = [scored for scored, _ in found]
            self.start = found[0][1]
            kinds.add(pieces[0].kind)
        if not kinds:
            raise InputError(
                f"no transcript has the id of {first_few(unscored)}; name the right ones with --references"
            )
        if len(kinds) > 1:
            raise InputError(f"the input is of several kinds ({', '.join(sorted(kinds))}); tune on each by itself")
        if unscored:
            log.warning("no transcript, so left out: %s", first_few(unscored))
        [self.kind] = kinds
        said = {name: spoken_words(texts[name], pipeline.language) for name in self._searched}
        self.words = max(sum(map(len, said.values())), 1)
        self._errors = cache(
            lambda name, text: Errors.of(align(said[name], spoken_words(text, pipeline.language))).errors
        )

    def errors(self, blend: RescoringWeights) -> Longs:
        return np.array([self._errors(name, self._text(pieces, blend)) for name, pieces in self._searched.items()])

    def axes(self) -> Axes:
        """The scale of a list's scores is anyone's guess, and so is that of a lattice that states none."""
        scale = self.start.language or 1
        steps = _FAR if self.kind == "nbest" or (self.kind == "htk" and scale == 1) else _NEAR
        around = self.start.word / scale
        others = {"unknown": (0.0, -2.0, -4.0, -8.0, -12.0)}
        grid = [[(_rounded(scale * a), _rounded(scale * a * (around + b))) for b in _WORD_STEPS] for a in steps]
        return Axes(grid, others | ({"keep": (0.0, 0.25, 0.5, 0.75, 1.0)} if self.kind in ("htk", "kaldi") else {}))

    def _text(self, pieces: Sequence[Scored], blend: RescoringWeights) -> str:
        lattices = (piece.blended(blend) for piece in pieces)
        if self.kind == "sphinx":
            return " ".join(self._pipeline.decided(self.kind, one, blend).hypotheses[0].text for one in lattices)
        return " ".join(best_text(one, blend) for one in lattices)


def _rounded(weight: float) -> float:
    return float(f"{weight:.3g}")
