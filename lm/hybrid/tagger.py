"""A tagger: logistic regression over hashed cues, which finds a word's head and then each feature.

It reads a sentence backwards and then forwards, each time going by its own tags so far, and adds the two opinions.
"""

import zlib
from collections.abc import Sequence

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Floats, Ints, Longs
from relisten.lm.hybrid.induction import InducedClasses
from relisten.lm.hybrid.tagged import TaggedText, parts_of
from relisten.lm.ngram.corpus import END, START, Corpus, concatenated, ids_in
from relisten.lm.workspace import each

_ROWS = 1 << 20
_ROUNDS = 8
_STEP = 0.08
_DROP = 0.2
_INDUCED = 150
# Each part of the treebank is learned with what the others know of its words, so some are as new as in any text.
_FOLDS = 10
# The columns of a word's description.
_WORD = 0
_HEADS = 1
_USUAL = 2
_GROUP = 3
_END1 = 4
_END2 = 5
_END3 = 6
_WIDTH = 14
_CUES = _WIDTH + 34


class Tagger:
    """Trained on `treebank`, whose classes are the only ones that it gives.

    Classes induced from its words and any `raw` text are among the cues, and say much about words that it lacks.
    """

    def __init__(self, treebank: TaggedText, raw: Sequence[Corpus] = ()) -> None:
        self._groups = InducedClasses(concatenated([treebank.text, *raw]), _INDUCED)
        self._names = treebank.classes.words
        self._words = treebank.text.words
        parts = parts_of(self._names)
        tokens = treebank.text.tokens
        tags = treebank.classes.tokens
        self._first = np.cumsum([0, *(len(values) for values, _ in parts)])
        self._outputs = (np.column_stack([ids for _, ids in parts]) + self._first[:-1]).astype(np.int32)
        self._lexicon = self._known(tokens, tags)
        self._weights = np.zeros((_ROWS, self._first[-1]), np.float32)
        squares = np.full_like(self._weights, 0.02)
        random = np.random.default_rng(0)
        starts = np.flatnonzero(tokens == START)
        spelled = self._described(self._words)
        fold = np.arange(len(starts)) * _FOLDS // len(starts)
        others = (np.repeat(fold != one, np.diff(starts, append=len(tokens))) for one in range(_FOLDS))
        lexicons = [self._known(tokens[chosen], tags[chosen]) for chosen in others]
        for _ in range(_ROUNDS):
            for one in random.permutation(_FOLDS):
                order = random.permutation(starts[fold == one])
                described = np.hstack((lexicons[one], spelled))
                _learn(tokens, tags, order, described, self._outputs, self._first, self._weights, squares, random)

    def tag(self, text: Corpus) -> TaggedText:
        described = np.hstack((self._lexicon[ids_in(self._words, text.words)], self._described(text.words)))
        tags = text.tokens.copy()
        runs = np.array_split(np.flatnonzero(text.tokens == START), 16)
        each(
            lambda starts: _tag(text.tokens, tags, starts, described, self._outputs, self._first[1], self._weights),
            runs,
        )
        return TaggedText.of(text, self._names, tags)

    def _described(self, words: Sequence[str]) -> Longs:
        return np.column_stack((self._groups.of(words), _spellings(words)))

    def _known(self, tokens: Ints, tags: Ints) -> Longs:
        """For each word: itself, the set of its heads, and its commonest class. All are 0 if it is not in `tokens`."""
        pairs, counts = np.unique(tokens.astype(np.int64) * len(self._names) + tags, return_counts=True)
        word, tag = np.divmod(pairs[counts.argsort(kind="stable")], len(self._names))
        seen = np.zeros((len(self._words), self._first[1]))
        np.add.at(seen, (tokens, self._outputs[tags, 0]), 1)
        totals = seen.sum(axis=1)
        rows = np.zeros((len(self._words), 3), np.int64)
        codes = np.random.default_rng(0).integers(1, 1 << 32, self._first[1])
        rows[:, _HEADS] = (seen > 0.05 * totals[:, None]) @ codes + (totals >= 3)
        rows[word, _WORD] = word * 2654435761 % (1 << 32)
        rows[word, _USUAL] = tag
        return rows


def _spellings(words: Sequence[str]) -> Longs:
    """For each word, the hashes of its endings, its beginnings and its shape."""

    def parts(word: str) -> tuple[str, ...]:
        shape = f"{min(len(word), 9)}{'-' in word}{word.isascii()}{word[0].isupper()}{word[0].isdigit()}"
        return *(word[-n:].lower() for n in range(1, 7)), word[:2], word[:3], word[:5], shape

    return np.array([[zlib.crc32(part.encode()) for part in parts(word)] for word in words], np.int64)


@kernel(nogil=True)
def _scores(
    tokens: Ints,
    tags: Ints,
    at: int,
    way: int,
    described: Longs,
    outputs: Ints,
    weights: Floats,
    cues: Longs,
    scores: Floats,
) -> None:
    """Fill `cues` with the rows of `weights` that the word at `at` calls up, and `scores` with their sum.

    The `way` of reading is 1 or -1.
    """
    back = at - way * (1 + (tokens[at - way] > END))
    on = at + way * (1 + (tokens[at + way] > END))
    own = described[tokens[at]]
    before = described[tokens[at - way]]
    after = described[tokens[at + way]]
    earlier = described[tokens[back]]
    later = described[tokens[on]]
    tag = tags[at - way]
    head = outputs[tags[at - way], 0]
    older = outputs[tags[back], 0]
    word = own[_WORD]
    heads = own[_HEADS]
    context = (
        before[_WORD], earlier[_WORD], after[_WORD], later[_WORD], before[_END3], after[_END3], after[_END2],
        after[_HEADS], after[_HEADS] * 31 + later[_HEADS], np.int64(tag), np.int64(head * 1009 + older),
        np.int64(tag) * 100003 + tags[back], word * 31 + before[_WORD], word * 31 + after[_WORD],
        word * 1009 + head, word * 31 + after[_HEADS], heads * 1009 + head, heads * 31 + after[_HEADS],
        own[_END2] * 1009 + head, after[_HEADS] * 1009 + head, heads * 31 + before[_WORD],
        (word * 31 + after[_HEADS]) * 31 + later[_HEADS], after[_USUAL], word * 1009 + after[_USUAL],
        word * 31 + after[_END1], own[_USUAL] * 1009 + tag, own[_USUAL] * 1009 + after[_USUAL], own[_END1] * 1009 + tag,
        before[_GROUP], after[_GROUP], later[_GROUP], own[_GROUP] * 1009 + after[_GROUP], own[_GROUP] * 1009 + head,
        own[_GROUP] * 1009 + before[_GROUP],
    )  # fmt: skip
    for k in range(_CUES):
        value = own[k] if k < _WIDTH else context[k - _WIDTH]
        cues[k] = (((value * 128 + k * 2 + (way > 0)) * 0x2545F4914F6CDD1D) >> 40) & (_ROWS - 1)
    scores[:] = 0
    for row in cues:
        for output in range(len(scores)):
            scores[output] += weights[row, output]


@kernel(nogil=True)
def _readings(tokens: Ints, start: int) -> list[tuple[int, int]]:
    """The way and the place of each step through the sentence."""
    end = start + 1
    while tokens[end] != END:
        end += 1
    return [(-1, at) for at in range(end - 1, start, -1)] + [(1, at) for at in range(start + 1, end)]


@kernel(nogil=True)
def _best(scores: Floats, outputs: Ints, heads: int) -> int:
    """The best class with the best head."""
    head = END + 1 + scores[END + 1 : heads].argmax()
    best = -np.inf
    found = 0
    for tag in range(END + 1, len(outputs)):
        if outputs[tag, 0] == head:
            total = 0.0
            for part in range(1, outputs.shape[1]):
                total += scores[outputs[tag, part]]
            if total > best:
                best = total
                found = tag
    return found


@kernel(nogil=True)
def _learn(
    tokens: Ints, truth: Ints, starts: Longs, described: Longs, outputs: Ints, first: Longs, weights: Floats,
    squares: Floats, random: np.random.Generator,
) -> None:  # fmt: skip
    """A round of AdaGrad, going by its own tags so far. Each part of a class has a softmax, from `first[part]` on."""
    cues = np.empty(_CUES, np.int64)
    scores = np.empty(first[-1], np.float32)
    tags = truth.copy()
    for start in starts:
        for way, at in _readings(tokens, start):
            _scores(tokens, tags, at, way, described, outputs, weights, cues, scores)
            tags[at] = _best(scores, outputs, first[1])
            dropped = random.random(_CUES) < _DROP
            for row in cues[dropped]:
                scores -= weights[row]
            for part in range(len(first) - 1):
                chances = scores[first[part] : first[part + 1]]
                chances[:] = np.exp(chances - chances.max())
                chances /= chances.sum()
                scores[outputs[truth[at], part]] -= 1
            outputs_off = np.flatnonzero(np.abs(scores) > 1e-3)
            for row in cues[~dropped]:
                for output in outputs_off:
                    squares[row, output] += scores[output] ** 2
                    weights[row, output] -= _STEP * scores[output] / np.sqrt(squares[row, output])


@kernel(nogil=True)
def _tag(tokens: Ints, tags: Ints, starts: Longs, described: Longs, outputs: Ints, heads: int, weights: Floats) -> None:
    cues = np.empty(_CUES, np.int64)
    scores = np.empty(weights.shape[1], np.float32)
    for start in starts:
        readings = _readings(tokens, start)
        sums = np.zeros((len(readings) // 2, len(scores)), np.float32)
        for way, at in readings:
            _scores(tokens, tags, at, way, described, outputs, weights, cues, scores)
            sums[at - start - 1] += scores
            tags[at] = _best(sums[at - start - 1], outputs, heads)
