"""The field's n-grams as a guide to Whisper's search, word by word, in Vietnamese.

A finished word scores by the log ratio that pass 2 uses. A half-spelled one scores as all the words with its prefix do
together. The spellings are sorted, so those are one range, and their probability is a difference of cumulative sums.
"""

import math
from bisect import bisect_left
from functools import lru_cache

import numpy as np

from relisten.decoder.first_pass.whisper.edit_scores import WHISPER_WEIGHTS
from relisten.decoder.first_pass.whisper.terms.vocabulary import Unigrams
from relisten.decoder.lattice.weights import Weights
from relisten.lexicon.normalise import spoken_words
from relisten.lexicon.punctuation import ends_sentence
from relisten.lexicon.vietnamese.syllable import all_syllables, is_malformed, newer_spelling
from relisten.lm.arrays import Doubles
from relisten.lm.ngram.corpus import END, UNKNOWN
from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.context_ratio import context_log_ratios, unigram_divisors

# What a string loses if it is no Vietnamese syllable, beside being unknown.
_MALFORMED_NATS = 3.0
# Rarer words count as unknown until they are finished.
_MOST_SPELLED_WORDS = 30_000
_CACHED_STATES = 32
_CACHED_WORDS = 1 << 14

# The n-gram model's state, in a form that can be a key.
State = tuple[int, ...]


class Guide:
    """Gives the gain of a word, or of its beginning, after some others. Threads may share it.

    Attributes:
        hotword_weight: The factor for a hotword's gain, which is reckoned for the English language weight.
        start: The state at the start of a sentence.
        after_word: Gives a finished written word's gain in a state, and the state that follows.
    """

    def __init__(self, ngrams: HashedTable, language: str, weights: Weights) -> None:
        self.language = language
        self._weights = weights
        self.hotword_weight = weights.language / WHISPER_WEIGHTS.language
        self.start: State = tuple(ngrams.start().tolist())
        self._ngrams = ngrams
        self._unigrams = unigram_divisors(ngrams)
        self._spellings, ids = zip(*sorted(self._ids_by_spelling().items()), strict=True)
        self._ids = np.array(ids, np.int64)
        self._unigram_sums = self._cumulative(self._unigrams)
        self._sums_in = lru_cache(_CACHED_STATES)(self._compute_sums)
        self.after_word = lru_cache(_CACHED_WORDS)(self._score_word)

    def expected_gain(self, state: State, begun: bytes) -> float:
        """The gain of a word of which only these bytes are known."""
        prefix = begun.decode(errors="surrogateescape").strip().lower().encode(errors="surrogateescape")
        low = bisect_left(self._spellings, prefix)
        high = bisect_left(self._spellings, prefix + b"\xff", low)
        if low == high:  # it has punctuation or digits, or is unknown
            return self.after_word(state, begun.decode(errors="ignore").strip())[0]
        sums, unknown = self._sums_in(state)
        in_context = sums[high] - sums[low] + unknown
        unigram = self._unigram_sums[high] - self._unigram_sums[low] + self._unigrams[UNKNOWN]
        return self._weights.language * float(context_log_ratios(in_context, unigram)) + self._weights.word

    def count_malformed(self, written: str) -> int:
        """How many strings in some words are no Vietnamese syllable, no loan and no word of the text."""
        suspects = filter(is_malformed, spoken_words(written, self.language))
        return int(np.count_nonzero(self._ngrams.word_ids(suspects) == UNKNOWN))

    def ending_gain(self, state: State) -> float:
        """The gain of ending a sentence in a state. It is zero if one has just ended."""
        return 0.0 if state == self.start else self._after_id(state, END)[0]

    def _score_word(self, state: State, written: str) -> tuple[float, State]:
        ids = self._ngrams.word_ids(spoken_words(written, self.language)).tolist()
        gain = self._weights.word * len(ids)
        if UNKNOWN in ids:
            gain += self._weights.language * self._weights.unknown * ids.count(UNKNOWN)
            gain -= _MALFORMED_NATS * self.count_malformed(written)
        for word in ids:
            word_gain, state = self._after_id(state, word)
            gain += word_gain
        if ends_sentence(written):
            return gain + self.ending_gain(state), self.start
        return gain, state

    def _after_id(self, state: State, word: int) -> tuple[float, State]:
        log_probabilities, states = self._ngrams.score(np.array([state], np.int32), np.array([word], np.int32))
        score = context_log_ratios(math.exp(log_probabilities[0]), self._unigrams[word])
        return self._weights.language * float(score), tuple(states[0].tolist())

    def _ids_by_spelling(self) -> dict[bytes, int]:
        """The commonest words and every syllable, with its tone mark in either place."""
        commonest = Unigrams(self._ngrams).commonest_ids(_MOST_SPELLED_WORDS)
        ids = {"": UNKNOWN} | {self._ngrams.words[index]: index for index in commonest.tolist()}
        ids = dict.fromkeys(all_syllables(), UNKNOWN) | ids
        ids = {newer_spelling(word): index for word, index in ids.items()} | ids
        return {word.encode(): index for word, index in ids.items()}

    def _compute_sums(self, state: State) -> tuple[Doubles, float]:
        """The cumulative probabilities of the spellings in a state, and that of an unknown word."""
        probabilities = np.exp(self._ngrams.distribution(np.array(state, np.int32)), dtype=np.float64)
        return self._cumulative(probabilities), float(probabilities[UNKNOWN])

    def _cumulative(self, probabilities: Doubles) -> Doubles:
        return np.concatenate(([0.0], np.where(self._ids == UNKNOWN, 0.0, probabilities[self._ids]).cumsum()))
