"""Pass 2, the part of the pipeline that follows the engine: first-pass lattices in, the best hypotheses out."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from relisten.decoder.lattice.compounds import Splitter, split_arcs, splitter_for
from relisten.decoder.lattice.graph import PAUSE, Lattice
from relisten.decoder.lattice.traits import LatticeTraits
from relisten.decoder.lattice.weights import Weights, as_rescoring_weights
from relisten.decoder.model.folder import ModelFolder
from relisten.decoder.output.transcript import Decision, Word
from relisten.decoder.second_pass.decision import decide_by_best_path, decide_by_mbr
from relisten.decoder.second_pass.expansion import BEAM, MAX_PATHS
from relisten.decoder.second_pass.lm_search import LmSearch, LmWrapper, SearchLimits, open_models
from relisten.decoder.second_pass.triggers import History
from relisten.decoder.second_pass.written_words import RescoredLattice, WrittenWordScorer
from relisten.lm.individual.parameters import MAX_CACHE_WORDS
from relisten.lm.individual.trigger_model import TriggerModel
from relisten.lm.interface import LanguageModel

# For n-best output the beam is so many times the usual one, to find others even where the best path is far ahead.
_NBEST_WIDENING = 3


@dataclass(frozen=True)
class FirstPassLattice:
    """One segment's lattice as pass 2 takes it, with the traits of its recogniser and the weights to use.

    For a lattice that was made of an n-best list, `nbest_lengths` says how many words each hypothesis has.
    """

    lattice: Lattice
    traits: LatticeTraits
    weights: Weights
    nbest_lengths: tuple[int, ...] = ()


class SecondPass:
    """Rescores the segments of a recording in turn and chooses their words. It carries the topic between them.

    `model` and `individual` are as `open_models` gives them; with no model, a lattice's own scores decide. `language`
    picks the normaliser for written words and the splitting of compounds; None leaves words as they are. `wrap_lm`
    and `split_word` are an engine's hooks.
    """

    def __init__(
        self,
        model: LanguageModel | None,
        individual: TriggerModel | None = None,
        *,
        language: str | None = "en",
        wrap_lm: LmWrapper | None = None,
        split_word: Splitter | None = None,
    ) -> None:
        self._language = language
        self._split = splitter_for(language or "", split_word)
        self._search = None if model is None else LmSearch(model, individual, wrap_lm=wrap_lm, split=self._split)
        # The recording's words so far, as triggers for an individual-word model.
        self.history: History = ()

    @classmethod
    def open(cls, folder: ModelFolder, source: Path) -> "SecondPass":
        """Make a second pass in a model folder's language, from an n-gram file or another family's folder."""
        return cls(*open_models(source), language=folder.language)

    @cached_property
    def scorer(self) -> WrittenWordScorer | None:
        """The language model as it applies to written words, if there is a model."""
        return WrittenWordScorer(self._search, self._language) if self._search else None

    def forget(self) -> None:
        """Drop the history, because a new recording begins."""
        self.history = ()

    def remember(self, words: Sequence[Word]) -> None:
        """Add the final words of a segment to the history."""
        if words:
            self.history = [*self.history, *words, None][-MAX_CACHE_WORDS:]

    def decide(self, first_pass: FirstPassLattice, count: int = 1) -> Decision:
        """Rescore one segment, and return its `count` best hypotheses."""
        return self._rescore_and_choose(first_pass, count)[1]

    def decide_each(
        self, segments: Iterable[FirstPassLattice], count: int = 1
    ) -> Iterator[tuple[RescoredLattice, Decision]]:
        """Decide the segments of one recording in order, each in the light of those before it."""
        for segment in segments:
            rescored, decision = self._rescore_and_choose(segment, count)
            self.remember(decision.words)
            yield rescored, decision

    def rescore(self, first_pass: FirstPassLattice, widening: float = 1.0) -> RescoredLattice:
        """Apply the language model to a lattice, with a beam of `widening` times the usual one."""
        lattice = first_pass.lattice
        traits = first_pass.traits
        if not self._search:
            return RescoredLattice.without_model(lattice)
        limits = _search_limits(first_pass, widening)
        if not traits.written_words:
            weights = first_pass.weights
            expanded, _ = self._search.expand(lattice, weights, traits=traits, limits=limits, history=self.history)
            return RescoredLattice(expanded)
        assert self.scorer
        return self.scorer.rescore(
            lattice,
            as_rescoring_weights(first_pass.weights),
            traits=traits,
            limits=limits,
            history=self.history,
            nbest_lengths=first_pass.nbest_lengths,
        )

    def choose(self, rescored: RescoredLattice, traits: LatticeTraits, weights: Weights, count: int = 1) -> Decision:
        """Choose the `count` best hypotheses of a rescored lattice. The weights may differ from the search's."""
        lattice = rescored.interpolate(weights)
        if traits.compound_words and self._split:
            lattice = split_arcs(lattice, self._split)
        if traits.mbr:
            return decide_by_mbr(lattice, weights, traits.calibration, count)
        return decide_by_best_path(lattice, weights, traits.calibration, count)

    def warm_up(self, traits: LatticeTraits) -> None:
        """Load or compile the kernels that lattices with these traits need, by deciding a tiny one."""
        if self._search or traits.self_scoring:
            lattice = Lattice.from_arcs(
                ["a"], [0, 1, 2], source=[0, 1], target=[1, 2], word=[0, PAUSE], acoustic=[-1, -1], start=0, end=2
            )
            self.decide(FirstPassLattice(lattice, traits, traits.weights))

    def _rescore_and_choose(self, first_pass: FirstPassLattice, count: int) -> tuple[RescoredLattice, Decision]:
        widen = count > 1 and not first_pass.traits.fixed_beam
        rescored = self.rescore(first_pass, _NBEST_WIDENING if widen else 1)
        return rescored, self.choose(rescored, first_pass.traits, first_pass.weights, count)


def _search_limits(first_pass: FirstPassLattice, widening: float) -> SearchLimits:
    if first_pass.nbest_lengths:  # the hypotheses meet only at the end, and all are wanted
        return SearchLimits(math.inf, most_paths=max(len(first_pass.nbest_lengths), MAX_PATHS))
    if first_pass.traits.fixed_beam:
        return SearchLimits(BEAM * widening)
    # The usual beam was chosen under the default language weight.
    return SearchLimits(BEAM / Weights().language * max(first_pass.weights.language, 1) * widening)
