"""The first stage: phones without tone or context, trained from a flat start, which then align the speech."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import numpy as np

from relisten.acoustic.sphinx.aligner import Aligner, with_differences
from relisten.acoustic.sphinx.parameter_files import write_array
from relisten.acoustic.training.definition import SILENCE, STATES, Definition, toneless
from relisten.acoustic.training.sphinxtrain import Reestimator
from relisten.acoustic.training.work import CEPSTRA, read_cepstra, start_model
from relisten.lm.arrays import Doubles, Longs

# For each word, its pronunciations.
Words = Sequence[Sequence[str]]

# The Gaussians in a state, and the rounds of re-estimation with that many.
_SCHEDULE = ((1, 8), (2, 3), (4, 3))
_VARIANCE_FLOOR = 0.1
_TAKES_FOR_FLAT_START = 200


@dataclass(frozen=True)
class Aligned:
    """The words as their phones, pauses among them; and for each frame, its place in those phones and its state."""

    words: list[str]
    place: Longs
    state: Longs


class Monophones:
    """From the start, `folder` holds a model that PocketSphinx can load."""

    def __init__(self, phones: Sequence[str], work: Path) -> None:
        self.folder = work / "monophones"
        self._work = work
        self._bases = sorted(set(map(toneless, phones)))
        self._start_flat(np.zeros(3 * CEPSTRA), np.ones(3 * CEPSTRA))

    def train(self, takes: Mapping[str, Words], jobs: int) -> None:
        some = list(takes)[:: 1 + len(takes) // _TAKES_FOR_FLAT_START]
        sample = np.concatenate([with_differences(read_cepstra(self._work, take)) for take in some])
        self._start_flat(sample.mean(axis=0).ravel(), sample.var(axis=0).ravel())
        said = {take: [SILENCE, *(_plain(ways[0]) for ways in words), SILENCE] for take, words in takes.items()}
        Reestimator(self.folder, said, {"ceplen": CEPSTRA}, _VARIANCE_FLOOR, jobs).follow(_SCHEDULE)

    def align(self, aligner: Aligner, take: str, words: Words) -> Aligned | None:
        """This also finds the pauses, and which pronunciation each word had. None if the words do not fit."""
        ways = [{_plain(said): said for said in one[::-1]} for one in words]
        if not (frames := aligner(read_cepstra(self._work, take), [list(one) for one in ways])):
            return None
        state = frames.senone % STATES
        starts = (state == 0) & (np.diff(state, prepend=-1) != 0)
        found = []
        for word, phones in groupby(zip(frames.word[starts], frames.phone[starts], strict=True), itemgetter(0)):
            heard = [self._bases[phone] for _, phone in phones]
            found += [ways[word].get(" ".join(heard), "")] if word >= 0 else heard
        whole = all(found) and frames.word.max() == len(words) - 1
        return Aligned(found, np.cumsum(starts) - 1, state) if whole else None

    def _start_flat(self, mean: Doubles, variance: Doubles) -> None:
        states = len(self._bases) * STATES
        start_model(self.folder, np.tile(mean, (states, 1)), np.tile(variance, (states, 1)), "1s_c_d_dd")
        Definition.of_phones(self._bases).write(self.folder / "mdef", states)
        onward = np.eye(STATES, STATES + 1) * 0.75 + np.eye(STATES, STATES + 1, 1) * 0.25
        write_array(self.folder / "transition_matrices", np.tile(onward, (len(self._bases), 1, 1)))


def _plain(said: str) -> str:
    return " ".join(map(toneless, said.split()))
