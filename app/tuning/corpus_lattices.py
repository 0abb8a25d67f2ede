"""A corpus's first-pass lattices, over which pass 2 can be rerun in seconds where decoding takes minutes."""

from collections.abc import Container, Mapping, Sequence

import numpy as np

from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.lattice.traits import LatticeTraits
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.second_pass.rescoring import FirstPassLattice, SecondPass
from relisten.evaluation.alignment import Errors, align
from relisten.lexicon.normalise import spoken_words
from relisten.lm.arrays import Longs


class CorpusLattices:
    """The lattices of each utterance's segments, from any engine, with the references to score them by."""

    def __init__(
        self,
        lattices: Mapping[str, Sequence[Lattice]],
        references: Mapping[str, str],
        *,
        language: str,
        traits: LatticeTraits,
    ) -> None:
        self._lattices = lattices
        self._language = language
        self._traits = traits
        self._references = {name: spoken_words(text, language) for name, text in references.items()}
        self.reference_words = max(sum(map(len, self._references.values())), 1)

    def decide(self, second_pass: SecondPass, weights: Weights, continuing: Container[str] = ()) -> dict[str, str]:
        """Each utterance's text as the pipeline gives it. The `continuing` ones carry on from the one before."""
        texts = {}
        for name, lattices in self._lattices.items():
            if name not in continuing:
                second_pass.forget()
            segments = (FirstPassLattice(lattice, self._traits, weights) for lattice in lattices)
            texts[name] = " ".join(decision.hypotheses[0].text for _, decision in second_pass.decide_each(segments))
        return texts

    def errors(self, texts: Mapping[str, str]) -> Longs:
        """The number of word errors in each utterance's text."""
        alignments = (
            align(words, spoken_words(texts[name], self._language)) for name, words in self._references.items()
        )
        return np.array([Errors.of(alignment).errors for alignment in alignments])
