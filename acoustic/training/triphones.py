"""The second stage: a feature transform and tied triphones, both fitted to the first stage's alignments."""

import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from relisten.acoustic.sphinx.aligner import centred
from relisten.acoustic.sphinx.parameter_files import write_array
from relisten.acoustic.training.definition import SILENCE, STATES, Definition, in_context, possible_triphones
from relisten.acoustic.training.monophones import Aligned
from relisten.acoustic.training.sphinxtrain import Reestimator
from relisten.acoustic.training.transform import STACKED, Scatter, stacked
from relisten.acoustic.training.tying import VARIANCE_FLOOR, Trees, gaussian, pooled
from relisten.acoustic.training.work import CEPSTRA, read_cepstra, start_model
from relisten.lm.arrays import Doubles, Longs

_WIDTH = 36
_ROUNDS = 3
_TAKES_AT_ONCE = 100


class Triphones:
    """A model in `folder` with up to so many tied `states`, and the transitions of the `monophones`."""

    def __init__(
        self, phones: Sequence[str], aligned: Mapping[str, Aligned], monophones: Path, work: Path, states: int
    ) -> None:
        self.folder = work / "triphones"
        self._work = work
        self._phones = phones
        self._aligned = aligned
        self._ids = {phone: index for index, phone in enumerate(phones)}
        self._silence = self._ids[SILENCE]
        self._own_states = len(phones) * STATES
        self._said = {take: in_context(self._indexed(one.words), self._silence) for take, one in aligned.items()}
        transform = self._transform()
        contexts, moments = self._moments(transform)
        self.trees = Trees(phones, contexts, moments, states)
        leaves = self.trees.leaves(contexts)[np.arange(len(contexts)), contexts[:, 3]]
        own = pooled(moments, contexts[:, 1] * STATES + contexts[:, 3], self._own_states)
        # One frame's worth of all speech stands in for a phone that was never said.
        prior = moments.sum(axis=0) / moments[:, 0].sum()
        start_model(
            self.folder, *gaussian(np.concatenate((own, pooled(moments, leaves, self.trees.size))) + prior), STACKED
        )
        write_array(self.folder / "feature_transform", transform[None])
        shutil.copy(monophones / "transition_matrices", self.folder)

    def train(self, gaussians: int, jobs: int) -> None:
        heard = np.unique(np.concatenate(list(self._said.values())), axis=0)
        self._define(heard[heard[:, 1] != self._silence])
        features = {"ceplen": CEPSTRA, "feat": STACKED, "lda": "feature_transform", "ldadim": _WIDTH}
        words = {take: one.words for take, one in self._aligned.items()}
        sizes = sorted({min(2**power, gaussians) for power in range(gaussians.bit_length() + 1)})
        Reestimator(self.folder, words, features, VARIANCE_FLOOR, jobs).follow([(size, _ROUNDS) for size in sizes])

    def cover(self, pronunciations: Iterable[str]) -> None:
        """Define the triphones of any run of such words."""
        self._define(possible_triphones(self._indexed(pronunciations), len(self._phones), self._silence))

    def _indexed(self, pronunciations: Iterable[str]) -> Iterator[list[int]]:
        return ([self._ids[phone] for phone in said.split()] for said in pronunciations)

    def _define(self, triphones: Longs) -> None:
        definition = Definition(self._phones, triphones, self._own_states + self.trees.leaves(triphones))
        definition.write(self.folder / "mdef", self._own_states + self.trees.size)

    def _contexts(self, take: str) -> Longs:
        """Left, phone, right and state, for each frame. A pause is the same in any context."""
        aligned = self._aligned[take]
        contexts = np.column_stack((self._said[take][aligned.place, :3], aligned.state))
        contexts[contexts[:, 1] == self._silence, :3] = self._silence
        return contexts

    def _batches(self) -> Iterator[tuple[Doubles, Longs]]:
        takes = list(self._aligned)
        for first in range(0, len(takes), _TAKES_AT_ONCE):
            contexts = {take: self._contexts(take) for take in takes[first : first + _TAKES_AT_ONCE]}
            features = [stacked(centred(read_cepstra(self._work, take)))[: len(one)] for take, one in contexts.items()]
            yield np.concatenate(features), np.concatenate(list(contexts.values()))

    def _transform(self) -> Doubles:
        """Pauses would take up dimensions that the phones need."""
        scatter = Scatter(self._own_states, CEPSTRA)
        for features, contexts in self._batches():
            speech = contexts[:, 1] != self._silence
            scatter.add(features[speech], (contexts[:, 1] * STATES + contexts[:, 3])[speech])
        return scatter.transform(_WIDTH)

    def _moments(self, transform: Doubles) -> tuple[Longs, Doubles]:
        shape = (*[len(self._phones)] * 3, STATES)
        seen = [np.unique(np.ravel_multi_index(tuple(self._contexts(take).T), shape)) for take in self._aligned]
        keys = np.unique(np.concatenate(seen))
        moments = np.zeros((len(keys), 1 + 2 * len(transform)))
        for features, contexts in self._batches():
            values = features @ transform.T
            rows = keys.searchsorted(np.ravel_multi_index(tuple(contexts.T), shape))
            np.add.at(moments, rows, np.column_stack((np.ones(len(values)), values, values**2)))
        return np.column_stack(np.unravel_index(keys, shape)), moments
