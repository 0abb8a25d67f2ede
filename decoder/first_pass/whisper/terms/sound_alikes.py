"""Finding the stretches of a transcript that sound like one of the field's terms."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relisten.common.compiling import kernel
from relisten.lexicon.pronunciation.sound_keys import edit_costs
from relisten.lm.arrays import Bytes, Floats, Longs

_COSTS = edit_costs()
# A term of n sounds may be this many edits times n away from what was recognised.
_MOST_EDITS_PER_SOUND = 0.4


class Match(NamedTuple):
    """The words from `first` up to `end` sound like the key numbered `term`, but for edits that cost `distance`."""

    term: int
    first: int
    end: int
    distance: float


class SoundIndex:
    """The sound keys of some terms, ready to be matched against transcripts."""

    def __init__(self, keys: Sequence[str]) -> None:
        self._sounds, self._starts = _packed(keys)

    def matches(self, word_keys: Sequence[str]) -> list[Match]:
        """For each term and each first word, the best stretch of whole words that is near enough to the term."""
        return list(map(Match, *self.match_columns(word_keys)))

    def match_columns(self, word_keys: Sequence[str]) -> tuple[list[int], list[int], list[int], list[float]]:
        """The same matches, as a list for each of their fields."""
        return _match(self._sounds, self._starts, *_packed(word_keys), _COSTS)


class SoundAlignment:
    """Aligns a growing transcript with one sound key.

    A column has the distance from the transcript so far to each beginning of the key. Its last is that to the whole.
    """

    def __init__(self, key: str) -> None:
        self._key = _sounds(key)
        self.first_column: Floats = np.cumsum([0, *_COSTS[0, self._key]], dtype=np.float32)

    def advance(self, column: Floats, sounds: str) -> Floats:
        """The column once the transcript has some more sounds."""
        return _advanced(column, self._key, _sounds(sounds), _COSTS)

    def distance(self, sounds: str) -> float:
        """The weighted edit distance from a whole transcript to the key."""
        return float(self.advance(self.first_column, sounds)[-1])


def sound_distance(one: str, other: str) -> float:
    """The weighted edit distance between two sound keys."""
    return SoundAlignment(one).distance(other)


def _sounds(key: str) -> Bytes:
    return np.frombuffer(key.encode("latin-1"), np.uint8)


def _packed(keys: Sequence[str]) -> tuple[Bytes, Longs]:
    """All the keys' sounds in one array, and where each key starts in it."""
    return _sounds("".join(keys)), np.cumsum([0, *map(len, keys)])


@kernel(inline="always")
def _start_column(column: Floats, key: Bytes, costs: Floats) -> None:
    """Fill `column[i]` with the distance from the first i sounds of `key` to nothing."""
    column[0] = 0
    for i in range(len(key)):
        column[i + 1] = column[i] + costs[0, key[i]]


@kernel(inline="always")
def _advance_column(column: Floats, key: Bytes, sound: int, costs: Floats) -> float:
    """Take one more `sound` into the other side of the distances in `column`, and return the least of them."""
    diagonal = column[0]
    column[0] += costs[0, sound]
    least = column[0]
    for i in range(len(key)):
        best = min(diagonal + costs[key[i], sound], column[i] + costs[0, key[i]], column[i + 1] + costs[0, sound])
        diagonal = column[i + 1]
        column[i + 1] = best
        least = min(least, best)
    return float(least)


@kernel()
def _advanced(before: Floats, key: Bytes, sounds: Bytes, costs: Floats) -> Floats:
    column = before.copy()
    for sound in sounds:
        _advance_column(column, key, sound, costs)
    return column


@kernel(nogil=True)
def _match(
    term_sounds: Bytes, term_starts: Longs, word_sounds: Bytes, word_starts: Longs, costs: Floats
) -> tuple[list[int], list[int], list[int], list[float]]:
    """The fields of every `Match`, as four lists. Both sets of keys are as `_packed` gives them."""
    terms = []
    firsts = []
    ends = []
    distances = []
    word_count = len(word_starts) - 1
    for term in range(len(term_starts) - 1):
        key = term_sounds[term_starts[term] : term_starts[term + 1]]
        column = np.empty(len(key) + 1, np.float32)
        for first in range(word_count):
            best_distance = _MOST_EDITS_PER_SOUND * len(key)
            best_end = first
            least = 0.0
            _start_column(column, key, costs)
            for word in range(first, word_count):
                for position in range(word_starts[word], word_starts[word + 1]):
                    least = _advance_column(column, key, word_sounds[position], costs)
                    if least >= best_distance:
                        break
                if least >= best_distance:
                    break
                if column[-1] < best_distance:
                    best_distance = float(column[-1])
                    best_end = word + 1
            if best_end > first:
                terms.append(term)
                firsts.append(first)
                ends.append(best_end)
                distances.append(best_distance)
    return terms, firsts, ends, distances
