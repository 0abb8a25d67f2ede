"""Pass 2 as the recogniser runs it: a lattice file in, the best hypotheses out."""

from pathlib import Path

from relisten.decoder.model_folder import ModelFolder
from relisten.decoder.paths import best_paths
from relisten.decoder.rescore import rescore
from relisten.decoder.sphinx_lattice import read_sphinx_lattice
from relisten.decoder.transcript import Hypothesis
from relisten.lm.rlm import open_rlm


class SecondPass:
    def __init__(self, model: ModelFolder) -> None:
        self._table, self._weights = open_rlm(model.second_pass), model.weights

    def best(self, lattice: Path, count: int = 1) -> list[Hypothesis]:
        return best_paths(rescore(read_sphinx_lattice(lattice), self._table, self._weights), self._weights, count)
