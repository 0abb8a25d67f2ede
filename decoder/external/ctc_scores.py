"""The first pass for an external CTC network's scores: our beam search, with the model and weights of pass 2."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from relisten.common.errors import InputError
from relisten.decoder.external.adapter import ExternalAdapter
from relisten.decoder.external.options import check_frame_shift
from relisten.decoder.first_pass.ctc.labels import Labels, allowed_column_counts
from relisten.decoder.first_pass.ctc.matrices import log_probabilities
from relisten.decoder.first_pass.ctc.search import CtcSearch
from relisten.decoder.first_pass.ctc.vocabulary import CtcVocabulary, ngram_table
from relisten.decoder.lattice.formats.source import Source
from relisten.decoder.output.transcript import Transcript
from relisten.decoder.second_pass.written_words import WrittenWordScorer
from relisten.lm.arrays import Floats
from relisten.lm.table.hashed import HashedTable

_KIND = "ctc"
# While it is being spelled, a hotword that the LM lacks counts as a word with this unigram log probability.
_NEW_WORD_LOOK_AHEAD = -9.0


class CtcFirstPass:
    """Searches matrices of CTC scores for words. The vocabulary's graph is kept for as long as the labels stay."""

    def __init__(self, adapter: ExternalAdapter) -> None:
        self._adapter = adapter
        self._vocabulary = lru_cache(1)(self._build_vocabulary)

    def search(self, scores: ArrayLike, labels: tuple[str, ...], frame_shift_s: float) -> CtcSearch:
        """Search a whole matrix of frames by labels."""
        logp = log_probabilities(scores, allowed_column_counts(labels))
        search = self.new_search(logp, labels, frame_shift_s)
        search.feed(logp)
        return search

    def new_search(self, sample: Floats, labels: tuple[str, ...], frame_shift_s: float) -> CtcSearch:
        """Start a search of log probabilities like the `sample`, which is checked but not fed to it."""
        weights = self._scorer.search_weights(self._adapter.weights_for(_KIND))
        check_frame_shift(frame_shift_s)
        _check_blank_column(sample, labels)
        return CtcSearch(self._vocabulary(labels, sample.shape[1]), weights, self._adapter.options.beam, frame_shift_s)

    @staticmethod
    def source(search: CtcSearch, name: str = "") -> Source:
        """The lattice of a finished search, as pass 2 takes it."""
        return Source(name, _KIND, search.lattice(), restore=search.greedy_words().restore)

    def transcript(self, search: CtcSearch, alternatives: int) -> Transcript:
        """Run pass 2 over a finished search, unless that could only repeat the search with the same n-gram LM."""
        lm_search = self._scorer.search
        has_same_model = isinstance(lm_search.model, HashedTable) and not lm_search.individual
        if has_same_model and not alternatives and not self._adapter.hotwords:
            return Transcript(search.greedy_words().restore(search.words()), search.seconds)
        return self._adapter.rescore_recording([self.source(search)], alternatives).transcript

    @property
    def _scorer(self) -> WrittenWordScorer:
        if not self._adapter.scorer:
            raise InputError("CTC scores need a language model; add --model or --lm")
        return self._adapter.scorer

    def _build_vocabulary(self, labels: tuple[str, ...], columns: int) -> CtcVocabulary:
        table = ngram_table(self._scorer.search.model)
        hotwords = {word for term in self._adapter.hotwords if term.weight > 0 for word in term.words}
        new_words = hotwords.difference(map(str.lower, table.words)) if hotwords else ()
        return CtcVocabulary(table, Labels.of(labels, columns), dict.fromkeys(new_words, _NEW_WORD_LOOK_AHEAD))


def _check_blank_column(scores: Floats, labels: tuple[str, ...]) -> None:
    """A column without a label is taken for a blank at the end. Refuse that if the first column wins most frames."""
    frames_won_by_others = np.count_nonzero(scores.argmax(axis=1))
    if scores.shape[1] > len(labels) and 2 * frames_won_by_others < len(scores):
        raise InputError('the first column looks like the blank, which has no label; put "<blank>" first')
