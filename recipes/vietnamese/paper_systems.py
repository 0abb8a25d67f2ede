"""The second passes of Table 17 of Ha et al., for Vietnamese: trigram baselines and individual-word models."""

from functools import cache, partial
from pathlib import Path

from relisten.corpora.training_text import read_corpus
from relisten.decoder.second_pass.rescoring import SecondPass
from relisten.lexicon.pronunciation.dictionary import read_dictionary
from relisten.lexicon.stop_words import bundled_stop_words
from relisten.lm.individual.evidence import WordModels
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.paper_model import PaperModel
from relisten.lm.individual.parameters import Parameters, with_defaults
from relisten.lm.individual.search import sample_evidence, search_paper
from relisten.lm.ngram.corpus import Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.smoothing.methods import DEFAULT_SMOOTHING, Smoothing
from relisten.lm.table.hashed import HashedTable
from relisten.recipes.harness.individual_word_models import (
    A_POSTERIORI_MODELS,
    LONG_ORDER,
    NO_TRIGGERS,
    SHORT_ORDER,
    global_model_parameters,
)
from relisten.recipes.harness.second_passes import RescoringTrial, SecondPassFactory
from relisten.recipes.harness.vietnamese_data import spoken_sentences

_KATZ = "good-turing"


def paper_second_passes(trial: RescoringTrial, texts: list[Path]) -> dict[str, SecondPassFactory]:
    """Return the second passes by name. Nothing is read or trained until one of them is made.

    The paper trains on a single text, so the `texts` are pooled rather than interpolated. The individual-word models
    are tuned on the transcripts of the trial's dev set.
    """

    @cache
    def pooled_text() -> Corpus:
        return read_corpus(texts, None, None).limited_to(read_dictionary(trial.model.lexicon))

    @cache
    def trigram(smoothing: str) -> HashedTable:
        return HashedTable.from_model(Smoothing(smoothing)(count_ngrams(pooled_text(), SHORT_ORDER)))

    @cache
    def index() -> TextIndex:
        return TextIndex.of(pooled_text(), bundled_stop_words("vi"))

    @cache
    def tuned_parameters(name: str) -> Parameters:
        if name == NO_TRIGGERS:
            return global_model_parameters(LONG_ORDER)
        word_models = WordModels(index())
        defaults = with_defaults(name, order=LONG_ORDER)
        dev = Corpus.from_tokenised(spoken_sentences(trial.corpora[0]))
        return search_paper(word_models, defaults, sample_evidence(word_models, defaults, dev))

    def individual_word_pass(name: str) -> SecondPass:
        return SecondPass(trigram(_KATZ), PaperModel(WordModels(index()), tuned_parameters(name)))

    return {
        "katz": lambda: SecondPass(trigram(_KATZ)),
        "kneser-ney": lambda: SecondPass(trigram(DEFAULT_SMOOTHING)),
        **{name: partial(individual_word_pass, name) for name in (NO_TRIGGERS, *A_POSTERIORI_MODELS)},
    }
