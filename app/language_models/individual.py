"""`individual_lm`, which indexes a text and writes an individual-word model."""

from collections.abc import Container
from pathlib import Path

import numpy as np

from relisten.common.atomic import atomic_folder
from relisten.common.errors import InputError
from relisten.common.progress import log
from relisten.common.replacing import check_outside, check_replaceable
from relisten.common.text import PathLike, Paths, as_paths
from relisten.corpora.training_text import read_corpus
from relisten.lexicon.stop_words import STOP_WORD_LANGUAGES, bundled_stop_words
from relisten.lexicon.terms.word_lists import read_word_list
from relisten.lm.file_names import NGRAM_LM_FILE
from relisten.lm.formats.rlm import open_rlm, write_rlm
from relisten.lm.individual.combined import estimate_compact_lm
from relisten.lm.individual.evidence import WordModels
from relisten.lm.individual.file_names import INDIVIDUAL_FILES, is_individual
from relisten.lm.individual.folder import write_individual
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.parameters import COMBINED, Parameters, with_defaults
from relisten.lm.individual.search import sample_evidence, search_combined, search_paper
from relisten.lm.individual.stop_list import commonest_words
from relisten.lm.ngram.corpus import RESERVED, Corpus

# The stop words, or how many of the most frequent words they are, or None for a default number of those.
_StopList = frozenset[str] | int | None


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
    """Index `texts`, write an individual-word model to the folder `output`, and return the model's parameters.

    Parameters that are not given are tuned on `held_out` text, or else take the model's defaults. docs/individual.md
    explains them.

    `stop_words` is "en", "vi" or "pt", a file, or a number of the most frequent words. By default it is the language's
    list, or if there is none the most frequent words.
    """
    options = {
        "cache": cache,
        "word_models": word_models,
        "weight": weight,
        "decay": decay,
        "function": function,
        "ordering": ordering,
    }
    given = {name: value for name, value in options.items() if value is not None}
    parameters = with_defaults(model, order=order, **given)
    folder = Path(output)
    paths = as_paths(texts)
    for name in given:
        if name not in parameters.in_use():
            raise InputError(f"the {model} model has no {name}; leave it out")
    _check_replaceable(folder)
    check_outside(folder, paths)

    if stop_words is None and language in STOP_WORD_LANGUAGES:
        stop_words = language
    stop_list = _read_stop_list(stop_words, language, encoding)
    held_out_text = None if held_out is None else read_corpus(as_paths(held_out), language, encoding)
    corpus = read_corpus(paths, language, encoding)
    index = _build_index(corpus, stop_list)
    if held_out_text and not index.word_ids(held_out_text.words[len(RESERVED) :]).any():
        raise InputError("the held-out text has none of the text's words; check its language and letter case")

    with atomic_folder(folder) as scratch:
        if model == COMBINED:
            write_rlm(estimate_compact_lm(corpus, order), scratch / NGRAM_LM_FILE)
        if held_out_text:
            parameters = _tune(index, parameters, held_out_text, ngram_file=scratch / NGRAM_LM_FILE, fixed=given)
        write_individual(scratch, index, parameters)
        _check_replaceable(folder)  # again, since it may have changed during training
    word_model_count = np.count_nonzero(index.sizes)
    log.info("wrote %s: %s word models over %s tokens", folder, f"{word_model_count:,}", f"{len(index.ranks):,}")
    return parameters.in_use()


def _read_stop_list(source: PathLike | int | None, language: str | None, encoding: str | None) -> _StopList:
    """Read the stop words of a language or a file. A number or None is returned as it is."""
    if isinstance(source, int) and source < 0:
        raise InputError(f"{source} stop words is out of range; give 0 or more")
    if source is None or isinstance(source, int):
        return source
    if source in STOP_WORD_LANGUAGES:
        return bundled_stop_words(str(source))
    return read_word_list(Path(source), language, encoding)


def _build_index(corpus: Corpus, stop_list: _StopList) -> TextIndex:
    """Index the text, and warn if the stop list covers none of its words or all of them."""
    if isinstance(stop_list, frozenset):
        if stop_list.isdisjoint(corpus.words):
            log.warning("the text has none of the stop words; check their language and letter case")
        index = TextIndex.of(corpus, stop_list)
    else:
        index = TextIndex.of(corpus, commonest_words(corpus, stop_list))
    if not index.sizes.any():
        log.warning("every word is a stop word, so there are no word models; see --stop-words")
    return index


def _tune(
    index: TextIndex, start: Parameters, held_out: Corpus, *, ngram_file: Path, fixed: Container[str]
) -> Parameters:
    """Tune the parameters that are not `fixed`. Only the combined model reads its n-gram LM from `ngram_file`."""
    log.info("searching the parameters")
    models = WordModels(index)
    if start.model == COMBINED:
        return search_combined(models, start, open_rlm(ngram_file), held_out, fixed)
    return search_paper(models, start, sample_evidence(models, start, held_out), fixed)


def _check_replaceable(folder: Path) -> None:
    """Refuse a folder that holds anything but an earlier individual-word model."""
    check_replaceable(folder, set(INDIVIDUAL_FILES) if is_individual(folder) else set())
