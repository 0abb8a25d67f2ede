"""Measures the individual-word models by WER, as second passes over the same lattices of English speech."""

from collections.abc import Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

from relisten.building.build import build
from relisten.common.streams import digest_of
from relisten.corpora.speech_corpus import SpeechCorpus
from relisten.decoder.model.folder import MANIFEST, ModelFolder
from relisten.decoder.second_pass.rescoring import SecondPass
from relisten.evaluation.scoring import wer
from relisten.lexicon.stop_words import bundled_stop_words
from relisten.lm.formats.rlm import open_rlm
from relisten.lm.formats.rwi import open_rwi
from relisten.lm.individual.combined import CombinedModel
from relisten.lm.individual.evidence import WordModels
from relisten.lm.individual.file_names import INDEX
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.paper_model import PaperModel
from relisten.lm.individual.parameters import COMBINED, Parameters, with_defaults
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.table.hashed import HashedTable
from relisten.recipes.harness.individual_word_models import (
    A_POSTERIORI_MODELS,
    LONG_ORDER,
    NO_TRIGGERS,
    SHORT_ORDER,
    global_model_parameters,
)
from relisten.recipes.harness.resuming import run_once
from relisten.recipes.harness.second_passes import RescoringTrial, SecondPassFactory

# The only system that forgets its trigger words between utterances.
_UTTERANCES_ALONE = "combined, each utterance alone"
# These are compared with the paper's baseline, a Katz trigram. The others are compared with our 5-gram.
_PAPER_SYSTEMS = ("katz", NO_TRIGGERS, *A_POSTERIORI_MODELS)


def measure_speech(
    corpora: Mapping[str, SpeechCorpus], work: Path, *, tuned_models: dict[str, Any], jobs: int
) -> dict[str, Any]:
    """Return each second pass's WER on dev and test pooled, with its difference from its baseline.

    `work` holds the tokenised training text. `tuned_models` is the `models` entry of `measure_text`'s result.
    """
    text = work / "text/train.txt"
    folder = work / "model"
    run_once(folder, digest_of([text]), lambda: build(text, folder, base="none", second_pass="individual").words)
    trial = RescoringTrial.decode(folder, corpora, work, jobs=jobs)
    inputs = [digest_of([folder / MANIFEST, text]), tuned_models]
    systems = {}
    for number, (name, make_second_pass) in enumerate(_second_passes(trial.model, tuned_models).items()):
        step = work / f"system-{number}"
        systems[name] = trial.evaluate(make_second_pass, step, inputs, continuous=name != _UTTERANCES_ALONE)

    references = _pool_texts([corpus.texts for corpus in corpora.values()])
    rows = {}
    for name, system in systems.items():
        baseline = "katz" if name in _PAPER_SYSTEMS else "5-gram"
        score = wer(references, _pool_texts(system["texts"]), against=_pool_texts(systems[baseline]["texts"]))
        rows[name] = score.headline() | {
            "baseline": baseline,
            "parts": system["wer"],
            "weights": system["weights"],
            "cpu_per_second": system["cpu_per_second"],
        }
    return {"words": sum(lattices.reference_words for lattices in trial.lattices), "systems": rows}


def _second_passes(model: ModelFolder, tuned_models: dict[str, Any]) -> dict[str, SecondPassFactory]:
    """Return the systems by name. Each starts with no word model cached, so that its time counts making them."""
    five_gram = open_rlm(model.second_pass)
    index = open_rwi(model.folder / INDEX)

    @cache
    def katz_trigram() -> HashedTable:
        return HashedTable.from_model(Smoothing("good-turing")(count_ngrams(index.corpus(), SHORT_ORDER)))

    @cache
    def index_with_full_stop_list() -> TextIndex:
        return TextIndex.of(index.corpus(), bundled_stop_words("en"))

    def combined_pass(posteriors: bool) -> SecondPass:
        parameters = with_defaults(COMBINED, posteriors=posteriors)
        return SecondPass(five_gram, CombinedModel(WordModels(index), parameters, five_gram))

    def paper_pass(parameters: Parameters) -> SecondPass:
        return SecondPass(katz_trigram(), PaperModel(WordModels(index_with_full_stop_list()), parameters))

    second_passes: dict[str, SecondPassFactory] = {
        "5-gram": partial(SecondPass, five_gram),
        "combined": partial(combined_pass, posteriors=False),
        "combined, cues by posterior": partial(combined_pass, posteriors=True),
        _UTTERANCES_ALONE: partial(combined_pass, posteriors=False),
        "katz": lambda: SecondPass(katz_trigram()),
        NO_TRIGGERS: partial(paper_pass, global_model_parameters(LONG_ORDER)),
    }
    for name in A_POSTERIORI_MODELS:
        tuned = Parameters(**tuned_models[name][str(LONG_ORDER)]["parameters"])
        second_passes[name] = partial(paper_pass, tuned)
    return second_passes


def _pool_texts(corpora: Sequence[dict[str, str]]) -> dict[str, str]:
    """Merge the texts of several corpora, numbering the utterance ids so that they stay distinct."""
    return {f"{name}.{number}": text for number, texts in enumerate(corpora) for name, text in texts.items()}
