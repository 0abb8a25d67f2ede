"""The second stage of training: a feature transform and tied triphones, fitted to the first stage's alignments."""

import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from relisten.acoustic.sphinx.features import subtract_cepstral_mean
from relisten.acoustic.sphinx.parameter_files import write_array
from relisten.acoustic.training.definition import (
    CENTRE,
    POSITION,
    SILENCE,
    STATE,
    STATES_PER_PHONE,
    Definition,
    possible_triphones,
    utterance_triphones,
)
from relisten.acoustic.training.moments import (
    VARIANCE_FLOOR,
    fit_gaussians,
    frame_counts,
    moments_of_frames,
    pool_moments,
)
from relisten.acoustic.training.monophones import Alignment
from relisten.acoustic.training.sphinxtrain import Reestimator
from relisten.acoustic.training.transform import STACKED_FEATURE_TYPE, ClassStatistics, stack_frames
from relisten.acoustic.training.tying import DecisionTrees
from relisten.acoustic.training.work_folder import CEPSTRA_PER_FRAME, read_cepstra, write_initial_model
from relisten.lm.arrays import Doubles, Longs

_FEATURE_DIMENSIONS = 36
_ITERATIONS_PER_MIXTURE_SIZE = 3
_TAKES_PER_BATCH = 100


class Triphones:
    """The context-dependent model, in `folder`.

    It starts with its feature transform, its tied states with one Gaussian each, and the transitions of the model in
    the folder `monophones`. Its senones are first each phone's context-independent states, then the trees' leaves.
    """

    def __init__(
        self,
        phones: Sequence[str],
        alignments: Mapping[str, Alignment],
        *,
        monophones: Path,
        work: Path,
        max_tied_states: int,
    ) -> None:
        self.folder = work / "triphones"
        self._work = work
        self._phones = phones
        self._alignments = alignments
        self._phone_indexes = {phone: index for index, phone in enumerate(phones)}
        self._silence = self._phone_indexes[SILENCE]
        self._monophone_state_count = len(phones) * STATES_PER_PHONE
        self._triphones_by_take = {
            take: utterance_triphones(self._as_indexes(alignment.words), self._silence)
            for take, alignment in alignments.items()
        }

        transform = self._fit_transform()
        contexts, moments = self._moments_by_context(transform)
        self.trees = DecisionTrees(phones, contexts, moments, max_tied_states)
        self._write_initial_gaussians(contexts, moments)
        write_array(self.folder / "feature_transform", transform[None])
        shutil.copy(monophones / "transition_matrices", self.folder)

    def train(self, gaussians: int, jobs: int) -> None:
        """Re-estimate the model, doubling the Gaussians in each state until there are so many."""
        seen = np.unique(np.concatenate(list(self._triphones_by_take.values())), axis=0)
        self._write_definition(seen[seen[:, CENTRE] != self._silence])
        reestimator = Reestimator(
            self.folder,
            {take: alignment.words for take, alignment in self._alignments.items()},
            feature_options={
                "ceplen": CEPSTRA_PER_FRAME,
                "feat": STACKED_FEATURE_TYPE,
                "lda": "feature_transform",
                "ldadim": _FEATURE_DIMENSIONS,
            },
            variance_floor=VARIANCE_FLOOR,
            jobs=jobs,
        )
        mixture_sizes = [min(2**power, gaussians) for power in range(gaussians.bit_length() + 1)]
        reestimator.train(dict.fromkeys(mixture_sizes, _ITERATIONS_PER_MIXTURE_SIZE))

    def define_for_lexicon(self, pronunciations: Iterable[str]) -> None:
        """Write a definition with the triphones of any sequence of words of these pronunciations."""
        self._write_definition(possible_triphones(self._as_indexes(pronunciations), len(self._phones), self._silence))

    def _as_indexes(self, pronunciations: Iterable[str]) -> Iterator[list[int]]:
        return ([self._phone_indexes[phone] for phone in pronunciation.split()] for pronunciation in pronunciations)

    def _write_definition(self, triphones: Longs) -> None:
        senones = self._monophone_state_count + self.trees.leaves(triphones)
        senone_count = self._monophone_state_count + self.trees.leaf_count
        Definition(self._phones, triphones, senones).write(self.folder / "mdef", senone_count)

    def _write_initial_gaussians(self, contexts: Longs, moments: Doubles) -> None:
        leaves = self.trees.leaves(contexts)[np.arange(len(contexts)), contexts[:, STATE]]
        by_monophone_state = pool_moments(moments, _monophone_states(contexts), self._monophone_state_count)
        by_leaf = pool_moments(moments, leaves, self.trees.leaf_count)
        # One frame's worth of all speech stands in for a phone that was never said.
        prior = moments.sum(axis=0) / frame_counts(moments).sum()
        means, variances = fit_gaussians(np.concatenate((by_monophone_state, by_leaf)) + prior)
        write_initial_model(self.folder, means, variances, STACKED_FEATURE_TYPE)

    def _frame_contexts(self, take: str) -> Longs:
        """Return the context of each frame: its triphone and state. Silence is the same beside any phones."""
        alignment = self._alignments[take]
        phones = self._triphones_by_take[take][alignment.phone_position, :POSITION]
        phones[phones[:, CENTRE] == self._silence] = self._silence
        return np.column_stack((phones, alignment.state))

    def _batches(self) -> Iterator[tuple[Doubles, Longs]]:
        """Yield the stacked features and the contexts of all frames, a batch of takes at a time."""
        takes = list(self._alignments)
        for first in range(0, len(takes), _TAKES_PER_BATCH):
            features = []
            contexts = []
            for take in takes[first : first + _TAKES_PER_BATCH]:
                take_contexts = self._frame_contexts(take)
                cepstra = subtract_cepstral_mean(read_cepstra(self._work, take))
                features.append(stack_frames(cepstra)[: len(take_contexts)])
                contexts.append(take_contexts)
            yield np.concatenate(features), np.concatenate(contexts)

    def _fit_transform(self) -> Doubles:
        """The classes are the monophone states, without silence, which would take up dimensions that they need."""
        statistics = ClassStatistics(self._monophone_state_count, CEPSTRA_PER_FRAME)
        for features, contexts in self._batches():
            is_speech = contexts[:, CENTRE] != self._silence
            statistics.add(features[is_speech], _monophone_states(contexts)[is_speech])
        return statistics.fit_transform(_FEATURE_DIMENSIONS)

    def _moments_by_context(self, transform: Doubles) -> tuple[Longs, Doubles]:
        """Return every context that occurs, and the moments of its transformed frames."""
        phone_count = len(self._phones)
        shape = (phone_count, phone_count, phone_count, STATES_PER_PHONE)

        def as_keys(contexts: Longs) -> Longs:
            return np.asarray(np.ravel_multi_index(tuple(contexts.T), shape))

        keys = np.unique(np.concatenate([np.unique(as_keys(self._frame_contexts(take))) for take in self._alignments]))
        moments = np.zeros((len(keys), 1 + 2 * len(transform)))
        for features, contexts in self._batches():
            np.add.at(moments, keys.searchsorted(as_keys(contexts)), moments_of_frames(features @ transform.T))
        return np.column_stack(np.unravel_index(keys, shape)), moments


def _monophone_states(contexts: Longs) -> Longs:
    """Return the context-independent senone of each context."""
    return contexts[:, CENTRE] * STATES_PER_PHONE + contexts[:, STATE]
