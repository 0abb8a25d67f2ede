"""Measures the word trigrams by syllable errors, as second passes over the same lattices of Vietnamese speech."""

from pathlib import Path
from typing import Any

from relisten.building.build import build
from relisten.common.streams import digest_of
from relisten.common.text import PathLike, files_under
from relisten.corpora.speech_corpus import SpeechCorpus
from relisten.decoder.second_pass.rescoring import SecondPass
from relisten.recipes.harness.resuming import run_once
from relisten.recipes.harness.second_passes import RescoringTrial
from relisten.recipes.multiple_segmentation.trigrams import ORDER, TrigramSetup, WordTrigrams


class SpeechComparison:
    """Collects the error rates of word trigrams, and compares them with a recogniser of syllables.

    Making one builds a model of words and a model of syllables in `folder`, and runs pass 1 with each.
    """

    def __init__(
        self,
        corpora: dict[str, SpeechCorpus],
        folder: Path,
        *,
        text: Path,
        word_file: Path,
        text_digest: str,
        acoustic: PathLike,
        jobs: int,
    ) -> None:
        self._folder = folder
        self._inputs = [text_digest, digest_of(files_under(Path(acoustic)))]
        self._systems: dict[str, dict[str, Any]] = {}

        def build_and_decode(work: Path, words: Path | None) -> RescoringTrial:
            model = work / "model"

            def build_model() -> int:
                return build(text, model, language="vi", order=ORDER, acoustic=acoustic, words=words, guess=False).words

            run_once(model, self._inputs, build_model)
            return RescoringTrial.decode(model, corpora, work, jobs=jobs)

        self._word_trial = build_and_decode(folder / "words", words=word_file)
        self._syllable_trial = build_and_decode(folder / "syllables", words=None)

    def add(self, trigrams: WordTrigrams, setup: TrigramSetup, step: Path) -> None:
        """Rescore the word lattices with one trigram, as the resumable step `step`."""

        def make_second_pass() -> SecondPass:
            return SecondPass(trigrams.estimate(setup).lm, language="vi")

        self._systems[setup.name] = self._word_trial.evaluate(make_second_pass, step, self._inputs)

    def compare(self) -> dict[str, Any]:
        """Score the trigrams and the recogniser of syllables against the first trigram that was added."""
        syllables = self._syllable_trial.evaluate_own_second_pass(self._folder / "syllables/speech", self._inputs)
        return self._word_trial.compare(self._systems | {"syllables": syllables})
