"""The individual-word experiment on English speech: every model rescores the same lattices."""

import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from relisten.common.streams import digest_of
from relisten.decoder.building import build
from relisten.decoder.model_folder import MANIFEST, ModelFolder
from relisten.decoder.presets import settings_for
from relisten.decoder.second_pass import SecondPass
from relisten.decoder.weights import Weights
from relisten.lexicon.stop_words import bundled_stop_words
from relisten.lm.counting import count_ngrams
from relisten.lm.formats.rlm import open_rlm
from relisten.lm.formats.rwi import open_rwi
from relisten.lm.hashed import HashedTable
from relisten.lm.individual.combined import Combined
from relisten.lm.individual.evidence import WordModels
from relisten.lm.individual.file_names import INDEX
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.paper_model import PaperModel
from relisten.lm.individual.parameters import COMBINED, FORMS, Parameters, with_defaults
from relisten.lm.smoothing.methods import Smoothing
from relisten.recipes.individual_text import LONG, SHORT
from relisten.recipes.resuming import once
from relisten.recipes.saved_lattices import SavedLattices
from relisten.recipes.scoring import wer
from relisten.recipes.speech_corpus import SpeechCorpus
from relisten.recipes.timed_decoding import System, decode_each

_LANGUAGE_WEIGHTS, _WORD_WEIGHTS = (9.5, 8.5, 10.5), (-10.0, -5.0, -15.0)
_ALONE, _NO_CUES = "combined, each utterance alone", "9-gram without cues"
_POSTERIOR = [name for name, form in FORMS.items() if form.posterior]


def on_speech(corpora: Sequence[SpeechCorpus], work: Path, tuned: dict[str, Any], jobs: int) -> dict[str, Any]:
    """`corpora` are dev and test. `tuned` has the paper's models' parameters, and `work` the training text."""
    text, folder = work / "text/train.txt", work / "model"
    once(folder, digest_of([text]), lambda: build(text, folder, base="none", second_pass="individual").words)
    system = System(str(folder), settings_for("balanced", rescored=True), keep_lattices=True)
    decodings = decode_each(
        [(system, one, work / name) for one, name in zip(corpora, ("dev", "test"), strict=True)], jobs
    )
    lattices = [SavedLattices(done.lattices, one.texts, "en") for done, one in zip(decodings, corpora, strict=True)]
    inputs = [
        digest_of([folder / MANIFEST, text]),
        [one.texts for one in corpora],
        [one.texts for one in decodings],
        tuned,
    ]
    heard = {}
    for number, (name, make) in enumerate(_second_passes(ModelFolder.open(folder), tuned).items()):
        (step := work / f"system-{number}").mkdir(exist_ok=True)
        heard[name] = once(step, inputs, partial(_tuned_and_heard, make, corpora, lattices, name != _ALONE))
    said, rows = _pooled([one.texts for one in corpora]), {}
    for name, own in heard.items():
        baseline = "katz" if name in ("katz", _NO_CUES, *_POSTERIOR) else "5-gram"
        score = wer(said, _pooled(own["texts"]), against=_pooled(heard[baseline]["texts"])).as_json()
        rows[name] = {key: score[key] for key in ("wer", "interval", "against")} | {
            "baseline": baseline,
            "parts": [one.wer(texts) for one, texts in zip(lattices, own["texts"], strict=True)],
            "weights": own["weights"],
            "cpu_per_second": own["cpu_seconds"] / corpora[1].seconds,
        }
    return {"words": sum(one.words for one in lattices), "systems": rows}


def _second_passes(model: ModelFolder, tuned: dict[str, Any]) -> dict[str, Callable[[], SecondPass]]:
    """Each starts with no word model at hand, so that its time counts making them."""
    table, index = open_rlm(model.second_pass), open_rwi(model.folder / INDEX)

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
        _NO_CUES: partial(paper, Parameters("linear", order=LONG, cache=1)),
        **{name: partial(paper, Parameters(**tuned[name][str(LONG)]["parameters"])) for name in _POSTERIOR},
    }


def _tuned_and_heard(
    make: Callable[[], SecondPass], corpora: Sequence[SpeechCorpus], lattices: Sequence[SavedLattices], continuous: bool
) -> dict[str, Any]:
    """Every system gets the same search of its weights on dev."""
    dev, test = (_continuing(one) if continuous else set() for one in corpora)
    on_dev = cache(partial(lattices[0].decided, make(), continuing=dev))
    weights = Weights()
    weights = min(
        (replace(weights, language=one) for one in _LANGUAGE_WEIGHTS), key=lambda w: lattices[0].wer(on_dev(w))
    )
    weights = min((replace(weights, word=one) for one in _WORD_WEIGHTS), key=lambda w: lattices[0].wer(on_dev(w)))
    second_pass, started = make(), time.process_time()
    texts = lattices[1].decided(second_pass, weights, test)
    return {"cpu_seconds": time.process_time() - started, "weights": asdict(weights), "texts": [on_dev(weights), texts]}


def _continuing(corpus: SpeechCorpus) -> set[str]:
    return {name for before, name in pairwise(corpus.audio) if corpus.audio[before].parent == corpus.audio[name].parent}


def _pooled(parts: Sequence[dict[str, str]]) -> dict[str, str]:
    return {f"{name}.{number}": text for number, part in enumerate(parts) for name, text in part.items()}
