"""The main job in miniature, on a bundled page of text and a synthetic clip."""

import tempfile
from dataclasses import dataclass
from importlib.resources import as_file, files

from relisten.common.progress import log, muted
from relisten.decoder.building import build
from relisten.decoder.recogniser import Recogniser


@dataclass(frozen=True)
class Demo:
    """What was `spoken`, what PocketSphinx's `stock` model hears, and what each pass hears given the text."""

    spoken: str
    stock: str
    first_pass: str
    second_pass: str


def demo() -> Demo:
    """Build a model from a page about sailing and transcribe a clip. It shows the mechanism, not the accuracy."""
    assets = files("relisten.assets")
    log.info("building a model from a page about sailing; the first run also compiles, for up to a minute")
    with (
        as_file(assets / "demo-text.txt") as text,
        as_file(assets / "demo-clip.flac") as clip,
        tempfile.TemporaryDirectory(prefix="relisten-") as model,
    ):
        with muted():  # the warnings about a small vocabulary are for users' own text
            build(text, model, base="none")
        stock = Recogniser(preset="accurate")  # with no model, that is PocketSphinx's own settings
        recognisers = stock, Recogniser(model, rescore=False), Recogniser(model)
        heard = [recogniser.transcribe(clip).text for recogniser in recognisers]
    return Demo((assets / "demo-clip.txt").read_text("utf-8").strip(), *heard)
