"""`relisten.train_acoustic`, which trains a PocketSphinx acoustic model on a corpus of transcribed speech."""

import math
import os
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from relisten.acoustic.sphinx.model import FILES, MANIFEST, AcousticModel
from relisten.acoustic.training.sphinxtrain import find_sphinxtrain
from relisten.acoustic.training.training import TrainingOptions, Utterance, train
from relisten.common.atomic import atomic_folder
from relisten.common.errors import InputError
from relisten.common.progress import first_few, log
from relisten.common.replacing import check_replaceable
from relisten.common.text import PathLike
from relisten.corpora.speech_corpus import SpeechCorpus, read_speech_corpus
from relisten.decoder.batch.local import check_jobs
from relisten.decoder.model.pronouncing import Pronouncer, bundled_dictionary
from relisten.lexicon.normalise import spoken_words
from relisten.lexicon.pronunciation.generating import choose_units
from relisten.lexicon.vietnamese.syllable import all_syllables

_MAX_STATES = 20_000
_MAX_GAUSSIANS = 64
_MIN_SPEED = 0.5
_MAX_SPEED = 2
_STATES_FOR_ONE_HOUR = 600
# PocketSphinx holds at most 255 phones, and these sets have thousands of units.
_SYLLABLE_UNITS = ("syllable", "visyllable")


@dataclass(frozen=True)
class TrainingSummary:
    """What an acoustic model was trained on, and its size.

    Attributes:
        seconds: The length of the corpus's speech.
        states: The number of tied states (senones) in the model.
        left_out: The recordings that were not used, as they do not fit their transcripts.
    """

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
    """Train and write a PocketSphinx acoustic model, which `build` takes as `acoustic`. It needs sphinxtrain.

    Args:
        corpus: A folder of recordings and transcripts, or a table of paths and texts.
        output: The model's folder. An acoustic model already there is replaced; other content is refused.
        language: "en", "vi" or "pt".
        units: The phone set. By default it is the language's first.
        states: The most tied states (senones). By default the number grows with the amount of speech.
        gaussians: The number of Gaussians in each state's mixture.
        speeds: The factors for speed perturbation. Each recording is used at each of them.
        jobs: The number of processes.
        encoding: The encoding of the transcripts. By default it is detected.
    """
    units = choose_units(language, units)
    folder = Path(output)
    _check_sizes(units, states=states, gaussians=gaussians, speeds=speeds)
    check_jobs(jobs)
    find_sphinxtrain()
    _check_replaceable(folder)

    speech = read_speech_corpus(Path(corpus), encoding)
    pronouncer = Pronouncer({}, language=language, units=units)
    transcripts = _pronounceable_transcripts(speech, pronouncer, language)
    if not transcripts:
        raise InputError(f"{corpus}: no transcript can be said in {language}; check --language")
    word_lists = [_general_vocabulary(language), *transcripts.values()]
    lexicon = {word: pronouncer.word(word) for words in word_lists for word in words}
    utterances = [Utterance(speech.audio[name], words) for name, words in transcripts.items()]
    sizes = TrainingOptions(states or default_state_count(speech.seconds), gaussians, speeds)

    with tempfile.TemporaryDirectory(prefix="relisten-") as work_folder:
        trained = train(utterances, lexicon, sizes, Path(work_folder), jobs)
        with atomic_folder(folder) as scratch:
            AcousticModel(trained.folder, language, units).copy_to(scratch)
            _check_replaceable(folder)
    left_out = tuple(file for file in speech.audio.values() if file not in trained.used)
    if left_out:
        log.warning("left out, as the text does not fit the sound: %s", first_few([file.name for file in left_out]))
    return TrainingSummary(seconds=speech.seconds, states=trained.states, left_out=left_out)


def default_state_count(seconds: float) -> int:
    """Return the default number of tied states for so much speech. It grows with the square root of the hours."""
    hours = seconds / 3600
    return min(round(_STATES_FOR_ONE_HOUR * math.sqrt(hours)), _MAX_STATES)


def _check_sizes(units: str, *, states: int | None, gaussians: int, speeds: Sequence[float]) -> None:
    if units in _SYLLABLE_UNITS:
        raise InputError(f"a model of {units} units would be too large; choose phones")
    states_in_range = states is None or 1 <= states <= _MAX_STATES
    if not (states_in_range and 1 <= gaussians <= _MAX_GAUSSIANS):
        raise InputError(f"a model has 1 to {_MAX_STATES:,} states of 1 to {_MAX_GAUSSIANS} Gaussians; choose so")
    if not speeds or not all(_MIN_SPEED <= speed <= _MAX_SPEED for speed in speeds):
        raise InputError(f"a speed is out of range; choose from {_MIN_SPEED} to {_MAX_SPEED}")


def _pronounceable_transcripts(speech: SpeechCorpus, pronouncer: Pronouncer, language: str) -> dict[str, list[str]]:
    """Return the normalised words of each utterance that has some, and a pronunciation for every one."""
    transcripts = {name: spoken_words(text, language) for name, text in speech.texts.items()}
    return {name: words for name, words in transcripts.items() if words and all(map(pronouncer.word, words))}


def _general_vocabulary(language: str) -> Iterable[str]:
    """Return words from beyond the corpus, so that the model covers the phones and triphones that later text needs."""
    if language == "vi":
        return all_syllables()
    if language == "en":
        return bundled_dictionary()
    return ()


def _check_replaceable(folder: Path) -> None:
    is_model = os.path.isfile(folder / MANIFEST)  # noqa: PTH113  (Path's own raises if it has no access)
    check_replaceable(folder, {MANIFEST, *FILES} if is_model else set())
