"""The default model: an n-gram table, scaled by the word models of nearby words, and mixed with a cache.

The paper adds word models to the global one, which helps a word most where the n-grams say that it cannot stand.
Multiplying leaves the grammar to the table, and lets a cue speak against a word as well as for it.
"""

import numpy as np

from relisten.lm.arrays import Doubles, Floats, Ints
from relisten.lm.individual.affinity import Affinities
from relisten.lm.individual.evidence import CONTEXT, NGRAM, WordModels
from relisten.lm.individual.parameters import Parameters
from relisten.lm.individual.recent import ORDER, recent_counts
from relisten.lm.individual.triggers import NO_TRIGGER, Heard, Places, Rule, Triggers, choose_triggers
from relisten.lm.ngram.corpus import END, Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.table.hashed import HashedTable

# For each order of the cache: its greatest weight beside the table's 1, and the count at which it has half of that.
_CACHE_WEIGHTS = np.array([0.4, 0.35, 0.3])
_CACHE_HALVES = np.array([200.0, 1.0, 0.1])
# For speech: the powers of the factors for a common word, a rare one and a pair. They were fitted to tell the words of
# the dev text from others that sound alike, and scaled together on dev speech.
_COMMON = 0.8
_RARE = 1.7
_IN_PAIR = 0.5
_RARE_SHARE = 2e-5
# There a mixture with the cache would repeat errors. Instead, an earlier cue is raised towards this share of all words.
_RECENT_SHARE = 1e-3
_MOST_RAISED = 150
_STUTTER = 2
_AT_ONCE = 64
# A log probability that still has a normal float32; smaller ones are slow to compute.
_NEGLIGIBLE = -80
_MOST_NGRAMS = 25_000_000


class Combined:
    """Ids are the table's. A state is the last two words, then the table's state."""

    def __init__(self, models: WordModels, parameters: Parameters, table: HashedTable) -> None:
        self.index = models.index
        self.parameters = parameters
        self.table = table
        self.words = table.words
        self.memory = max(table.order, ORDER) - 1
        self._affinities, self._in_index = Affinities(models), self.index.word_ids(table.words)

    def word_ids(self, words: tuple[str, ...]) -> Ints:
        return self.table.word_ids(words)

    def start(self) -> Ints:
        return np.append(np.full(ORDER - 1, END, np.int32), self.table.start())

    def advance(self, states: Ints, words: Ints) -> Ints:
        previous = np.where(words == END, words, states[:, 0])
        return np.column_stack((words, previous, self.table.score(self.table_states(states), words)[1]))

    def in_text(self, states: Ints, words: Ints, heard: Heard, places: Places) -> Doubles:
        return with_cache(self.scaled(states, words, heard, places), states, words, heard, places)

    def scaled(self, states: Ints, words: Ints, heard: Heard, places: Places) -> Doubles:
        """Before the cache. The sum over all words for each target takes most of the time."""
        cues = self._cues(words, heard, places, None)
        scaled = np.empty(len(words))
        pulls = self.pulls(cues)
        table_states = self.table_states(states)
        order = slice(None) if self.words == self.index.words else self._in_index
        for first in range(0, len(words), _AT_ONCE):
            rows = slice(first, first + _AT_ONCE)
            for i, scales in enumerate(self.scales(cues.word[rows], pulls[rows]), first):
                scores = self.table.distribution(table_states[i])
                scores += scales[order]
                scores -= scores.max()
                scaled[i] = np.exp(np.float64(scores[words[i]]))
                scaled[i] /= np.exp(np.maximum(scores, _NEGLIGIBLE, out=scores), out=scores).sum()
        return scaled

    def in_speech(self, states: Ints, words: Ints, heard: Heard, places: Places) -> Doubles:
        """With cues from both sides. Without that sum, more terms are affordable."""
        own = self._in_index[words]
        cues = self._cues(words, heard, places, "nearest")
        shares = self._affinities.shares[own]
        affinities = self._affinities.of(self._in_index[states[:, 0]], own, cues)
        alone, in_pair = (self.pulls(cues)[..., None] * affinities).sum(axis=1).T
        scale = np.where(shares < _RARE_SHARE, _RARE, _COMMON) * alone + _IN_PAIR * in_pair
        earlier = self._cues(words, heard, places, None)
        again = (earlier.weight * (earlier.word == own[:, None]) * (earlier.distance > _STUTTER)).sum(axis=1)
        scale += again * np.log(_RECENT_SHARE / np.clip(shares, _RECENT_SHARE / _MOST_RAISED, _RECENT_SHARE))
        return np.asarray(np.exp(self.table.score(self.table_states(states), words)[0] + scale))

    def pulls(self, cues: Triggers) -> Doubles:
        """The power to which each cue's ratio is raised."""
        return np.asarray(self.parameters.weight * cues.weight / (1 + cues.distance / self.parameters.decay))

    def scales(self, cues: Ints, pulls: Doubles) -> Floats:
        """Targets x the index's words: what the cues add to each log probability."""
        distinct, columns = np.unique(cues[cues != NO_TRIGGER], return_inverse=True)
        matrix = np.zeros((len(cues), len(distinct)), np.float32)
        affinities = self._affinities
        matrix[np.nonzero(cues != NO_TRIGGER)[0], columns] = pulls[cues != NO_TRIGGER]
        rows = np.array([affinities.with_all(cue) for cue in distinct.tolist()], np.float32)
        return np.asarray(matrix @ rows.reshape(len(distinct), len(self.index.words)))

    def _cues(self, words: Ints, heard: Heard, places: Places, ordering: str | None) -> Triggers:
        heard = heard._replace(word=self._in_index[heard.word])
        chosen = self.parameters
        rule = Rule(chosen.cache, chosen.word_models, ordering, distinct=True)
        return choose_triggers(self.index, heard, places, self._in_index[words], rule)

    @staticmethod
    def table_states(states: Ints) -> Ints:
        return np.ascontiguousarray(states[:, ORDER - 1 :])


def compact_table(corpus: Corpus, order: int) -> BackoffModel:
    """Kneser-Ney. A large text's leaves out the 4-grams and longer that occur once, which are most of it."""
    counts = count_ngrams(corpus, order)
    return Smoothing(cutoffs=(0, 0, 1) if sum(counts.sizes) > _MOST_NGRAMS else ())(counts)


def with_cache(scaled: Doubles, states: Ints, words: Ints, heard: Heard, places: Places) -> Doubles:
    counts = recent_counts(np.ascontiguousarray(states[:, : ORDER - 1]), words, heard, places)
    contexts, ngrams = ((counts[..., kind] / (counts[..., CONTEXT] + _CACHE_HALVES)) for kind in (CONTEXT, NGRAM))
    return np.asarray((scaled + ngrams @ _CACHE_WEIGHTS) / (1 + contexts @ _CACHE_WEIGHTS))
