"""The recognisers that experiments and tuning decode with."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import NamedTuple

from relisten.acoustic.audio import read_audio
from relisten.acoustic.segmenting import cut_at_pauses
from relisten.acoustic.sphinx import stock
from relisten.decoder.first_pass.sphinx.decoder import SphinxDecoder
from relisten.decoder.first_pass.sphinx.presets import Settings
from relisten.decoder.model.folder import ModelFolder
from relisten.decoder.output.transcript import Word


@dataclass(frozen=True)
class System:
    """With a `preset`, the recogniser as users run it; or else PocketSphinx alone, with `settings`.

    No `model` means the stock one.
    """

    model: str | None
    settings: Settings = field(default_factory=dict)
    preset: str | None = None
    keep_lattices: bool = False
    lm: str | None = None
    hotwords: Sequence[str] = ()
    continuous: bool = False


class Heard(NamedTuple):
    words: Sequence[Word]
    lattices: list[str]


def transcriber(system: System, folder: Path) -> Callable[[Path], Heard]:
    """Any lattices go to `folder`."""
    if system.preset:
        return _recogniser(system, system.preset)
    first_pass = SphinxDecoder(ModelFolder.open(Path(system.model)) if system.model else None, system.settings)
    numbers = count()

    def transcribe(audio: Path) -> Heard:
        words: list[Word] = []
        lattices = []
        for piece in cut_at_pauses(read_audio(audio, stock.SAMPLE_RATE), stock.SAMPLE_RATE):
            first_pass.decode(piece)
            words += first_pass.words()
            lattice = folder / f"{audio.stem}.{next(numbers)}.lat"
            if system.keep_lattices and first_pass.write_lattice(lattice):
                lattices.append(lattice.name)
        return Heard(words, lattices)

    return transcribe


def _recogniser(system: System, preset: str) -> Callable[[Path], Heard]:
    from relisten.decoder.recogniser import Recogniser  # the baseline must not pay for importing numba

    recogniser = Recogniser(system.model, preset=preset, lm=system.lm, hotwords=system.hotwords or None)
    previous = None

    def transcribe(audio: Path) -> Heard:
        nonlocal previous
        continuous = system.continuous and audio.parent == previous
        previous = audio.parent
        return Heard(recogniser.transcribe(audio, continuous=continuous).words, [])

    return transcribe
