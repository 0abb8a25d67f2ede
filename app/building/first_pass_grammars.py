"""The language models ("grammars") of pass 1, for PocketSphinx or CTC: estimated from the text, or the user's own."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from relisten.common.errors import InputError
from relisten.common.progress import first_few, log
from relisten.common.text import PathLike
from relisten.lm.formats import sphinx_write
from relisten.lm.formats.tables import has_ngram_lm_ending, read_model
from relisten.lm.ngram.corpus import RESERVED
from relisten.lm.ngram.trie import BackoffModel, Counts
from relisten.lm.ngram.vocabulary import VocabularyLimits
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.transforms.pruning import prune, restrict_vocabulary
from relisten.lm.word_pair import check_floor, new_pair_probability, word_pair

# The grammars that a build can estimate, each with its n-gram order.
GRAMMARS = {"unigram": 1, "word-pair": 2, "bigram": 2, "trigram": 3}
# A word that pass 1 prunes is lost for good, so it pays to leave unseen pairs more than their due. Chosen on dev.
_MIN_DEFAULT_FLOOR = 0.3


def check_grammar(name: PathLike, floor: float | None) -> None:
    """Refuse a `--first-pass` that is neither in `GRAMMARS` nor an LM file, and a floor that it cannot use."""
    if name not in GRAMMARS and not has_ngram_lm_ending(Path(name)):
        raise InputError(f"there is no first pass {str(name)!r}; choose from: {', '.join(GRAMMARS)}, or a table file")
    if floor is not None and name != "word-pair":
        kind = name if name in GRAMMARS else "table"
        raise InputError(f"a {kind} has no floor; leave it out, or choose --first-pass word-pair")
    check_floor(floor)


def read_user_grammar(name: PathLike) -> BackoffModel | None:
    """Read the user's n-gram LM, up to the order that pass 1 can use. Return None for a name in `GRAMMARS`."""
    if name in GRAMMARS:
        return None
    return read_model(Path(name)).up_to(max(GRAMMARS.values()))


def restrict_grammar(grammar: BackoffModel, vocabulary: Sequence[str]) -> BackoffModel:
    """Drop the words outside the text's `vocabulary` from a user's grammar, and warn where the two differ."""
    text_words = frozenset(vocabulary[len(RESERVED) :])
    missing = text_words.difference(grammar.words)
    if len(missing) == len(text_words):
        raise InputError("the table for pass 1 has none of the text's words; give one of lower-case words")
    if missing:
        log.warning("the table for pass 1 lacks %s, which only a base can then supply", first_few(sorted(missing)))
    extra = sorted(set(grammar.words).difference(vocabulary))
    if extra:
        log.warning(
            "left out of the table for pass 1, as the text lacks them: %s; add text that has them", first_few(extra)
        )
    return restrict_vocabulary(grammar, VocabularyLimits(text_words))


def estimate_grammar(counts: Counts, name: str, floor: float | None) -> BackoffModel:
    """Estimate one of `GRAMMARS` from the text's counts.

    It is not cut from the LM of pass 2, since the lower orders of a longer Kneser-Ney model are made for backing off.
    """
    counts = counts.up_to(GRAMMARS[name])
    cutoffs = _cutoffs_to_fit_sphinx(counts)
    if name != "word-pair":
        return Smoothing(cutoffs=cutoffs)(counts)
    if floor is None:
        floor = max(new_pair_probability(counts), _MIN_DEFAULT_FLOOR)
    return word_pair(counts, floor, cutoffs)


def write_grammar(grammar: BackoffModel, path: Path) -> None:
    """Write a grammar in PocketSphinx's format, pruned if need be: a mixture can be too large though its parts fit."""
    if max(grammar.sizes) > sphinx_write.MAX_NGRAMS:
        grammar = prune(grammar, size=sphinx_write.MAX_NGRAMS)
    sphinx_write.write_sphinx_binary(grammar, path)


def _cutoffs_to_fit_sphinx(counts: Counts) -> tuple[int, ...]:
    """Return the lowest non-decreasing count cut-offs, from bigrams up, at which PocketSphinx can hold the n-grams."""
    cutoffs = []
    cutoff = 0
    for counts_of_order in counts.counts[1:]:
        while np.count_nonzero(counts_of_order > cutoff) > sphinx_write.MAX_NGRAMS:
            cutoff += 1
        cutoffs.append(cutoff)
    return tuple(cutoffs)
