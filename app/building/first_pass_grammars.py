"""The language models that pass 1 can use."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from relisten.common.errors import InputError
from relisten.common.progress import first_few, log
from relisten.common.text import PathLike
from relisten.lm.formats import sphinx_write
from relisten.lm.formats.tables import names_a_table, read_model
from relisten.lm.ngram.corpus import RESERVED
from relisten.lm.ngram.trie import BackoffModel, Counts
from relisten.lm.ngram.vocabulary import Limits
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.transforms.pruning import prune, restricted
from relisten.lm.word_pair import check_floor, new_pair_probability, word_pair

# Each by name, with the order of the counts that it needs.
GRAMMARS = {"unigram": 1, "word-pair": 2, "bigram": 2, "trigram": 3}
# A word that pass 1 prunes is lost for good, so it pays to leave unseen pairs more than their due. Chosen on dev.
_LEAST_DEFAULT_FLOOR = 0.3


def check_grammar(name: PathLike, floor: float | None) -> None:
    if name not in GRAMMARS and not names_a_table(Path(name)):
        raise InputError(f"there is no first pass {str(name)!r}; choose from: {', '.join(GRAMMARS)}, or a table file")
    if floor is not None and name != "word-pair":
        raise InputError(
            f"a {name if name in GRAMMARS else 'table'} has no floor; leave it out, or choose --first-pass word-pair"
        )
    check_floor(floor)


def read_grammar(name: PathLike) -> BackoffModel | None:
    """The table of that name as far as pass 1 can use it; None for one of GRAMMARS."""
    return None if name in GRAMMARS else read_model(Path(name)).up_to(max(GRAMMARS.values()))


def within(table: BackoffModel, words: Sequence[str]) -> BackoffModel:
    """Without the words that cannot be recognised."""
    own = frozenset(words[len(RESERVED) :])
    if len(lacking := own.difference(table.words)) == len(own):
        raise InputError("the table for pass 1 has none of the text's words; give one of lower-case words")
    if lacking:
        log.warning("the table for pass 1 lacks %s, which only a base can then supply", first_few(sorted(lacking)))
    if extra := sorted(set(table.words).difference(words)):
        log.warning(
            "left out of the table for pass 1, as the text lacks them: %s; add text that has them", first_few(extra)
        )
    return restricted(table, Limits(own))


def estimate_grammar(counts: Counts, name: str, floor: float | None) -> BackoffModel:
    """Estimated on its own, since the lower orders of a longer Kneser-Ney model are made for backing off.

    Rare n-grams are dropped only if PocketSphinx could not hold them all.
    """
    counts = counts.up_to(GRAMMARS[name])
    cutoffs = [0]
    for raw in counts.counts[1:]:
        cutoffs.append(cutoffs[-1])
        while np.count_nonzero(raw > cutoffs[-1]) > sphinx_write.MOST_NGRAMS:
            cutoffs[-1] += 1
    dropped = tuple(cutoffs[1:])
    if name == "word-pair":
        floor = max(new_pair_probability(counts), _LEAST_DEFAULT_FLOOR) if floor is None else floor
        return word_pair(counts, floor, dropped)
    return Smoothing(cutoffs=dropped)(counts)


def write_grammar(model: BackoffModel, path: Path) -> None:
    """A mixture can outgrow PocketSphinx even if its parts fit, and is then pruned."""
    if max(model.sizes) > sphinx_write.MOST_NGRAMS:
        model = prune(model, size=sphinx_write.MOST_NGRAMS)
    sphinx_write.write_sphinx_binary(model, path)
