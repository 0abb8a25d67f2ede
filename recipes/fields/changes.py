"""Finding the passages that two systems transcribe differently."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from relisten.evaluation.alignment import Errors, Pair
from relisten.reports.pages import Results

_CONTEXT_WORDS = 5


def changed_passages(before: Mapping[str, Sequence[Pair]], after: Mapping[str, Sequence[Pair]]) -> list[Results]:
    """List where two systems' alignments with the same references differ.

    Each passage has its utterance's `id`; the words of the `reference`, of the systems `before` and `after`, and of the
    reference to its `left` and `right`; and the `change` in the number of errors.
    """
    return [{"id": name, **passage} for name in before for passage in _changes_in(before[name], after[name])]


def _changes_in(before: Sequence[Pair], after: Sequence[Pair]) -> list[Results]:
    old_slots = _slots(before)
    new_slots = _slots(after)
    reference = [_side(slot, 0) for slot in old_slots]
    # A gap in which neither system inserts a word must not cut a passage in two.
    used = [index for index, old in enumerate(old_slots) if old or new_slots[index]]
    passages = []
    for differs, run in groupby(used, key=lambda index: old_slots[index] != new_slots[index]):
        indexes = list(run)
        old = [pair for index in indexes for pair in old_slots[index]]
        new = [pair for index in indexes for pair in new_slots[index]]
        if not differs or _side(old, 1) == _side(new, 1):
            continue
        start = indexes[0]
        stop = indexes[-1] + 1
        passages.append(
            {
                "left": _join(reference[max(start - 2 * _CONTEXT_WORDS, 0) : start]),
                "reference": _side(old, 0),
                "right": _join(reference[stop : stop + 2 * _CONTEXT_WORDS]),
                "before": _side(old, 1),
                "after": _side(new, 1),
                "change": Errors.of(new).errors - Errors.of(old).errors,
            }
        )
    return passages


def _slots(pairs: Sequence[Pair]) -> list[list[Pair]]:
    """Group an alignment by the reference: the insertions in each gap, and between the gaps each reference word."""
    slots: list[list[Pair]] = [[]]
    for pair in pairs:
        if pair[0] is None:
            slots[-1].append(pair)
        else:
            slots += [[pair], []]
    return slots


def _side(pairs: Sequence[Pair], side: int) -> str:
    """The words of the reference (side 0) or of the hypothesis (side 1)."""
    return _join(pair[side] for pair in pairs)


def _join(words: Iterable[str | None]) -> str:
    return " ".join(filter(None, words))
