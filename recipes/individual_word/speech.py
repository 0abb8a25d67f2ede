"""The individual-word experiment on English speech: every model rescores the same lattices."""

from collections.abc import Callable, Sequence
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
from relisten.lm.individual.combined import Combined
from relisten.lm.individual.evidence import WordModels
from relisten.lm.individual.file_names import INDEX
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.paper_model import PaperModel
from relisten.lm.individual.parameters import COMBINED, FORMS, Parameters, with_defaults
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.table.hashed import HashedTable
from relisten.recipes.harness.resuming import once
from relisten.recipes.harness.second_passes import Trial
from relisten.recipes.individual_word.text import LONG, SHORT

_ALONE = "combined, each utterance alone"
NO_CUES = "9-gram without cues"
POSTERIOR = [name for name, form in FORMS.items() if form.posterior]


def on_speech(corpora: Sequence[SpeechCorpus], work: Path, tuned: dict[str, Any], jobs: int) -> dict[str, Any]:
    """`corpora` are dev and test. `tuned` has the paper's models' parameters, and `work` the training text."""
    text = work / "text/train.txt"
    folder = work / "model"
    once(folder, digest_of([text]), lambda: build(text, folder, base="none", second_pass="individual").words)
    trial = Trial.decoded(folder, dict(zip(("dev", "test"), corpora, strict=True)), work, jobs)
    inputs = [digest_of([folder / MANIFEST, text]), tuned]
    heard = {}
    for number, (name, make) in enumerate(_second_passes(trial.model, tuned).items()):
        heard[name] = trial.heard_once(make, work / f"system-{number}", inputs, name != _ALONE)
    said = _pooled([one.texts for one in corpora])
    rows = {}
    for name, own in heard.items():
        baseline = "katz" if name in ("katz", NO_CUES, *POSTERIOR) else "5-gram"
        score = wer(said, _pooled(own["texts"]), against=_pooled(heard[baseline]["texts"]))
        rows[name] = score.headline() | {
            "baseline": baseline,
            "parts": own["wer"],
            "weights": own["weights"],
            "cpu_per_second": own["cpu_per_second"],
        }
    return {"words": sum(one.words for one in trial.lattices), "systems": rows}


def _second_passes(model: ModelFolder, tuned: dict[str, Any]) -> dict[str, Callable[[], SecondPass]]:
    """Each starts with no word model at hand, so that its time counts making them."""
    table = open_rlm(model.second_pass)
    index = open_rwi(model.folder / INDEX)

    @cache
    def katz() -> HashedTable:
        return HashedTable.from_model(Smoothing("good-turing")(count_ngrams(index.corpus(), SHORT)))

    @cache
    def with_full_stop_list() -> TextIndex:
        return TextIndex.of(index.corpus(), bundled_stop_words("en"))

    def combined(posteriors: bool) -> SecondPass:
        return SecondPass(table, Combined(WordModels(index), with_defaults(COMBINED, posteriors=posteriors), table))

    def paper(parameters: Parameters) -> SecondPass:
        return SecondPass(katz(), PaperModel(WordModels(with_full_stop_list()), parameters))

    return {
        "5-gram": partial(SecondPass, table),
        "combined": partial(combined, False),
        "combined, cues by posterior": partial(combined, True),
        _ALONE: partial(combined, False),
        "katz": lambda: SecondPass(katz()),
        NO_CUES: partial(paper, Parameters("linear", order=LONG, cache=1)),
        **{name: partial(paper, Parameters(**tuned[name][str(LONG)]["parameters"])) for name in POSTERIOR},
    }


def _pooled(parts: Sequence[dict[str, str]]) -> dict[str, str]:
    return {f"{name}.{number}": text for number, part in enumerate(parts) for name, text in part.items()}
