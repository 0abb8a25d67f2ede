"""The public functions that convert, measure, interpolate and prune existing LMs."""

import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.progress import log
from relisten.common.text import PathLike, Paths, as_paths
from relisten.corpora.training_text import read_corpus
from relisten.decoder.model.folder import MANIFEST, ModelFolder, find_lm_source, find_ngram_file
from relisten.language_models.sentence_scores import SentenceScore, score_each_sentence
from relisten.lexicon.terms.word_lists import read_word_list
from relisten.lm.formats.tables import open_table, read_model, writer_for
from relisten.lm.hybrid.export import hybrid_to_ngram_lm
from relisten.lm.hybrid.file_names import is_hybrid
from relisten.lm.hybrid.folder import open_hybrid
from relisten.lm.hybrid.grammar import HybridGrammar
from relisten.lm.individual.combined import CombinedModel
from relisten.lm.individual.folder import open_individual
from relisten.lm.individual.paper_model import PaperModel
from relisten.lm.individual.scoring import text_perplexity
from relisten.lm.interface import NgramLM
from relisten.lm.ngram.corpus import RESERVED, Corpus
from relisten.lm.ngram.merging import validate_weights
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.ngram.vocabulary import VocabularyLimits
from relisten.lm.perplexity import Perplexity, corpus_perplexity, model_perplexity
from relisten.lm.segmentation.lattice import SYLLABLE_JOINER
from relisten.lm.transforms.mixing import fit_weights, mix
from relisten.lm.transforms.mixture import Mixture
from relisten.lm.transforms.pruning import prune, restrict_vocabulary

_UPPER_CASE_HINT = "if it is in upper case, give such text with --tokenized"

_AnyLM = HybridGrammar | Mixture | PaperModel | CombinedModel | NgramLM


def convert_lm(source: PathLike, output: PathLike, *, encoding: str | None = None, quantize: bool = False) -> None:
    """Convert an n-gram LM to the format that the extension of `output` names."""
    write = writer_for(Path(output), quantize)
    write(_read_ngram_lm(source, encoding), Path(output))


def perplexity(
    model: PathLike, texts: Paths, *, language: str | None = "en", encoding: str | None = None
) -> Perplexity:
    """Measure the perplexity of an n-gram LM, a hybrid grammar or an individual-word model on `texts`.

    For a model folder, it is that of the second pass's LM.
    """
    lm, corpus = _open_model_and_text(model, texts, language, encoding)
    if isinstance(lm, PaperModel | CombinedModel):
        result = text_perplexity(lm, corpus)
    elif isinstance(lm, HybridGrammar | Mixture):
        result = model_perplexity(lm, corpus)
    else:
        result = corpus_perplexity(lm, corpus)
    if result.pseudo:
        log.warning("the model looks at later words, so this is a pseudo-perplexity; compare it with no true one")
    if result.impossible:
        log.warning("the model forbids %s of the tokens, so the true perplexity is infinite", f"{result.impossible:,}")
    return result


def sentence_scores(
    model: PathLike, texts: Paths, *, language: str | None = "en", encoding: str | None = None
) -> Iterator[SentenceScore]:
    """Yield the score of each sentence of `texts`, under any model that `perplexity` takes."""
    return score_each_sentence(*_open_model_and_text(model, texts, language, encoding))


def mix_lm(
    models: Iterable[PathLike],
    output: PathLike,
    *,
    weights: Sequence[float] | None = None,
    held_out: Paths | None = None,
    language: str | None = "en",
    encoding: str | None = None,
    quantize: bool = False,
) -> tuple[float, ...]:
    """Write the linear interpolation of n-gram LMs, over the union of their vocabularies, and return its weights.

    They are `weights` scaled to sum to one, or are fitted on `held_out` text, or else are equal.
    """
    paths = as_paths(models)
    write = writer_for(Path(output), quantize)
    if weights is not None and held_out is not None:
        raise InputError("weights are either given or fitted; leave out --weights or --held-out")
    given_weights = validate_weights(weights, len(paths))
    held_out_text = None if held_out is None else read_corpus(as_paths(held_out), language, encoding)
    components = [_read_ngram_lm(path, encoding) for path in paths]
    vocabularies = [set(component.words[len(RESERVED) :]) for component in components]
    for path, vocabulary in zip(paths, vocabularies, strict=True):
        if held_out_text and vocabulary.isdisjoint(held_out_text.words):
            raise InputError(f"{path}: has none of the held-out text's words; {_UPPER_CASE_HINT}")
        if vocabulary.isdisjoint(vocabularies[0]):
            log.warning("%s and %s have no word in common; check their letter case", paths[0], path)
    if held_out_text:
        final_weights = fit_weights(components, held_out_text).tolist()
    else:
        final_weights = [weight / sum(given_weights) for weight in given_weights]
    mixture = mix(components, final_weights)
    write(mixture, Path(output))
    log.info("wrote %s: %s", output, mixture.describe())
    return tuple(final_weights)


def prune_lm(
    source: PathLike,
    output: PathLike,
    *,
    threshold: float | None = None,
    size: int | None = None,
    vocabulary: PathLike | None = None,
    max_words: int | None = None,
    encoding: str | None = None,
    quantize: bool = False,
) -> tuple[int, ...]:
    """Write a pruned copy of an n-gram LM, and return how many n-grams of each order it has.

    First, words outside the `vocabulary` file or the likeliest `max_words` are dropped. Then entropy pruning drops each
    n-gram whose loss raises perplexity by less than the fraction `threshold`, and as many more as it takes to leave
    `size` in all.
    """
    write = writer_for(Path(output), quantize)
    listed_words = None if vocabulary is None else read_word_list(Path(vocabulary), None, encoding)
    limits = VocabularyLimits(listed_words, max_words)
    if threshold is None and size is None and limits == VocabularyLimits():
        raise InputError("nothing says what to drop; give --threshold, --size, --vocabulary or --max-words")
    if threshold is not None and not 0 <= threshold < math.inf:
        raise InputError(f"a threshold of {threshold:g} is out of range; try one from 1e-9 to 1e-6")
    model = _read_ngram_lm(source, encoding)
    if limits != VocabularyLimits():
        model = restrict_vocabulary(model, limits)
    if size is not None and size < len(model.words):
        raise InputError(f"{source}: has {len(model.words):,} words, which is above the size; add --max-words")
    if threshold is not None or size is not None:
        model = prune(model, threshold or 0.0, size)
    write(model, Path(output))
    log.info("wrote %s: %s", output, model.describe())
    return model.sizes


def _open_model_and_text(
    model: PathLike, texts: Paths, language: str | None, encoding: str | None
) -> tuple[_AnyLM, Corpus]:
    """Open a model and the text to measure it on, and check that they fit each other."""
    lm = _open_any_lm(find_lm_source(model), encoding)
    folder = _open_model_folder(model) if language else None
    if folder and folder.language != language:
        log.warning("%s was built for another language; add --language %s", model, folder.language)
    corpus = read_corpus(as_paths(texts), language, encoding)
    if not lm.word_ids(corpus.words[len(RESERVED) :]).any():
        hint = _UPPER_CASE_HINT if language else "check the text"
        raise InputError(f"{model}: has none of the text's words; {hint}")
    if language == "vi" and any(SYLLABLE_JOINER in word for word in getattr(lm, "words", ())):
        log.warning("the model has words of several syllables; give it text from `lm segment`, with --tokenized")
    return lm, corpus


def _open_any_lm(source: Path, encoding: str | None) -> _AnyLM:
    if is_hybrid(source):
        return open_hybrid(source)
    if source.is_dir():
        return open_individual(source)
    return open_table(source, encoding)


def _read_ngram_lm(source: PathLike, encoding: str | None) -> BackoffModel:
    """Read an n-gram LM file, or a model folder's. A hybrid grammar outside a model folder is exported as one."""
    folder = _open_model_folder(source)
    if not folder and is_hybrid(Path(source)):
        return hybrid_to_ngram_lm(open_hybrid(Path(source)))
    if folder and folder.rescorer != folder.second_pass:
        log.warning("%s: only its n-gram table is taken; `lm export` makes a table of its other model", source)
    return read_model(find_ngram_file(source), encoding)


def _open_model_folder(model: PathLike) -> ModelFolder | None:
    """Open `model` if it is a model folder, and otherwise return None."""
    return ModelFolder.open(Path(model)) if Path(model, MANIFEST).exists() else None
