"""Hotwords for the CTC engine: a language model that adds their gains to another's scores, in both passes."""

import math
from collections.abc import Sequence

import numpy as np

from relisten.decoder.first_pass.whisper.terms.vocabulary import phrase_probabilities
from relisten.lexicon.terms.term_lists import Term
from relisten.lm.arrays import Floats, Ints
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import UNKNOWN
from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.phrase_gains import PhraseMatcher
from relisten.lm.transforms.ratio import GENERAL_OOV_LOG_PROBABILITY

Phrase = tuple[str, ...]

# The probability that each hotword gains, and that all together may. They were checked on dev, not fitted.
_PROBABILITY_OF_EACH = 1e-3
_PROBABILITY_OF_ALL = 0.04
# With no language model, a phrase is taken to be this much rarer with each letter, as a log probability.
_LETTER_LOGP_WITHOUT_MODEL = -2.0
# The ids of the words that the model lacks start here, above those of any vocabulary.
_FIRST_NEW_ID = 1 << 30


class HotwordGains:
    """What each phrase of some terms gains, in nats: the log of how much likelier the hotword makes it.

    `table` tells how likely the phrases are already, if there is one.

    Attributes:
        whole: The gain of each phrase. That of a suppressed one is negative.
        begun: What the start of a longer phrase is lent, to keep it in the beam until the phrase ends or fails.
        look_ahead: The score that the search may expect of each word of a boosted phrase.
    """

    def __init__(self, terms: Sequence[Term], boost: float, table: HashedTable | None) -> None:
        # Of two terms with the same words, the one that is weighted more strongly comes last, and so counts.
        weighted = sorted((term for term in terms if term.weight), key=lambda term: abs(term.weight))
        by_phrase = {phrase: term for term in weighted for phrase in (term.words, term.sounds_like) if phrase}
        boosted = {phrase: term for phrase, term in by_phrase.items() if term.weight > 0}
        unit = boost * min(_PROBABILITY_OF_EACH, _PROBABILITY_OF_ALL / max(len(boosted), 1))
        starts = list({phrase[:length] for phrase in boosted for length in range(1, len(phrase) + 1)})
        before = dict(zip(starts, _probabilities(starts, table), strict=True))
        self.whole = {phrase: -term.penalty_nats for phrase, term in by_phrase.items()}
        self.begun: dict[Phrase, float] = {}
        self.look_ahead: dict[str, float] = {}
        for phrase, term in boosted.items():
            probability = unit * term.weight
            self.whole[phrase] = math.log1p(probability / before[phrase])
            for length in range(1, len(phrase)):
                gain = math.log1p(probability / before[phrase[:length]])
                self.begun[phrase[:length]] = max(gain, self.begun.get(phrase[:length], 0.0))
            expected = math.log(probability) if table else self.whole[phrase] / len(phrase)
            self.look_ahead |= {word: max(expected, self.look_ahead.get(word, expected)) for word in phrase}


class HotwordModel:
    """A language model with the hotwords' gains added. A state is the model's, and after it the phrase matcher's.

    A hotword that the model lacks gets an id of its own, and before its gain the log probability `new_word_logp`.
    """

    def __init__(self, model: LanguageModel, gains: HotwordGains, new_word_logp: float) -> None:
        self._model = model
        self._new_word_logp = np.float32(new_word_logp)
        boosted_words = sorted(gains.look_ahead)
        is_new = model.word_ids(boosted_words) == UNKNOWN
        new_words = [word for word, new in zip(boosted_words, is_new, strict=True) if new]
        self._new_ids = {word: number for number, word in enumerate(new_words, _FIRST_NEW_ID)}
        by_ids = {tuple(self.word_ids(phrase).tolist()): gain for phrase, gain in gains.whole.items()}
        self._matcher = PhraseMatcher({ids: gain for ids, gain in by_ids.items() if UNKNOWN not in ids})
        self._loans = np.zeros(1 + sum(map(len, gains.whole)), np.float32)
        for start, gain in gains.begun.items():
            self._loans[self._matcher_state_after(start)] = gain

    def word_ids(self, words: Sequence[str]) -> Ints:
        """Return the id of each word."""
        ids = self._model.word_ids(words).copy()
        for row in np.flatnonzero(ids == UNKNOWN).tolist():
            ids[row] = self._new_ids.get(words[row], UNKNOWN)
        return ids

    def start(self) -> Ints:
        """Return the state at the start of a sentence."""
        return np.append(self._model.start(), np.int32(0))

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        """Return the natural log probability of each word with its gain, and the state that follows."""
        is_new = words >= _FIRST_NEW_ID
        known_words = np.where(is_new, np.int32(UNKNOWN), words)
        logp, model_states = self._model.score(states[:, :-1].copy(), known_words)
        gains, matcher_states = self._matcher.score(states[:, -1:], words)
        lent = self._loans[matcher_states[:, 0]] - self._loans[states[:, -1]]
        return np.where(is_new, self._new_word_logp, logp) + gains + lent, np.hstack([model_states, matcher_states])

    def _matcher_state_after(self, words: Phrase) -> int:
        state = np.zeros((1, 1), np.int32)
        for word in self.word_ids(words):
            _, state = self._matcher.score(state, np.array([word]))
        return int(state[0, 0])


def _probabilities(phrases: Sequence[Phrase], table: HashedTable | None) -> list[float]:
    if table:
        probabilities: list[float] = phrase_probabilities(table, phrases).tolist()
        return probabilities
    log_probabilities = (_LETTER_LOGP_WITHOUT_MODEL * len("".join(phrase)) for phrase in phrases)
    return [math.exp(max(logp, GENERAL_OOV_LOG_PROBABILITY)) for logp in log_probabilities]
