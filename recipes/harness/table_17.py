"""The language models of Table 17 of Ha et al., for Vietnamese: trigram baselines and individual-word models."""

from collections.abc import Callable, Sequence
from functools import cache, partial

from relisten.decoder.second_pass.lm_search import Models
from relisten.lexicon.stop_words import bundled_stop_words
from relisten.lm.individual.evidence import Evidence, WordModels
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

_KATZ = "good-turing"


def table_17_models(read_text: Callable[[], Corpus], dev_sentences: Sequence[str]) -> dict[str, Callable[[], Models]]:
    """Return a function that makes each system's models, by name. Nothing is read or trained until one is called.

    The individual-word models are tuned for the perplexity of the `dev_sentences`, which are in spoken form.
    """
    text = cache(read_text)

    @cache
    def trigram(smoothing: str) -> HashedTable:
        return HashedTable.from_model(Smoothing(smoothing)(count_ngrams(text(), SHORT_ORDER)))

    @cache
    def index() -> TextIndex:
        return TextIndex.of(text(), bundled_stop_words("vi"))

    @cache
    def dev_evidence() -> Evidence:
        """All the a posteriori models choose their triggers alike, so they share the counts."""
        any_model = with_defaults(A_POSTERIORI_MODELS[0], order=LONG_ORDER)
        return sample_evidence(WordModels(index()), any_model, Corpus.from_tokenised(dev_sentences))

    @cache
    def tuned_parameters(name: str) -> Parameters:
        if name == NO_TRIGGERS:
            return global_model_parameters(LONG_ORDER)
        return search_paper(WordModels(index()), with_defaults(name, order=LONG_ORDER), dev_evidence())

    def individual_word_models(name: str) -> Models:
        return trigram(_KATZ), PaperModel(WordModels(index()), tuned_parameters(name))

    return {
        "katz": lambda: (trigram(_KATZ), None),
        "kneser-ney": lambda: (trigram(DEFAULT_SMOOTHING), None),
        **{name: partial(individual_word_models, name) for name in (NO_TRIGGERS, *A_POSTERIORI_MODELS)},
    }
