"""The English experiment: what a model built from text gains over stock PocketSphinx, and at what cost."""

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
from relisten.decoder.first_pass.sphinx.presets import PRESETS, Settings, settings_for
from relisten.decoder.lattice.weights import SPHINX_WEIGHTS, Weights
from relisten.decoder.model.folder import ModelFolder
from relisten.evaluation.scoring import wer
from relisten.lexicon.normalise import spoken_words
from relisten.lm.formats.rlm import open_rlm
from relisten.lm.ngram.corpus import RESERVED, UNKNOWN
from relisten.lm.table.hashed import HashedTable
from relisten.recipes.harness.english_data import EnglishData, find_english_data
from relisten.recipes.harness.resuming import once
from relisten.recipes.harness.timed_decoding import Decoding, decode_all
from relisten.tuning.saved_lattices import SavedLattices
from relisten.tuning.systems import System

# PocketSphinx's usual ways to save time, for comparison with the presets.
_PLAIN_SETTINGS: dict[str, Settings] = {
    "trigram": {},
    "trigram-3000": {"fwdflat": False, "maxhmmpf": 3000},
    "trigram-1500": {"fwdflat": False, "maxhmmpf": 1500, "maxwpf": 12, "topn": 2, "lw": 8},
}
_LANGUAGE_WEIGHTS = (7.5, 8.5, 9.5, 10.5, 11.5, 12.5)
_WORD_WEIGHTS = (0.0, -5.0, -10.0, -15.0)
_WIDE_SEARCH = (400.0, 10_000)


def run(data: PathLike, output: PathLike, *, jobs: int = 2) -> dict[str, Any]:
    """Build, decode and score.

    `data` holds `text/`, `speech/dev/` and `speech/test/`. A rerun skips the builds and decodings that are done.
    """
    check_jobs(jobs)
    folder = Path(output)
    found = find_english_data(Path(data), folder)
    model = _build(found, folder / "model", 5)
    # These serve for their first passes, and any one of them for its trigram table.
    others = {name: _build(found, folder / f"{name}-model", 3, name) for name in GRAMMARS if name != "trigram"}
    table = open_rlm(model.second_pass)
    dev = _on_dev(found.dev, model, table, open_rlm(others["bigram"].second_pass), folder, jobs)
    return {
        "jobs": jobs,
        "sources": found.sources,
        "vocabulary": len(table.words) - len(RESERVED),
        "weights": asdict(model.weights),
        "dev": _describe(found.dev, table) | dev,
        "test": _describe(found.test, table) | _on_test(found.test, others | {"trigram": model}, table, folder, jobs),
    }


def _build(data: EnglishData, folder: Path, order: int, first_pass: str = "trigram") -> ModelFolder:
    inputs = [digest_of(data.text), order, first_pass, asdict(Weights())]
    once(folder, inputs, lambda: build(data.text_folder, folder, base="none", order=order, first_pass=first_pass).words)
    return ModelFolder.open(folder)


def _describe(corpus: SpeechCorpus, table: HashedTable) -> dict[str, Any]:
    ids = table.word_ids([word for text in corpus.texts.values() for word in spoken_words(text, "en")])
    oov_rate = int((ids == UNKNOWN).sum()) / max(len(ids), 1)
    return {"utterances": len(corpus.texts), "seconds": corpus.seconds, "words": len(ids), "oov_rate": oov_rate}


def _on_dev(
    corpus: SpeechCorpus, model: ModelFolder, table: HashedTable, trigram: HashedTable, folder: Path, jobs: int
) -> dict[str, Any]:
    """Each first pass and what pass 2 makes of its lattices; then the weights, on those of the default preset."""
    settings = _PLAIN_SETTINGS | {preset: settings_for(preset, rescored=True) for preset in PRESETS}
    systems = {"stock": System(None, {}, keep_lattices=True)}
    systems |= {name: System(str(model.folder), chosen, keep_lattices=True) for name, chosen in settings.items()}
    decodings = decode_all(systems, corpus, folder / "dev", jobs)
    log.info("rescoring the dev lattices")
    rows = {}
    grid = []
    for name, decoding in decodings.items():
        lattices = SavedLattices(decoding.lattices, corpus.texts, "en")
        rows[name] = {
            "settings": systems[name].settings,
            "cpu_seconds": decoding.cpu_seconds,
            "first_pass_wer": lattices.wer(decoding.texts),
            "trigram_wer": lattices.wer(lattices.rescored(trigram, SPHINX_WEIGHTS, best_path=True)),
            "best_path_wer": lattices.wer(lattices.rescored(table, model.weights, best_path=True)),
            "wer": lattices.wer(lattices.rescored(table, model.weights)),
            "oracle_wer": lattices.oracle_wer(),
            "arcs_per_word": lattices.arcs_per_word(),
        }
        if name == "balanced":
            for language, word in product(_LANGUAGE_WEIGHTS, _WORD_WEIGHTS):
                weights = replace(model.weights, language=language, word=word)
                grid.append({**asdict(weights), "wer": lattices.wer(lattices.rescored(table, weights))})
    return {"systems": rows, "weight_grid": grid}


def _on_test(
    corpus: SpeechCorpus, models: dict[str, ModelFolder], table: HashedTable, folder: Path, jobs: int
) -> dict[str, Any]:
    """The recogniser as users run it, beside stock; each model for pass 1; then pass 2 alone."""
    model = models["trigram"]
    balanced = settings_for("balanced", rescored=True)
    path = str(model.folder)
    # The last job ends with the machine to itself. It is the slowest, so that flatters none of the fast ones.
    systems = {
        "stock": System(None),
        "fast": System(path, preset="fast"),
        "balanced": System(path, preset="balanced"),
        "no-model": System(None, preset="balanced"),
        **{name: System(str(one.folder), balanced, keep_lattices=True) for name, one in models.items()},
        "accurate": System(path, preset="accurate"),
    }
    decodings = decode_all(systems, corpus, folder / "test", jobs)
    rows = {}
    for name in ("stock", "no-model", *PRESETS):
        rows[name] = wer(corpus.texts, decodings[name].texts, against=decodings["stock"].texts).headline()
        rows[name]["cpu_seconds"] = decodings[name].cpu_seconds
    started = time.process_time()
    lattices = SavedLattices(decodings["trigram"].lattices, corpus.texts, "en")
    texts = lattices.rescored(open_rlm(model.second_pass), model.weights)
    cpu_seconds = time.process_time() - started
    wide = lattices.rescored(table, model.weights, *_WIDE_SEARCH)
    second_pass = {
        "cpu_seconds": cpu_seconds,
        "wer": lattices.wer(texts),
        "wide_search_wer": lattices.wer(wide),
        "utterances_changed": sum(texts[name] != wide[name] for name in texts),
    }
    grammars = {name: _grammar(one, decodings[name], corpus, table, texts) for name, one in models.items()}
    return {"systems": rows, "second_pass": second_pass, "grammars": grammars}


def _grammar(
    model: ModelFolder, decoding: Decoding, corpus: SpeechCorpus, table: HashedTable, baseline: dict[str, str]
) -> dict[str, Any]:
    lattices = SavedLattices(decoding.lattices, corpus.texts, "en")
    score = wer(corpus.texts, lattices.rescored(table, model.weights), against=baseline)
    started = time.perf_counter()
    SphinxDecoder(ModelFolder.open(model.folder), {})
    return {
        "load_seconds": time.perf_counter() - started,
        "bytes": model.first_pass.stat().st_size,
        "cpu_seconds": decoding.cpu_seconds,
        "first_pass_wer": lattices.wer(decoding.texts),
        "oracle_wer": lattices.oracle_wer(),
        **score.headline(),
    }
