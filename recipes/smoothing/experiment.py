"""The smoothing experiment: Tables 2 and 3 of Cao, Do and Le (2011), and then every method tuned on dev."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from relisten.common.progress import log, muted
from relisten.common.streams import digest_of
from relisten.common.text import PathLike
from relisten.corpora.training_text import read_corpus
from relisten.corpora.unsegmented_text import Script
from relisten.lm.ngram.corpus import RESERVED, START, Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.trie import Counts
from relisten.lm.ngram.vocabulary import VocabularyLimits
from relisten.lm.perplexity import corpus_perplexity
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.table.hashed import HashedTable
from relisten.recipes.harness.resuming import run_once
from relisten.recipes.harness.text_corpus import VIETNAMESE_NEWS, prepare_text_corpus
from relisten.recipes.harness.vietnamese_data import segment_by_longest_match, word_list_path
from relisten.recipes.smoothing.paper import ORDERS, PAPER_COLUMNS, PAPER_VOCABULARY_SIZE, ranking_differences

_PUBLIC_SOURCES = "The public set is news from VNTC (Vu Cong Duy Hoang; MIT licence; github.com/duyvuleo/VNTC)."
_ADDED_COUNTS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1)
_WITTEN_BELL_LEVELS = (0.5, 1, 1.5, 2, 3, 4, 6)
_ABSOLUTE_DISCOUNTS = (None, 0.5, 0.6, 0.7, 0.8, 0.9)
# Every method, with the values of `--discount` to try on dev. None is the estimate from the training counts.
_DISCOUNTS_BY_METHOD: dict[str, tuple[float | None, ...]] = {
    "modified-kneser-ney": (None,),
    "kneser-ney": _ABSOLUTE_DISCOUNTS,
    "kneser-ney-backoff": _ABSOLUTE_DISCOUNTS,
    "good-turing": (None,),
    "absolute": _ABSOLUTE_DISCOUNTS,
    "witten-bell": _WITTEN_BELL_LEVELS,
    "witten-bell-interpolated": _WITTEN_BELL_LEVELS,
    "jelinek-mercer": (None,),
    "linear": (None, 0.1, 0.2, 0.3, 0.4),
    "weighted-average": (None,),
    "add-k-backoff": _ADDED_COUNTS,
    "add-k": _ADDED_COUNTS,
}


@dataclass(frozen=True)
class _Task:
    """The training counts and the held-out texts, which every method shares."""

    counts: Counts
    dev: Corpus
    test: Corpus

    def estimate(self, smoothing: Smoothing, order: int) -> HashedTable:
        with muted():  # a limited vocabulary has no rare words, so every unigram would warn of its discounts
            return HashedTable.from_model(smoothing(self.counts.up_to(order), self.dev))

    def test_perplexity(self, lm: HashedTable) -> float:
        return corpus_perplexity(lm, self.test).perplexity


def run(
    data: PathLike, output: PathLike, *, language: str | None = "vi", max_words: int = PAPER_VOCABULARY_SIZE
) -> dict[str, Any]:
    """Return the test perplexity of each smoothing method at orders 1 to 3.

    `data` holds `train/`, `dev/` and `test/`, or `vi/text/news.tar.xz`. With a `words.txt` of Vietnamese words beside
    them, there is a table for words as well as for syllables.

    Every model has the same `max_words` words. The default is the paper's, because add-k's perplexity depends on the
    size of the vocabulary far more than the others' does.
    """
    root = Path(data)
    folder = Path(output)
    limits = VocabularyLimits(most=max_words)
    text = prepare_text_corpus(root, folder, public_archive=VIETNAMESE_NEWS, language=language)
    train, dev, test = (read_corpus([file], None, None) for file in text.files)
    vocabulary = limits.choose(train.words, train.frequencies())
    task = _Task(counts=count_ngrams(train.limited_to(vocabulary), max(ORDERS)), dev=dev, test=test)
    inputs = [digest_of(text.files), max_words]
    scores = run_once(folder / "scores", inputs, partial(_measure, task))
    word_scores = None
    word_file = word_list_path(root)
    if word_file.is_file():
        word_list = Script(language).listed(word_file)
        measure_words = partial(_measure_words, train, task, word_list)
        word_scores = run_once(folder / "word-scores", [inputs, sorted(word_list)], measure_words)
    return {
        "sources": _PUBLIC_SOURCES if text.public else "The text is the user's own.",
        "vocabulary": len(task.counts.words) - len(RESERVED),
        "train_tokens": int((train.tokens != START).sum()),
        "ngrams": list(task.counts.sizes),
        **scores,
        "ranking_differences": ranking_differences(scores["table"]),
        "words": word_scores,
    }


def _measure(task: _Task) -> dict[str, Any]:
    """Score the paper's methods as they are and all methods tuned, and describe the test text."""
    table = _score_paper_methods(task)
    tuned = {}
    for method in _DISCOUNTS_BY_METHOD:
        log.info("tuning %s", method)
        tuned[method] = [_tune_and_score(task, method, order) for order in ORDERS]
    default = corpus_perplexity(task.estimate(Smoothing(), max(ORDERS)), task.test)
    test = {"tokens": default.tokens, "oov_rate": default.oov_rate, "hit_rates": default.hit_rates}
    return {"test": test, "table": table, "tuned": tuned}


def _score_paper_methods(task: _Task) -> dict[str, list[float]]:
    table = {}
    for name, column in PAPER_COLUMNS.items():
        smoothing = Smoothing(column.method, column.discount)
        table[name] = [task.test_perplexity(task.estimate(smoothing, order)) for order in ORDERS]
    return table


def _tune_and_score(task: _Task, method: str, order: int) -> dict[str, float | None]:
    """Return the discount that is best on dev, and the test perplexity with it."""
    models = (
        (discount, task.estimate(Smoothing(method, discount), order)) for discount in _DISCOUNTS_BY_METHOD[method]
    )
    best_discount, best_lm = min(models, key=lambda pair: corpus_perplexity(pair[1], task.dev).perplexity)
    return {"discount": best_discount, "perplexity": task.test_perplexity(best_lm)}


def _measure_words(syllable_train: Corpus, syllables: _Task, word_list: frozenset[str]) -> dict[str, Any]:
    """Score the paper's methods on words found by longest matching, as in its Table 3.

    The vocabulary is that of the syllable models plus the listed words, as far as they occur in the training text.
    """
    train, dev, test = (
        segment_by_longest_match(text, word_list).compacted()
        for text in (syllable_train, syllables.dev, syllables.test)
    )
    vocabulary = {*word_list, *syllables.counts.words}.intersection(train.words)
    task = _Task(counts=count_ngrams(train.limited_to(vocabulary), max(ORDERS)), dev=dev, test=test)
    return {"vocabulary": len(task.counts.words) - len(RESERVED), "table": _score_paper_methods(task)}
