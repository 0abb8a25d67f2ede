"""Measures the individual-word models by perplexity, on the text of one language."""

import time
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
from relisten.lm.individual.combined import CombinedModel, estimate_compact_lm, with_cache
from relisten.lm.individual.equations import paper_probabilities
from relisten.lm.individual.evidence import WordModels
from relisten.lm.individual.export import (
    export_with_own_triggers,
    export_with_triggers,
    score_with_fixed_triggers,
    topic_words,
)
from relisten.lm.individual.file_names import INDEX
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.paper_model import PaperModel
from relisten.lm.individual.parameters import COMBINED, MAX_CACHE_WORDS, Parameters, with_defaults
from relisten.lm.individual.scoring import Targets, perplexity_of
from relisten.lm.individual.search import sample_evidence, search_paper, widen_for_search
from relisten.lm.individual.stop_list import commonest_words
from relisten.lm.ngram.corpus import START, Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.perplexity import corpus_perplexity
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.table.hashed import HashedTable
from relisten.recipes.harness.individual_word_models import (
    A_POSTERIORI_MODELS,
    A_PRIORI_MODELS,
    LONG_ORDER,
    ORDERS,
    SHORT_ORDER,
    global_model_parameters,
)
from relisten.recipes.harness.text_corpus import TextCorpus

_KNESER_NEY_ORDER = 5
_TOPIC_WORDS = 5
_SHORT_STOP_LIST_WORDS = 30
_CACHED_WORD_MODELS = 1500
# A held-out document is taken for a copy if more of its tokens than this end a 9-gram of the training text.
_MAX_COPIED_FRACTION = 0.1


def measure_text(text: TextCorpus, language: str | None, work: Path) -> dict[str, Any]:
    """Index the training text in `work`, tune each model on dev, and return the perplexities on test."""
    started = time.perf_counter()
    train = read_corpus([text.train], None, None)
    stop_words = bundled_stop_words(language) if language else commonest_words(train, None)
    write_rwi(TextIndex.of(train, stop_words), work / INDEX)
    built = time.perf_counter()
    word_models = WordModels(open_rwi(work / INDEX))
    opened = time.perf_counter()

    dev, _ = _read_without_copies(text.dev, word_models)
    test, copies = _read_without_copies(text.test, word_models)
    a_priori_word_models = _choose_stop_list(word_models.index, train, dev)
    scores = _tune_and_score(A_PRIORI_MODELS, a_priori_word_models, dev=dev, test=test)
    scores |= _tune_and_score(A_POSTERIORI_MODELS, word_models, dev=dev, test=test)
    best = min((scores[name][str(SHORT_ORDER)] for name in A_PRIORI_MODELS), key=lambda row: row["dev"])
    best_trigram = PaperModel(a_priori_word_models, Parameters(**best["parameters"]))
    return {
        "index": {
            "seconds": built - started,
            "open_seconds": opened - built,
            "bytes": (work / INDEX).stat().st_size,
            "tokens": len(word_models.index.ranks),
        },
        "test": {"tokens": int(np.count_nonzero(test.tokens != START)), "copies_left_out": copies},
        "global": {str(order): _global_perplexity(word_models, order, test) for order in ORDERS},
        "models": scores,
        "stop_words": None if a_priori_word_models.index is word_models.index else _SHORT_STOP_LIST_WORDS,
        "combined": _score_combined_model(word_models, train, test),
        "tables": _score_exports(best_trigram, test) | {"exact": best["test"]},
    }


def _split_documents(text: Corpus) -> list[Corpus]:
    return [
        Corpus(text.words, text.tokens[start:end], np.array([0, end - start]))
        for start, end in pairwise(text.documents)
    ]


def _read_without_copies(file: Path, word_models: WordModels) -> tuple[Corpus, int]:
    """Read a held-out text without the documents that repeat the training text, and count those left out.

    The word models would simply look the copies up, which would flatter them.
    """
    text = read_corpus([file], None, None)
    model = PaperModel(word_models, Parameters("linear", order=LONG_ORDER))
    documents = _split_documents(text)
    kept = [document.tokens for document in documents if _copied_fraction(document, model) <= _MAX_COPIED_FRACTION]
    if not kept:
        raise InputError(f"{file.stem}/: every document repeats the training text; give held-out text")
    boundaries = np.cumsum([0, *map(len, kept)])
    return Corpus(text.words, np.concatenate(kept), boundaries), len(documents) - len(kept)


def _copied_fraction(document: Corpus, model: PaperModel) -> float:
    """Return the fraction of tokens that end an n-gram of the training text, at the model's full order."""
    states, words, _, _ = Targets.of(model, document)
    # For each token and each order, the start and end of that n-gram's occurrences in the index.
    ranges = model.index.extend(states.reshape(len(words), -1, 2), words)
    starts, ends = ranges[:, -1].T
    return float(np.mean(ends > starts))


def _choose_stop_list(index: TextIndex, train: Corpus, dev: Corpus) -> WordModels:
    """Return word models with the index's own stop list or a short one, whichever suits a probe model on dev."""
    probe = with_defaults("weighted-exponential-frequency", order=SHORT_ORDER, function="1/T", decay=400.0)

    def dev_perplexity(word_models: WordModels) -> float:
        evidence = sample_evidence(word_models, probe, dev)
        return perplexity_of(paper_probabilities(word_models.index, evidence, widen_for_search(probe)))

    short_list_index = TextIndex.of(train, commonest_words(train, _SHORT_STOP_LIST_WORDS))
    candidates = (WordModels(candidate, _CACHED_WORD_MODELS) for candidate in (index, short_list_index))
    return min(candidates, key=dev_perplexity)


def _global_perplexity(word_models: WordModels, order: int, test: Corpus) -> float:
    model = PaperModel(word_models, global_model_parameters(order))
    return perplexity_of(model.in_text(*Targets.of(model, test)))


def _tune_and_score(
    names: list[str], word_models: WordModels, *, dev: Corpus, test: Corpus
) -> dict[str, dict[str, Any]]:
    """Return the tuned parameters and perplexities of some of the paper's models, by name and then by order.

    They must be all a priori or all a posteriori. They then have the same trigger words, so the n-gram counts are
    collected once, by a model with the widest settings.
    """
    log.info("tuning and scoring %s", ", ".join(names))
    index = word_models.index
    widest_model = PaperModel(word_models, widen_for_search(with_defaults(names[0], order=LONG_ORDER)))
    dev_evidence = sample_evidence(word_models, widest_model.parameters, dev)
    tuned = [
        search_paper(word_models, with_defaults(name, order=order), dev_evidence) for name in names for order in ORDERS
    ]
    test_batches: list[list[Doubles]] = [[] for _ in tuned]  # for each tuned model, its probabilities by batch
    for states, words, history, positions in Targets.of(widest_model, test).batches(
        widest_model.parameters.word_models
    ):
        evidence = widest_model.evidence(states, words, widest_model.triggers(words, history, positions))
        for parameters, batches in zip(tuned, test_batches, strict=True):
            batches.append(paper_probabilities(index, evidence, parameters))
    scores: dict[str, dict[str, Any]] = {name: {} for name in names}
    for parameters, batches in zip(tuned, test_batches, strict=True):
        scores[parameters.model][str(parameters.order)] = {
            "parameters": asdict(parameters),
            "dev": perplexity_of(paper_probabilities(index, dev_evidence, parameters)),
            "test": perplexity_of(np.concatenate(batches)),
        }
    return scores


def _score_combined_model(word_models: WordModels, train: Corpus, test: Corpus) -> dict[str, float]:
    """Return the perplexity of the model that `lm individual` makes, with and without its cache and its triggers."""
    log.info("scoring the combined model")
    baseline = _ngram_perplexity(Smoothing()(count_ngrams(train, _KNESER_NEY_ORDER)), test)
    ngram_lm = HashedTable.from_model(estimate_compact_lm(train, _KNESER_NEY_ORDER))
    model = CombinedModel(word_models, with_defaults(COMBINED), ngram_lm)
    targets = Targets.of(model, test)
    ngram_logp, _ = ngram_lm.score(model.table_states(targets.states), targets.words)
    ngram_only = np.exp(ngram_logp, dtype=np.float64)
    with_triggers = np.concatenate([model.scaled(*batch) for batch in targets.batches(model.parameters.word_models)])
    return {
        "kneser_ney": baseline,
        "table": perplexity_of(ngram_only),
        "cache": perplexity_of(with_cache(ngram_only, *targets)),
        "cues": perplexity_of(with_triggers),
        "both": perplexity_of(with_cache(with_triggers, *targets)),
    }


def _score_exports(model: PaperModel, test: Corpus) -> dict[str, Any]:
    """Return the perplexity of each way to export the model as a static trigram. This changes its parameters.

    The export for a topic takes its trigger words from the first test document, and is scored on that document,
    beside the exact model with the same trigger words.
    """
    log.info("making tables")
    results: dict[str, Any] = {"model": model.parameters.model}
    results["own_words"] = _ngram_perplexity(export_with_own_triggers(model, SHORT_ORDER), test)
    document = _split_documents(test)[0]
    triggers = topic_words(model.index, document, _TOPIC_WORDS)
    if len(triggers) > 0:
        results["topic_table"] = _ngram_perplexity(export_with_triggers(model, triggers, SHORT_ORDER), document)
        model.parameters = replace(model.parameters, cache=MAX_CACHE_WORDS, word_models=len(triggers))
        states, words, _, _ = Targets.of(model, document)
        results["topic_exact"] = perplexity_of(score_with_fixed_triggers(model, states, words, triggers))
    return results


def _ngram_perplexity(lm: BackoffModel, text: Corpus) -> float:
    return corpus_perplexity(HashedTable.from_model(lm), text).perplexity
