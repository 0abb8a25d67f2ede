"""Compares second passes on the same saved lattices, each with its weights tuned on dev."""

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
from relisten.recipes.harness.resuming import run_once
from relisten.recipes.harness.saved_lattices import SavedLattices
from relisten.recipes.harness.systems import System
from relisten.recipes.harness.timed_decoding import DecodingTask, decode_in_parallel

# Makes a fresh second pass. It is called only when needed, so a resumed run loads no language model.
SecondPassFactory = Callable[[], SecondPass]

# Tuning tries these offsets from the model's own weights. In a tie the first one wins.
_LANGUAGE_WEIGHT_OFFSETS = (0.0, -1.0, 1.0)
_WORD_WEIGHT_OFFSETS = (0.0, 5.0, -5.0)


@dataclass(frozen=True)
class RescoringTrial:
    """The first-pass lattices of a dev set and some test sets, ready for any second pass to rescore.

    Each sequence has one entry for each corpus, with dev first.
    """

    model: ModelFolder  # what pass 1 decoded with
    names: Sequence[str]
    corpora: Sequence[SpeechCorpus]
    lattices: Sequence[SavedLattices]
    first_pass_texts: list[dict[str, str]]  # by utterance id
    cpu_per_second: float  # CPU seconds of pass 1 for each second of audio

    @classmethod
    def decode(
        cls, model_folder: Path, corpora: Mapping[str, SpeechCorpus], work: Path, *, jobs: int, preset: str = "balanced"
    ) -> "RescoringTrial":
        """Run pass 1 over the `corpora`, of which the first is dev, unless `work` already holds their lattices."""
        model = ModelFolder.open_for_sphinx(model_folder)
        system = System(str(model_folder), settings_for(preset, rescored=True), keep_lattices=True)
        tasks = [DecodingTask(system, corpus, work / name) for name, corpus in corpora.items()]
        decodings = decode_in_parallel(tasks, jobs)
        lattices = [
            SavedLattices(decoding.lattices, corpus.texts, model.language)
            for decoding, corpus in zip(decodings, corpora.values(), strict=True)
        ]
        cpu_s = sum(decoding.cpu_seconds for decoding in decodings)
        audio_s = sum(corpus.seconds for corpus in corpora.values())
        return cls(
            model=model,
            names=list(corpora),
            corpora=list(corpora.values()),
            lattices=lattices,
            first_pass_texts=[decoding.texts for decoding in decodings],
            cpu_per_second=cpu_s / audio_s,
        )

    def evaluate(
        self, make_second_pass: SecondPassFactory, step: Path, inputs: object, *, continuous: bool = False
    ) -> dict[str, Any]:
        """Tune a second pass on dev and run it on the tests, as the resumable step `step`.

        `inputs` are what the second pass depends on. If `continuous`, the utterances of one folder count as one
        recording. Returns the chosen `weights`, the `texts` and `wer` of each corpus, and the `cpu_per_second` on
        the tests.
        """
        references = [corpus.texts for corpus in self.corpora]
        all_inputs = [inputs, references, self.first_pass_texts, asdict(self.model.weights)]
        return dict(run_once(step, all_inputs, partial(self._tune_and_test, make_second_pass, continuous)))

    def evaluate_own_second_pass(self, step: Path, inputs: object) -> dict[str, Any]:
        """Like `evaluate`, with the second pass that the model folder itself names."""
        return self.evaluate(partial(SecondPass.open, self.model, self.model.rescorer), step, inputs)

    def compare(self, systems: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
        """Score some results of `evaluate` against the first of them.

        In each result, `texts` and `wer` give way to `scores`: by corpus, the WER and its difference from the first
        system's, with their intervals.
        """
        baseline_texts = next(iter(systems.values()))["texts"]
        rows = {}
        for name, result in systems.items():
            scores = {}
            by_corpus = zip(self.names, self.corpora, result["texts"], baseline_texts, strict=True)
            for corpus_name, corpus, hypotheses, baseline in by_corpus:
                score = wer(corpus.texts, hypotheses, against=baseline, language=self.model.language)
                scores[corpus_name] = score.headline()
            kept = {key: value for key, value in result.items() if key not in ("texts", "wer")}
            rows[name] = kept | {"scores": scores}
        return rows

    def _tune_and_test(self, make_second_pass: SecondPassFactory, continuous: bool) -> dict[str, Any]:
        dev_lattices, *test_lattices = self.lattices
        dev_continuing, *test_continuing = (
            _continuing_utterances(corpus) if continuous else set() for corpus in self.corpora
        )
        decode_dev = cache(partial(dev_lattices.decide, make_second_pass(), continuing=dev_continuing))
        weights = _tune_weights(self.model.weights, lambda candidate: dev_lattices.wer(decode_dev(candidate)))
        texts = [decode_dev(weights)]

        second_pass = make_second_pass()  # a fresh one, so that the caches filled on dev do not flatter its time
        started = time.process_time()
        for lattices, continuing in zip(test_lattices, test_continuing, strict=True):
            texts.append(lattices.decide(second_pass, weights, continuing))
        cpu_s = time.process_time() - started
        return {
            "cpu_per_second": cpu_s / sum(corpus.seconds for corpus in self.corpora[1:]),
            "weights": asdict(weights),
            "texts": texts,
            "wer": [lattices.wer(hypotheses) for lattices, hypotheses in zip(self.lattices, texts, strict=True)],
        }


def _tune_weights(start: Weights, dev_wer: Callable[[Weights], float]) -> Weights:
    """Return the best weights near `start`, choosing first the language weight and then the word weight."""
    best = min((replace(start, language=start.language + offset) for offset in _LANGUAGE_WEIGHT_OFFSETS), key=dev_wer)
    return min((replace(best, word=best.word + offset) for offset in _WORD_WEIGHT_OFFSETS), key=dev_wer)


def _continuing_utterances(corpus: SpeechCorpus) -> set[str]:
    """Return the ids of the utterances that lie in the same folder as the one before them."""
    audio = corpus.audio
    return {name for previous, name in pairwise(audio) if audio[previous].parent == audio[name].parent}
