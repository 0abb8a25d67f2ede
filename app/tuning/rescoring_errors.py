"""Counts the word errors in an external recogniser's output under any weights, after one search of each lattice."""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

import numpy as np

from relisten.common.errors import InputError
from relisten.common.progress import first_few, log
from relisten.decoder.external.adapter import ExternalAdapter
from relisten.decoder.external.inputs import read_recordings
from relisten.decoder.external.kinds import INPUT_KINDS
from relisten.decoder.external.reading import Reader
from relisten.decoder.lattice.paths import best_text
from relisten.decoder.lattice.weights import RescoringWeights, WeightGrid
from relisten.decoder.second_pass.written_words import RescoredLattice
from relisten.evaluation.alignment import Errors, align
from relisten.lexicon.normalise import spoken_words
from relisten.lm.arrays import Longs
from relisten.tuning.weight_search import grid_around

# The beam is so many times the usual one, to hold what other weights would find.
_WIDENING = 1.5


class RescoringErrors:
    """The rescored lattices of the recordings in `paths` that have one of the `references`.

    They must be of one `kind`. `start` has the weights that `rescore` would use for them now.
    """

    def __init__(self, paths: Sequence[Path], adapter: ExternalAdapter, references: Mapping[str, str]) -> None:
        self._adapter = adapter
        self._lattices: dict[str, list[RescoredLattice]] = {}
        kinds = set()
        unreferenced = []
        for file, sources in read_recordings(paths, Reader(adapter)):
            if isinstance(sources, InputError):
                raise sources
            first = sources[0]
            if first.id not in references:
                unreferenced.append(first.id)
                continue
            if first.id in self._lattices:
                raise InputError(f"{file}: the id {first.id!r} comes again; give each utterance an id of its own")
            second_pass = adapter.second_pass_for(first.kind)
            self._lattices[first.id] = [second_pass.rescore(adapter.prepare(one), _WIDENING) for one in sources]
            self.start = adapter.weights_for(first.kind, first.weights)
            kinds.add(first.kind)
        self.kind = _only_kind(kinds, unreferenced)
        if unreferenced:
            log.warning("no transcript, so left out: %s", first_few(unreferenced))
        self._references = {name: spoken_words(references[name], adapter.language) for name in self._lattices}
        self.reference_words = max(sum(map(len, self._references.values())), 1)
        self._cached_error_count = cache(self._count_errors)  # most weights give the same text

    def errors(self, weights: RescoringWeights) -> Longs:
        """The number of word errors in each recording under these weights."""
        texts = {
            name: " ".join(self._text(one, weights) for one in segments) for name, segments in self._lattices.items()
        }
        return np.array([self._cached_error_count(name, text) for name, text in texts.items()])

    def grid(self) -> WeightGrid:
        """The weights to try. The range is wide for an n-best list, and for a lattice that states no scale."""
        kind = INPUT_KINDS[self.kind]
        scale_is_unstated = kind.may_omit_scale and self.start.language in (0, 1)
        wide = kind.traits.unknown_scale or scale_is_unstated
        return grid_around(self.start, wide=wide, with_keep=kind.traits.old_language_scores)

    def _text(self, rescored: RescoredLattice, weights: RescoringWeights) -> str:
        traits = INPUT_KINDS[self.kind].traits
        if traits.mbr:
            return self._adapter.second_pass_for(self.kind).choose(rescored, traits, weights).hypotheses[0].text
        return best_text(rescored.interpolate(weights), weights)

    def _count_errors(self, name: str, text: str) -> int:
        return Errors.of(align(self._references[name], spoken_words(text, self._adapter.language))).errors


def _only_kind(kinds: set[str], unreferenced: list[str]) -> str:
    """The one kind of input that was found with a reference."""
    if not kinds:
        raise InputError(
            f"no transcript has the id of {first_few(unreferenced)}; name the right ones with --references"
        )
    if len(kinds) > 1:
        raise InputError(f"the input is of several kinds ({', '.join(sorted(kinds))}); tune on each by itself")
    [kind] = kinds
    return kind
