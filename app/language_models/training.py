"""The public functions that count n-grams, pool count files, and train n-gram LMs and word-pair grammars."""

import re
from collections.abc import Sequence
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.progress import first_few, log
from relisten.common.text import PathLike, Paths, as_paths
from relisten.corpora.training_text import read_corpus
from relisten.lexicon.terms.word_lists import read_word_list
from relisten.lm.formats import sphinx_write
from relisten.lm.formats.count_files import check_count_file, read_counts, write_counts
from relisten.lm.formats.tables import has_ngram_lm_ending, writer_for
from relisten.lm.ngram import counting
from relisten.lm.ngram.merging import pool, validate_weights
from relisten.lm.ngram.trie import Counts, check_order
from relisten.lm.ngram.vocabulary import VocabularyLimits
from relisten.lm.smoothing.methods import DEFAULT_SMOOTHING, Smoothing
from relisten.lm.word_pair import Branching, branching, check_floor, word_pair
from relisten.lm.workspace import memory_limit

_MEMORY_SIZE = re.compile(r"(?P<number>\d{1,20}(?:\.\d+)?) ?(?:(?P<prefix>[kmgt])i?)?b?", re.IGNORECASE)
_BYTES_BY_PREFIX = {"": 1, "k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40}


def train_lm(
    texts: Paths,
    output: PathLike,
    *,
    order: int = 5,
    language: str | None = "en",
    encoding: str | None = None,
    smoothing: str = DEFAULT_SMOOTHING,
    discount: float | None = None,
    cutoffs: Sequence[float] = (),
    held_out: Paths | None = None,
    vocabulary: PathLike | None = None,
    max_words: int | None = None,
    min_count: int = 0,
    closed: bool = False,
    counts: bool = False,
    quantize: bool = False,
    memory: int | str | None = None,
) -> None:
    """Train a smoothed n-gram LM, and write it in the format that the extension of `output` names.

    With `language=None` the text is taken as tokenised: one sentence a line, with no normalisation. With `counts=True`,
    `texts` are count files, which are pooled. `memory` is a limit in bytes, or a string such as "1G". docs/ngrams.md
    has the other options.
    """
    path = Path(output)
    write = writer_for(path, quantize)
    check_order(order)
    method = Smoothing(smoothing, discount=discount, cutoffs=tuple(cutoffs), closed=closed)
    if len(cutoffs) >= order:
        raise InputError(f"{len(cutoffs)} cut-off(s) are too many for order {order}; give one for each order from 2 up")
    if held_out is not None and smoothing != "jelinek-mercer":
        raise InputError(f"{smoothing} has no use for held-out text; leave it out, or choose jelinek-mercer")
    for_sphinx = write is sphinx_write.write_sphinx_binary
    if for_sphinx and order > sphinx_write.MAX_ORDER:
        raise InputError(f"{path}: PocketSphinx holds at most order {sphinx_write.MAX_ORDER}; write .rlm or .arpa")
    if memory is not None and (counts or for_sphinx):
        raise InputError("memory can be bounded only from text to ARPA or .rlm; leave out --memory")
    listed_words = None if vocabulary is None else read_word_list(Path(vocabulary), language, encoding)
    limits = VocabularyLimits(listed_words, max_words, min_count)
    held_out_text = None if held_out is None else read_corpus(as_paths(held_out), language, encoding)
    with memory_limit(_parse_memory(memory), path.resolve().parent):
        # The counts get no name here, so that their memory is free again before the model is written.
        if counts:
            model = method(_read_count_files(as_paths(texts), order, encoding=encoding, limits=limits), held_out_text)
        else:
            model = method(
                _count_text(texts, order, language=language, encoding=encoding, limits=limits), held_out_text
            )
        write(model, path)
    log.info("wrote %s: %s", path, model.describe())


def count_ngrams(
    texts: Paths,
    output: PathLike,
    *,
    order: int = 5,
    language: str | None = "en",
    encoding: str | None = None,
    memory: int | str | None = None,
) -> None:
    """Count the n-grams of `texts`, and write them to a count file, which is compressed if its name ends in `.gz`."""
    path = _check_count_output(output)
    check_order(order)
    with memory_limit(_parse_memory(memory), path.resolve().parent):
        counts = _count_text(texts, order, language=language, encoding=encoding, limits=VocabularyLimits())
        write_counts(counts, path)
    log.info("wrote %s", path)


def pool_counts(
    files: Paths, output: PathLike, *, weights: Sequence[float] | None = None, encoding: str | None = None
) -> None:
    """Write the weighted sum of some count files, up to the highest order that all of them have."""
    paths = as_paths(files)
    path = _check_count_output(output)
    factors = validate_weights(weights, len(paths))
    write_counts(pool([read_counts(file, encoding) for file in paths], factors), path)
    log.info("wrote %s", path)


def word_pair_lm(
    texts: Paths,
    output: PathLike,
    *,
    floor: float | None = None,
    language: str | None = "en",
    encoding: str | None = None,
) -> Branching:
    """Write a word-pair grammar of `texts` as a bigram LM, and return its branching statistics.

    `floor` is the probability that is left for unseen pairs. With 0 the grammar is strict, and None estimates it.
    """
    write = writer_for(Path(output))
    check_floor(floor)
    counts = _count_text(texts, order=2, language=language, encoding=encoding, limits=VocabularyLimits())
    write(word_pair(counts, floor), Path(output))
    return branching(counts)


def _count_text(
    texts: Paths, order: int, *, language: str | None, encoding: str | None, limits: VocabularyLimits
) -> Counts:
    """Read and count text, with the words outside the vocabulary `limits` as `<unk>`."""
    corpus = read_corpus(as_paths(texts), language, encoding)
    if limits != VocabularyLimits():
        corpus = corpus.limited_to(limits.choose(corpus.words, corpus.frequencies()))
    return counting.count_ngrams(corpus, order)


def _read_count_files(paths: list[Path], order: int, *, encoding: str | None, limits: VocabularyLimits) -> Counts:
    """Read and pool count files up to `order`, with the words outside the vocabulary `limits` as `<unk>`."""
    equal_weights = validate_weights(None, len(paths))
    parts = [read_counts(path, encoding).up_to(order) for path in paths]
    counts = pool(parts, equal_weights) if len(parts) > 1 else parts[0]
    if counts.order < order:
        short = [str(path) for path, part in zip(paths, parts, strict=True) if part.order == counts.order]
        log.warning("%s: the counts stop at order %s, and so does the model", first_few(short), counts.order)
    if limits == VocabularyLimits():
        return counts
    return pool([counts], [1], limits.choose(counts.words, counts.counts[0]))


def _check_count_output(output: PathLike) -> Path:
    """Return `output` as a path, after checking that a count file can be written under that name."""
    if has_ngram_lm_ending(Path(output)):
        raise InputError(f"{output}: is a name for a table, which `lm train` makes; end a count file's in .counts")
    check_count_file(Path(output))
    return Path(output)


def _parse_memory(memory: int | str | None) -> int | None:
    """Return a memory limit in bytes. In a string such as "800M", the prefixes are powers of 1024."""
    if not isinstance(memory, str):
        return memory
    size = _MEMORY_SIZE.fullmatch(memory.strip())
    if not size:
        raise InputError(f"{memory!r} is no amount of memory; write it like 800M or 2G")
    prefix = (size["prefix"] or "").lower()
    return int(float(size["number"]) * _BYTES_BY_PREFIX[prefix])
