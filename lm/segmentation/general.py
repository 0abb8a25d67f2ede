"""What a segmented text of a general domain knows, with a word list added: Mori's base model."""

from collections.abc import Iterable

import numpy as np

from relisten.common.errors import InputError
from relisten.common.progress import log, muted
from relisten.lm.arrays import Doubles
from relisten.lm.ngram.assemble import Listed, assemble
from relisten.lm.ngram.corpus import END, RESERVED, UNKNOWN, Corpus, ids_in, numbered
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.normalising import logarithm, renormalised
from relisten.lm.ngram.trie import BackoffModel, Counts
from relisten.lm.segmentation.spelling import Spelling
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.transforms.mixing import fit_weights, mix

_WEIGHT = 0.8


class General:
    """The words that `sample` has just once stand for the unknown ones. They join those `listed` in `words`.

    `shares` has each word's share of the probability of an unknown word, which is 0 if it is known.
    """

    def __init__(self, sample: Corpus, listed: Iterable[str], joiner: str) -> None:
        seen = list(zip(sample.words, sample.frequencies().tolist(), strict=True))[len(RESERVED) :]
        if not (rare := [word for word, count in seen if count == 1]):
            raise InputError("no word of the segmented text is rare, so it says nothing of new words; give more of it")
        self.spelling = Spelling(rare, joiner)
        self._text = sample.limited_to(word for word, n in seen if n > 1)
        self.words = numbered([*listed, *rare, *self._text.words])
        self._ids = ids_in(self.words, self._text.words)
        new = np.setdiff1d(np.arange(len(self.words)), self._ids)
        self.shares = np.zeros(len(self.words))
        self.shares[new] = self.spelling.boosted([self.words[word] for word in new], self._text.words)

    def unigrams(self) -> Doubles:
        """Relative frequencies. That of `<unk>` is still to be multiplied by a spelling's probability."""
        counts = self._text.frequencies() / np.count_nonzero(self._text.tokens != END)
        chances: Doubles = counts[UNKNOWN] * self.shares
        chances[self._ids] = counts
        return chances

    def table(self, order: int, smoothing: Smoothing) -> BackoffModel:
        """A table cannot say that the new words are one class, so they are reached by backing off."""
        model = smoothing(count_ngrams(self._text, order))
        listed = []
        for k, level in enumerate(model.levels):
            logp = model.logp[k] + (level.word == UNKNOWN) * np.float32(np.log(max(1 - self.shares.sum(), 1e-6)))
            listed.append(Listed(self._ids[model.spell(k + 1, slice(None))], logp, model.backoff[k]))
        unigrams = (model.logp[0][UNKNOWN] + logarithm(self.shares)).astype(np.float32)
        unigrams[self._ids] = listed[0].logp
        listed[0] = Listed(np.arange(len(unigrams), dtype=np.int32)[:, None], unigrams, np.zeros_like(unigrams))
        return renormalised(assemble(self.words, listed))

    def adapted(
        self, counts: Counts, smoothing: Smoothing, weight: float | None, held_out: Corpus | None
    ) -> BackoffModel:
        """The table of a target domain's `counts`, mixed with this one's."""
        with muted():  # there are no singletons left to estimate the discounts from
            parts = [smoothing(counts), self.table(counts.order, Smoothing(smoothing.name))]
        if held_out:
            weight = float(np.clip(fit_weights(parts, held_out)[0], 0.01, 0.99))
            log.info("the text gets a weight of %.2f", weight)
        return parts[0] if weight == 1 else mix(parts, [share := weight or _WEIGHT, 1 - share])
