"""Which word models take part in each prediction."""

from typing import NamedTuple

import numpy as np
from numba import njit

from relisten.lm.arrays import Doubles, Ints
from relisten.lm.corpus import END, START, Corpus
from relisten.lm.individual.index import TextIndex, first_at_least

NO_CUE = -1
ORDERINGS = ("nearest", "sentence", "history")


class Heard(NamedTuple):
    """Running words and sentence ends, each with its `weight` as a cue. `position` counts the words before it."""

    word: Ints
    position: Ints
    weight: Doubles


class Places(NamedTuple):
    """Where each target stands among the positions: it takes up those from `start` to `end`, which give no cues.

    Its sentence reaches from `sentence` to `sentence_end`. `document` is the first row of `Heard` that it may look at.
    """

    document: Ints
    sentence: Ints
    start: Ints
    end: Ints
    sentence_end: Ints

    def at(self, rows: slice | Ints) -> "Places":
        return Places(*(np.ascontiguousarray(column[rows]) for column in self))


class Cues(NamedTuple):
    """Targets x cues, in order of precedence. NO_CUE fills the rest of a row."""

    word: Ints
    distance: Ints
    weight: Doubles


def running_text(text: Corpus, ids: Ints) -> tuple[Ints, Heard, Places]:
    """The text's words and sentence ends as targets, and as cues for each other. `ids` renumbers its words."""
    kept = text.tokens != START
    words = ids[text.tokens[kept]]
    spoken = words != END
    start = np.cumsum(spoken) - spoken
    sentence = np.cumsum(~spoken) - ~spoken
    bounds, firsts = np.append(0, start[~spoken]), np.append(0, np.cumsum(kept))[text.documents]
    columns = np.repeat(firsts[:-1], np.diff(firsts)), bounds[sentence], start, start + spoken, bounds[sentence + 1]
    heard = Heard(words, start.astype(np.int32), np.ones(len(words)))
    return words, heard, Places(*(column.astype(np.int32) for column in columns))


def choose_cues(
    index: TextIndex, heard: Heard, places: Places, targets: Ints, cache: int, most: int, ordering: str | None
) -> Cues:
    """The first `most` significant words that are under `cache` away, each once, at its nearest occurrence.

    With no `ordering` they are earlier words, nearest first. With one, the rest of the sentence counts too, and the
    target word itself does not. "sentence" takes the sentence's words from its start, and "history" those before the
    target, nearest first, then those after it. Both end with earlier sentences.
    """
    rows = np.flatnonzero(index.sizes[heard.word])
    words, ids = np.unique(heard.word[rows], return_inverse=True)
    candidates = Heard(ids.astype(np.int32), heard.position[rows], heard.weight[rows])
    places = places._replace(document=rows.searchsorted(places.document).astype(np.int32))
    shape = len(targets), min(most, len(words))
    cues = Cues(np.full(shape, NO_CUE, np.int32), np.zeros(shape, np.int32), np.zeros(shape))
    _choose(words, candidates, places, targets, cache, ORDERINGS.index(ordering) if ordering else -1, cues)
    return cues


@njit(cache=True)
def _choose(words: Ints, heard: Heard, places: Places, targets: Ints, cache: int, ordering: int, cues: Cues) -> None:
    """`heard.word` indexes `words`. `ordering` indexes ORDERINGS, or is -1."""
    position, most = heard.position, cues.word.shape[1]
    taken = np.full(len(words), -1)
    found, distances, keys = np.empty(len(words), np.int64), np.empty(len(words), np.int64), np.empty(len(words))
    for i in range(len(targets)):
        start, end, sentence = places.start[i], places.end[i], places.sentence[i]
        left = first_at_least(position, 0, len(position), start) - 1
        right = first_at_least(position, 0, len(position), end)
        count = 0
        while count < most or ordering > 0:
            back = start - position[left] if left >= places.document[i] else cache
            later = ordering >= 0 and right < len(position) and position[right] < places.sentence_end[i]
            ahead = position[right] - end + 1 if later else cache
            if min(back, ahead) >= cache:
                break
            cue = left if back <= ahead else right
            left, right = left - (back <= ahead), right + (back > ahead)
            if taken[heard.word[cue]] != i and (ordering < 0 or words[heard.word[cue]] != targets[i]):
                taken[heard.word[cue]], found[count], distances[count] = i, cue, min(back, ahead)
                if ordering <= 0:
                    keys[count] = count
                elif position[cue] < sentence:
                    keys[count] = 2 * cache + back
                else:
                    keys[count] = position[cue] - start if ordering == 1 else (back if back <= ahead else cache + ahead)
                count += 1
        for column, k in enumerate(np.argsort(keys[:count], kind="mergesort")[:most]):
            cues.word[i, column], cues.distance[i, column] = words[heard.word[found[k]]], distances[k]
            cues.weight[i, column] = heard.weight[found[k]]
