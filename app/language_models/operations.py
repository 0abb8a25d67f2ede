"""What can be done with tables that exist: convert, measure, mix and prune them."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.progress import log
from relisten.common.text import PathLike, Paths, as_paths
from relisten.corpora.training_text import read_corpus
from relisten.decoder.model.folder import MANIFEST, ModelFolder, model_source, table_file
from relisten.lexicon.terms.word_lists import read_word_list
from relisten.lm.formats.tables import open_table, read_model, writer_for
from relisten.lm.hybrid.export import static_table
from relisten.lm.hybrid.file_names import is_hybrid
from relisten.lm.hybrid.folder import open_hybrid
from relisten.lm.hybrid.grammar import HybridGrammar
from relisten.lm.individual.combined import Combined
from relisten.lm.individual.folder import open_individual
from relisten.lm.individual.paper_model import PaperModel
from relisten.lm.individual.scoring import text_perplexity
from relisten.lm.ngram.corpus import RESERVED
from relisten.lm.ngram.merging import checked_weights
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.ngram.vocabulary import Limits
from relisten.lm.perplexity import Perplexity, corpus_perplexity, model_perplexity
from relisten.lm.segmentation.lattice import SYLLABLES
from relisten.lm.transforms.mixing import fit_weights, mix
from relisten.lm.transforms.mixture import Mixture
from relisten.lm.transforms.pruning import prune, restricted

_UPPER_CASE = "if it is in upper case, give such text with --tokenized"


def convert_lm(source: PathLike, output: PathLike, *, encoding: str | None = None, quantize: bool = False) -> None:
    """Write a table again in the format that the ending of `output` names."""
    write = writer_for(Path(output), quantize)
    write(_read(source, encoding), Path(output))


def perplexity(
    model: PathLike, texts: Paths, *, language: str | None = "en", encoding: str | None = None
) -> Perplexity:
    """Score text with a table, a model of another family, or a model folder's second pass."""
    source = model_source(model)
    table = (
        open_hybrid(source)
        if is_hybrid(source)
        else open_individual(source)
        if source.is_dir()
        else open_table(source, encoding)
    )
    if language and (folder := _model_folder(model)) and folder.language != language:
        log.warning("%s was built for another language; add --language %s", model, folder.language)
    corpus = read_corpus(as_paths(texts), language, encoding)
    if not table.word_ids(corpus.words[len(RESERVED) :]).any():
        raise InputError(f"{model}: has none of the text's words; {_UPPER_CASE if language else 'check the text'}")
    if language == "vi" and any(SYLLABLES in word for word in getattr(table, "words", ())):
        log.warning("the model has words of several syllables; give it text from `lm segment`, with --tokenized")
    if isinstance(table, PaperModel | Combined):
        result = text_perplexity(table, corpus)
    elif isinstance(table, HybridGrammar | Mixture):
        result = model_perplexity(table, corpus)
    else:
        result = corpus_perplexity(table, corpus)
    if result.pseudo:
        log.warning("the model looks at later words, so this is a pseudo-perplexity; compare it with no true one")
    if result.impossible:
        log.warning("the model forbids %s of the tokens, so the true perplexity is infinite", f"{result.impossible:,}")
    return result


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
    """Write the linear mixture of tables, over all their words, and return the weights.

    These are `weights` scaled to sum to one, or fitted on `held_out` text, or else equal.
    """
    paths = as_paths(models)
    write = writer_for(Path(output), quantize)
    if weights is not None and held_out is not None:
        raise InputError("weights are either given or fitted; leave out --weights or --held-out")
    shares = checked_weights(weights, len(paths))
    text = None if held_out is None else read_corpus(as_paths(held_out), language, encoding)
    parts = [_read(path, encoding) for path in paths]
    words = [set(part.words[len(RESERVED) :]) for part in parts]
    for path, own in zip(paths, words, strict=True):
        if text and own.isdisjoint(text.words):
            raise InputError(f"{path}: has none of the held-out text's words; {_UPPER_CASE}")
        if own.isdisjoint(words[0]):
            log.warning("%s and %s have no word in common; check their letter case", paths[0], path)
    shares = fit_weights(parts, text).tolist() if text else [share / sum(shares) for share in shares]
    write(mixture := mix(parts, shares), Path(output))
    log.info("wrote %s: %s", output, mixture.describe())
    return tuple(shares)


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
    """Write a smaller table, and return how many n-grams of each order it has.

    Words outside the `vocabulary` file or the likeliest `max_words` go first. Then go the n-grams that each raise
    perplexity by less than the fraction `threshold`, and as many more as it takes to leave `size` in all.
    """
    write = writer_for(Path(output), quantize)
    limits = Limits(None if vocabulary is None else read_word_list(Path(vocabulary), None, encoding), max_words)
    if threshold is None and size is None and limits == Limits():
        raise InputError("nothing says what to drop; give --threshold, --size, --vocabulary or --max-words")
    if threshold is not None and not 0 <= threshold < math.inf:
        raise InputError(f"a threshold of {threshold:g} is out of range; try one from 1e-9 to 1e-6")
    model = _read(source, encoding)
    if limits != Limits():
        model = restricted(model, limits)
    if size is not None and size < len(model.words):
        raise InputError(f"{source}: has {len(model.words):,} words, which is above the size; add --max-words")
    if threshold is not None or size is not None:
        model = prune(model, threshold or 0.0, size)
    write(model, Path(output))
    log.info("wrote %s: %s", output, model.describe())
    return model.sizes


def _read(source: PathLike, encoding: str | None) -> BackoffModel:
    """A hybrid grammar stands for its static form, unless it is part of a model folder."""
    folder = _model_folder(source)
    if not folder and is_hybrid(Path(source)):
        return static_table(open_hybrid(Path(source)))
    if folder and folder.rescorer != folder.second_pass:
        log.warning("%s: only its n-gram table is taken; `lm export` makes a table of its other model", source)
    return read_model(table_file(source), encoding)


def _model_folder(model: PathLike) -> ModelFolder | None:
    return ModelFolder.open(Path(model)) if Path(model, MANIFEST).exists() else None
