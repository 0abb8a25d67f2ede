"""Pass 2 as the recogniser runs it: a lattice in, the best hypotheses out."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from relisten.acoustic.sphinx import stock
from relisten.common.errors import InputError
from relisten.decoder.first_pass.sphinx.hotword_aliases import HotwordAliases
from relisten.decoder.lattice.compounds import split_arcs, splitter_for
from relisten.decoder.lattice.graph import PAUSE, Lattice
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.model.folder import ModelFolder
from relisten.decoder.output.transcript import Decision, Word
from relisten.decoder.second_pass.decision import decide
from relisten.decoder.second_pass.expansion import BEAM, MOST_PATHS, expand_lattice
from relisten.decoder.second_pass.triggers import TriggeredModel, narrowed
from relisten.lexicon.pronunciation.dictionary import read_dictionary
from relisten.lm.arrays import Longs
from relisten.lm.file_names import TABLE
from relisten.lm.formats.tables import open_table
from relisten.lm.hybrid.file_names import is_hybrid
from relisten.lm.hybrid.folder import open_hybrid
from relisten.lm.individual.combined import Combined
from relisten.lm.individual.folder import open_individual
from relisten.lm.individual.parameters import LONGEST_CACHE
from relisten.lm.individual.trigger_model import TriggerModel
from relisten.lm.interface import LanguageModel


def open_models(source: Path) -> tuple[LanguageModel, TriggerModel | None]:
    """The first two arguments of `SecondPass`, from a table or another family's folder."""
    if is_hybrid(source):
        return open_hybrid(source), None
    if not source.is_dir():
        return open_table(source), None
    if isinstance(individual := open_individual(source), Combined):
        return individual.table, individual
    return open_table(source / TABLE) if (source / TABLE).is_file() else TriggeredModel(individual, [], []), individual


class SecondPass:
    """Rescores the pieces of a recording in turn with `table`.

    With an `individual` model, that search only yields the cues and the arcs that stand a chance, for a second one.
    """

    def __init__(
        self,
        table: LanguageModel,
        individual: TriggerModel | None = None,
        hotwords: HotwordAliases | None = None,
        language: str = "en",
    ) -> None:
        self._individual = individual
        self._hotwords = hotwords
        self._split = splitter_for(language, hotwords.split if hotwords else None)
        self._table = self._boosted(table)
        self._earlier: list[Word | None] = []

    @classmethod
    def open(cls, model: ModelFolder | None, source: Path, hotwords: HotwordAliases | None = None) -> "SecondPass":
        """For the lattices of `model`, or of the stock one."""
        table, individual = open_models(source)
        if source != (model.rescorer if model else stock.LANGUAGE_MODEL):
            heard = read_dictionary(model.lexicon if model else stock.DICTIONARY)
            if not table.word_ids(list(heard)).any():
                raise InputError(f"{source}: has none of the recogniser's words; give a model of lower-case words")
        return cls(table, individual, hotwords, model.language if model else "en")

    def forget(self) -> None:
        """A new recording begins."""
        self._earlier = []

    def remember(self, words: Sequence[Word]) -> None:
        """These were the last piece's."""
        if words:
            self._earlier = [*self._earlier, *words, None][-LONGEST_CACHE:]

    def decide(self, lattice: Lattice, weights: Weights, count: int = 1) -> Decision:
        return decide(self.spelled(self.search(lattice, weights)[0]), weights, count)

    def search(
        self, lattice: Lattice, weights: Weights, beam: float = BEAM, most_paths: int = MOST_PATHS
    ) -> tuple[Lattice, Longs]:
        """As `expand_lattice`."""
        rescored, origins = expand_lattice(lattice, self._table, weights, beam, most_paths)
        if not self._individual:
            return rescored, origins
        cued = TriggeredModel(self._individual, self._earlier, decide(self.spelled(rescored), weights).words)
        lattice, kept = narrowed(lattice, rescored, origins, weights)
        rescored, origins = expand_lattice(lattice, self._boosted(cued), weights, beam, most_paths, cued.placed)
        return rescored, np.append(kept, -1)[origins]

    def spelled(self, lattice: Lattice) -> Lattice:
        """With the words that a transcript has."""
        return split_arcs(lattice, self._split) if self._split else lattice

    def warm_up(self) -> None:
        """Load the kernels now, or compile them, rather than when the first lattice waits."""
        lattice = Lattice.from_arcs(
            ["a"], [0, 1, 2], source=[0, 1], target=[1, 2], word=[0, PAUSE], acoustic=[-1, -1], start=0, end=2
        )
        self.decide(lattice, Weights())

    def _boosted(self, model: LanguageModel) -> LanguageModel:
        return self._hotwords.boosted(model) if self._hotwords else model
