"""Chooses each target's trigger words: the significant words near it, whose word models take part in its prediction."""

from typing import NamedTuple

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Bools, Doubles, Ints, Longs
from relisten.lm.individual.index import TextIndex, first_at_least
from relisten.lm.ngram.corpus import END, START, Corpus

NO_TRIGGER = -1
# Orders of precedence among a posteriori triggers. They are the methods (iii), (i) and (ii) of the paper's section 5.2.
ORDERINGS = ("nearest", "sentence", "history")
# The kernel's codes for them, and for a model that has only earlier words as triggers.
_SENTENCE_ORDER = ORDERINGS.index("sentence")
_HISTORY_ORDER = ORDERINGS.index("history")
_A_PRIORI = -1


class RunningWords(NamedTuple):
    """The words and sentence ends that triggers are chosen from, in order: a text, or a recogniser's hypothesis."""

    word: Ints
    position: Ints  # the number of words before it, not counting sentence ends
    weight: Doubles  # its weight as a trigger: 1, or the recogniser's confidence


class TargetPositions(NamedTuple):
    """Where each target stands among the running words. All fields but `document` are positions."""

    document: Ints  # the first row of the running words that may be its trigger
    sentence: Ints  # where its sentence starts
    start: Ints  # it takes up the positions from `start` up to `end`, which give it no triggers
    end: Ints
    sentence_end: Ints

    def at(self, rows: slice | Ints) -> "TargetPositions":
        """Return the positions of some of the targets."""
        return TargetPositions(*(np.ascontiguousarray(column[rows]) for column in self))


class Triggers(NamedTuple):
    """The triggers of some targets, as arrays shaped (targets, triggers), each row in order of precedence."""

    word: Ints  # in the index's ids. NO_TRIGGER, with a weight of 0, pads a row.
    distance: Ints  # in words, where a neighbour's is 1
    weight: Doubles


class TriggerRule(NamedTuple):
    """Which of the significant words around a target are its triggers.

    Attributes:
        cache: A trigger is fewer than this many words away.
        max_triggers: Only so many are taken, in order of precedence.
        ordering: With None, triggers are earlier words, nearest first. With one of `ORDERINGS`, the rest of the
            sentence counts too, and the target's own word does not. "nearest" goes by distance alone. "sentence" takes
            the sentence's words from its start. "history" takes those before the target, nearest first, and then those
            after it. The last two end with earlier sentences.
        distinct: Whether a word counts only once, where it is nearest.
    """

    cache: int
    max_triggers: int
    ordering: str | None
    distinct: bool = False


def running_text(text: Corpus, ids: Ints) -> tuple[Ints, RunningWords, TargetPositions]:
    """Return a text's words and sentence ends as targets, as running words, and the position of each.

    `ids` maps the text's word ids to the model's.
    """
    is_kept = text.tokens != START
    words = ids[text.tokens[is_kept]]
    is_sentence_end = words == END
    words_before = _count_before(~is_sentence_end)
    sentence_of_row = _count_before(is_sentence_end)[:-1]
    starts = words_before[:-1]
    sentence_starts = np.append(0, starts[is_sentence_end]).astype(np.int32)
    document_rows = _count_before(is_kept)[text.documents]
    positions = TargetPositions(
        document=np.repeat(document_rows[:-1], np.diff(document_rows)),
        sentence=sentence_starts[sentence_of_row],
        start=starts,
        end=words_before[1:],
        sentence_end=sentence_starts[sentence_of_row + 1],
    )
    return words, RunningWords(word=words, position=starts, weight=np.ones(len(words))), positions


def _count_before(mask: Bools) -> Ints:
    """Return how many entries are true before each index, and then in all."""
    return np.append(0, np.cumsum(mask)).astype(np.int32)


def choose_triggers(
    index: TextIndex, running: RunningWords, positions: TargetPositions, targets: Ints, rule: TriggerRule
) -> Triggers:
    """Return the triggers of each of the `targets`. Those and the running words are in the index's ids."""
    rows = np.flatnonzero(index.sizes[running.word])
    significant = RunningWords(running.word[rows], running.position[rows], running.weight[rows])
    positions = positions._replace(document=rows.searchsorted(positions.document).astype(np.int32))
    shape = (len(targets), min(rule.max_triggers, len(rows)))
    triggers = Triggers(
        word=np.full(shape, NO_TRIGGER, np.int32),
        distance=np.zeros(shape, np.int32),
        weight=np.zeros(shape),
    )
    ordering = ORDERINGS.index(rule.ordering) if rule.ordering else _A_PRIORI
    _fill_triggers(triggers, significant, positions, targets, _KernelRule(rule.cache, ordering, rule.distinct))
    return triggers


class _KernelRule(NamedTuple):
    """A `TriggerRule` in the form that the kernels take."""

    cache: int
    ordering: int  # an index into ORDERINGS, or _A_PRIORI
    distinct: bool


@kernel()
def _fill_triggers(
    triggers: Triggers, significant: RunningWords, positions: TargetPositions, targets: Ints, rule: _KernelRule
) -> None:
    """Fill each target's row of `triggers` from the `significant` running words."""
    max_triggers = triggers.word.shape[1]
    needs_sorting = rule.ordering in (_SENTENCE_ORDER, _HISTORY_ORDER)
    # Unless the nearest come first, any word within the cache on either side may come first.
    capacity = 2 * rule.cache if needs_sorting else min(max_triggers, 2 * rule.cache)
    rows = np.empty(capacity, np.int64)
    keys = np.empty(capacity, np.int64)
    for target in range(len(targets)):
        start = positions.start[target]
        end = positions.end[target]
        count = _find_nearest(rows, significant, positions, target, targets[target], rule)
        if needs_sorting:
            for k in range(count):
                keys[k] = _precedence(significant.position[rows[k]], positions.sentence[target], start, end, rule)
            rows[:count] = rows[:count][np.argsort(keys[:count])]
        for k in range(min(count, max_triggers)):
            position = significant.position[rows[k]]
            triggers.word[target, k] = significant.word[rows[k]]
            triggers.weight[target, k] = significant.weight[rows[k]]
            triggers.distance[target, k] = max(start - position, position - end + 1)


@kernel()
def _find_nearest(
    rows: Longs, significant: RunningWords, positions: TargetPositions, target: int, target_word: int, rule: _KernelRule
) -> int:
    """Fill `rows` with the rows of `significant` that may trigger one target, nearest first, and return how many."""
    word, position, _ = significant
    is_posterior = rule.ordering != _A_PRIORI
    start = positions.start[target]
    end = positions.end[target]
    left = first_at_least(position, 0, len(position), start) - 1
    right = first_at_least(position, 0, len(position), end)
    count = 0
    while count < len(rows):
        has_left = left >= positions.document[target]
        has_right = is_posterior and right < len(position) and position[right] < positions.sentence_end[target]
        left_distance = start - position[left] if has_left else rule.cache
        right_distance = position[right] - end + 1 if has_right else rule.cache
        if min(left_distance, right_distance) >= rule.cache:
            break
        if left_distance <= right_distance:
            row = left
            left -= 1
        else:
            row = right
            right += 1
        # The paper's correction to the a posteriori method: a word's own model would always favour it.
        is_excluded = is_posterior and word[row] == target_word
        if rule.distinct:
            for k in range(count):
                is_excluded |= word[rows[k]] == word[row]
        if not is_excluded:
            rows[count] = row
            count += 1
    return count


@kernel()
def _precedence(position: int, sentence_start: int, start: int, end: int, rule: _KernelRule) -> int:
    """Return the sort key of a trigger at `position`, for the target from `start` up to `end`. The lowest is first."""
    if position < sentence_start:
        return 2 * rule.cache + start - position
    if rule.ordering == _SENTENCE_ORDER:
        return position - start
    if position < start:
        return start - position
    return rule.cache + position - end + 1
