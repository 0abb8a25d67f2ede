"""The density ratio of two language models, for rescoring a recogniser that has a language model of its own."""

from collections.abc import Sequence

import numpy as np

from relisten.lm.arrays import Floats, Ints
from relisten.lm.interface import LanguageModel, PartialHistoryModel
from relisten.lm.ngram.corpus import END, RESERVED, UNKNOWN
from relisten.lm.table.hashed import HashedTable

# The log probability of a word that the general model lacks: about that of the bundled model's rare words.
GENERAL_OOV_LOG_PROBABILITY = -16.5
# Both models are interpolated with their unigrams at this weight. Otherwise a word that one of them happens to find
# nearly impossible in its context would gain or lose far too much.
_UNIGRAM_WEIGHT = 0.2
# No word costs more than this, however poorly the field's model predicts it.
_LEAST_LOG_RATIO = -3.0
# A model that lacks much of the general vocabulary was not mixed with it, and says nothing of the words that it lacks.
# It is added to the general model at this log weight instead, so that its own words never score under the others.
_LEAST_MIXED_COVERAGE = 0.9
_SAMPLED_WORDS = 200
_UNMIXED_LOG_WEIGHT = -1.4


class WordPairs:
    """Numbers each word that has been looked up by its pair of ids in two models. Reserved words keep their ids."""

    def __init__(self, first: LanguageModel, second: LanguageModel) -> None:
        self._models = (first, second)
        self._ids = {(index, index): index for index in range(len(RESERVED))}
        self._pairs = np.array(list(self._ids), np.int32)

    def word_ids(self, words: Sequence[str]) -> Ints:
        """The id of each word, which holds for the life of this object."""
        pairs = zip(*(model.word_ids(words).tolist() for model in self._models), strict=True)
        ids = [self._ids.setdefault(pair, len(self._ids)) for pair in pairs]
        if len(self._ids) > len(self._pairs):
            self._pairs = np.array(list(self._ids), np.int32)
        return np.array(ids, np.int32)

    def split(self, words: Ints) -> tuple[Ints, Ints]:
        """The words' ids in the first model, and in the second."""
        first, second = np.ascontiguousarray(self._pairs[words].T)
        return first, second


class RatioModel:
    """Scores a word by ln(P_field / P_general), so that ordinary words score about zero and the field's own gain.

    The `general` model stands in for what a neural recogniser already knows of the language. A word that neither model
    has is `<unk>`. Words that the field's model lacks, and sentence ends, score zero. Scores are not probabilities.
    """

    def __init__(self, field: LanguageModel, general: HashedTable) -> None:
        self._field = field
        self._general = general
        sample = general.words[len(RESERVED) :: max(len(general.words) // _SAMPLED_WORDS, 1)]
        self._is_mixed = np.mean(field.word_ids(sample) != UNKNOWN) > _LEAST_MIXED_COVERAGE
        self._field_width = len(field.start())
        self._pairs = WordPairs(field, general)

    def word_ids(self, words: Sequence[str]) -> Ints:
        """The id of each word, which holds for the life of this object."""
        return self._pairs.word_ids(words)

    def start(self) -> Ints:
        """Both models' states, side by side."""
        return np.concatenate((self._field.start(), self._general.start()))

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        """The log ratio of each word in its state, and the state that follows."""
        field_words, general_words = self._pairs.split(words)
        field_states, general_states = map(np.ascontiguousarray, np.split(states, [self._field_width], axis=1))
        field, field_after = _smoothed_score(self._field, field_states, field_words)
        general, general_after = _smoothed_score(self._general, general_states, general_words)
        general[general_words == UNKNOWN] = GENERAL_OOV_LOG_PROBABILITY
        if self._is_mixed:
            log_ratio = np.maximum(field - general, np.float32(_LEAST_LOG_RATIO))
        else:
            log_ratio = np.logaddexp(np.float32(0), field - general + np.float32(_UNMIXED_LOG_WEIGHT))
        log_ratio[field_words <= END] = 0  # END is the last of the reserved ids
        return log_ratio, np.concatenate((field_after, general_after), axis=1)


def _smoothed_score(model: LanguageModel, states: Ints, words: Ints) -> tuple[Floats, Ints]:
    """The model's scores and next states. They are interpolated with its unigrams, if it has any."""
    scores, after = model.score(states, words)
    if isinstance(model, PartialHistoryModel):
        unigrams, _ = model.score(np.tile(model.blank(), (len(words), 1)), words)
        scores = np.logaddexp(scores + np.log1p(-_UNIGRAM_WEIGHT), unigrams + np.log(_UNIGRAM_WEIGHT))
    return scores.astype(np.float32), after
