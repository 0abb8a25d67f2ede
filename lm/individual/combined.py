"""The default individual-word model: an n-gram LM that is rescaled by trigger words and interpolated with a cache LM.

The paper adds word models to the global model, which helps a word most where the n-grams say that it cannot stand.
This model multiplies instead. That leaves the grammar to the n-gram LM, and lets a trigger speak against a word as well
as for it.
"""

import numpy as np

from relisten.lm.arrays import Doubles, Floats, Ints
from relisten.lm.individual.affinity import Affinities
from relisten.lm.individual.cache import CACHE_ORDER, interpolate_with_cache
from relisten.lm.individual.evidence import WordModels
from relisten.lm.individual.parameters import Parameters
from relisten.lm.individual.triggers import (
    NO_TRIGGER,
    RunningWords,
    TargetPositions,
    TriggerRule,
    Triggers,
    choose_triggers,
)
from relisten.lm.ngram.corpus import END, Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.table.hashed import HashedTable

# A state starts with this many words of history, latest first, for the cache LM.
_HISTORY_WORDS = CACHE_ORDER - 1

# In speech, the weights of the affinities with a common word, a rare word and a bigram. They were fitted to tell the
# words of the dev text from others that sound alike, and then scaled together on dev speech.
_COMMON_WORD_WEIGHT = 0.8
_RARE_WORD_WEIGHT = 1.7
_BIGRAM_WEIGHT = 0.5
_RARE_WORD_PROBABILITY = 2e-5
# In speech, a cache LM would repeat recognition errors. Instead, a word that is one of its own earlier triggers is
# boosted towards this unigram probability, by a limited factor. A repeat within a few words is a stutter, and is not.
_REPEAT_PROBABILITY = 1e-3
_MAX_REPEAT_BOOST = 150
_MAX_STUTTER_DISTANCE = 2

_TARGETS_PER_BATCH = 64
# The exponential of this is still a normal float32. Smaller numbers are slow to compute with.
_LOG_FLOOR = -80
_MAX_NGRAMS_WITHOUT_CUTOFFS = 25_000_000


class CombinedModel:
    """A `TriggerModel` that multiplies an n-gram LM's probabilities by a factor for each trigger word.

    Word ids are those of `table`, the n-gram LM, which may have more words than the index. A state is the last two
    words, followed by the n-gram LM's state.
    """

    def __init__(self, models: WordModels, parameters: Parameters, table: HashedTable) -> None:
        self.index = models.index
        self.parameters = parameters
        self.table = table
        self.words = table.words
        self.memory = max(table.order, CACHE_ORDER) - 1
        self._affinities = Affinities(models)
        self._index_ids = self.index.word_ids(table.words)

    def word_ids(self, words: tuple[str, ...]) -> Ints:
        """Return each word's id, or UNKNOWN."""
        return self.table.word_ids(words)

    def start(self) -> Ints:
        """Return the state at the start of a sentence."""
        return np.append(np.full(_HISTORY_WORDS, END, np.int32), self.table.start())

    def advance(self, states: Ints, words: Ints) -> Ints:
        """Return the states that follow the words."""
        previous = np.where(words == END, words, states[:, 0])
        _, table_states = self.table.score(self.table_states(states), words)
        return np.column_stack((words, previous, table_states))

    @staticmethod
    def table_states(states: Ints) -> Ints:
        """Return the n-gram LM's part of each state."""
        return np.ascontiguousarray(states[:, _HISTORY_WORDS:])

    def in_text(self, states: Ints, words: Ints, running: RunningWords, positions: TargetPositions) -> Doubles:
        """Return each target's normalised probability, given only the words before it."""
        return with_cache(self.scaled(states, words, running, positions), states, words, running, positions)

    def scaled(self, states: Ints, words: Ints, running: RunningWords, positions: TargetPositions) -> Doubles:
        """Return each target's probability under the rescaled n-gram LM, without the cache LM.

        Most of the time goes into normalising, which takes a sum over the vocabulary for each target.
        """
        triggers = self._choose_triggers(words, running, positions, ordering=None)
        exponents = self.exponents(triggers)
        table_states = self.table_states(states)
        to_table_order = slice(None) if self.words == self.index.words else self._index_ids
        results = np.empty(len(words))
        for first in range(0, len(words), _TARGETS_PER_BATCH):
            batch = slice(first, first + _TARGETS_PER_BATCH)
            for target, log_factors in enumerate(self.log_factors(triggers.word[batch], exponents[batch]), first):
                scores = self.table.distribution(table_states[target])
                scores += log_factors[to_table_order]
                scores -= scores.max()
                numerator = np.exp(np.float64(scores[words[target]]))
                np.maximum(scores, _LOG_FLOOR, out=scores)
                results[target] = numerator / np.exp(scores, out=scores).sum()
        return results

    def log_gains(self, states: Ints, words: Ints, running: RunningWords, positions: TargetPositions) -> Doubles:
        """Return the log of each target's factor, unnormalised and with triggers from both sides.

        With no sum over the vocabulary to pay for, it can afford the affinities with bigrams too. But nor does anything
        undo their bias: all triggers speak against what short sentences are made of, such as "OK" and the sentence end.
        So triggers come only from the target's own sentence, where the affinities were counted, and its end has none.
        """
        index_ids = self._index_ids[words]
        sentence_rows = running.position.searchsorted(positions.sentence).astype(np.int32)
        triggers = self._choose_triggers(words, running, positions._replace(document=sentence_rows), ordering="nearest")
        affinities = self._affinities.with_targets(self._index_ids[states[:, 0]], index_ids, triggers)
        unigram_affinity, bigram_affinity = (self.exponents(triggers)[..., None] * affinities).sum(axis=1).T
        is_rare = self._affinities.unigram_probabilities[index_ids] < _RARE_WORD_PROBABILITY
        unigram_weight = np.where(is_rare, _RARE_WORD_WEIGHT, _COMMON_WORD_WEIGHT)
        log_factor = unigram_weight * unigram_affinity + _BIGRAM_WEIGHT * bigram_affinity
        return np.where(words == END, 0.0, log_factor + self._log_repeat_boost(words, running, positions))

    def exponents(self, triggers: Triggers) -> Doubles:
        """Return the power to which each trigger's factor is raised, which falls with its distance."""
        return np.asarray(self.parameters.weight * triggers.weight / (1 + triggers.distance / self.parameters.decay))

    def log_factors(self, trigger_words: Ints, exponents: Doubles) -> Floats:
        """Return what the triggers add to each log probability, as (targets, the index's words).

        Both arguments are shaped (targets, triggers).
        """
        is_trigger = trigger_words != NO_TRIGGER
        distinct_triggers, columns = np.unique(trigger_words[is_trigger], return_inverse=True)
        exponent_matrix = np.zeros((len(trigger_words), len(distinct_triggers)), np.float32)
        exponent_matrix[np.nonzero(is_trigger)[0], columns] = exponents[is_trigger]
        rows = [self._affinities.with_all_words(trigger) for trigger in distinct_triggers.tolist()]
        affinity_matrix = np.array(rows, np.float32).reshape(len(distinct_triggers), len(self.index.words))
        return np.asarray(exponent_matrix @ affinity_matrix)

    def _log_repeat_boost(self, words: Ints, running: RunningWords, positions: TargetPositions) -> Doubles:
        """Return what each target gains from having occurred before."""
        index_ids = self._index_ids[words]
        earlier = self._choose_triggers(words, running, positions, ordering=None)
        is_repeat = (earlier.word == index_ids[:, None]) & (earlier.distance > _MAX_STUTTER_DISTANCE)
        repeat_weight = np.where(is_repeat, earlier.weight, 0.0).sum(axis=1)
        unigram = self._affinities.unigram_probabilities[index_ids]
        unigram = np.clip(unigram, _REPEAT_PROBABILITY / _MAX_REPEAT_BOOST, _REPEAT_PROBABILITY)
        return np.asarray(repeat_weight * np.log(_REPEAT_PROBABILITY / unigram))

    def _choose_triggers(
        self, words: Ints, running: RunningWords, positions: TargetPositions, ordering: str | None
    ) -> Triggers:
        """Return each target's triggers, in the index's ids. A word counts once, where it is nearest."""
        running = running._replace(word=self._index_ids[running.word])
        rule = TriggerRule(self.parameters.cache, self.parameters.word_models, ordering, distinct=True)
        return choose_triggers(self.index, running, positions, self._index_ids[words], rule)


def with_cache(
    static: Doubles, states: Ints, words: Ints, running: RunningWords, positions: TargetPositions
) -> Doubles:
    """Interpolate the targets' `static` probabilities with the cache LM's. `states` are the combined model's."""
    history = np.ascontiguousarray(states[:, :_HISTORY_WORDS])
    return interpolate_with_cache(static, history, words, running, positions)


def estimate_compact_lm(corpus: Corpus, order: int) -> BackoffModel:
    """Estimate the Kneser-Ney LM that the combined model rescales.

    For a large text it leaves out the singletons among the 4-grams and longer, which are most of the model.
    """
    counts = count_ngrams(corpus, order)
    cutoffs = (0, 0, 1) if sum(counts.sizes) > _MAX_NGRAMS_WITHOUT_CUTOFFS else ()
    return Smoothing(cutoffs=cutoffs)(counts)
