"""The tagger's features of single words, whatever their context.

A word's features are one row of integers: the columns of `lexicon_features`, then those of `form_features`. Most are
hashes, so only their equality means anything.
"""

import zlib
from collections.abc import Sequence

import numpy as np

from relisten.lm.arrays import Ints, Longs
from relisten.lm.hybrid.induction import InducedClasses

_SUFFIX_LENGTHS = (1, 2, 3, 4, 5, 6)
_PREFIX_LENGTHS = (2, 3, 5)
_MAX_SHAPE_LENGTH = 9

# The columns of a row. The longer suffixes, the prefixes and the shape follow these.
WORD = 0
AMBIGUITY_CLASS = 1  # the set of heads that the word has in the treebank
COMMONEST_TAG = 2
INDUCED_CLASS = 3
SUFFIX_1 = 4
SUFFIX_2 = 5
SUFFIX_3 = 6
WORD_FEATURE_COUNT = SUFFIX_1 + len(_SUFFIX_LENGTHS) + len(_PREFIX_LENGTHS) + 1

# A head is in a word's ambiguity class if it has more than this fraction of the word's tokens.
_MIN_HEAD_FRACTION = 0.05
# The ambiguity class also tells whether the word was seen this often.
_RELIABLE_COUNT = 3
_HASH_RANGE = 1 << 32
_KNUTH_MULTIPLIER = 2654435761


def lexicon_features(tokens: Ints, tags: Ints, *, head_of_class: Ints, word_count: int, head_count: int) -> Longs:
    """Return each word's WORD, AMBIGUITY_CLASS and COMMONEST_TAG. All three are 0 for a word that `tokens` lacks."""
    features = np.zeros((word_count, COMMONEST_TAG + 1), np.int64)

    head_counts = np.zeros((word_count, head_count))
    np.add.at(head_counts, (tokens, head_of_class[tags]), 1)
    totals = head_counts.sum(axis=1)
    has_head = head_counts > _MIN_HEAD_FRACTION * totals[:, None]
    head_hashes = np.random.default_rng(0).integers(1, _HASH_RANGE, head_count)
    features[:, AMBIGUITY_CLASS] = has_head @ head_hashes
    features[totals >= _RELIABLE_COUNT, AMBIGUITY_CLASS] += 1

    # The (word, tag) pairs are written from the rarest up, so each word's commonest tag is the one that stays.
    pairs, pair_counts = np.unique(tokens.astype(np.int64) * len(head_of_class) + tags, return_counts=True)
    word, tag = np.divmod(pairs[pair_counts.argsort(kind="stable")], len(head_of_class))
    features[word, WORD] = word * _KNUTH_MULTIPLIER % _HASH_RANGE
    features[word, COMMONEST_TAG] = tag
    return features


def form_features(words: Sequence[str], induced: InducedClasses) -> Longs:
    """Return the features that need no treebank: each word's induced class, and hashes of its affixes and shape."""
    hashes = np.array([[zlib.crc32(part.encode()) for part in _affixes_and_shape(word)] for word in words], np.int64)
    return np.column_stack((induced.classify(words), hashes))


def _affixes_and_shape(word: str) -> list[str]:
    suffixes = [word[-length:].lower() for length in _SUFFIX_LENGTHS]
    prefixes = [word[:length] for length in _PREFIX_LENGTHS]
    shape = f"{min(len(word), _MAX_SHAPE_LENGTH)}{'-' in word}{word.isascii()}{word[0].isupper()}{word[0].isdigit()}"
    return [*suffixes, *prefixes, shape]
