"""Ranks the features that predict a word's gender, as in Pera's Tables 11 to 14.

The criteria are mutual information, and minimal redundancy with maximal relevance (mRMR). A variable is an array of
integer codes from 0 up, with one code for each word.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from relisten.lm.arrays import Ints, Longs
from relisten.lm.hybrid.tagged import NO_VALUE, TaggedText, split_class_names
from relisten.lm.ngram.corpus import END, START

# Features with their scores, best first.
Ranking = list[tuple[str, float]]

_HISTORY_WORDS = 3
# Keeps the quotient finite for a feature that shares nothing with those chosen.
_MIN_REDUNDANCY = 1e-4


def mutual_information(first: Longs, second: Longs) -> float:
    """Return the mutual information between two variables, in bits."""
    return _entropy(first) + _entropy(second) - _entropy(_joint_codes(first, second))


def by_relevance(target: Longs, features: Mapping[str, Longs]) -> Ranking:
    """Rank the features by their mutual information with the target."""
    scores = [(name, mutual_information(target, feature)) for name, feature in features.items()]
    return sorted(scores, key=lambda row: -row[1])


def by_mrmr(target: Longs, features: Mapping[str, Longs], quotient: bool) -> Ranking:
    """Rank the features greedily by mRMR.

    A feature's redundancy is its mean mutual information with those already chosen. The next one chosen has the
    highest relevance divided by redundancy if `quotient` (MIQ), or else relevance minus redundancy (MID).
    """
    most_relevant, *others = by_relevance(target, features)
    ranking = [most_relevant]
    remaining = dict(others)
    summed_redundancy = dict.fromkeys(features, 0.0)
    while remaining:
        last_chosen, _ = ranking[-1]
        scores = {}
        for name, relevance in remaining.items():
            summed_redundancy[name] += mutual_information(features[name], features[last_chosen])
            redundancy = summed_redundancy[name] / len(ranking)
            scores[name] = relevance / max(redundancy, _MIN_REDUNDANCY) if quotient else relevance - redundancy
        best = max(scores, key=scores.__getitem__)
        ranking.append((best, scores[best]))
        del remaining[best]
    return ranking


def rank_features(tagged: TaggedText) -> dict[str, Any]:
    """Return every ranking, both over `all` words and over those `marked` for gender.

    Gender stands for the first feature of the classes, whatever that is.
    """
    (_, part_of_speech_of_class), (gender_names, gender_of_class), *_ = split_class_names(tagged.classes.words)
    tags = tagged.classes.tokens
    positions = np.arange(len(tags))
    sentence_starts = np.maximum.accumulate(np.where(tags == START, positions, 0))
    parts_of_speech = part_of_speech_of_class[tags]
    genders = gender_of_class[tags]
    is_word = tags > END
    has_gender = np.array([name != NO_VALUE for name in gender_names])[genders]
    return {
        "all": _rank_at(positions[is_word], parts_of_speech, genders, sentence_starts),
        "marked": _rank_at(positions[is_word & has_gender], parts_of_speech, genders, sentence_starts),
    }


def _rank_at(positions: Longs, parts_of_speech: Ints, genders: Ints, sentence_starts: Longs) -> dict[str, Ranking]:
    """Rank the predictors of the gender at some positions. The other arrays have an entry for every token.

    In Pera's notation m is a part of speech, g a gender, and -1 the word before. Before a sentence both are `<s>`.
    """
    target = genders[positions].astype(np.int64)
    single = {"m": parts_of_speech[positions].astype(np.int64)}
    joint = dict(single)
    for distance in range(1, _HISTORY_WORDS + 1):
        earlier = np.maximum(positions - distance, sentence_starts[positions])
        part_of_speech = parts_of_speech[earlier].astype(np.int64)
        gender = genders[earlier].astype(np.int64)
        single[f"m-{distance}"] = part_of_speech
        single[f"g-{distance}"] = gender
        joint[f"m-{distance}, g-{distance}"] = _joint_codes(part_of_speech, gender)
    return {
        "relevance": by_relevance(target, single),
        "single MIQ": by_mrmr(target, single, quotient=True),
        "single MID": by_mrmr(target, single, quotient=False),
        "joint MIQ": by_mrmr(target, joint, quotient=True),
        "joint MID": by_mrmr(target, joint, quotient=False),
    }


def _joint_codes(first: Longs, second: Longs) -> Longs:
    """Return a variable with a distinct code for each pair of values."""
    return first * (int(second.max()) + 1) + second


def _entropy(codes: Longs) -> float:
    _, counts = np.unique(codes, return_counts=True)
    probabilities = counts / len(codes)
    return float(-probabilities @ np.log2(probabilities))
