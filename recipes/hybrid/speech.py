"""Measures the hybrid grammar by WER, as the second pass on English speech."""

from functools import partial
from pathlib import Path
from typing import Any

from relisten.building.build import build
from relisten.common.streams import digest_of
from relisten.decoder.second_pass.rescoring import SecondPass
from relisten.lm.formats.rlm import open_rlm
from relisten.lm.hybrid.folder import open_hybrid
from relisten.lm.transforms.mixture import Mixture
from relisten.recipes.harness.english_data import EnglishData
from relisten.recipes.harness.resuming import run_once
from relisten.recipes.harness.second_passes import RescoringTrial, SecondPassFactory


def measure_speech(data: EnglishData, *, related: list[Path], treebank: Path, work: Path, jobs: int) -> dict[str, Any]:
    """Compare the second passes for a model of the large text alone, and for any `related` text on the stock base."""
    measure = partial(_measure_text, data=data, treebank=treebank, jobs=jobs)
    results = {"large": measure(data.text, base="none", work=work / "large")}
    if related:
        results["related"] = measure(related, base="stock", work=work / "related")
    return results


def _measure_text(
    files: list[Path], *, base: str, data: EnglishData, treebank: Path, work: Path, jobs: int
) -> dict[str, Any]:
    """Build from one text with the treebank's classes and with induced ones, and rescore the same lattices."""

    def build_model(folder: Path, classes_from: Path | None) -> int:
        return build(files, folder, base=base, second_pass="hybrid", treebank=classes_from).words

    tagged_folder = work / "tagged"
    induced_folder = work / "induced"
    inputs = digest_of([*files, treebank])
    words = run_once(tagged_folder, inputs, partial(build_model, tagged_folder, treebank))
    run_once(induced_folder, inputs, partial(build_model, induced_folder, None))
    trial = RescoringTrial.decode(tagged_folder, {"dev": data.dev, "test": data.test}, work, jobs=jobs)
    tagged = open_hybrid(tagged_folder)
    induced = open_hybrid(induced_folder)
    assert isinstance(tagged, Mixture)
    second_passes: dict[str, SecondPassFactory] = {
        "5-gram": partial(SecondPass, open_rlm(trial.model.second_pass)),
        "mixed with the hybrid": partial(SecondPass, tagged),
        "mixed with induced classes": partial(SecondPass, induced),
    }
    if base == "none":  # the hybrid knows only the text's words, so it cannot score a base's lattices by itself
        second_passes["the hybrid alone"] = partial(SecondPass, tagged.other)
    systems = {
        name: trial.evaluate(make_second_pass, work / f"system-{number}", inputs)
        for number, (name, make_second_pass) in enumerate(second_passes.items())
    }
    return {"words": words, "share": tagged.weight, "systems": trial.compare(systems)}
