"""Cutting long alignments into passages, which can be resampled and read as utterances are."""

from collections.abc import Mapping, Sequence

from relisten.evaluation.alignment import Errors, Pair

_PASSAGE_WORDS = 50
# A bootstrap over fewer utterances than this says little, so they are cut into passages first.
_FEWEST_UTTERANCES = 10


def passage_count(pairs: Sequence[Pair]) -> int:
    """Return how many passages of 50 reference words or more an alignment makes. A short one is a single passage."""
    return max(Errors.of(pairs).reference_words // _PASSAGE_WORDS, 1)


def cut_into_passages(pairs: Sequence[Pair], count: int) -> list[list[Pair]]:
    """Cut an alignment into `count` passages with equal numbers of reference words.

    The cuts depend only on the reference, so two systems' passages can be paired.
    """
    total = max(Errors.of(pairs).reference_words, 1)
    passages: list[list[Pair]] = [[] for _ in range(count)]
    words_before = 0
    for pair in pairs:
        passages[min(words_before * count // total, count - 1)].append(pair)
        if pair[0] is not None:
            words_before += 1
    return passages


def errors_to_resample(
    alignments: Mapping[str, Sequence[Pair]], cut_like: Mapping[str, Sequence[Pair]] | None = None
) -> list[Errors]:
    """Return the errors of each unit that the bootstrap draws: the utterances or, if they are few, their passages.

    `cut_like` is another system's alignments, whose units these must pair with.
    """
    if len(alignments) >= _FEWEST_UTTERANCES:
        return [Errors.of(pairs) for pairs in alignments.values()]
    counts = {name: passage_count(pairs) for name, pairs in (cut_like or alignments).items()}
    return [Errors.of(passage) for name in alignments for passage in cut_into_passages(alignments[name], counts[name])]
