"""The public `SentenceScorer`: an n-gram LM that scores sentences or single words, as KenLM's Python module does."""

from collections.abc import Iterable
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from numba import typeof

from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.decoder.model.folder import find_ngram_file
from relisten.lexicon.normalise import spoken_words
from relisten.lm.formats.tables import open_table
from relisten.lm.ngram.corpus import UNKNOWN
from relisten.lm.ngram.trie import LN_10
from relisten.lm.table.hashed import HashedTable
from relisten.plugins import sentence_kernels
from relisten.plugins.sentence_kernels import SENTENCE_SEPARATOR, find_words, hash_vocabulary, score_words

# So many sentences at a time keep a batch's arrays in the processor's cache.
_SENTENCES_PER_CALL = 200
_SEPARATOR = bytes([SENTENCE_SEPARATOR])


class SentenceScorer:
    """Loads an n-gram LM once, and gives log10 probabilities. An unknown word scores as `<unk>`.

    `model` is an ARPA, .rlm or Sphinx file, a folder from `build`, or "stock". Words are split at white space and taken
    as they are written, unless a `language` names the normaliser to apply. Threads may share one.
    """

    def __init__(self, model: PathLike, *, language: str | None = None, encoding: str | None = None) -> None:
        table = open_table(find_ngram_file(model), encoding)
        if not isinstance(table, HashedTable):
            raise InputError(f"{model}: is a KenLM binary, which only KenLM can load; give the ARPA file it came from")
        self._load_again = partial(SentenceScorer, model, language=language, encoding=encoding)
        self._table = table
        self._language = language
        self._vocabulary = hash_vocabulary(table.words)
        self._description = sentence_kernels.describe_arrays(self._vocabulary, *table.arrays)
        self._description_address = self._description.ctypes.data
        # Calling the compiled function itself saves numba's check of the arguments' types at every sentence.
        dispatcher: Any = sentence_kernels.score_sentence
        arguments = (self._encode(""), self._description_address, True, True)
        self._score_sentence = dispatcher.compile(tuple(map(typeof, arguments)))

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy, or one in another process, loads the model again: the addresses here would mean nothing to it."""
        return self._load_again, ()

    @property
    def order(self) -> int:
        """The length of the model's longest n-grams."""
        return self._table.order

    def __contains__(self, word: str) -> bool:
        return bool(self._table.word_ids([word])[0] != UNKNOWN)

    def score(self, sentence: str, bos: bool = True, eos: bool = True) -> float:
        """Return a sentence's log10 probability. With `bos` it follows `<s>`, and with `eos` that of `</s>` counts."""
        text = str.encode(sentence) if self._language is None else self._encode(sentence)
        total: float = self._score_sentence(text, self._description_address, bos, eos)
        if total != total:  # NaN, tested without the cost of a call
            raise self._table.damaged()
        return total

    def score_batch(self, sentences: Iterable[str]) -> list[float]:
        """Return what `score` would for each of the sentences, in less time."""
        if isinstance(sentences, str):
            raise InputError("a batch is a list of sentences; give one sentence to `score`")
        encoded = map(str.encode if self._language is None else self._encode, sentences)
        scores = []
        while batch := list(islice(encoded, _SENTENCES_PER_CALL)):
            totals = np.zeros(len(batch))
            if not sentence_kernels.score_batch(_SEPARATOR.join(batch), self._vocabulary, *self._table.arrays, totals):
                raise self._table.damaged()
            scores += totals.tolist()
        return scores

    def full_scores(self, sentence: str, bos: bool = True, eos: bool = True) -> list[tuple[float, int, bool]]:
        """Return for each word its log10 probability, the length of the n-gram that matched, and whether it is OOV."""
        ids, _ = find_words(self._encode(sentence), self._vocabulary)
        ids = ids if eos else ids[:-1]
        logp, lengths, is_whole = score_words(*self._table.arrays, ids, bool(bos))
        if not is_whole:
            raise self._table.damaged()
        return list(zip((logp / LN_10).tolist(), lengths.tolist(), (ids == UNKNOWN).tolist(), strict=True))

    def perplexity(self, sentence: str) -> float:
        """Return a sentence's perplexity, with its end. As in KenLM, unknown words count."""
        return float(10 ** (-self.score(sentence) / (len(self._encode(sentence).split()) + 1)))

    def start(self, bos: bool = True) -> tuple[int, ...]:
        """Return the state at the start of a sentence, or without `bos` that of no history."""
        return tuple((self._table.start() if bos else self._table.blank()).tolist())

    def advance(self, state: tuple[int, ...], word: str) -> tuple[float, tuple[int, ...]]:
        """Return the log10 probability of one of the model's words, or of "</s>", and the state that follows."""
        try:
            logp, states = self._table.score(np.array([state], np.int32), self._table.word_ids([word]))
        except (ValueError, TypeError, OverflowError):
            raise InputError("the state is not one of this model's; take it from `start` or `advance`") from None
        return float(logp[0] / LN_10), tuple(states[0].tolist())

    def _encode(self, sentence: str) -> bytes:
        return str.encode(" ".join(spoken_words(sentence, self._language)) if self._language else sentence)
