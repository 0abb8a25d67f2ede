"""Applies a language model of any family to a lattice of that model's own, spoken words."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from relisten.common.decoding import without_encoding_option
from relisten.decoder.lattice.compounds import Splitter, split_arcs
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.lattice.traits import LatticeTraits
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.second_pass.decision import decide_by_mbr
from relisten.decoder.second_pass.expansion import BEAM, MAX_PATHS, expand_lattice
from relisten.decoder.second_pass.triggers import History, TriggeredModel, prune_by_expansion
from relisten.lm.arrays import Longs
from relisten.lm.file_names import NGRAM_LM_FILE
from relisten.lm.formats.tables import open_table
from relisten.lm.hybrid.file_names import is_hybrid
from relisten.lm.hybrid.folder import open_hybrid
from relisten.lm.individual.combined import CombinedModel
from relisten.lm.individual.folder import open_individual
from relisten.lm.individual.paper_model import PaperModel
from relisten.lm.individual.trigger_model import TriggerModel
from relisten.lm.interface import LanguageModel

# An engine's change to the language model that pass 2 searches with.
LmWrapper = Callable[[LanguageModel], LanguageModel]
# The model of the first search, and any individual-word model to follow it.
Models = tuple[LanguageModel, TriggerModel | None]


def open_models(source: Path) -> Models:
    """Open an n-gram file or another family's folder."""
    if is_hybrid(source):
        return open_hybrid(source), None
    if not source.is_dir():
        with without_encoding_option():
            return open_table(source), None
    individual = open_individual(source)
    if isinstance(individual, CombinedModel):
        return individual.table, individual
    if (source / NGRAM_LM_FILE).is_file():
        return open_table(source / NGRAM_LM_FILE), individual
    return individual, individual


@dataclass(frozen=True)
class SearchLimits:
    """How wide the search is: its `beam`, in weighted nats, and about how many paths may enter a node."""

    beam: float = BEAM
    most_paths: int = MAX_PATHS


class LmSearch:
    """Lattice expansion with a language model.

    With an `individual`-word model there are two searches. The first only yields the trigger words and the likely arcs,
    over which the second runs. `split` gives the parts of compound words, as those are what the triggers are.
    """

    def __init__(
        self,
        model: LanguageModel,
        individual: TriggerModel | None = None,
        *,
        wrap_lm: LmWrapper | None = None,
        split: Splitter | None = None,
    ) -> None:
        self._split = split
        self.model = wrap_lm(model) if wrap_lm else model
        self.individual = individual
        # What the triggers' gains are added to. They come after the engine's change, which would distort them.
        self._untriggered = self.model
        if isinstance(individual, PaperModel):
            self._untriggered = wrap_lm(individual) if wrap_lm else individual

    def expand(
        self, lattice: Lattice, weights: Weights, *, traits: LatticeTraits, limits: SearchLimits, history: History = ()
    ) -> tuple[Lattice, Longs]:
        """Return the expanded lattice with the model's scores, and the arc that each of its arcs was made from.

        That is -1 for the arcs that end the last sentence.
        """
        expanded, origins = expand_lattice(lattice, self.model, weights, limits.beam, limits.most_paths)
        if not self.individual:
            return expanded, origins
        in_parts = split_arcs(expanded, self._split) if self._split else expanded
        triggers = decide_by_mbr(in_parts, weights, traits.calibration).words
        triggered = TriggeredModel(self._untriggered, self.individual, history, triggers)
        likely, kept_arcs = prune_by_expansion(lattice, expanded, origins, weights)
        expanded, origins = expand_lattice(likely, triggered, weights, limits.beam, limits.most_paths, triggered.placed)
        return expanded, np.append(kept_arcs, -1)[origins]
