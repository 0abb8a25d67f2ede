"""The demo: the main job in miniature, on a bundled paragraph and a synthetic clip."""

import gc
import tempfile
from dataclasses import dataclass
from importlib.resources import as_file, files
from pathlib import Path

from relisten.building.build import build
from relisten.common.progress import log, muted
from relisten.common.text import PathLike
from relisten.decoder.model.folder import DEFAULT_ENGINE
from relisten.decoder.recogniser import Recogniser


@dataclass(frozen=True)
class Demo:
    """The demo's transcripts.

    `spoken` is the reference, and `stock` the hypothesis of the engine by itself. `first_pass` and `second_pass`
    are the hypotheses after each pass with a model built from `text`.
    """

    spoken: str
    stock: str
    first_pass: str
    second_pass: str
    text: str = ""


def demo(*, engine: PathLike = DEFAULT_ENGINE) -> Demo:
    """Transcribe a clip before and after a paragraph on its subject. It shows the mechanism, not the accuracy."""
    assets = files("relisten.assets")
    log.info("building a model from one paragraph")
    with (
        as_file(assets / "demo-text.txt") as text,
        as_file(assets / "demo-clip.flac") as clip,
        tempfile.TemporaryDirectory(prefix="relisten-", ignore_cleanup_errors=True) as model,
    ):
        with muted():  # its remarks name files in a folder that will be gone
            build(text, model, engine=engine)
        stock, first_pass, second_pass = _transcribe_three_ways(clip, Path(model), engine)
        # The recognisers mapped the model's files into memory, and Windows refuses to delete a file that is mapped.
        gc.collect()
    return Demo(
        spoken=(assets / "demo-clip.txt").read_text("utf-8").strip(),
        stock=stock,
        first_pass=first_pass,
        second_pass=second_pass,
        text=(assets / "demo-text.txt").read_text("utf-8").strip(),
    )


def _transcribe_three_ways(clip: Path, model: Path, engine: PathLike) -> list[str]:
    # With no model, "accurate" is PocketSphinx's own settings.
    stock_preset = "accurate" if engine == DEFAULT_ENGINE else "balanced"
    recognisers = [
        Recogniser(engine=engine, preset=stock_preset),
        Recogniser(model, rescore=False),
        Recogniser(model),
    ]
    return [recogniser.transcribe(clip).text for recogniser in recognisers]
