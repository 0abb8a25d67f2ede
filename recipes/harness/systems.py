"""The systems that experiments decode with: the whole recogniser, or PocketSphinx alone as a baseline."""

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
    """What to decode with: with a `preset`, the recogniser as users run it; or else PocketSphinx alone.

    No `model` means the stock one. `settings` and `keep_lattices` are for PocketSphinx alone. `lm`, `hotwords` and
    `continuous`, which takes a folder's files as one recording, are for the recogniser.
    """

    model: str | None
    settings: Settings = field(default_factory=dict)
    preset: str | None = None
    keep_lattices: bool = False
    lm: str | None = None
    hotwords: Sequence[str] = ()
    continuous: bool = False


class Decoded(NamedTuple):
    """The words of one recording, and the names of any lattice files of its segments."""

    words: Sequence[Word]
    lattices: list[str]


def load_system(system: System, folder: Path) -> Callable[[Path], Decoded]:
    """Load a system, and return its function from an audio file to words. Any lattices go to `folder`."""
    if system.preset:
        return _load_recogniser(system, system.preset)
    decoder = SphinxDecoder(ModelFolder.open(Path(system.model)) if system.model else None, system.settings)
    numbers = count()

    def transcribe(audio: Path) -> Decoded:
        words: list[Word] = []
        lattices = []
        for segment in cut_at_pauses(read_audio(audio, stock.SAMPLE_RATE), stock.SAMPLE_RATE):
            decoder.decode(segment)
            words += decoder.words()
            lattice = folder / f"{audio.stem}.{next(numbers)}.lat"
            if system.keep_lattices and decoder.write_lattice(lattice):
                lattices.append(lattice.name)
        return Decoded(words, lattices)

    return transcribe


def _load_recogniser(system: System, preset: str) -> Callable[[Path], Decoded]:
    from relisten.decoder.recogniser import Recogniser  # the baseline must not pay for importing numba

    recogniser = Recogniser(system.model, preset=preset, lm=system.lm, hotwords=system.hotwords or None)
    previous_folder = None

    def transcribe(audio: Path) -> Decoded:
        nonlocal previous_folder
        continuous = system.continuous and audio.parent == previous_folder
        previous_folder = audio.parent
        return Decoded(recogniser.transcribe(audio, continuous=continuous).words, [])

    return transcribe
