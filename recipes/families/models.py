"""The language model families of one text, each with the settings that are tried on dev."""

from collections.abc import Mapping
from functools import cached_property, partial
from pathlib import Path

from relisten.building.second_pass import index_for_speech
from relisten.common.atomic import write_text
from relisten.common.streams import digest_of
from relisten.common.text import read_texts
from relisten.corpora.training_text import read_corpus
from relisten.decoder.model.folder import STOCK, ModelFolder
from relisten.decoder.second_pass.lm_search import Models
from relisten.language_models.hybrid import adapt_lm
from relisten.language_models.operations import mix_lm
from relisten.lexicon.normalise import spoken_words
from relisten.lm.formats.rlm import open_rlm
from relisten.lm.hybrid.grammar import HybridGrammar
from relisten.lm.hybrid.interpolation import fit_hybrid_weight
from relisten.lm.hybrid.tagging import tag_texts
from relisten.lm.hybrid.training import HybridDesign
from relisten.lm.individual.combined import CombinedModel
from relisten.lm.individual.evidence import WordModels
from relisten.lm.individual.parameters import COMBINED, with_defaults
from relisten.lm.ngram.corpus import Corpus
from relisten.lm.transforms.mixture import Mixture
from relisten.recipes.families.trial import Settings
from relisten.recipes.harness.corpus_files import files_at
from relisten.recipes.harness.resuming import run_once
from relisten.recipes.harness.table_17 import table_17_models

NGRAM = "n-gram"

# The other values that are tried, after each family's default.
_HALF_TRIGGER_WEIGHT = with_defaults(COMBINED).weight / 2
_EQUAL_SHARE = 0.5
# Selective adaptation takes about two million words of the large text.
_LARGE_TEXT_CHARACTERS = 11_000_000


class TextModels:
    """The families of the `text` that a `model` folder was built from. Each part is made when it is first needed.

    They share the folder's n-gram LM, which is the same whatever `build --second-pass` says.
    """

    def __init__(self, model: ModelFolder, text: Path, dev_references: Mapping[str, str]) -> None:
        self._language = model.language
        self._text_path = text
        self._ngram_lm = open_rlm(model.second_pass)
        self._dev_sentences = [" ".join(spoken_words(one, model.language)) for one in dev_references.values()]

    def families(self) -> dict[str, Settings]:
        """The n-gram LM, and the families that `build` can add to it."""
        return {
            NGRAM: {"as built": lambda: (self._ngram_lm, None)},
            "individual-word": {
                "default weight": lambda: (self._ngram_lm, self._combined()),
                "half weight": lambda: (self._ngram_lm, self._combined(weight=_HALF_TRIGGER_WEIGHT)),
            },
            "hybrid": {
                "fitted share": lambda: (self._mixture(self._fitted_share), None),
                "equal share": lambda: (self._mixture(_EQUAL_SHARE), None),
            },
            "hybrid and individual-word": {"defaults": lambda: (self._mixture(self._fitted_share), self._combined())},
        }

    def selectively_adapted(self, large_text: Path, text_weight: float, work: Path) -> Settings:
        """The text's n-gram LM as `lm adapt` makes it, mixed with the stock model at the build's `text_weight`."""
        return {"defaults": partial(self._adapt, large_text, text_weight, work)}

    def table_17(self) -> dict[str, Settings]:
        """The systems of Ha et al., for Vietnamese."""
        systems = table_17_models(lambda: self._text, self._dev_sentences)
        return {name: {"tuned for perplexity": make} for name, make in systems.items()}

    @cached_property
    def _text(self) -> Corpus:
        return read_corpus([self._text_path], self._language, None)

    @cached_property
    def _word_models(self) -> WordModels:
        return WordModels(index_for_speech(self._text, self._language))

    @cached_property
    def _grammar(self) -> HybridGrammar:
        (tagged,) = tag_texts([self._text], treebank=None)
        return HybridDesign().train(tagged)

    @cached_property
    def _fitted_share(self) -> float:
        return fit_hybrid_weight(self._grammar, self._ngram_lm, Corpus.from_tokenised(self._dev_sentences))

    def _combined(self, **parameters: float) -> CombinedModel:
        return CombinedModel(self._word_models, with_defaults(COMBINED, **parameters), self._ngram_lm)

    def _mixture(self, share: float) -> Mixture:
        return Mixture(self._ngram_lm, self._grammar, share)

    def _adapt(self, large_text: Path, text_weight: float, work: Path) -> Models:
        sample, adapted, mixed = (work / name for name in ("large.txt", "adapted.rlm", "mixed.rlm"))

        def make() -> None:
            write_text(sample, _beginning_of(large_text))
            adapt_lm(self._text_path, adapted, large=sample, order=self._ngram_lm.order, language=self._language)
            mix_lm([adapted, STOCK], mixed, weights=[text_weight, 1 - text_weight])

        run_once(work, [digest_of([*files_at(self._text_path), large_text]), text_weight], make)
        return open_rlm(mixed), None


def _beginning_of(large_text: Path) -> str:
    beginning = ""
    for _, chunk in read_texts([large_text]):
        beginning += f"{chunk}\n\n"
        if len(beginning) >= _LARGE_TEXT_CHARACTERS:
            break
    return beginning
