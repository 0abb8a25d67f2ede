"""From transcribed recordings to a PocketSphinx model with tied triphones."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soxr

from relisten.acoustic.audio import read_audio
from relisten.acoustic.sphinx import stock
from relisten.acoustic.sphinx.aligner import Aligner
from relisten.acoustic.sphinx.pcm import audible_pcm
from relisten.acoustic.training.definition import SILENCE
from relisten.acoustic.training.monophones import Monophones
from relisten.acoustic.training.triphones import Triphones
from relisten.acoustic.training.work import write_cepstra
from relisten.common.errors import InputError
from relisten.common.progress import log, track
from relisten.lexicon.pronunciation.dictionary import Dictionary

# Aligning takes memory in proportion to the square of the length.
_LONGEST_SECONDS = 60
_MOST_TAKES_FOR_MONOPHONES = 3000


@dataclass(frozen=True)
class Utterance:
    audio: Path
    words: Sequence[str]


@dataclass(frozen=True)
class Sizes:
    """`states` is the most that triphones share. Each recording is used at each of the `speeds`."""

    states: int
    gaussians: int
    speeds: Sequence[float]


@dataclass(frozen=True)
class Trained:
    """The model's `folder`, its tied `states`, and the recordings `used`."""

    folder: Path
    states: int
    used: set[Path]


def train(utterances: Sequence[Utterance], lexicon: Dictionary, sizes: Sizes, work: Path, jobs: int) -> Trained:
    """`lexicon` has every word of the utterances, and any others whose triphones the model should cover."""
    pronunciations = [said for ways in lexicon.values() for said in ways]
    phones = sorted({SILENCE, *" ".join(pronunciations).split()})
    monophones = Monophones(phones, work)
    takes = _takes(utterances, sizes.speeds, Aligner(monophones.folder), work)
    words = {take: [lexicon[word] for word in one.words] for take, one in takes.items()}
    log.info("training single phones")
    monophones.train(dict(list(words.items())[:: 1 + len(words) // _MOST_TAKES_FOR_MONOPHONES]), jobs)
    aligner = Aligner(monophones.folder)
    aligned = {
        take: one for take in track(list(takes), "Aligning") if (one := monophones.align(aligner, take, words[take]))
    }
    if not aligned:
        raise InputError("no recording fits its transcript; check that they belong together")
    log.info("training triphones")
    triphones = Triphones(phones, aligned, monophones.folder, work, sizes.states)
    triphones.train(sizes.gaussians, jobs)
    triphones.cover(pronunciations)
    return Trained(triphones.folder, triphones.trees.size, {takes[take].audio for take in aligned})


def _takes(
    utterances: Sequence[Utterance], speeds: Sequence[float], aligner: Aligner, work: Path
) -> dict[str, Utterance]:
    """Store the cepstra of each recording at each speed. They are PocketSphinx's own, just as in decoding."""
    takes: dict[str, Utterance] = {}
    for utterance in track(utterances, "Reading"):
        samples = np.concatenate([np.empty(0, np.float32), *read_audio(utterance.audio, stock.SAMPLE_RATE)])
        if len(samples) > _LONGEST_SECONDS * stock.SAMPLE_RATE:
            raise InputError(f"{utterance.audio}: lasts over {_LONGEST_SECONDS} s; cut it into sentences")
        for speed in speeds:
            if pcm := audible_pcm(soxr.resample(samples, speed, 1) if speed != 1 else samples):
                write_cepstra(work, take := str(len(takes)), aligner.cepstra(pcm))
                takes[take] = utterance
    if not takes:
        raise InputError("every recording is silent; check the corpus")
    return takes
