"""The English experiment: what a model built from text gains over stock PocketSphinx, and at what cost.

On dev it compares first-pass settings and searches a grid of rescoring weights. On test it measures the presets as
users run them, the four kinds of first-pass LM, and the second pass alone.
"""

import time
from dataclasses import asdict, replace
from itertools import product
from pathlib import Path
from typing import Any

from relisten.building.build import build
from relisten.building.first_pass_grammars import GRAMMARS
from relisten.common.progress import log
from relisten.common.streams import digest_of
from relisten.common.text import PathLike
from relisten.corpora.speech_corpus import SpeechCorpus
from relisten.decoder.batch.local import check_jobs
from relisten.decoder.first_pass.sphinx.decoder import SphinxDecoder
from relisten.decoder.first_pass.sphinx.presets import Settings, settings_for
from relisten.decoder.lattice.weights import SPHINX_WEIGHTS, Weights
from relisten.decoder.model.folder import ModelFolder
from relisten.decoder.options import PRESETS
from relisten.evaluation.scoring import wer
from relisten.lexicon.normalise import spoken_words
from relisten.lm.formats.rlm import open_rlm
from relisten.lm.ngram.corpus import RESERVED, UNKNOWN
from relisten.lm.table.hashed import HashedTable
from relisten.recipes.harness.english_data import EnglishData, find_english_data
from relisten.recipes.harness.resuming import run_once
from relisten.recipes.harness.saved_lattices import SavedLattices
from relisten.recipes.harness.systems import System
from relisten.recipes.harness.timed_decoding import Decoding, decode_with_each

# PocketSphinx's defaults and its usual ways to save time, for comparison with the presets.
_PLAIN_SETTINGS: dict[str, Settings] = {
    "trigram": {},
    "trigram-3000": {"fwdflat": False, "maxhmmpf": 3000},
    "trigram-1500": {"fwdflat": False, "maxhmmpf": 1500, "maxwpf": 12, "topn": 2, "lw": 8},
}
# The grid of rescoring weights that is scored on dev.
_LANGUAGE_WEIGHTS = (7.5, 8.5, 9.5, 10.5, 11.5, 12.5)
_WORD_WEIGHTS = (0.0, -5.0, -10.0, -15.0)
# A far wider lattice expansion than the default, to show what pruning loses.
_WIDE_BEAM = 400.0
_WIDE_MAX_PATHS = 10_000


def run(data: PathLike, output: PathLike, *, jobs: int = 2) -> dict[str, Any]:
    """Build the models, decode dev and test with them, and return the scores.

    `data` holds `text/`, `speech/dev/` and `speech/test/`. A rerun skips the builds and decodings that are done.
    """
    check_jobs(jobs)
    folder = Path(output)
    english = find_english_data(Path(data), folder)
    model = _build_model(english, folder / "model", order=5, first_pass="trigram")
    # These are needed only for their first passes, and one of them for its second-pass trigram.
    other_models = {
        name: _build_model(english, folder / f"{name}-model", order=3, first_pass=name)
        for name in GRAMMARS
        if name != "trigram"
    }
    five_gram = open_rlm(model.second_pass)
    trigram = open_rlm(other_models["bigram"].second_pass)
    dev = _measure_dev(english.dev, model, five_gram=five_gram, trigram=trigram, folder=folder / "dev", jobs=jobs)
    test = _measure_test(english.test, other_models | {"trigram": model}, five_gram, folder=folder / "test", jobs=jobs)
    return {
        "jobs": jobs,
        "sources": english.sources,
        "vocabulary": len(five_gram.words) - len(RESERVED),
        "weights": asdict(model.weights),
        "dev": _describe_corpus(english.dev, five_gram) | dev,
        "test": _describe_corpus(english.test, five_gram) | test,
    }


def _build_model(data: EnglishData, folder: Path, *, order: int, first_pass: str) -> ModelFolder:
    """Build a model from the text alone, as a resumable step."""

    def work() -> int:
        return build(data.text_folder, folder, base="none", order=order, first_pass=first_pass).words

    run_once(folder, [digest_of(data.text), order, first_pass, asdict(Weights())], work)
    return ModelFolder.open(folder)


def _describe_corpus(corpus: SpeechCorpus, lm: HashedTable) -> dict[str, Any]:
    ids = lm.word_ids([word for text in corpus.texts.values() for word in spoken_words(text, "en")])
    oov_rate = int((ids == UNKNOWN).sum()) / max(len(ids), 1)
    return {"utterances": len(corpus.texts), "seconds": corpus.seconds, "words": len(ids), "oov_rate": oov_rate}


def _measure_dev(
    corpus: SpeechCorpus, model: ModelFolder, *, five_gram: HashedTable, trigram: HashedTable, folder: Path, jobs: int
) -> dict[str, Any]:
    """Score each first-pass setting before and after rescoring, and the grid of weights under the default preset."""
    all_settings = _PLAIN_SETTINGS | {preset: settings_for(preset, rescored=True) for preset in PRESETS}
    systems = {"stock": System(None, {}, keep_lattices=True)}
    for name, settings in all_settings.items():
        systems[name] = System(str(model.folder), settings, keep_lattices=True)
    decodings = decode_with_each(systems, corpus, folder, jobs)
    log.info("rescoring the dev lattices")
    rows = {}
    weight_grid = []
    for name, decoding in decodings.items():
        lattices = SavedLattices(decoding.lattices, corpus.texts, "en")
        rows[name] = {
            "settings": systems[name].settings,
            "cpu_seconds": decoding.cpu_seconds,
            "first_pass_wer": lattices.wer(decoding.texts),
            "trigram_wer": lattices.wer(lattices.rescore(trigram, SPHINX_WEIGHTS, best_path=True)),
            "best_path_wer": lattices.wer(lattices.rescore(five_gram, model.weights, best_path=True)),
            "wer": lattices.wer(lattices.rescore(five_gram, model.weights)),
            "oracle_wer": lattices.oracle_wer(),
            "arcs_per_word": lattices.arcs_per_word(),
        }
        if name == "balanced":
            weight_grid = _score_weight_grid(lattices, five_gram, model.weights)
    return {"systems": rows, "weight_grid": weight_grid}


def _score_weight_grid(lattices: SavedLattices, lm: HashedTable, defaults: Weights) -> list[dict[str, Any]]:
    points = []
    for language_weight, word_weight in product(_LANGUAGE_WEIGHTS, _WORD_WEIGHTS):
        weights = replace(defaults, language=language_weight, word=word_weight)
        points.append({**asdict(weights), "wer": lattices.wer(lattices.rescore(lm, weights))})
    return points


def _measure_test(
    corpus: SpeechCorpus, models: dict[str, ModelFolder], five_gram: HashedTable, *, folder: Path, jobs: int
) -> dict[str, Any]:
    """Score the presets against stock PocketSphinx, the second pass alone, and each kind of first-pass LM.

    `models` are keyed by their first-pass LM. The trigram's is the main model, whose second pass is `five_gram`.
    """
    decodings = decode_with_each(_test_systems(models), corpus, folder, jobs)
    rows = {}
    for name in ("stock", "no-model", *PRESETS):
        score = wer(corpus.texts, decodings[name].texts, against=decodings["stock"].texts)
        rows[name] = score.headline() | {"cpu_seconds": decodings[name].cpu_seconds}
    second_pass, baseline = _measure_second_pass(models["trigram"], decodings["trigram"], corpus, five_gram)
    grammars = {
        name: _measure_first_pass(model, decodings[name], corpus, five_gram=five_gram, baseline=baseline)
        for name, model in models.items()
    }
    return {"systems": rows, "second_pass": second_pass, "grammars": grammars}


def _test_systems(models: dict[str, ModelFolder]) -> dict[str, System]:
    main_model = str(models["trigram"].folder)
    balanced = settings_for("balanced", rescored=True)
    # The last job ends with the machine to itself. It is the slowest, so that flatters none of the fast ones.
    return {
        "stock": System(None),
        "fast": System(main_model, preset="fast"),
        "balanced": System(main_model, preset="balanced"),
        "no-model": System(None, preset="balanced"),
        **{name: System(str(model.folder), balanced, keep_lattices=True) for name, model in models.items()},
        "accurate": System(main_model, preset="accurate"),
    }


def _measure_second_pass(
    model: ModelFolder, decoding: Decoding, corpus: SpeechCorpus, five_gram: HashedTable
) -> tuple[dict[str, Any], dict[str, str]]:
    """Time the second pass and compare it with a much wider search. Returns the figures and its hypotheses."""
    started = time.process_time()
    lattices = SavedLattices(decoding.lattices, corpus.texts, "en")
    texts = lattices.rescore(open_rlm(model.second_pass), model.weights)  # opened afresh, so that loading is timed
    cpu_seconds = time.process_time() - started
    wide_texts = lattices.rescore(five_gram, model.weights, _WIDE_BEAM, _WIDE_MAX_PATHS)
    figures = {
        "cpu_seconds": cpu_seconds,
        "wer": lattices.wer(texts),
        "wide_search_wer": lattices.wer(wide_texts),
        "utterances_changed": sum(texts[name] != wide_texts[name] for name in texts),
    }
    return figures, texts


def _measure_first_pass(
    model: ModelFolder, decoding: Decoding, corpus: SpeechCorpus, *, five_gram: HashedTable, baseline: dict[str, str]
) -> dict[str, Any]:
    """Return the size, speed and errors of one first-pass LM, and its errors after rescoring against `baseline`."""
    lattices = SavedLattices(decoding.lattices, corpus.texts, "en")
    score = wer(corpus.texts, lattices.rescore(five_gram, model.weights), against=baseline)
    started = time.perf_counter()
    SphinxDecoder(ModelFolder.open(model.folder), {})
    load_seconds = time.perf_counter() - started
    return {
        "load_seconds": load_seconds,
        "bytes": model.first_pass.stat().st_size,
        "cpu_seconds": decoding.cpu_seconds,
        "first_pass_wer": lattices.wer(decoding.texts),
        "oracle_wer": lattices.oracle_wer(),
        **score.headline(),
    }
