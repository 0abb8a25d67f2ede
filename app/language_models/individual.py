"""Make individual-word models, and tables from them."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from relisten.common.atomic import atomic_folder
from relisten.common.errors import InputError
from relisten.common.progress import log, muted, some
from relisten.common.text import PathLike, Paths, as_paths
from relisten.decoder.replacing import check_outside, check_replaceable
from relisten.decoder.training_text import read_corpus
from relisten.lexicon.normalise import spoken_words
from relisten.lexicon.stop_words import LISTED, bundled_stop_words
from relisten.lexicon.word_lists import read_word_list
from relisten.lm.arrays import Ints
from relisten.lm.corpus import RESERVED, Corpus
from relisten.lm.counting import count_ngrams
from relisten.lm.formats.rlm import open_rlm, write_rlm
from relisten.lm.formats.tables import writer_for
from relisten.lm.hybrid.export import static_table
from relisten.lm.hybrid.file_names import is_hybrid
from relisten.lm.hybrid.folder import open_hybrid
from relisten.lm.individual.combined import Combined, compact_table
from relisten.lm.individual.evidence import WordModels
from relisten.lm.individual.export import by_cue_words, by_own_words, topic_words
from relisten.lm.individual.file_names import FILES, TABLE, is_individual
from relisten.lm.individual.folder import open_individual, write_individual
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.parameters import COMBINED, MOST_WORD_MODELS, Parameters, with_defaults
from relisten.lm.individual.search import sampled_evidence, search_combined, search_paper
from relisten.lm.individual.stop_list import commonest
from relisten.lm.mixing import evenly, mix
from relisten.lm.ngrams import check_order
from relisten.lm.smoothing.methods import Smoothing

_TOPIC_WORDS = 50
# In a table from the combined model, these stand in for its cache: the weight of a topic text, and of each cue word.
_TOPIC_WEIGHT, _CUE_WEIGHT = 0.2, 2e-4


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
    parameters, folder, paths = with_defaults(model, order=order, **given), Path(output), as_paths(texts)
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


def export_lm(
    model: PathLike,
    output: PathLike,
    *,
    cues: Iterable[str] | None = None,
    topic: Paths | None = None,
    order: int = 3,
    language: str | None = "en",
    encoding: str | None = None,
    quantize: bool = False,
) -> tuple[str, ...]:
    """Write an individual-word model as a table, for some `cues` or for a `topic` text, and return the cue words used.

    With neither, each n-gram's own words are its cues. A hybrid grammar is exported too, and takes neither.
    """
    write = writer_for(Path(output), quantize)
    check_order(order)
    if cues is not None and topic is not None:
        raise InputError("cue words are either given or found; leave out --cues or --topic")
    if is_hybrid(Path(model)):
        if cues is not None or topic is not None:
            raise InputError(f"{model}: a hybrid grammar has no cue words; leave out --cues and --topic")
        write(table := static_table(open_hybrid(Path(model)), order), Path(output))
        log.info("wrote %s: %s", output, table.describe())
        return ()
    source = open_individual(Path(model))
    if len(source.words) > len(source.index.words):
        log.warning("%s: only the build's own text is indexed; for its base and word lists, use `lm mix` after", model)
    text = None if topic is None else read_corpus(as_paths(topic), language, encoding)
    if text:
        words = topic_words(source.index, text, _TOPIC_WORDS)
    elif cues is not None:
        words = _cue_words(source.index, [cues] if isinstance(cues, str) else list(cues), language)
    elif isinstance(source, Combined):
        raise InputError(f"{model}: the combined model makes a table only for a subject; give --cues or --topic")
    else:
        write(table := by_own_words(source, order), Path(output))
        log.info("wrote %s: %s", output, table.describe())
        return ()
    if not len(words):
        raise InputError(f"{model}: has no word model for any of these words; give words of its text, not stop words")
    table, names = by_cue_words(source, words, order), tuple(source.index.words[word] for word in words)
    if isinstance(source, Combined):
        with muted():  # a small text's discounts hardly matter
            recent = Smoothing()(count_ngrams(text, order)) if text else evenly(names)
        share = _TOPIC_WEIGHT if text else _CUE_WEIGHT * len(names)
        table = mix([table, recent], [1 - share, share])
    write(table, Path(output))
    log.info("wrote %s for %s: %s", output, some(names), table.describe())
    return names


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


def _cue_words(index: TextIndex, lines: list[str], language: str | None) -> Ints:
    words = list(dict.fromkeys(word for line in lines for word in spoken_words(line.replace(",", " "), language)))
    ids = index.word_ids(words)
    known = index.sizes[ids] > 0
    if known.any() and not known.all():
        log.warning(
            "no word model, so left out: %s", some([word for word, has in zip(words, known, strict=True) if not has])
        )
    if known.sum() > MOST_WORD_MODELS:
        raise InputError(f"{known.sum():,} cue words are over the limit of {MOST_WORD_MODELS}; give them as --topic")
    return ids[known]


def _check_replaceable(folder: Path) -> None:
    check_replaceable(folder, set(FILES) if is_individual(folder) else set())
