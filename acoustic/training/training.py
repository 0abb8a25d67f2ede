"""Runs the stages of training, from transcribed recordings to a PocketSphinx model with tied triphones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soxr

from relisten.acoustic.audio import read_audio
from relisten.acoustic.sphinx import stock
from relisten.acoustic.sphinx.aligner import Aligner
from relisten.acoustic.sphinx.pcm import audible_pcm
from relisten.acoustic.training.definition import SILENCE
from relisten.acoustic.training.monophones import Alignment, Monophones, Words
from relisten.acoustic.training.triphones import Triphones
from relisten.acoustic.training.work_folder import write_cepstra
from relisten.common.errors import InputError
from relisten.common.progress import log, track
from relisten.lexicon.pronunciation.dictionary import Dictionary

# Aligning takes memory in proportion to the square of the length.
_MAX_RECORDING_S = 60
_MAX_TAKES_FOR_MONOPHONES = 3000


@dataclass(frozen=True)
class Utterance:
    """A recording, and the words spoken in it."""

    audio: Path
    words: Sequence[str]


@dataclass(frozen=True)
class TrainingOptions:
    """The options of training.

    Triphones share at most `states` tied states, each of `gaussians` Gaussians. For speed perturbation, each recording
    is used at each of the `speeds`.
    """

    states: int
    gaussians: int
    speeds: Sequence[float]


@dataclass(frozen=True)
class TrainedModel:
    """The result of training: the model's `folder`, its number of tied `states`, and the recordings `used`."""

    folder: Path
    states: int
    used: set[Path]


def train(
    utterances: Sequence[Utterance], lexicon: Dictionary, options: TrainingOptions, work: Path, jobs: int
) -> TrainedModel:
    """Train monophones, align the speech with them, and train tied triphones, all in the scratch folder `work`.

    `lexicon` has every word of the utterances, and any others whose triphones the model should cover.
    """
    pronunciations = [pronunciation for variants in lexicon.values() for pronunciation in variants]
    phones = sorted({SILENCE, *" ".join(pronunciations).split()})
    monophones = Monophones(phones, work)
    takes = _extract_cepstra(utterances, options.speeds, Aligner(monophones.folder), work)
    transcripts = {take: [lexicon[word] for word in utterance.words] for take, utterance in takes.items()}

    log.info("training single phones")
    stride = 1 + len(transcripts) // _MAX_TAKES_FOR_MONOPHONES
    monophones.train(dict(list(transcripts.items())[::stride]), jobs)
    alignments = _align_takes(monophones, transcripts)

    log.info("training triphones")
    triphones = Triphones(phones, alignments, monophones=monophones.folder, work=work, max_tied_states=options.states)
    triphones.train(options.gaussians, jobs)
    triphones.define_for_lexicon(pronunciations)
    return TrainedModel(triphones.folder, triphones.trees.leaf_count, used={takes[take].audio for take in alignments})


def _extract_cepstra(
    utterances: Sequence[Utterance], speeds: Sequence[float], aligner: Aligner, work: Path
) -> dict[str, Utterance]:
    """Store the cepstra of each take, a recording at one speed, and return the takes' utterances by name.

    The cepstra are PocketSphinx's own, just as in decoding. Silent recordings are left out.
    """
    takes: dict[str, Utterance] = {}
    for utterance in track(utterances, "Reading"):
        samples = np.concatenate([np.empty(0, np.float32), *read_audio(utterance.audio, stock.SAMPLE_RATE)])
        if len(samples) > _MAX_RECORDING_S * stock.SAMPLE_RATE:
            raise InputError(f"{utterance.audio}: lasts over {_MAX_RECORDING_S} s; cut it into sentences")
        for speed in speeds:
            pcm = audible_pcm(soxr.resample(samples, speed, 1) if speed != 1 else samples)
            if pcm:
                take = str(len(takes))
                write_cepstra(work, take, aligner.cepstra(pcm))
                takes[take] = utterance
    if not takes:
        raise InputError("every recording is silent; check the corpus")
    return takes


def _align_takes(monophones: Monophones, transcripts: Mapping[str, Words]) -> dict[str, Alignment]:
    """Return the alignments of the takes that fit their transcripts."""
    aligner = Aligner(monophones.folder)
    alignments = {}
    for take in track(list(transcripts), "Aligning"):
        alignment = monophones.align(aligner, take, transcripts[take])
        if alignment:
            alignments[take] = alignment
    if not alignments:
        raise InputError("no recording fits its transcript; check that they belong together")
    return alignments
