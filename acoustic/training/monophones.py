"""The first stage of training: base phones without tone or context, from a flat start. They then align the speech."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import numpy as np

from relisten.acoustic.sphinx.aligner import NO_WORD, Aligner
from relisten.acoustic.sphinx.features import features_with_deltas
from relisten.acoustic.sphinx.parameter_files import write_array
from relisten.acoustic.training.definition import SILENCE, STATES_PER_PHONE, Definition, base_phone
from relisten.acoustic.training.sphinxtrain import Reestimator
from relisten.acoustic.training.work_folder import CEPSTRA_PER_FRAME, read_cepstra, write_initial_model
from relisten.lm.arrays import Doubles, Longs

# A transcript, with each word given as its pronunciations.
Words = Sequence[Sequence[str]]

# PocketSphinx's name for cepstra, deltas and delta-deltas in one stream.
_FEATURE_TYPE = "1s_c_d_dd"
_FEATURE_DIMENSIONS = 3 * CEPSTRA_PER_FRAME
_ITERATIONS_BY_GAUSSIANS = {1: 8, 2: 3, 4: 3}
_VARIANCE_FLOOR = 0.1
_MAX_TAKES_FOR_FLAT_START = 200
_INITIAL_SELF_LOOP_PROBABILITY = 0.75


@dataclass(frozen=True)
class Alignment:
    """A take's forced alignment.

    `words` has the pronunciation that each word had, and the pauses among them. For each frame, `phone_position`
    counts through all those phones, and `state` is the HMM state within the phone.
    """

    words: list[str]
    phone_position: Longs
    state: Longs


class Monophones:
    """The context-independent model. From the start, `folder` holds one that PocketSphinx can load."""

    def __init__(self, phones: Sequence[str], work: Path) -> None:
        self.folder = work / "monophones"
        self._work = work
        self._base_phones = sorted(set(map(base_phone, phones)))
        self._write_flat_start(np.zeros(_FEATURE_DIMENSIONS), np.ones(_FEATURE_DIMENSIONS))

    def train(self, takes: Mapping[str, Words], jobs: int) -> None:
        """Train on each word's first pronunciation, with silence only at the ends of a take."""
        stride = 1 + len(takes) // _MAX_TAKES_FOR_FLAT_START
        sample = np.concatenate([features_with_deltas(read_cepstra(self._work, one)) for one in list(takes)[::stride]])
        self._write_flat_start(sample.mean(axis=0).ravel(), sample.var(axis=0).ravel())
        transcripts = {
            take: [SILENCE, *(_without_tones(pronunciations[0]) for pronunciations in words), SILENCE]
            for take, words in takes.items()
        }
        reestimator = Reestimator(
            self.folder,
            transcripts,
            feature_options={"ceplen": CEPSTRA_PER_FRAME},
            variance_floor=_VARIANCE_FLOOR,
            jobs=jobs,
        )
        reestimator.train(_ITERATIONS_BY_GAUSSIANS)

    def align(self, aligner: Aligner, take: str, words: Words) -> Alignment | None:
        """Align a take, which also finds its pauses and each word's pronunciation. None if the words do not fit."""
        # For each word, its toneless pronunciations, each with the first full one that gives it.
        full_forms = [{_without_tones(full): full for full in reversed(pronunciations)} for pronunciations in words]
        frames = aligner(read_cepstra(self._work, take), [list(forms) for forms in full_forms])
        if not frames:
            return None
        state = frames.senone % STATES_PER_PHONE
        starts_phone = (state == 0) & (np.diff(state, prepend=-1) != 0)
        words_and_phones = zip(frames.word[starts_phone], frames.phone[starts_phone], strict=True)

        aligned_words = []
        for word, group in groupby(words_and_phones, itemgetter(0)):
            phones = [self._base_phones[phone] for _, phone in group]
            if word == NO_WORD:
                aligned_words += phones
            elif " ".join(phones) in full_forms[word]:
                aligned_words.append(full_forms[word][" ".join(phones)])
            else:
                return None
        if frames.word.max() != len(words) - 1:
            return None
        return Alignment(aligned_words, phone_position=np.cumsum(starts_phone) - 1, state=state)

    def _write_flat_start(self, mean: Doubles, variance: Doubles) -> None:
        """Write a model in which every state has the same Gaussian and the same transitions."""
        state_count = len(self._base_phones) * STATES_PER_PHONE
        means = np.tile(mean, (state_count, 1))
        variances = np.tile(variance, (state_count, 1))
        write_initial_model(self.folder, means, variances, _FEATURE_TYPE)
        Definition.without_triphones(self._base_phones).write(self.folder / "mdef", state_count)

        stay = np.eye(STATES_PER_PHONE, STATES_PER_PHONE + 1) * _INITIAL_SELF_LOOP_PROBABILITY
        move_on = np.eye(STATES_PER_PHONE, STATES_PER_PHONE + 1, k=1) * (1 - _INITIAL_SELF_LOOP_PROBABILITY)
        write_array(self.folder / "transition_matrices", np.tile(stay + move_on, (len(self._base_phones), 1, 1)))


def _without_tones(pronunciation: str) -> str:
    return " ".join(map(base_phone, pronunciation.split()))
