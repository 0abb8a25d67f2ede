"""The general model that a user's text is mixed with."""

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


class Base:
    """A model folder, or without one the bundled model, whose trigram serves both passes."""

    def __init__(self, folder: ModelFolder | None) -> None:
        self._folder = folder
        self.acoustic = folder.acoustic if folder else None
        self.weights = folder.weights if folder else Weights()
        self.first_pass = read_sphinx_binary(folder.first_pass if folder else stock.LANGUAGE_MODEL)
        self.lexicon = look_up(
            self.first_pass.words, read_dictionary(folder.lexicon) if folder else bundled_dictionary()
        )

    def second_pass(self) -> BackoffModel:
        return read_model(self._folder.second_pass) if self._folder else self.first_pass

    @cached_property
    def table(self) -> Table:
        return open_table(self._folder.second_pass) if self._folder else HashedTable.from_model(self.first_pass)


def open_base(name: PathLike, language: str) -> Base | None:
    """Only English has a stock model."""
    if name == "none" or (name == STOCK and language != "en"):
        return None
    if name != STOCK and not Path(name).is_dir():
        raise InputError(f"{name}: is not a model folder; the base is stock, none, or a folder from `relisten build`")
    folder = None if name == STOCK else ModelFolder.open(Path(name))
    if folder and folder.language != language:
        raise InputError(f"{name}: is a model of {folder.language}; add --language {folder.language}")
    return Base(folder)
