"""The base: the general model that a user's text is interpolated with."""

from functools import cached_property
from pathlib import Path

from relisten.acoustic.sphinx import stock
from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.model.folder import STOCK, ModelFolder
from relisten.decoder.model.pronouncing import bundled_dictionary
from relisten.lexicon.pronunciation.dictionary import look_up, read_dictionary
from relisten.lm.formats.sphinx_read import read_sphinx_binary
from relisten.lm.formats.tables import open_table, read_model
from relisten.lm.interface import Table
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.table.hashed import HashedTable


class BaseModel:
    """The parts of a model folder that a new build reuses.

    Without a folder they are those of the stock model, whose trigram serves both passes.

    Attributes:
        acoustic: The base's acoustic model, or None for the bundled one.
        weights: The base's rescoring weights, which may have been tuned.
        first_pass: The LM of pass 1.
        lexicon: The pronunciations of that LM's words.
    """

    def __init__(self, folder: ModelFolder | None) -> None:
        self._folder = folder
        self.acoustic = folder.acoustic if folder else None
        self.weights = folder.weights if folder else Weights()
        self.first_pass = read_sphinx_binary(folder.first_pass if folder else stock.LANGUAGE_MODEL)
        dictionary = read_dictionary(folder.lexicon) if folder else bundled_dictionary()
        self.lexicon = look_up(self.first_pass.words, dictionary)

    def read_second_pass(self) -> BackoffModel:
        """Read the n-gram LM of pass 2 in the form that can be interpolated. It may be large, so it is not cached."""
        return read_model(self._folder.second_pass) if self._folder else self.first_pass

    @cached_property
    def second_pass_table(self) -> Table:
        """The n-gram LM of pass 2 as a hashed table, for scoring text."""
        return open_table(self._folder.second_pass) if self._folder else HashedTable.from_model(self.first_pass)


def has_base(name: PathLike, language: str) -> bool:
    """Whether `--base NAME` stands for a model. Only English has a stock model."""
    if name == STOCK:
        return language == "en"
    return name != "none"


def open_base(name: PathLike, language: str) -> BaseModel | None:
    """Load the model that `--base NAME` stands for, if there is one."""
    if not has_base(name, language):
        return None
    if name == STOCK:
        return BaseModel(None)
    if not Path(name).is_dir():
        raise InputError(f"{name}: is not a model folder; the base is stock, none, or a folder from `relisten build`")
    folder = ModelFolder.open(Path(name))
    if folder.language != language:
        raise InputError(f"{name}: is a model of {folder.language}; add --language {folder.language}")
    return BaseModel(folder)
