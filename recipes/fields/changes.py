"""Finding the passages that two systems transcribe differently."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from relisten.evaluation.alignment import Errors, Pair, align
from relisten.reports.pages import Results

_CONTEXT_WORDS = 5


class _Place(NamedTuple):
    """Where a hypothesis word lies: the index of its pair in the alignment, and the reference words before it."""

    pair: int
    reference_words: int


def changed_passages(before: Mapping[str, Sequence[Pair]], after: Mapping[str, Sequence[Pair]]) -> list[Results]:
    """List where two systems' alignments with the same references differ.

    Each passage has its utterance's `id`; the words of the `reference`, of the systems `before` and `after`, and of the
    reference to its `left` and `right`; and the `change` in the number of errors.
    """
    return [{"id": name, **passage} for name in before for passage in _changes_in(before[name], after[name])]


def _changes_in(before: Sequence[Pair], after: Sequence[Pair]) -> list[Results]:
    """Compare what lies between each two words on which the systems agree."""
    agreements = [(-1, -1), *_agreements(before, after), (len(before), len(after))]
    passages = []
    for (old_last, new_last), (old_next, new_next) in pairwise(agreements):
        old = before[old_last + 1 : old_next]
        new = after[new_last + 1 : new_next]
        if _side(old, 1) == _side(new, 1):
            continue
        passages.append(
            {
                "left": _side(before[max(old_last + 1 - _CONTEXT_WORDS, 0) : old_last + 1], 0),
                "reference": _side(old, 0),
                "right": _side(before[old_next : old_next + _CONTEXT_WORDS], 0),
                "before": _side(old, 1),
                "after": _side(new, 1),
                "change": Errors.of(new).errors - Errors.of(old).errors,
            }
        )
    return passages


def _agreements(before: Sequence[Pair], after: Sequence[Pair]) -> Iterator[tuple[int, int]]:
    """Yield the indexes in both alignments of each word that the systems share, at the same place in the reference.

    The hypotheses are aligned with each other too. Otherwise, words that the reference's alignment merely puts
    elsewhere would show as a loss in one place and a gain in another.
    """
    old_places = _hypothesis_places(before)
    new_places = _hypothesis_places(after)
    for old_word, new_word in align(_side(before, 1).split(), _side(after, 1).split()):
        old = next(old_places) if old_word else None
        new = next(new_places) if new_word else None
        if old and new and old.reference_words == new.reference_words and before[old.pair] == after[new.pair]:
            yield old.pair, new.pair


def _hypothesis_places(pairs: Sequence[Pair]) -> Iterator[_Place]:
    reference_words = 0
    for index, (reference, hypothesis) in enumerate(pairs):
        if hypothesis is not None:
            yield _Place(index, reference_words)
        if reference is not None:
            reference_words += 1


def _side(pairs: Sequence[Pair], side: int) -> str:
    """The words of the reference (side 0) or of the hypothesis (side 1)."""
    return " ".join(filter(None, (pair[side] for pair in pairs)))
