"""The adaptation experiment: what a little text, a list of hotwords and the speaker's own voice each gain.

It also measures how good the word confidences and the G2P pronunciations are.
"""

import json
from collections.abc import Collection
from pathlib import Path
from typing import Any

from relisten.acoustic.sphinx import stock
from relisten.common.atomic import write_text
from relisten.common.streams import digest_of
from relisten.common.text import PathLike
from relisten.decoder.batch.local import check_jobs
from relisten.decoder.model.folder import MANIFEST, STOCK
from relisten.decoder.model.pronouncing import bundled_dictionary
from relisten.evaluation.scoring import wer
from relisten.lexicon.normalise import read_tokenised, spoken_words
from relisten.lm.formats.tables import read_model
from relisten.recipes.adaptation.confidence_quality import confidence_quality
from relisten.recipes.adaptation.guess_quality import guess_quality
from relisten.recipes.adaptation.hotword_trial import choose_targets_and_decoys, count_hits
from relisten.recipes.harness.corpus_files import files_at
from relisten.recipes.harness.english_data import AdaptationData, find_adaptation_data
from relisten.recipes.harness.resuming import run_once
from relisten.recipes.harness.systems import System
from relisten.recipes.harness.timed_commands import PYTHON_MODULE, run_timed
from relisten.recipes.harness.timed_decoding import decode_with_each

# Smaller amounts of the related text are made by keeping one sentence in so many.
_SENTENCE_STRIDES = (16, 4)
_PRESET = "balanced"
# What each system is compared with. Those not listed are compared with "unadapted".
_BASELINES = {
    "unadapted": "stock",
    "both": "large",
    "hotwords": "related",
    "continuous": "related",
    "both-continuous": "both",
}


def run(data: PathLike, output: PathLike, *, jobs: int = 2) -> dict[str, Any]:
    """Build the adapted models, decode the test speech with each system, and return the scores.

    `data` holds `speech/test/` and `text/test-related.txt`. A rerun skips the builds and decodings that are done.
    """
    check_jobs(jobs)
    folder = Path(output)
    english = find_adaptation_data(Path(data), folder)
    builds = _build_models(english, folder / "models")
    speech = english.test
    reference_words = {word for text in speech.texts.values() for word in spoken_words(text, "en")}
    targets, decoys = choose_targets_and_decoys(reference_words, read_model(stock.LANGUAGE_MODEL), bundled_dictionary())
    systems = _systems(folder / "models", model_names=builds, hotwords=sorted(targets + decoys))
    decodings = decode_with_each(systems, speech, folder / "test", jobs)
    rows = {}
    for name, decoding in decodings.items():
        baseline = _BASELINES.get(name, "unadapted")
        score = wer(speech.texts, decoding.texts, against=decodings[baseline].texts)
        rows[name] = score.headline() | {
            "baseline": baseline,
            "cpu_seconds": decoding.cpu_seconds,
            "hotwords": count_hits(score.alignments.values(), targets, decoys),
            "confidence": confidence_quality(speech.texts, decoding.texts, decoding.confidences, "en"),
        }
    return {
        "jobs": jobs,
        "sources": english.sources,
        "test": {"utterances": len(speech.texts), "seconds": speech.seconds},
        "hotwords": {"targets": targets, "decoys": decoys},
        "builds": builds,
        "systems": rows,
        "guesses": guess_quality(bundled_dictionary()),
    }


def _systems(models: Path, *, model_names: Collection[str], hotwords: list[str]) -> dict[str, System]:
    """Return the two baselines, a system for each model, and those that add hotwords or speaker adaptation."""
    related = str(models / "related")
    systems = {
        "stock": System(None),
        "unadapted": System(None, preset=_PRESET, lm=str(stock.LANGUAGE_MODEL)),
        **{name: System(str(models / name), preset=_PRESET) for name in model_names},
        "hotwords": System(related, preset=_PRESET, hotwords=hotwords),
        "continuous": System(related, preset=_PRESET, continuous=True),
    }
    if "both" in model_names:
        systems["both-continuous"] = System(str(models / "both"), preset=_PRESET, continuous=True)
    return systems


def _build_models(data: AdaptationData, folder: Path) -> dict[str, dict[str, float]]:
    """Build a model from each text, and return the figures of each build by the name of its folder.

    The smallest goes first, and so bears the cost of any numba compilation.
    """
    builds = {}
    sentences = [line for text in read_tokenised([data.related], "en") for line in text.split("\n") if line]
    for stride in _SENTENCE_STRIDES:
        name = f"related-{stride}"
        sample = folder / f"{name}.txt"
        write_text(sample, "\n".join(sentences[::stride]))
        builds[name] = _build_model(sample, folder / name)
    builds["related"] = _build_model(data.related, folder / "related")
    if data.unrelated:
        builds["unrelated"] = _build_model(data.unrelated, folder / "unrelated")
    if data.large:
        builds["large"] = _build_model(data.large, folder / "large")
        builds["both"] = _build_model(data.related, folder / "both", base=folder / "large")
    return builds


def _build_model(text: Path, model: Path, base: Path | None = None) -> dict[str, float]:
    """Build a model in a process of its own, so that the time is what a user waits. The default base is stock."""

    def work() -> object:
        child = run_timed(*PYTHON_MODULE, "relisten.recipes.adaptation.timed_build", text, model, base or STOCK)
        return {**json.loads(child.output), "seconds": child.seconds, "peak_bytes": child.peak_bytes}

    files = files_at(text)
    if base:
        files.append(base / MANIFEST)
    figures: dict[str, float] = run_once(model, digest_of(files), work)
    return figures
