"""The main job in miniature, on a bundled paragraph and a synthetic clip."""

import tempfile
from dataclasses import dataclass
from importlib.resources import as_file, files

from relisten.building.build import build
from relisten.common.progress import log, muted
from relisten.decoder.recogniser import Recogniser


@dataclass(frozen=True)
class Demo:
    """What was `spoken`, what PocketSphinx's `stock` model hears, and what each pass hears given the `text`."""

    spoken: str
    stock: str
    first_pass: str
    second_pass: str
    text: str = ""


def demo() -> Demo:
    """Transcribe a clip before and after a paragraph on its subject. It shows the mechanism, not the accuracy."""
    assets = files("relisten.assets")
    log.info("building a model from one paragraph")
    with (
        as_file(assets / "demo-text.txt") as text,
        as_file(assets / "demo-clip.flac") as clip,
        tempfile.TemporaryDirectory(prefix="relisten-") as model,
    ):
        with muted():  # its remarks name files in a folder that will be gone
            build(text, model)
        stock = Recogniser(preset="accurate")  # with no model, that is PocketSphinx's own settings
        recognisers = stock, Recogniser(model, rescore=False), Recogniser(model)
        before, first_pass, second_pass = (recogniser.transcribe(clip).text for recogniser in recognisers)
    spoken, paragraph = ((assets / name).read_text("utf-8").strip() for name in ("demo-clip.txt", "demo-text.txt"))
    return Demo(spoken, before, first_pass, second_pass, paragraph)
