"""Experiments on a corpus's saved lattices, which take seconds where decoding takes minutes."""

from collections.abc import Container, Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from relisten.decoder.lattice.formats.sphinx import read_sphinx_lattice
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.lattice.oracle import oracle_errors
from relisten.decoder.lattice.paths import best_paths
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.second_pass.decision import decide
from relisten.decoder.second_pass.expansion import BEAM, MOST_PATHS, rescore
from relisten.decoder.second_pass.rescoring import SecondPass
from relisten.evaluation.alignment import Errors, align
from relisten.lexicon.normalise import spoken_words
from relisten.lm.interface import LanguageModel


class SavedLattices:
    """The lattices of each utterance's pieces, with the references to score them by."""

    def __init__(self, files: Mapping[str, Sequence[Path]], references: Mapping[str, str], language: str) -> None:
        self._lattices = {name: [read_sphinx_lattice(file) for file in pieces] for name, pieces in files.items()}
        self._said = {name: spoken_words(text, language) for name, text in references.items()}
        self.words = max(sum(map(len, self._said.values())), 1)
        self._language = language

    def rescored(
        self,
        model: LanguageModel,
        weights: Weights,
        beam: float = BEAM,
        most_paths: int = MOST_PATHS,
        *,
        best_path: bool = False,
    ) -> dict[str, str]:
        """The texts of least risk, or else those of the best paths."""

        def text(piece: Lattice) -> str:
            piece = rescore(piece, model, weights, beam, most_paths)
            return (best_paths(piece, weights) if best_path else decide(piece, weights).hypotheses)[0].text

        return {name: " ".join(map(text, pieces)) for name, pieces in self._lattices.items()}

    def decided(self, second_pass: SecondPass, weights: Weights, continuing: Container[str] = ()) -> dict[str, str]:
        """As the recogniser gives them, if the `continuing` utterances each carry on from the one before."""
        texts = {}
        for name, pieces in self._lattices.items():
            if name not in continuing:
                second_pass.forget()
            heard = []
            for piece in pieces:
                heard.append(second_pass.decide(piece, weights).hypotheses[0])
                second_pass.remember(heard[-1].words)
            texts[name] = " ".join(one.text for one in heard)
        return texts

    def errors(self, texts: Mapping[str, str]) -> NDArray[np.int64]:
        pairs = (align(said, spoken_words(texts[name], self._language)) for name, said in self._said.items())
        return np.array([Errors.of(one).errors for one in pairs])

    def wer(self, texts: Mapping[str, str]) -> float:
        return int(self.errors(texts).sum()) / self.words

    def oracle_wer(self) -> float:
        return sum(oracle_errors(self._lattices[name], said) for name, said in self._said.items()) / self.words

    def arcs_per_word(self) -> float:
        return sum(len(one.source) for pieces in self._lattices.values() for one in pieces) / self.words
