"""What `lm perplexity` and `lm word-pair` print, as a summary or as JSON. The JSON keys are released."""

import math
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from relisten.language_models.sentence_scores import SentenceScore
    from relisten.lm.perplexity import Perplexity
    from relisten.lm.word_pair import Branching


def describe_perplexity(result: "Perplexity") -> str:
    """Return one line with the perplexity, the OOV rate, and the hit rate of each n-gram order."""
    measure = "pseudo-perplexity" if result.pseudo else "perplexity"
    value = math.inf if result.impossible else result.perplexity
    summary = (
        f"{measure} {value:.2f} on {result.tokens:,} tokens, "
        f"{result.oov:,} unknown ones left out ({result.oov_rate:.2%})"
    )
    if result.hit_rates:
        summary += "; hits: " + ", ".join(f"{order}-grams {rate:.1%}" for order, rate in enumerate(result.hit_rates, 1))
    return summary


def perplexity_as_json(result: "Perplexity") -> dict[str, object]:
    """Return what `lm perplexity --json` prints."""
    return {
        "perplexity": result.perplexity,
        "tokens": result.tokens,
        "oov": result.oov,
        "oov_rate": result.oov_rate,
        "hit_rates": result.hit_rates,
        "impossible": result.impossible,
        "pseudo": result.pseudo,
    }


def describe_sentence(score: "SentenceScore") -> str:
    """Return the line of `lm perplexity --sentences`, with tabs between its fields."""
    return f"{score.log10_probability:.4f}\t{score.perplexity:.2f}\t{score.tokens}\t{score.oov}\t{score.text}"


def describe_branching(branching: "Branching") -> str:
    """Return two lines with the size of a word-pair grammar, and how many successors its words have."""
    words_with_one_successor = dict(branching.histogram).get(1, 0)
    return (
        f"{branching.words:,} words in {branching.pairs:,} pairs; "
        f"{branching.first_words:,} start a sentence and {branching.last_words:,} end one\n"
        f"successors per word: mean {branching.mean:.1f}, median {branching.median:g}, "
        f"most {branching.most:,} (after {branching.busiest!r}); "
        f"{words_with_one_successor / branching.words:.0%} have just one"
    )


def branching_as_json(branching: "Branching") -> dict[str, object]:
    """Return what `lm word-pair --json` prints."""
    return {
        "words": branching.words,
        "pairs": branching.pairs,
        "mean": branching.mean,
        "median": branching.median,
        "most": branching.most,
        "busiest": branching.busiest,
        "first_words": branching.first_words,
        "last_words": branching.last_words,
        "histogram": branching.histogram,
    }
