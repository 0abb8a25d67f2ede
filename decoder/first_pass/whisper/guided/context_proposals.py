"""Proposals by context, in a language that has no general model: words that sound like the anchor's, and fit better.

A search from left to right drops a word that only the next one would justify. Here the n-grams judge each sound-alike,
and each pair of neighbouring ones, with the words on both sides. The network then scores the best by teacher forcing.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate

import numpy as np

from relisten.decoder.first_pass.whisper.anchor import Edit
from relisten.decoder.first_pass.whisper.terms.proposals import Proposal
from relisten.decoder.first_pass.whisper.terms.sound_alikes import SoundIndex
from relisten.decoder.first_pass.whisper.terms.vocabulary import Entry, Unigrams
from relisten.decoder.first_pass.whisper.written_word import WrittenWord, in_place_of
from relisten.lexicon.normalise import spoken_words
from relisten.lexicon.pronunciation.language_keys import language_keys
from relisten.lexicon.punctuation import ends_sentence
from relisten.lexicon.terms.written_forms import spelling_key
from relisten.lexicon.vietnamese.syllable import parse_syllable
from relisten.lm.arrays import Doubles, Ints, Longs
from relisten.lm.ngram.corpus import END, UNKNOWN
from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.ratio import GENERAL_OOV_LOG_PROBABILITY

_MOST_WORDS = 15_000
# A proposal's promise is the log probability that it adds to the sentence, less this much for each edit of a sound.
_DISTANCE_PENALTY = 4.0
_LEAST_PROMISE = -5.0
# Of the sound-alikes that begin at one word, so many may be part of a pair, and so many proposals may begin there.
_MOST_PAIRED = 40
_MOST_AT_ONE_WORD = 5
_FOLLOWING_WORDS = 2
_LEAST_UNKNOWN_LOG_PROBABILITY = -20.0
_NO_WORD = -1
# The ids of one or two `words` that could replace the anchor's from `first` up to `end`, `distance` edits away.
_CHOICE = np.dtype([("first", np.int64), ("end", np.int64), ("words", np.int32, 2), ("distance", np.float64)])
Choices = np.ndarray[tuple[int, ...], np.dtype[np.void]]


class ContextProposer:
    """Proposes the commonest words of some n-grams. `spellings` has their written forms by spelling key."""

    def __init__(self, ngrams: HashedTable, spellings: Mapping[str, str], language: str) -> None:
        self._ngrams = ngrams
        self._spellings = spellings
        self._language = language
        self._log_unigrams = ngrams.distribution(ngrams.blank())
        self._ids = Unigrams(ngrams).commonest_ids(_MOST_WORDS)
        self._index = SoundIndex(language_keys([[ngrams.words[word]] for word in self._ids.tolist()], language))

    def propose(self, words: Sequence[str], most: int) -> tuple[list[Edit], list[Proposal]]:
        """The `most` promising edits to some written words. Those that put in a term come apart, as proposals."""
        spoken = [spoken_words(word, self._language) for word in words]
        sentence = _Sentence(self._ngrams, spoken, list(map(ends_sentence, words)))
        singles = self._singles(spoken, sentence)
        choices = np.concatenate((singles, self._pairs(singles)))
        promise = sentence.gains(choices) - _DISTANCE_PENALTY * choices["distance"]
        rows = _best_at_each_word(choices, promise, _MOST_AT_ONE_WORD)
        rows = rows[promise[rows] >= _LEAST_PROMISE]
        edits = []
        proposals = []
        for first, end, ids, distance in choices[rows[np.argsort(-promise[rows], kind="stable")[:most]]].tolist():
            new = [self._ngrams.words[word] for word in ids if word != _NO_WORD]
            edit = Edit(first, end, in_place_of(words, first, end, self._written(new, words[first:end])), 0.0)
            if len(new) == 1 and self._is_term(new[0], replaces_unknown=sentence.has_unknown(first, end)):
                proposals.append(Proposal(edit, self._entry(ids[0]), distance))
            else:
                edits.append(edit)
        return edits, proposals

    def _singles(self, spoken: Sequence[Sequence[str]], sentence: "_Sentence") -> Choices:
        """Each word of the vocabulary that sounds like a stretch of the anchor, and is not that stretch."""
        terms, firsts, ends, distances = self._index.match_columns(language_keys(spoken, self._language))
        singles = np.zeros(len(terms), _CHOICE)
        singles["first"] = firsts
        singles["end"] = ends
        singles["words"] = np.column_stack((self._ids[terms], np.full(len(terms), _NO_WORD)))
        singles["distance"] = distances
        return singles[sentence.is_change(singles)]

    def _pairs(self, singles: Choices) -> Choices:
        """Each two of the likeliest sound-alikes that follow one another, as both halves of a word may be wrong."""
        likelihood = self._log_unigrams[singles["words"][:, 0]] - _DISTANCE_PENALTY * singles["distance"]
        best = singles[_best_at_each_word(singles, likelihood, _MOST_PAIRED)]
        starts = np.searchsorted(best["first"], best["end"])
        counts = np.searchsorted(best["first"], best["end"], side="right") - starts
        pairs = np.repeat(best, counts)
        seconds = best[np.repeat(starts - counts.cumsum() + counts, counts) + np.arange(len(pairs))]
        pairs["end"] = seconds["end"]
        pairs["words"][:, 1] = seconds["words"][:, 0]
        pairs["distance"] += seconds["distance"]
        return pairs

    def _written(self, new: Sequence[str], old: Sequence[str]) -> str:
        """The words as the text writes them. One that stands for a capitalised word gets a capital too."""
        written = [self._spellings.get(spelling_key(word), word) for word in new]
        for index, word in enumerate(old[: len(new)]):
            if WrittenWord.parse(word).core[:1].isupper() and written[index].islower():
                written[index] = written[index].capitalize()
        return " ".join(written)

    def _is_term(self, word: str, *, replaces_unknown: bool) -> bool:
        """Whether Whisper may not know the word: a Vietnamese loan, or elsewhere one that it misspelled."""
        return not parse_syllable(word) if self._language == "vi" else replaces_unknown

    def _entry(self, word: int) -> Entry:
        spoken = self._ngrams.words[word]
        written = self._spellings.get(spelling_key(spoken), spoken)
        return Entry(written, "", math.exp(self._log_unigrams[word]), math.exp(GENERAL_OOV_LOG_PROBABILITY))


class _Sentence:
    """The anchor as n-gram ids, given each written word's `spoken` ones and whether it ends a sentence."""

    def __init__(self, ngrams: HashedTable, spoken: Sequence[Sequence[str]], is_last: Sequence[bool]) -> None:
        self._ngrams = ngrams
        by_word = [
            [*ngrams.word_ids(words).tolist(), *[END] * last] for words, last in zip(spoken, is_last, strict=True)
        ]
        self._ids = np.array([*(word for ids in by_word for word in ids), *[_NO_WORD] * _FOLLOWING_WORDS], np.int32)
        # Where each written word's ids start, and where they end if its full stop is left out.
        self._starts = np.array([0, *accumulate(map(len, by_word))])
        self._ends = self._starts - [0, *is_last]
        states = [ngrams.start()[None]]
        totals = [0.0]
        for word in self._ids[:, None]:
            score, state = self._score(states[-1], word)
            states.append(state)
            totals.append(totals[-1] + score[0])
        self._states = np.concatenate(states)
        self._totals = np.array(totals)

    def has_unknown(self, first: int, end: int) -> bool:
        return UNKNOWN in self._ids[self._starts[first] : self._starts[end]]

    def is_change(self, singles: Choices) -> Longs:
        """The rows of the choices that replace some spoken words by another, within one sentence."""
        starts = self._starts[singles["first"]]
        ends = self._ends[singles["end"]]
        sentence_ends = np.cumsum([0, *(self._ids == END)])
        is_same = (ends == starts + 1) & (self._ids[starts] == singles["words"][:, 0])
        has_sound = self._ends[singles["first"] + 1] > starts
        return np.flatnonzero(~is_same & has_sound & (sentence_ends[starts] == sentence_ends[ends]))

    def gains(self, choices: Choices) -> Doubles:
        """What each choice adds to the log probability of its words and those that follow."""
        starts = self._starts[choices["first"]]
        ends = self._ends[choices["end"]]
        gains: Doubles = self._totals[starts] - self._totals[ends + _FOLLOWING_WORDS]
        states = self._states[starts]
        for words in (*choices["words"].T, *(self._ids[ends + step] for step in range(_FOLLOWING_WORDS))):
            scores, states = self._score(states, words)
            gains += scores
        return gains

    def _score(self, states: Ints, words: Ints) -> tuple[Doubles, Ints]:
        """As the n-grams score, but `_NO_WORD` changes nothing, and a closed vocabulary rules out no word."""
        scores, after = self._ngrams.score(states, np.maximum(words, UNKNOWN))
        floored = np.where(words == UNKNOWN, np.maximum(scores, _LEAST_UNKNOWN_LOG_PROBABILITY), scores)
        is_word = words != _NO_WORD
        return np.where(is_word, floored, 0).astype(np.float64), np.where(is_word[:, None], after, states)


def _best_at_each_word(choices: Choices, scores: Doubles, most: int) -> Longs:
    """The rows of the `most` choices with the highest scores for each first word, in the order of those words."""
    rows = np.lexsort((-scores, choices["first"]))
    firsts = choices["first"][rows]
    best: Longs = rows[np.arange(len(rows)) - np.searchsorted(firsts, firsts) < most]
    return best
