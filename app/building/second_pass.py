"""The stages that write the language models of pass 2. They are the same for every engine."""

from contextlib import nullcontext
from pathlib import Path

from relisten.building.base_model import BaseModel
from relisten.building.interpolation import Interpolation
from relisten.building.options import BuildOptions
from relisten.building.training_data import TrainingData
from relisten.common.progress import muted
from relisten.decoder.model.folder import ModelFolder
from relisten.lexicon.stop_words import bundled_stop_words
from relisten.lm.formats.rlm import write_rlm
from relisten.lm.hybrid.folder import write_hybrid
from relisten.lm.hybrid.interpolation import deleted_interpolation_weight
from relisten.lm.hybrid.tagging import tag_texts
from relisten.lm.hybrid.training import HybridDesign
from relisten.lm.individual.folder import write_individual
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.parameters import COMBINED, with_defaults
from relisten.lm.individual.stop_list import commonest_words
from relisten.lm.ngram.corpus import Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.trie import BackoffModel, Counts
from relisten.lm.smoothing.methods import Smoothing

# In speech, trigger words such as "she" and "had" help to tell short words apart. So a stop word is ignored only if
# it is among this many commonest words of the text.
_STOP_WORD_RANKS = 30


def estimate_text_lm(counts: Counts, order: int, base: BaseModel | None) -> BackoffModel:
    """Estimate the n-gram LM of the text alone, with the default smoothing."""
    # Beside a base, a small text's discounts hardly matter, so the warning about them is muted.
    with muted() if base else nullcontext():
        return Smoothing()(counts.up_to(order))


def write_second_pass(
    model: ModelFolder,
    text_lm: BackoffModel,
    *,
    data: TrainingData,
    base: BaseModel | None,
    interpolation: Interpolation,
    options: BuildOptions,
) -> None:
    """Write the interpolated n-gram LM of pass 2, and the hybrid grammar beside it if the options ask for one."""
    base_lm = base.read_second_pass() if base else None
    hybrid_weight = 0.0
    if options.second_pass == "hybrid":
        hybrid_weight = _write_hybrid_grammar(
            model.folder, data, order=options.order, base_lm=base_lm, text_weight=interpolation.text_weight
        )
    write_rlm(interpolation.apply(text_lm, base_lm, outer_weight=1 - hybrid_weight), model.second_pass)


def write_individual_word_model(folder: Path, text: Corpus, options: BuildOptions) -> None:
    """Write the index of the text from which the individual-word model scores, with its default parameters."""
    write_individual(folder, index_for_speech(text, options.language), with_defaults(COMBINED, order=options.order))


def index_for_speech(text: Corpus, language: str) -> TextIndex:
    """Index a text with the short stop list that suits pass 2."""
    return TextIndex.of(text, bundled_stop_words(language).intersection(commonest_words(text, _STOP_WORD_RANKS)))


def _write_hybrid_grammar(
    folder: Path, data: TrainingData, *, order: int, base_lm: BackoffModel | None, text_weight: float
) -> float:
    """Train and write the hybrid grammar, and return its interpolation weight against the n-gram LM.

    The weight is fitted by deleted interpolation, against n-gram LMs that are made like the build's own.
    """

    def train_ngram_lm(part: Corpus) -> BackoffModel:
        return Interpolation(text_weight=text_weight).apply(Smoothing()(count_ngrams(part, order)), base_lm)

    (tagged,) = tag_texts([data.corpus], data.treebank)
    train_grammar = HybridDesign().train
    hybrid_weight = deleted_interpolation_weight(tagged, train_grammar, train_ngram_lm)
    write_hybrid(folder, train_grammar(tagged), hybrid_weight)
    return hybrid_weight
