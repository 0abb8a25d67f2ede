"""The hybrid grammar in pass 2, on English speech: every system of a text rescores the same lattices."""

from collections.abc import Callable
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
from relisten.recipes.harness.resuming import once
from relisten.recipes.harness.second_passes import Trial


def on_speech(data: EnglishData, related: list[Path], treebank: Path, work: Path, jobs: int) -> dict[str, Any]:
    """With the large text alone, and with any `related` text on the stock base."""
    texts = {"large": (data.text, "none"), **({"related": (related, "stock")} if related else {})}
    return {name: _of_text(files, base, treebank, data, work / name, jobs) for name, (files, base) in texts.items()}


def _of_text(files: list[Path], base: str, treebank: Path, data: EnglishData, work: Path, jobs: int) -> dict[str, Any]:
    def built(name: str, teacher: Path | None) -> int:
        return build(files, work / name, base=base, second_pass="hybrid", treebank=teacher).words

    inputs = digest_of([*files, treebank])
    words = once(work / "tagged", inputs, partial(built, "tagged", treebank))
    once(work / "induced", inputs, partial(built, "induced", None))
    trial = Trial.decoded(work / "tagged", {"dev": data.dev, "test": data.test}, work, jobs)
    tagged = open_hybrid(work / "tagged")
    induced = open_hybrid(work / "induced")
    assert isinstance(tagged, Mixture)
    systems: dict[str, Callable[[], SecondPass]] = {
        "5-gram": partial(SecondPass, open_rlm(trial.model.second_pass)),
        "mixed with the hybrid": partial(SecondPass, tagged),
        "mixed with induced classes": partial(SecondPass, induced),
    }
    if base == "none":  # it has only the text's words
        systems["the hybrid alone"] = partial(SecondPass, tagged.other)
    heard = {
        name: trial.heard_once(make, work / f"system-{n}", inputs) for n, (name, make) in enumerate(systems.items())
    }
    return {"words": words, "share": tagged.weight, "systems": trial.compared(heard)}
