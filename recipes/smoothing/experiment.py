"""The smoothing experiment: Tables 2 and 3 of Cao, Do and Le (2011), and every other method beside it."""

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
from relisten.lm.ngram.vocabulary import Limits
from relisten.lm.perplexity import corpus_perplexity
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.table.hashed import HashedTable
from relisten.recipes.harness.resuming import once
from relisten.recipes.harness.text_corpus import tokenised_splits
from relisten.recipes.harness.vietnamese_data import longest_matched, word_list_of
from relisten.recipes.smoothing.report import PAPER_COLUMNS, ranking_differences

_ORDERS = (1, 2, 3)
# The paper's. Add-k's perplexity depends on the size of the vocabulary far more than the others' does.
PAPER_VOCABULARY = 6898
_PUBLIC_SOURCES = "The public set is news from VNTC (Vu Cong Duy Hoang; MIT licence; github.com/duyvuleo/VNTC)."
_K = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1)
_LEVELS = (0.5, 1, 1.5, 2, 3, 4, 6)
_DISCOUNTS = (None, 0.5, 0.6, 0.7, 0.8, 0.9)
# Every method, with the settings to try on dev. None is the estimate from the training counts.
_TUNED: dict[str, tuple[float | None, ...]] = {
    "modified-kneser-ney": (None,),
    "kneser-ney": _DISCOUNTS,
    "kneser-ney-backoff": _DISCOUNTS,
    "good-turing": (None,),
    "absolute": _DISCOUNTS,
    "witten-bell": _LEVELS,
    "witten-bell-interpolated": _LEVELS,
    "jelinek-mercer": (None,),
    "linear": (None, 0.1, 0.2, 0.3, 0.4),
    "weighted-average": (None,),
    "add-k-backoff": _K,
    "add-k": _K,
}


def run(
    data: PathLike, output: PathLike, *, language: str | None = "vi", max_words: int = PAPER_VOCABULARY
) -> dict[str, Any]:
    """Compare the smoothing methods.

    `data` holds `train/`, `dev/` and `test/`, or `vi/text/news.tar.xz`. Every model has the same `max_words` words.
    With a `words.txt` of Vietnamese words beside them, there is a table for words too.
    """
    folder = Path(output)
    limits = Limits(most=max_words)
    texts = tokenised_splits(Path(data), "vi/text/news.tar.xz", language, folder)
    train, dev, test = (read_corpus([file], None, None) for file in texts.files)
    counts = count_ngrams(train.limited_to(limits.choose(train.words, train.frequencies())), max(_ORDERS))
    scores = folder / "scores"
    inputs = [digest_of(texts.files), max_words]
    measured = once(scores, inputs, lambda: _measure(counts, dev, test))
    results = {
        "sources": _PUBLIC_SOURCES if texts.public else "The text is the user's own.",
        "vocabulary": len(counts.words) - len(RESERVED),
        "train_tokens": int((train.tokens != START).sum()),
        "ngrams": list(counts.sizes),
        **measured,
        "ranking_differences": ranking_differences(measured["table"]),
        "words": None,
    }
    if (word_list := word_list_of(Path(data))).is_file():
        step = folder / "word-scores"
        listed = Script(language).listed(word_list)
        results["words"] = once(
            step, [inputs, sorted(listed)], lambda: _of_words(train, dev, test, listed, counts.words)
        )
    return results


def _table_of(counts: Counts, dev: Corpus, method: Smoothing, order: int) -> HashedTable:
    with muted():  # a limited vocabulary has no rare words, so every unigram would warn of its discounts
        return HashedTable.from_model(method(counts.up_to(order), dev))


def _as_in_the_paper(counts: Counts, dev: Corpus, test: Corpus) -> dict[str, list[float]]:
    return {
        column: [corpus_perplexity(_table_of(counts, dev, Smoothing(*method), n), test).perplexity for n in _ORDERS]
        for column, (method, _) in PAPER_COLUMNS.items()
    }


def _of_words(train: Corpus, dev: Corpus, test: Corpus, listed: frozenset[str], syllables: tuple[str, ...]) -> object:
    """Table 3, by longest matching. The vocabulary is the same `syllables`, and the listed words that occur."""
    train, dev, test = (longest_matched(text, listed).compacted() for text in (train, dev, test))
    counts = count_ngrams(train.limited_to({*listed, *syllables}.intersection(train.words)), max(_ORDERS))
    return {"vocabulary": len(counts.words) - len(RESERVED), "table": _as_in_the_paper(counts, dev, test)}


def _measure(counts: Counts, dev: Corpus, test: Corpus) -> dict[str, Any]:
    table_of = partial(_table_of, counts, dev)
    table = _as_in_the_paper(counts, dev, test)
    tuned: dict[str, list[dict[str, Any]]] = {name: [] for name in _TUNED}
    for name, settings in _TUNED.items():
        log.info("tuning %s", name)
        for order in _ORDERS:
            tables = ((setting, table_of(Smoothing(name, setting), order)) for setting in settings)
            setting, best = min(tables, key=lambda pair: corpus_perplexity(pair[1], dev).perplexity)
            tuned[name].append({"discount": setting, "perplexity": corpus_perplexity(best, test).perplexity})
    default = corpus_perplexity(table_of(Smoothing(), max(_ORDERS)), test)
    described = {"tokens": default.tokens, "oov_rate": default.oov_rate, "hit_rates": default.hit_rates}
    return {"test": described, "table": table, "tuned": tuned}
