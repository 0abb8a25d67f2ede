"""Compare second passes on the same saved lattices, each with its weights tuned on dev."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from relisten.corpora.speech_corpus import SpeechCorpus
from relisten.decoder.first_pass.sphinx.presets import settings_for
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.model.folder import ModelFolder
from relisten.decoder.second_pass.rescoring import SecondPass
from relisten.evaluation.scoring import wer
from relisten.recipes.harness.resuming import once
from relisten.recipes.harness.timed_decoding import decode_each
from relisten.tuning.saved_lattices import SavedLattices
from relisten.tuning.systems import System

# Steps from the model's own weights. The first of equally good ones is taken.
_LANGUAGE_STEPS = (0.0, -1.0, 1.0)
_WORD_STEPS = (0.0, 5.0, -5.0)


@dataclass(frozen=True)
class Trial:
    """The `lattices` of dev and then of each test, as decoded with `model`."""

    model: ModelFolder
    names: Sequence[str]
    corpora: Sequence[SpeechCorpus]
    lattices: Sequence[SavedLattices]
    first_pass: list[dict[str, str]]
    cpu_per_second: float

    @classmethod
    def decoded(
        cls, folder: Path, corpora: Mapping[str, SpeechCorpus], work: Path, jobs: int, preset: str = "balanced"
    ) -> "Trial":
        """Pass 1 runs unless `work` already has the lattices."""
        model = ModelFolder.open(folder)
        speech = list(corpora.values())
        system = System(str(folder), settings_for(preset, rescored=True), keep_lattices=True)
        done = decode_each([(system, one, work / name) for name, one in corpora.items()], jobs)
        lattices = [SavedLattices(a.lattices, b.texts, model.language) for a, b in zip(done, speech, strict=True)]
        cost = sum(one.cpu_seconds for one in done) / sum(one.seconds for one in speech)
        return cls(model, list(corpora), speech, lattices, [one.texts for one in done], cost)

    def heard_once(
        self, make: Callable[[], SecondPass], step: Path, inputs: object, continuous: bool = False
    ) -> dict[str, Any]:
        """The `weights` chosen, the `texts` and `wer` of each corpus, and the `cpu_per_second` on the tests.

        If `continuous`, the utterances of a folder are one recording. `inputs` are what `make` depends on.
        """
        inputs = [inputs, [one.texts for one in self.corpora], self.first_pass, asdict(self.model.weights)]
        return dict(once(step, inputs, partial(self._heard, make, continuous)))

    def compared(self, systems: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
        """With `scores` for each corpus, against the first system, in place of the texts."""
        first = next(iter(systems.values()))["texts"]
        rows = {}
        for name, own in systems.items():
            scores = {}
            for part, speech, heard, other in zip(self.names, self.corpora, own["texts"], first, strict=True):
                scores[part] = wer(speech.texts, heard, against=other, language=self.model.language).headline()
            rows[name] = {key: value for key, value in own.items() if key not in ("texts", "wer")} | {"scores": scores}
        return rows

    def _heard(self, make: Callable[[], SecondPass], continuous: bool) -> dict[str, Any]:
        dev, *tests = (_continuing(one) if continuous else set() for one in self.corpora)
        on_dev = cache(partial(self.lattices[0].decided, make(), continuing=dev))

        def errors(weights: Weights) -> float:
            return self.lattices[0].wer(on_dev(weights))

        weights = self.model.weights
        weights = min((replace(weights, language=weights.language + step) for step in _LANGUAGE_STEPS), key=errors)
        weights = min((replace(weights, word=weights.word + step) for step in _WORD_STEPS), key=errors)
        texts = [on_dev(weights)]
        second_pass = make()
        started = time.process_time()
        texts += [one.decided(second_pass, weights, names) for one, names in zip(self.lattices[1:], tests, strict=True)]
        return {
            "cpu_per_second": (time.process_time() - started) / sum(one.seconds for one in self.corpora[1:]),
            "weights": asdict(weights),
            "texts": texts,
            "wer": [one.wer(heard) for one, heard in zip(self.lattices, texts, strict=True)],
        }


def _continuing(corpus: SpeechCorpus) -> set[str]:
    return {name for before, name in pairwise(corpus.audio) if corpus.audio[before].parent == corpus.audio[name].parent}
