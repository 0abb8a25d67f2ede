"""Pass 2 as the recogniser runs it: a lattice file in, the best hypotheses out."""

from pathlib import Path

from relisten.acoustic import stock
from relisten.common.errors import InputError
from relisten.decoder.model_folder import ModelFolder
from relisten.decoder.paths import best_paths
from relisten.decoder.rescore import rescore
from relisten.decoder.sphinx_lattice import read_sphinx_lattice
from relisten.decoder.transcript import Hypothesis
from relisten.decoder.weights import Weights
from relisten.lexicon.dictionary import read_dictionary
from relisten.lm.formats.tables import open_table


class SecondPass:
    """Rescores the lattices of `model`, or of the stock model, with the `table` file."""

    def __init__(self, model: ModelFolder | None, table: Path) -> None:
        self._table, self._weights = open_table(table), model.weights if model else Weights()
        if not (model and table == model.second_pass):
            heard = read_dictionary(model.lexicon if model else stock.DICTIONARY)
            if not self._table.word_ids(list(heard)).any():
                raise InputError(f"{table}: has none of the recogniser's words; give a model of lower-case words")

    def best(self, lattice: Path, count: int = 1) -> list[Hypothesis]:
        return best_paths(rescore(read_sphinx_lattice(lattice), self._table, self._weights), self._weights, count)
