"""The words that a CTC search knows, and the language model that scores them."""

from collections.abc import Mapping

import numpy as np

from relisten.common.errors import InputError
from relisten.decoder.first_pass.ctc.graph import build_graph
from relisten.decoder.first_pass.ctc.labels import Labels
from relisten.lm.formats.kenlm_binary import KenLMTable
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import RESERVED
from relisten.lm.ngram.trie import BackoffModel, Level
from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.mixture import Mixture


class CtcVocabulary:
    """An n-gram LM's words as a network's labels spell them. It is slow to build, and serves any number of searches.

    The search spells the `favoured` words as readily as the table's own, each with the look-ahead that is given. A
    `model` of any family may score in the table's place, if it gives the table's words the same ids.
    """

    def __init__(
        self,
        table: HashedTable,
        labels: Labels,
        favoured: Mapping[str, float] | None = None,
        model: LanguageModel | None = None,
    ) -> None:
        self.table = table
        self.labels = labels
        self.model = model or table
        self._favoured = favoured or {}
        # An LM that is all in capitals says nothing of how words are written.
        self._is_upper_case = not any(word != word.upper() for word in table.words[len(RESERVED) :])
        self.graph, self.alphabet = build_graph(table, labels, model=self.model, favoured=self._favoured)

    @property
    def is_open(self) -> bool:
        """Whether the table has no words, so that the network alone spells them."""
        return len(self.table.words) == len(RESERVED)

    def text_of(self, word: int) -> str:
        """How one of the table's words is printed."""
        text = self.table.words[word]
        return text.lower() if self._is_upper_case else text

    def has(self, text: str) -> bool:
        """Whether a printed word is one of the table's, or a favoured one."""
        return text in self._favoured or bool(self.table.word_ids([text, text.upper()]).any())


def ngram_table(model: LanguageModel) -> HashedTable:
    """The n-gram LM that a model is or holds, whose words the search needs."""
    table = model.table if isinstance(model, Mixture) else model
    if isinstance(table, KenLMTable):
        raise InputError("a KenLM binary does not list its words for the CTC search; give the ARPA file it came from")
    if not isinstance(table, HashedTable):
        raise InputError("the CTC search needs an n-gram LM; make one from this model with `relisten lm export`")
    return table


def table_without_words() -> HashedTable:
    """The table for a search with no language model: every word is OOV, and scores zero."""
    zeros = np.zeros(len(RESERVED), np.float32)
    return HashedTable.from_model(
        BackoffModel(RESERVED, [Level.unigrams(len(RESERVED))], logp=[zeros], backoff=[zeros])
    )
