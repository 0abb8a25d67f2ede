"""The adaptation experiment: what a little text, a list of hotwords and the speaker's own voice each gain."""

import json
import sys
from pathlib import Path
from typing import Any

from relisten.acoustic.sphinx import stock
from relisten.common.atomic import write_text
from relisten.common.streams import digest_of
from relisten.common.text import PathLike, files_under
from relisten.decoder.batch.local import check_jobs
from relisten.decoder.model.folder import MANIFEST, STOCK
from relisten.decoder.model.pronouncing import bundled_dictionary
from relisten.evaluation.scoring import wer
from relisten.lexicon.normalise import read_tokenised, spoken_words
from relisten.lm.formats.tables import read_model
from relisten.recipes.adaptation.confidence_quality import confidence_quality
from relisten.recipes.adaptation.guess_quality import guess_quality
from relisten.recipes.adaptation.hotword_trial import hits, targets_and_decoys
from relisten.recipes.harness.english_data import AdaptationData, find_adaptation_data
from relisten.recipes.harness.resuming import once
from relisten.recipes.harness.timed_commands import timed
from relisten.recipes.harness.timed_decoding import decode_all
from relisten.tuning.systems import System

# The smaller amounts of related text, as one sentence in so many.
_THINNINGS = (16, 4)
_PRESET = "balanced"
# Each system's baseline, where it is not the unadapted one.
_AGAINST = {
    "unadapted": "stock",
    "both": "large",
    "hotwords": "related",
    "continuous": "related",
    "both-continuous": "both",
}


def run(data: PathLike, output: PathLike, *, jobs: int = 2) -> dict[str, Any]:
    """Build, decode and score.

    `data` holds `speech/test/` and `text/test-related.txt`. A rerun skips the builds and decodings that are done.
    """
    check_jobs(jobs)
    folder = Path(output)
    found = find_adaptation_data(Path(data), folder)
    builds = _build_all(found, folder / "models")
    speech = found.test
    said = {word for text in speech.texts.values() for word in spoken_words(text, "en")}
    targets, decoys = targets_and_decoys(said, read_model(stock.LANGUAGE_MODEL), bundled_dictionary())
    related = str(folder / "models/related")
    systems = {
        "stock": System(None),
        "unadapted": System(None, preset=_PRESET, lm=str(stock.LANGUAGE_MODEL)),
        **{name: System(str(folder / "models" / name), preset=_PRESET) for name in builds},
        "hotwords": System(related, preset=_PRESET, hotwords=sorted(targets + decoys)),
        "continuous": System(related, preset=_PRESET, continuous=True),
    }
    if "both" in builds:
        systems["both-continuous"] = System(str(folder / "models/both"), preset=_PRESET, continuous=True)
    decodings = decode_all(systems, speech, folder / "test", jobs)
    rows = {}
    for name, decoding in decodings.items():
        baseline = _AGAINST.get(name, "unadapted")
        score = wer(speech.texts, decoding.texts, against=decodings[baseline].texts)
        rows[name] = score.headline() | {
            "baseline": baseline,
            "cpu_seconds": decoding.cpu_seconds,
            "hotwords": hits(score.alignments.values(), targets, decoys),
            "confidence": confidence_quality(speech.texts, decoding.texts, decoding.confidences, "en"),
        }
    return {
        "jobs": jobs,
        "sources": found.sources,
        "test": {"utterances": len(speech.texts), "seconds": speech.seconds},
        "hotwords": {"targets": targets, "decoys": decoys},
        "builds": builds,
        "systems": rows,
        "guesses": guess_quality(bundled_dictionary()),
    }


def _build_all(data: AdaptationData, folder: Path) -> dict[str, dict[str, float]]:
    """The smallest goes first, and so bears the cost of any compiling."""
    builds = {}
    sentences = [line for text in read_tokenised([data.related], "en") for line in text.split("\n") if line]
    for step in _THINNINGS:
        write_text(part := folder / f"related-{step}.txt", "\n".join(sentences[::step]))
        builds[part.stem] = _build(part, folder / part.stem)
    builds["related"] = _build(data.related, folder / "related")
    if data.unrelated:
        builds["unrelated"] = _build(data.unrelated, folder / "unrelated")
    if data.large:
        builds["large"] = _build(data.large, folder / "large")
        builds["both"] = _build(data.related, folder / "both", folder / "large")
    return builds


def _build(text: Path, model: Path, base: Path | None = None) -> dict[str, float]:
    """In a process of its own, so that the time is what a user waits."""

    def work() -> object:
        run = timed(sys.executable, "-P", "-m", "relisten.recipes.adaptation.timed_build", text, model, base or STOCK)
        return {**json.loads(run.output), "seconds": run.seconds, "peak_bytes": run.peak_bytes}

    files = [*(files_under(text) if text.is_dir() else [text]), *([base / MANIFEST] if base else [])]
    figures: dict[str, float] = once(model, digest_of(files), work)
    return figures
