"""The tagger's classifier: its feature templates, greedy decoding and AdaGrad training.

A sentence is read from right to left and then from left to right. Each reading uses the tags that it has given so far
as features, and the scores of the two readings are added.
"""

from typing import Any, NamedTuple

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Floats, Ints, Longs
from relisten.lm.hybrid.word_features import (
    AMBIGUITY_CLASS,
    COMMONEST_TAG,
    INDUCED_CLASS,
    SUFFIX_1,
    SUFFIX_2,
    SUFFIX_3,
    WORD,
    WORD_FEATURE_COUNT,
)
from relisten.lm.ngram.corpus import END

HASH_BUCKETS = 1 << 20
_LEARNING_RATE = 0.08
_FEATURE_DROPOUT = 0.2
# An output with a smaller gradient is not updated.
_MIN_GRADIENT = 1e-3

_LEFTWARDS = -1
_RIGHTWARDS = 1

# How many values `_context_features` returns.
_CONTEXT_FEATURE_COUNT = 34
_FEATURE_COUNT = WORD_FEATURE_COUNT + _CONTEXT_FEATURE_COUNT
# Two features are conjoined as `first * prime + second`. The second is a hash, a small id, or a tag that follows a tag.
_WITH_HASH = 31
_WITH_ID = 1009
_WITH_TAG = 100003
# Multiplicative hashing. A value has this many slots, two for each template: one for each direction.
_TEMPLATE_SLOTS = 128
_HASH_MULTIPLIER = 0x2545F4914F6CDD1D
_HASH_SHIFT = 40


class Classifier(NamedTuple):
    """A linear model with one softmax for the head of a class, and one for each of its morphological features."""

    weights: Floats  # (HASH_BUCKETS, outputs)
    first_output: Longs  # (parts + 1,): where the outputs of each part's softmax start. Part 0 is the head.
    outputs_of_class: Ints  # (classes, parts): the output that stands for each part of each class


class TaggerInput(NamedTuple):
    """A text as the classifier sees it."""

    tokens: Ints  # word ids, with sentence marks
    tags: Ints  # a class id for each token
    word_features: Longs  # (words, WORD_FEATURE_COUNT)


@kernel(nogil=True)
def tag_sentences(classifier: Classifier, text: TaggerInput, sentence_starts: Longs) -> None:
    """Fill `text.tags` for the sentences whose `<s>` tokens are at `sentence_starts`."""
    buckets = np.empty(_FEATURE_COUNT, np.int64)
    scores = np.empty(classifier.weights.shape[1], np.float32)
    for start in sentence_starts:
        steps = _reading_order(text.tokens, start)
        score_sums = np.zeros((len(steps) // 2, len(scores)), np.float32)
        for direction, position in steps:
            _hash_features(classifier, text, position, direction, buckets)
            _sum_weights(classifier.weights, buckets, scores)
            word_number = position - start - 1
            score_sums[word_number] += scores
            text.tags[position] = _best_class(classifier, score_sums[word_number])


@kernel(nogil=True)
def train_on_sentences(
    classifier: Classifier,
    reference: TaggerInput,
    sentence_starts: Longs,
    squared_gradients: Floats,
    random: np.random.Generator,
) -> None:
    """Make one AdaGrad pass, with feature dropout, over the sentences whose `<s>` tokens are at `sentence_starts`.

    The features use the classifier's own tags so far, as they will in tagging, and not the reference's.
    `squared_gradients` is AdaGrad's running sum, shaped like the weights. Both are updated in place.
    """
    weights = classifier.weights
    buckets = np.empty(_FEATURE_COUNT, np.int64)
    scores = np.empty(weights.shape[1], np.float32)
    text = TaggerInput(reference.tokens, reference.tags.copy(), reference.word_features)
    for start in sentence_starts:
        for direction, position in _reading_order(text.tokens, start):
            _hash_features(classifier, text, position, direction, buckets)
            _sum_weights(weights, buckets, scores)
            text.tags[position] = _best_class(classifier, scores)
            dropped = random.random(_FEATURE_COUNT) < _FEATURE_DROPOUT
            for bucket in buckets[dropped]:
                scores -= weights[bucket]
            gradient = _overwrite_with_gradient(classifier, scores, reference.tags[position])
            outputs = np.flatnonzero(np.abs(gradient) > _MIN_GRADIENT)
            for bucket in buckets[~dropped]:
                for output in outputs:
                    squared_gradients[bucket, output] += gradient[output] ** 2
                    step = _LEARNING_RATE * gradient[output] / np.sqrt(squared_gradients[bucket, output])
                    weights[bucket, output] -= step


@kernel(nogil=True)
def _overwrite_with_gradient(classifier: Classifier, scores: Floats, reference_tag: int) -> Floats:
    """Turn `scores` in place into the gradient of the cross-entropy: each softmax, less 1 at the reference's output."""
    first_output = classifier.first_output
    for part in range(len(first_output) - 1):
        softmax = scores[first_output[part] : first_output[part + 1]]
        softmax[:] = np.exp(softmax - softmax.max())
        softmax /= softmax.sum()
        scores[classifier.outputs_of_class[reference_tag, part]] -= 1
    return scores


@kernel(nogil=True)
def _reading_order(tokens: Ints, start: int) -> list[tuple[int, int]]:
    """Return the direction and the position of each step through the sentence whose `<s>` is at `start`."""
    end = start + 1
    while tokens[end] != END:
        end += 1
    leftwards = [(_LEFTWARDS, position) for position in range(end - 1, start, -1)]
    rightwards = [(_RIGHTWARDS, position) for position in range(start + 1, end)]
    return leftwards + rightwards


@kernel(nogil=True)
def _best_class(classifier: Classifier, scores: Floats) -> int:
    """Choose the best head, and return the class with that head whose feature values score best."""
    outputs_of_class = classifier.outputs_of_class
    first_unreserved = END + 1
    head = first_unreserved + scores[first_unreserved : classifier.first_output[1]].argmax()
    best_score = -np.inf
    best_tag = 0
    for tag in range(first_unreserved, len(outputs_of_class)):
        if outputs_of_class[tag, 0] == head:
            score = 0.0
            for part in range(1, outputs_of_class.shape[1]):
                score += scores[outputs_of_class[tag, part]]
            if score > best_score:
                best_score = score
                best_tag = tag
    return best_tag


@kernel(nogil=True)
def _sum_weights(weights: Floats, buckets: Longs, scores: Floats) -> None:
    """Fill `scores` with the sum of the rows `buckets` of `weights`."""
    scores[:] = 0
    for bucket in buckets:
        for output in range(len(scores)):
            scores[output] += weights[bucket, output]


@kernel(nogil=True)
def _hash_features(classifier: Classifier, text: TaggerInput, position: int, direction: int, buckets: Longs) -> None:
    """Fill `buckets` with the row of the weights for each feature of the token at `position`."""
    word = text.word_features[text.tokens[position]]
    context = _context_features(classifier, text, position, direction)
    direction_slot = 1 if direction == _RIGHTWARDS else 0
    for template in range(_FEATURE_COUNT):
        value = word[template] if template < WORD_FEATURE_COUNT else context[template - WORD_FEATURE_COUNT]
        key = value * _TEMPLATE_SLOTS + template * 2 + direction_slot
        buckets[template] = ((key * _HASH_MULTIPLIER) >> _HASH_SHIFT) & (HASH_BUCKETS - 1)


@kernel(nogil=True)
def _context_features(classifier: Classifier, text: TaggerInput, position: int, direction: int) -> tuple[Any, ...]:
    """Return the value of each feature template that looks at a token's neighbours.

    "Behind" and "ahead" follow the direction of reading, so only the tokens behind have tags yet.
    """
    tokens, tags, word_features = text
    one_behind = position - direction
    one_ahead = position + direction
    # The window stops at a sentence mark.
    two_behind = one_behind - direction if tokens[one_behind] > END else one_behind
    two_ahead = one_ahead + direction if tokens[one_ahead] > END else one_ahead
    word = word_features[tokens[position]]
    behind = word_features[tokens[one_behind]]
    behind_2 = word_features[tokens[two_behind]]
    ahead = word_features[tokens[one_ahead]]
    ahead_2 = word_features[tokens[two_ahead]]
    tag_behind = np.int64(tags[one_behind])
    tag_behind_2 = np.int64(tags[two_behind])
    head_behind = np.int64(classifier.outputs_of_class[tag_behind, 0])
    head_behind_2 = np.int64(classifier.outputs_of_class[tag_behind_2, 0])
    return (
        behind[WORD],
        behind_2[WORD],
        ahead[WORD],
        ahead_2[WORD],
        behind[SUFFIX_3],
        ahead[SUFFIX_3],
        ahead[SUFFIX_2],
        ahead[AMBIGUITY_CLASS],
        ahead[AMBIGUITY_CLASS] * _WITH_HASH + ahead_2[AMBIGUITY_CLASS],
        tag_behind,
        head_behind * _WITH_ID + head_behind_2,
        tag_behind * _WITH_TAG + tag_behind_2,
        word[WORD] * _WITH_HASH + behind[WORD],
        word[WORD] * _WITH_HASH + ahead[WORD],
        word[WORD] * _WITH_ID + head_behind,
        word[WORD] * _WITH_HASH + ahead[AMBIGUITY_CLASS],
        word[AMBIGUITY_CLASS] * _WITH_ID + head_behind,
        word[AMBIGUITY_CLASS] * _WITH_HASH + ahead[AMBIGUITY_CLASS],
        word[SUFFIX_2] * _WITH_ID + head_behind,
        ahead[AMBIGUITY_CLASS] * _WITH_ID + head_behind,
        word[AMBIGUITY_CLASS] * _WITH_HASH + behind[WORD],
        (word[WORD] * _WITH_HASH + ahead[AMBIGUITY_CLASS]) * _WITH_HASH + ahead_2[AMBIGUITY_CLASS],
        ahead[COMMONEST_TAG],
        word[WORD] * _WITH_ID + ahead[COMMONEST_TAG],
        word[WORD] * _WITH_HASH + ahead[SUFFIX_1],
        word[COMMONEST_TAG] * _WITH_ID + tag_behind,
        word[COMMONEST_TAG] * _WITH_ID + ahead[COMMONEST_TAG],
        word[SUFFIX_1] * _WITH_ID + tag_behind,
        behind[INDUCED_CLASS],
        ahead[INDUCED_CLASS],
        ahead_2[INDUCED_CLASS],
        word[INDUCED_CLASS] * _WITH_ID + ahead[INDUCED_CLASS],
        word[INDUCED_CLASS] * _WITH_ID + head_behind,
        word[INDUCED_CLASS] * _WITH_ID + behind[INDUCED_CLASS],
    )
