"""From text or counts to tables and count files."""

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
from relisten.lm.formats.tables import names_a_table, writer_for
from relisten.lm.ngram import counting
from relisten.lm.ngram.merging import checked_weights, pool
from relisten.lm.ngram.trie import Counts, check_order
from relisten.lm.ngram.vocabulary import Limits
from relisten.lm.smoothing.methods import DEFAULT, Smoothing
from relisten.lm.word_pair import Branching, branching, check_floor, word_pair
from relisten.lm.workspace import bounded

_SIZE = re.compile(r"(\d{1,20}(?:\.\d+)?) ?(?:([kmgt])i?)?b?", re.IGNORECASE)


def train_lm(
    texts: Paths,
    output: PathLike,
    *,
    order: int = 5,
    language: str | None = "en",
    encoding: str | None = None,
    smoothing: str = DEFAULT,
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
    """Write a smoothed n-gram model in the format that the ending of `output` names. docs/ngrams.md has the options.

    With `language=None` the text is taken as tokenised: a sentence a line, kept as it is. With `counts=True`, `texts`
    are count files, which are pooled. `memory` is in bytes, or like "1G".
    """
    path = Path(output)
    write = writer_for(Path(output), quantize)
    check_order(order)
    method = Smoothing(smoothing, discount, tuple(cutoffs), closed)
    if len(cutoffs) >= order:
        raise InputError(f"{len(cutoffs)} cut-off(s) are too many for order {order}; give one for each order from 2 up")
    if held_out is not None and smoothing != "jelinek-mercer":
        raise InputError(f"{smoothing} has no use for held-out text; leave it out, or choose jelinek-mercer")
    for_sphinx = write is sphinx_write.write_sphinx_binary
    if for_sphinx and order > sphinx_write.MAX_ORDER:
        raise InputError(f"{path}: PocketSphinx holds at most order {sphinx_write.MAX_ORDER}; write .rlm or .arpa")
    if memory is not None and (counts or for_sphinx):
        raise InputError("memory can be bounded only from text to ARPA or .rlm; leave out --memory")
    limits = Limits(
        None if vocabulary is None else read_word_list(Path(vocabulary), language, encoding), max_words, min_count
    )
    tuning = None if held_out is None else read_corpus(as_paths(held_out), language, encoding)
    with bounded(_bytes(memory), path.resolve().parent):
        if counts:
            model = method(_read(as_paths(texts), order, encoding, limits), tuning)
        else:
            model = method(_count(texts, order, language, encoding, limits), tuning)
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
    """Write a count file, compressed if `output` ends in `.gz`."""
    path = _count_file(output)
    check_order(order)
    with bounded(_bytes(memory), path.resolve().parent):
        counts = _count(texts, order, language, encoding, Limits())
        write_counts(counts, path)
    log.info("wrote %s", path)


def pool_counts(
    files: Paths, output: PathLike, *, weights: Sequence[float] | None = None, encoding: str | None = None
) -> None:
    """Write the sum of count files, each times its weight, up to the highest order that all of them have."""
    paths = as_paths(files)
    path = _count_file(output)
    factors = checked_weights(weights, len(paths))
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
    """Write a word-pair grammar. `floor` is the probability left for unseen pairs: 0 is strict, None estimates it."""
    write = writer_for(Path(output))
    check_floor(floor)
    counts = _count(texts, 2, language, encoding, Limits())
    write(word_pair(counts, floor), Path(output))
    return branching(counts)


def _count(texts: Paths, order: int, language: str | None, encoding: str | None, limits: Limits) -> Counts:
    corpus = read_corpus(as_paths(texts), language, encoding)
    if limits != Limits():
        corpus = corpus.limited_to(limits.choose(corpus.words, corpus.frequencies()))
    return counting.count_ngrams(corpus, order)


def _read(paths: list[Path], order: int, encoding: str | None, limits: Limits) -> Counts:
    ones = checked_weights(None, len(paths))
    parts = [read_counts(path, encoding).up_to(order) for path in paths]
    counts = pool(parts, ones) if len(parts) > 1 else parts[0]
    if counts.order < order:
        short = [str(path) for path, part in zip(paths, parts, strict=True) if part.order == counts.order]
        log.warning("%s: the counts stop at order %s, and so does the model", first_few(short), counts.order)
    return counts if limits == Limits() else pool([counts], [1], limits.choose(counts.words, counts.counts[0]))


def _count_file(output: PathLike) -> Path:
    if names_a_table(Path(output)):
        raise InputError(f"{output}: is a name for a table, which `lm train` makes; end a count file's in .counts")
    check_count_file(Path(output))
    return Path(output)


def _bytes(memory: int | str | None) -> int | None:
    if not isinstance(memory, str):
        return memory
    if not (size := _SIZE.fullmatch(memory.strip())):
        raise InputError(f"{memory!r} is no amount of memory; write it like 800M or 2G")
    return int(float(size[1]) * (1 << 10 * " kmgt".index((size[2] or " ").lower())))
