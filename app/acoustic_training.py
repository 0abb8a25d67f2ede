"""Train an acoustic model on a corpus of transcribed speech."""

import math
import os
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from relisten.acoustic.sphinx.model import FILES, MANIFEST, AcousticModel
from relisten.acoustic.training.sphinxtrain import find_sphinxtrain
from relisten.acoustic.training.training import Sizes, Utterance, train
from relisten.common.atomic import atomic_folder
from relisten.common.errors import InputError
from relisten.common.progress import first_few, log
from relisten.common.replacing import check_replaceable
from relisten.common.text import PathLike
from relisten.corpora.speech_corpus import read_speech_corpus
from relisten.decoder.batch.local import check_jobs
from relisten.decoder.model.pronouncing import Pronouncer, bundled_dictionary
from relisten.lexicon.normalise import spoken_words
from relisten.lexicon.pronunciation.generating import units_of
from relisten.lexicon.vietnamese.syllable import all_syllables

_MOST_STATES = 20_000
_MOST_GAUSSIANS = 64
# PocketSphinx holds at most 255 phones, and these have thousands.
_NO_PHONES = ("syllable", "visyllable")


@dataclass(frozen=True)
class TrainingSummary:
    """The `seconds` of speech, the tied `states` made, and the recordings `left_out` as they do not fit their text."""

    seconds: float
    states: int
    left_out: tuple[Path, ...]


def train_acoustic(
    corpus: PathLike,
    output: PathLike,
    *,
    language: str = "en",
    units: str | None = None,
    states: int | None = None,
    gaussians: int = 8,
    speeds: Sequence[float] = (1.0,),
    jobs: int = 2,
    encoding: str | None = None,
) -> TrainingSummary:
    """Write a PocketSphinx model for `build`'s `acoustic`. `corpus` is a folder, or a list of paths and texts.

    Unless given, the number of tied `states` grows with the speech. Each recording is used at each of the `speeds`.
    """
    units = units_of(language, units)
    folder = Path(output)
    if units in _NO_PHONES:
        raise InputError(f"a model of {units} units would be too large; choose phones")
    if not (1 <= (1 if states is None else states) <= _MOST_STATES and 1 <= gaussians <= _MOST_GAUSSIANS):
        raise InputError(f"a model has 1 to {_MOST_STATES:,} states of 1 to {_MOST_GAUSSIANS} Gaussians; choose so")
    if not speeds or not all(0.5 <= speed <= 2 for speed in speeds):
        raise InputError("a speed is out of range; choose from 0.5 to 2")
    check_jobs(jobs)
    find_sphinxtrain()
    _check_replaceable(folder)
    speech = read_speech_corpus(Path(corpus), encoding)
    pronouncer = Pronouncer({}, language=language, units=units)
    said = {name: spoken_words(text, language) for name, text in speech.texts.items()}
    usable = {name: words for name, words in said.items() if words and all(map(pronouncer.word, words))}
    if not usable:
        raise InputError(f"{corpus}: no transcript can be said in {language}; check --language")
    general = all_syllables() if language == "vi" else bundled_dictionary() if language == "en" else ()
    lexicon = {word: pronouncer.word(word) for words in (general, *usable.values()) for word in words}
    sizes = Sizes(states or states_for(speech.seconds), gaussians, speeds)
    with tempfile.TemporaryDirectory(prefix="relisten-") as work:
        utterances = [Utterance(speech.audio[name], words) for name, words in usable.items()]
        trained = train(utterances, lexicon, sizes, Path(work), jobs)
        with atomic_folder(folder) as scratch:
            AcousticModel(trained.folder, language, units).copied_to(scratch)
            _check_replaceable(folder)
    if left_out := tuple(file for file in speech.audio.values() if file not in trained.used):
        log.warning("left out, as the text does not fit the sound: %s", first_few([file.name for file in left_out]))
    return TrainingSummary(speech.seconds, trained.states, left_out)


def states_for(seconds: float) -> int:
    return min(round(600 * math.sqrt(seconds / 3600)), _MOST_STATES)


def _check_replaceable(folder: Path) -> None:
    check_replaceable(folder, {MANIFEST, *FILES} if os.path.isfile(folder / MANIFEST) else set())  # noqa: PTH113
