"""Tunes a family of language models on the lattices of dev speech, and transcribes test speech with the result."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
from rapidfuzz.distance import Levenshtein

from relisten.decoder.first_pass.engine import EngineSpec
from relisten.decoder.lattice.paths import best_text
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.second_pass.lm_search import LmWrapper, Models
from relisten.decoder.second_pass.rescoring import FirstPassLattice, SecondPass
from relisten.decoder.second_pass.written_words import RescoredLattice
from relisten.evaluation.normalisers import Normaliser
from relisten.lm.arrays import Longs
from relisten.recipes.harness.kept_lattices import DecodedSpeech
from relisten.reports.pages import Results
from relisten.tuning.weight_search import best_weights

# A family's settings by name, with the default first. Each makes its models only when it is called.
Settings = Mapping[str, Callable[[], Models]]


@dataclass(frozen=True)
class _RescoredSpeech:
    """A corpus's lattices after one search at the default weights, so that other weights cost little."""

    lattices: Mapping[str, list[RescoredLattice]]
    cpu_per_second: float

    def texts(self, text_of: Callable[[RescoredLattice], str]) -> dict[str, str]:
        return {name: " ".join(map(text_of, segments)) for name, segments in self.lattices.items()}


class Trial:
    """One engine's lattices of `dev` speech and of the `tests`. `wrap_lm` is that engine's own."""

    def __init__(
        self,
        spec: EngineSpec,
        wrap_lm: LmWrapper,
        normalise: Normaliser,
        dev: DecodedSpeech,
        tests: Mapping[str, DecodedSpeech],
    ) -> None:
        self._spec = spec
        self._wrap_lm = wrap_lm
        self._normalise = cache(normalise)  # most weights give the same text
        self._dev = dev
        self._tests = tests

    def run(self, settings: Settings) -> Results:
        """Choose a setting and the weights on dev, and return them with the hypotheses of each corpus.

        The hypotheses are under `tuned`, and those of the default setting and weights under `untuned`.
        """
        models = {name: make() for name, make in settings.items()}
        on_dev = {name: self._rescore(models[name], self._dev) for name in settings}
        weights = {name: self._tune(rescored) for name, rescored in on_dev.items()}
        best = min(settings, key=lambda name: self._dev_errors(on_dev[name], weights[name]).sum())
        default = next(iter(settings))
        rescored = {"dev": on_dev}
        for corpus, speech in self._tests.items():
            rescored[corpus] = {name: self._rescore(models[name], speech) for name in {best, default}}
        return {
            "setting": best,
            "weights": weights[best].as_json(),
            "cpu_per_second": min(by_setting[best].cpu_per_second for by_setting in rescored.values()),
            "tuned": {corpus: self._decide(one[best], weights[best]) for corpus, one in rescored.items()},
            "untuned": {corpus: self._decide(one[default], self._spec.weights) for corpus, one in rescored.items()},
        }

    def _rescore(self, models: Models, speech: DecodedSpeech) -> _RescoredSpeech:
        spec = self._spec
        second_pass = SecondPass(*models, language=spec.options.language, wrap_lm=self._wrap_lm)
        started = time.process_time()
        lattices = {}
        for name, segments in speech.lattices.items():
            second_pass.forget()
            first_pass = (FirstPassLattice(lattice, spec.traits, spec.weights) for lattice in segments)
            lattices[name] = [rescored for rescored, _ in second_pass.decide_each(first_pass)]
        return _RescoredSpeech(lattices, (time.process_time() - started) / speech.seconds)

    def _decide(self, rescored: _RescoredSpeech, weights: Weights) -> dict[str, str]:
        """Choose the words as the pipeline does."""
        choose = SecondPass(None, language=self._spec.options.language).choose
        return rescored.texts(lambda segment: choose(segment, self._spec.traits, weights).hypotheses[0].text)

    def _tune(self, rescored: _RescoredSpeech) -> Weights:
        """Search the engine's grid of weights, as `relisten tune` does."""
        assert self._spec.tuning_grid
        every_recording = np.ones(len(self._dev.references), np.bool_)
        errors = cache(lambda weights: self._dev_errors(rescored, weights))
        return best_weights(errors, self._spec.weights, self._spec.tuning_grid, every_recording)

    def _dev_errors(self, rescored: _RescoredSpeech, weights: Weights) -> Longs:
        """Count the errors of the best paths. MBR decoding, where an engine has it, is too slow for a grid."""
        texts = rescored.texts(lambda segment: best_text(segment.interpolate(weights), weights))
        pairs = ((reference, texts[name]) for name, reference in self._dev.references.items())
        return np.array([Levenshtein.distance(*map(self._normalise, pair)) for pair in pairs])
