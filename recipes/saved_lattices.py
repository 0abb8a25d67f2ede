"""Experiments on a corpus's saved lattices, which take seconds where decoding takes minutes."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from relisten.decoder.oracle import oracle_errors
from relisten.decoder.paths import best_paths
from relisten.decoder.rescore import BEAM, MOST_PATHS, rescore
from relisten.decoder.sphinx_lattice import read_sphinx_lattice
from relisten.decoder.weights import Weights
from relisten.lexicon.normalise import spoken_words
from relisten.lm.interface import LanguageModel
from relisten.recipes.alignment import error_rate


class SavedLattices:
    """The lattices of each utterance's pieces, with the references to score them by."""

    def __init__(self, files: Mapping[str, Sequence[Path]], references: Mapping[str, str], language: str) -> None:
        self._lattices = {name: [read_sphinx_lattice(file) for file in pieces] for name, pieces in files.items()}
        self._said = {name: spoken_words(text, language) for name, text in references.items()}
        self._words = max(sum(map(len, self._said.values())), 1)
        self._language = language

    def rescored(
        self, model: LanguageModel, weights: Weights, beam: float = BEAM, most_paths: int = MOST_PATHS
    ) -> dict[str, str]:
        return {
            name: " ".join(
                best_paths(rescore(one, model, weights, beam, most_paths), weights)[0].text for one in pieces
            )
            for name, pieces in self._lattices.items()
        }

    def wer(self, texts: Mapping[str, str]) -> float:
        return error_rate((said, spoken_words(texts[name], self._language)) for name, said in self._said.items())

    def oracle_wer(self) -> float:
        return sum(oracle_errors(self._lattices[name], said) for name, said in self._said.items()) / self._words

    def arcs_per_word(self) -> float:
        return sum(len(one.source) for pieces in self._lattices.values() for one in pieces) / self._words
