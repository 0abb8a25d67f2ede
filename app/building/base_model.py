"""The base: the general model that a user's text is interpolated with."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from relisten.acoustic.sphinx import stock
from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.model.folder import STOCK, ModelFolder
from relisten.decoder.model.pronouncing import bundled_dictionary
from relisten.lexicon.pronunciation.dictionary import Dictionary, look_up, read_dictionary
from relisten.lm.formats.sphinx_read import read_sphinx_binary
from relisten.lm.formats.tables import open_table, read_model
from relisten.lm.interface import NgramLM
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.table.hashed import HashedTable


class BaseModel:
    """The parts of a model folder that a new build reuses.

    Without a folder they are those of the stock model, whose trigram serves both passes.

    Attributes:
        folder: The base's model folder, or None for the stock model.
        acoustic: The base's acoustic model, or None for the bundled one.
        weights: The base's rescoring weights, which may have been tuned.
    """

    def __init__(self, folder: ModelFolder | None) -> None:
        self.folder = folder
        self.acoustic = folder.acoustic if folder else None
        self.weights = folder.weights if folder else Weights()

    @cached_property
    def first_pass(self) -> BackoffModel:
        """The LM of pass 1. A folder that was built for a neural engine has only that of pass 2."""
        if self.folder and not self.folder.is_for_sphinx:
            return self.read_second_pass()
        return read_sphinx_binary(self.folder.first_pass if self.folder else stock.LANGUAGE_MODEL)

    @property
    def words(self) -> Sequence[str]:
        """The base's vocabulary."""
        return self.first_pass.words

    @cached_property
    def lexicon(self) -> Dictionary:
        """The pronunciations of those words."""
        return look_up(self.words, read_dictionary(self.folder.lexicon) if self.folder else bundled_dictionary())

    def read_second_pass(self) -> BackoffModel:
        """Read the n-gram LM of pass 2 in the form that can be interpolated. It may be large, so it is not cached."""
        return read_model(self.folder.second_pass) if self.folder else self.first_pass

    @cached_property
    def second_pass_table(self) -> NgramLM:
        """The n-gram LM of pass 2 as a hashed table, for scoring text."""
        return open_table(self.folder.second_pass) if self.folder else HashedTable.from_model(self.first_pass)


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
