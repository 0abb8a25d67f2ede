"""Pass 2 as the recogniser runs it: a lattice file in, the best hypotheses out."""

from pathlib import Path

from relisten.acoustic import stock
from relisten.common.errors import InputError
from relisten.decoder.decision import Decision, decide
from relisten.decoder.hotwords import Hotwords
from relisten.decoder.model_folder import ModelFolder
from relisten.decoder.rescore import rescore
from relisten.decoder.sphinx_lattice import read_sphinx_lattice
from relisten.decoder.weights import Weights
from relisten.lexicon.dictionary import read_dictionary
from relisten.lm.formats.tables import open_table
from relisten.lm.interface import LanguageModel


class SecondPass:
    """Rescores the lattices of `model`, or of the stock model, with the `table` file."""

    def __init__(self, model: ModelFolder | None, table: Path, hotwords: Hotwords | None = None) -> None:
        self._model: LanguageModel = open_table(table)
        self._weights, self._hotwords = model.weights if model else Weights(), hotwords
        if table != (model.second_pass if model else stock.LANGUAGE_MODEL):
            heard = read_dictionary(model.lexicon if model else stock.DICTIONARY)
            if not self._model.word_ids(list(heard)).any():
                raise InputError(f"{table}: has none of the recogniser's words; give a model of lower-case words")
        if hotwords:
            self._model = hotwords.boosted(self._model)

    def decide(self, file: Path, count: int = 1) -> Decision:
        lattice = rescore(read_sphinx_lattice(file), self._model, self._weights)
        return decide(self._hotwords.in_lattice(lattice) if self._hotwords else lattice, self._weights, count)
