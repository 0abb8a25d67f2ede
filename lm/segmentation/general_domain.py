"""The general-domain model: an LM of a segmented sample, extended by a word list (Mori's "Base", section 5.1).

It drives the segmenter, and is interpolated with the LM of the target domain's raw text.
"""

from collections.abc import Iterable

import numpy as np

from relisten.common.errors import InputError
from relisten.common.progress import log, muted
from relisten.lm.arrays import Doubles
from relisten.lm.ngram.assemble import NgramList, assemble_model
from relisten.lm.ngram.corpus import END, RESERVED, UNKNOWN, Corpus, ids_in, ordered_vocabulary
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.normalising import floored_log, renormalise
from relisten.lm.ngram.trie import BackoffModel, Counts
from relisten.lm.segmentation.unknown_words import UnknownWordModel
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.transforms.mixing import fit_weights, mix

_DEFAULT_TARGET_WEIGHT = 0.8
_FITTED_WEIGHT_RANGE = (0.01, 0.99)
# `<unk>` keeps at least this fraction of its probability when the new words take theirs from it.
_MIN_UNKNOWN_FRACTION = 1e-6


class GeneralDomainModel:
    """An LM of a segmented `sample`, in which `listed` words take their probability from `<unk>`.

    The known words are those that the sample has more than once. Its singletons stand for unknown words, and train the
    unknown-word model. They and the listed words that are not known are the new words.

    Attributes:
        words: The known and the new words, by id.
        unknown_word_model: The model of how unknown words are spelled.
        new_word_probabilities: P(word | `<unk>`) for each new word, and 0 for each known one.
    """

    def __init__(self, sample: Corpus, listed: Iterable[str], joiner: str) -> None:
        word_counts = list(zip(sample.words, sample.frequencies().tolist(), strict=True))[len(RESERVED) :]
        singletons = [word for word, count in word_counts if count == 1]
        if not singletons:
            raise InputError("no word of the segmented text is rare, so it says nothing of new words; give more of it")
        self.unknown_word_model = UnknownWordModel(singletons, joiner)
        self._known_text = sample.limited_to(word for word, count in word_counts if count > 1)
        known_words = self._known_text.words
        self.words = ordered_vocabulary([*listed, *singletons, *known_words])
        self._known_ids = ids_in(self.words, known_words)
        new_ids = np.setdiff1d(np.arange(len(self.words)), self._known_ids)
        new_words = [self.words[word] for word in new_ids]
        self.new_word_probabilities = np.zeros(len(self.words))
        self.new_word_probabilities[new_ids] = self.unknown_word_model.listed_probabilities(new_words, known_words)

    def unigram_probabilities(self) -> Doubles:
        """Return each word's unsmoothed probability. `<unk>`'s must still be multiplied by that of a spelling."""
        frequencies = self._known_text.frequencies() / np.count_nonzero(self._known_text.tokens != END)
        probabilities: Doubles = frequencies[UNKNOWN] * self.new_word_probabilities
        probabilities[self._known_ids] = frequencies
        return probabilities

    def table(self, order: int, smoothing: Smoothing) -> BackoffModel:
        """Return the model as a back-off n-gram LM.

        Such an LM cannot treat the new words as one class, so they are only unigrams, and are reached by backing off.
        """
        known_lm = smoothing(count_ngrams(self._known_text, order))
        log_unknown_fraction = np.float32(np.log(max(1 - self.new_word_probabilities.sum(), _MIN_UNKNOWN_FRACTION)))
        orders = []
        for k, level in enumerate(known_lm.levels):
            ids = self._known_ids[known_lm.spell(k + 1, slice(None))]
            logp = np.where(level.word == UNKNOWN, known_lm.logp[k] + log_unknown_fraction, known_lm.logp[k])
            orders.append(NgramList(ids, logp, known_lm.backoff[k]))
        unigram_logp = (known_lm.logp[0][UNKNOWN] + floored_log(self.new_word_probabilities)).astype(np.float32)
        unigram_logp[self._known_ids] = orders[0].logp
        all_unigrams = np.arange(len(self.words), dtype=np.int32)[:, None]
        orders[0] = NgramList(all_unigrams, unigram_logp, np.zeros_like(unigram_logp))
        return renormalise(assemble_model(self.words, orders))

    def adapted(
        self, counts: Counts, smoothing: Smoothing, weight: float | None, held_out: Corpus | None
    ) -> BackoffModel:
        """Return the LM of a target domain's `counts`, interpolated with this model.

        The target domain's interpolation `weight` is fitted if there is `held_out` text.
        """
        with muted():  # there are no singletons left to estimate the discounts from
            target_lm = smoothing(counts)
            general_lm = self.table(counts.order, Smoothing(smoothing.name))
        if held_out:
            weight = float(np.clip(fit_weights([target_lm, general_lm], held_out)[0], *_FITTED_WEIGHT_RANGE))
            log.info("the text gets a weight of %.2f", weight)
        weight = weight or _DEFAULT_TARGET_WEIGHT
        if weight == 1:
            return target_lm
        return mix([target_lm, general_lm], [weight, 1 - weight])
