"""The individual-word experiment on one language's text."""

import time
from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from relisten.common.errors import InputError
from relisten.common.progress import log
from relisten.corpora.training_text import read_corpus
from relisten.lexicon.stop_words import bundled_stop_words
from relisten.lm.arrays import Doubles
from relisten.lm.formats.rwi import open_rwi, write_rwi
from relisten.lm.individual.combined import Combined, compact_table, with_cache
from relisten.lm.individual.equations import probabilities
from relisten.lm.individual.evidence import WordModels
from relisten.lm.individual.export import by_own_words, by_trigger_words, topic_words, under_triggers
from relisten.lm.individual.file_names import INDEX
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.paper_model import PaperModel
from relisten.lm.individual.parameters import COMBINED, FORMS, LONGEST_CACHE, Parameters, with_defaults
from relisten.lm.individual.scoring import Targets, perplexity_of
from relisten.lm.individual.search import sampled_evidence, search_paper, widest
from relisten.lm.individual.stop_list import commonest
from relisten.lm.ngram.corpus import START, Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.perplexity import corpus_perplexity
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.table.hashed import HashedTable

SHORT, LONG = ORDERS = 3, 9
_KNESER_NEY_ORDER = 5
_TOPIC_WORDS = 5
_FEW_STOP_WORDS = 30
_KEPT_MODELS = 1500
# A held-out document is taken for a copy if more of its tokens than this end a 9-gram of the training text.
_MOST_COPIED = 0.1


def on_text(files: Sequence[Path], language: str | None, work: Path) -> dict[str, Any]:
    """`files` are train, dev and test, tokenised."""
    started = time.perf_counter()
    train = read_corpus([files[0]], None, None)
    write_rwi(TextIndex.of(train, bundled_stop_words(language) if language else commonest(train, None)), work / INDEX)
    built = time.perf_counter()
    models = WordModels(open_rwi(work / INDEX))
    costs = {"seconds": built - started, "open_seconds": time.perf_counter() - built}
    (dev, _), (test, copies) = (_without_copies(file, models) for file in files[1:])
    a_priori_models = _with_best_stop_list(models.index, train, dev)
    scores = _paper_models(a_priori_models, [name for name in FORMS if not FORMS[name].posterior], dev, test)
    scores |= _paper_models(models, [name for name in FORMS if FORMS[name].posterior], dev, test)
    a_priori = [scores[name][str(SHORT)] for name in FORMS if not FORMS[name].posterior]
    best = min(a_priori, key=lambda row: row["dev"])
    return {
        "index": {**costs, "bytes": (work / INDEX).stat().st_size, "tokens": len(models.index.ranks)},
        "test": {"tokens": int(np.count_nonzero(test.tokens != START)), "copies_left_out": copies},
        "global": {str(order): _without_cues(models, order, test) for order in ORDERS},
        "models": scores,
        "stop_words": None if a_priori_models.index is models.index else _FEW_STOP_WORDS,
        "combined": _combined(models, train, test),
        "tables": _tables(PaperModel(a_priori_models, Parameters(**best["parameters"])), test)
        | {"exact": best["test"]},
    }


def _documents(text: Corpus) -> list[Corpus]:
    return [Corpus(text.words, text.tokens[a:b], np.array([0, b - a])) for a, b in pairwise(text.documents)]


def _without_copies(file: Path, models: WordModels) -> tuple[Corpus, int]:
    """Word models would look the copies up, which flatters them."""
    text = read_corpus([file], None, None)
    model = PaperModel(models, Parameters("linear", order=LONG))
    kept = []
    for document in (documents := _documents(text)):
        states, words, _, _ = Targets.of(model, document)
        longest = models.index.extend(states.reshape(len(words), -1, 2), words)[:, -1]
        if np.mean(longest[:, 1] > longest[:, 0]) <= _MOST_COPIED:
            kept.append(document.tokens)
    if not kept:
        raise InputError(f"{file.stem}/: every document repeats the training text; give held-out text")
    return Corpus(text.words, np.concatenate(kept), np.cumsum([0, *map(len, kept)])), len(documents) - len(kept)


def _with_best_stop_list(index: TextIndex, train: Corpus, dev: Corpus) -> WordModels:
    """The index's own list or a short one, by the perplexity of one model on dev."""
    probe = with_defaults("weighted-exponential-frequency", order=SHORT, function="1/T", decay=400.0)

    def on_dev(models: WordModels) -> float:
        return perplexity_of(probabilities(models.index, sampled_evidence(models, probe, dev), widest(probe)))

    indexes = index, TextIndex.of(train, commonest(train, _FEW_STOP_WORDS))
    return min((WordModels(one, _KEPT_MODELS) for one in indexes), key=on_dev)


def _without_cues(models: WordModels, order: int, test: Corpus) -> float:
    model = PaperModel(models, Parameters("linear", order=order, cache=1))
    return perplexity_of(model.in_text(*Targets.of(model, test)))


def _paper_models(models: WordModels, names: list[str], dev: Corpus, test: Corpus) -> dict[str, dict[str, Any]]:
    """These have the same kind of cues, and so share their counts."""
    log.info("tuning and scoring %s", ", ".join(names))
    wide = PaperModel(models, widest(with_defaults(names[0], order=LONG)))
    sample = sampled_evidence(models, wide.parameters, dev)
    tuned = [search_paper(models, with_defaults(name, order=order), sample) for name in names for order in ORDERS]
    chances: list[list[Doubles]] = []
    for states, words, heard, places in Targets.of(wide, test).batches(wide.parameters.word_models):
        evidence = wide.evidence(states, words, wide.cues(words, heard, places))
        chances.append([probabilities(models.index, evidence, one) for one in tuned])
    scores: dict[str, dict[str, Any]] = {name: {} for name in names}
    for one, *parts in zip(tuned, *chances, strict=True):
        scores[one.model][str(one.order)] = {
            "parameters": asdict(one),
            "dev": perplexity_of(probabilities(models.index, sample, one)),
            "test": perplexity_of(np.concatenate(parts)),
        }
    return scores


def _combined(models: WordModels, train: Corpus, test: Corpus) -> dict[str, float]:
    """As `lm individual` makes it, and each of its halves."""
    log.info("scoring the combined model")
    baseline = _table_perplexity(Smoothing()(count_ngrams(train, _KNESER_NEY_ORDER)), test)
    table = HashedTable.from_model(compact_table(train, _KNESER_NEY_ORDER))
    model = Combined(models, with_defaults(COMBINED), table)
    targets = Targets.of(model, test)
    plain = np.exp(table.score(model.table_states(targets.states), targets.words)[0], dtype=np.float64)
    scaled = np.concatenate([model.scaled(*batch) for batch in targets.batches(model.parameters.word_models)])
    parts = {"table": plain, "cache": with_cache(plain, *targets), "cues": scaled, "both": with_cache(scaled, *targets)}
    return {"kneser_ney": baseline, **{name: perplexity_of(chances) for name, chances in parts.items()}}


def _tables(model: PaperModel, test: Corpus) -> dict[str, Any]:
    """What each way of making a table loses. The topic is the first document's, and it is scored on that document."""
    log.info("making tables")
    results: dict[str, Any] = {"model": model.parameters.model}
    results["own_words"] = _table_perplexity(by_own_words(model, SHORT), test)
    document = _documents(test)[0]
    if len(cues := topic_words(model.index, document, _TOPIC_WORDS)):
        results["topic_table"] = _table_perplexity(by_trigger_words(model, cues, SHORT), document)
        model.parameters = replace(model.parameters, cache=LONGEST_CACHE, word_models=len(cues))
        states, words, _, _ = Targets.of(model, document)
        results["topic_exact"] = perplexity_of(under_triggers(model, states, words, cues))
    return results


def _table_perplexity(table: BackoffModel, text: Corpus) -> float:
    return corpus_perplexity(HashedTable.from_model(table), text).perplexity
