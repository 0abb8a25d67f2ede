"""Which word models take part in each prediction."""

from typing import NamedTuple

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Doubles, Ints
from relisten.lm.individual.index import TextIndex, first_at_least
from relisten.lm.ngram.corpus import END, START, Corpus

NO_TRIGGER = -1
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


class Triggers(NamedTuple):
    """Targets x cues, in order of precedence. NO_CUE, with no weight, fills the rest of a row."""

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
    bounds = np.append(0, start[~spoken])
    firsts = np.append(0, np.cumsum(kept))[text.documents]
    columns = np.repeat(firsts[:-1], np.diff(firsts)), bounds[sentence], start, start + spoken, bounds[sentence + 1]
    heard = Heard(words, start.astype(np.int32), np.ones(len(words)))
    return words, heard, Places(*(column.astype(np.int32) for column in columns))


class Rule(NamedTuple):
    """The cues are the first `most` significant words that are under `cache` away; if `distinct`, each only once.

    With no `ordering` they are earlier words, nearest first. With one, the rest of the sentence counts too, and the
    target word itself does not. "sentence" takes the sentence's words from its start, and "history" those before the
    target, nearest first, then those after it. Both end with earlier sentences.
    """

    cache: int
    most: int
    ordering: str | None
    distinct: bool = False


def choose_triggers(index: TextIndex, heard: Heard, places: Places, targets: Ints, rule: Rule) -> Triggers:
    rows = np.flatnonzero(index.sizes[heard.word])
    significant = Heard(heard.word[rows], heard.position[rows], heard.weight[rows])
    places = places._replace(document=rows.searchsorted(places.document).astype(np.int32))
    shape = len(targets), min(rule.most, len(rows))
    cues = Triggers(np.full(shape, NO_TRIGGER, np.int32), np.zeros(shape, np.int32), np.zeros(shape))
    ordering = ORDERINGS.index(rule.ordering) if rule.ordering else -1
    _choose(significant, places, targets, rule.cache, ordering, rule.distinct, cues)
    return cues


@kernel()
def _choose(
    heard: Heard, places: Places, targets: Ints, cache: int, ordering: int, distinct: bool, cues: Triggers
) -> None:
    """`ordering` indexes ORDERINGS, or is -1."""
    position = heard.position
    most = cues.word.shape[1]
    found = np.empty(2 * cache, np.int64)
    keys = np.empty(2 * cache, np.int64)
    for i in range(len(targets)):
        start = places.start[i]
        end = places.end[i]
        count = 0
        left = first_at_least(position, 0, len(position), start) - 1
        right = first_at_least(position, 0, len(position), end)
        while count < (len(found) if ordering > 0 else min(most, len(found))):
            back = start - position[left] if left >= places.document[i] else cache
            later = ordering >= 0 and right < len(position) and position[right] < places.sentence_end[i]
            ahead = position[right] - end + 1 if later else cache
            if min(back, ahead) >= cache:
                break
            cue = left if back <= ahead else right
            left = left - (back <= ahead)
            right = right + (back > ahead)
            wanted = ordering < 0 or heard.word[cue] != targets[i]
            for k in range(count * distinct):
                wanted &= heard.word[found[k]] != heard.word[cue]
            if position[cue] < places.sentence[i]:
                keys[count] = 2 * cache + back
            else:
                keys[count] = position[cue] - start if ordering == 1 else (back if back <= ahead else cache + ahead)
            found[count] = cue
            count += wanted
        if ordering > 0:
            found[:count] = found[:count][np.argsort(keys[:count])]
        for k in range(min(count, most)):
            cue = found[k]
            cues.word[i, k] = heard.word[cue]
            cues.weight[i, k] = heard.weight[cue]
            cues.distance[i, k] = max(start - position[cue], position[cue] - end + 1)
