"""Make individual-word models."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from relisten.common.atomic import atomic_folder
from relisten.common.errors import InputError
from relisten.common.progress import log
from relisten.common.replacing import check_outside, check_replaceable
from relisten.common.text import PathLike, Paths, as_paths
from relisten.corpora.training_text import read_corpus
from relisten.lexicon.stop_words import LISTED, bundled_stop_words
from relisten.lexicon.terms.word_lists import read_word_list
from relisten.lm.file_names import TABLE
from relisten.lm.formats.rlm import open_rlm, write_rlm
from relisten.lm.individual.combined import compact_table
from relisten.lm.individual.evidence import WordModels
from relisten.lm.individual.file_names import FILES, is_individual
from relisten.lm.individual.folder import write_individual
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.parameters import COMBINED, Parameters, with_defaults
from relisten.lm.individual.search import sampled_evidence, search_combined, search_paper
from relisten.lm.individual.stop_list import commonest
from relisten.lm.ngram.corpus import RESERVED, Corpus


def individual_lm(
    texts: Paths,
    output: PathLike,
    *,
    model: str = COMBINED,
    order: int = 5,
    held_out: Paths | None = None,
    stop_words: PathLike | int | None = None,
    cache: int | None = None,
    word_models: int | None = None,
    weight: float | None = None,
    decay: float | None = None,
    function: str | None = None,
    ordering: str | None = None,
    language: str | None = "en",
    encoding: str | None = None,
) -> dict[str, object]:
    """Index text, write a folder with an individual-word model, and return the model's parameters.

    Those that are not given are searched on `held_out` text, or else take the model's defaults. `stop_words` is "en",
    "vi" or "pt", a file, or how many of the commonest words; by default the language's list, or else the commonest.
    """
    options = {"cache": cache, "word_models": word_models, "weight": weight, "decay": decay, "function": function}
    given = {name: value for name, value in (options | {"ordering": ordering}).items() if value is not None}
    parameters = with_defaults(model, order=order, **given)
    folder = Path(output)
    paths = as_paths(texts)
    if unused := [name for name in given if name not in parameters.in_use()]:
        raise InputError(f"the {model} model has no {unused[0]}; leave it out")
    _check_replaceable(folder)
    check_outside(folder, paths)
    stop_list = _stop_list(language if stop_words is None else stop_words, language, encoding)
    dev = None if held_out is None else read_corpus(as_paths(held_out), language, encoding)
    corpus = read_corpus(paths, language, encoding)
    if isinstance(stop_list, frozenset) and stop_list.isdisjoint(corpus.words):
        log.warning("the text has none of the stop words; check their language and letter case")
    index = TextIndex.of(corpus, stop_list if isinstance(stop_list, frozenset) else commonest(corpus, stop_list))
    if not (significant := np.count_nonzero(index.sizes)):
        log.warning("every word is a stop word, so there are no word models; see --stop-words")
    if dev and not index.word_ids(dev.words[len(RESERVED) :]).any():
        raise InputError("the held-out text has none of the text's words; check its language and letter case")
    with atomic_folder(folder) as scratch:
        if model == COMBINED:
            write_rlm(compact_table(corpus, order), scratch / TABLE)
        if dev:
            parameters = _searched(WordModels(index), parameters, scratch / TABLE, dev, given)
        write_individual(scratch, index, parameters)
        _check_replaceable(folder)
    log.info("wrote %s: %s word models over %s tokens", folder, f"{significant:,}", f"{len(index.ranks):,}")
    return parameters.in_use()


def _searched(models: WordModels, start: Parameters, table: Path, dev: Corpus, fixed: Iterable[str]) -> Parameters:
    log.info("searching the parameters")
    if start.model == COMBINED:
        return search_combined(models, start, open_rlm(table), dev, set(fixed))
    return search_paper(models, start, sampled_evidence(models, start, dev), set(fixed))


def _stop_list(
    source: PathLike | int | None, language: str | None, encoding: str | None
) -> frozenset[str] | int | None:
    if isinstance(source, int) and source < 0:
        raise InputError(f"{source} stop words is out of range; give 0 or more")
    if source is None or isinstance(source, int):
        return source
    return bundled_stop_words(str(source)) if source in LISTED else read_word_list(Path(source), language, encoding)


def _check_replaceable(folder: Path) -> None:
    check_replaceable(folder, set(FILES) if is_individual(folder) else set())
