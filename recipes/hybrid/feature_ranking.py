"""Rank what predicts a word's gender, by mutual information and by minimal redundancy, maximal relevance (mRMR)."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from relisten.lm.arrays import Longs
from relisten.lm.hybrid.tagged import NO_VALUE, TaggedText, parts_of
from relisten.lm.ngram.corpus import END, START

Ranking = list[tuple[str, float]]

_HISTORY = 3
# Keeps the quotient finite for a feature that shares nothing with those chosen.
_LEAST_REDUNDANCY = 1e-4


def mutual_information(one: Longs, other: Longs) -> float:
    """In bits, between two rows of codes from 0 up."""
    return _entropy(one) + _entropy(other) - _entropy(_joint(one, other))


def by_relevance(target: Longs, features: Mapping[str, Longs]) -> Ranking:
    return sorted(((name, mutual_information(target, one)) for name, one in features.items()), key=lambda row: -row[1])


def by_mrmr(target: Longs, features: Mapping[str, Longs], quotient: bool) -> Ranking:
    """Each next feature has the most relevance less (MID), or over (MIQ), its mean information with those before."""
    first, *others = by_relevance(target, features)
    ranking = [first]
    relevance = dict(others)
    shared = dict.fromkeys(features, 0.0)
    while relevance:
        scores = {}
        for name, own in relevance.items():
            shared[name] += mutual_information(features[name], features[ranking[-1][0]])
            redundancy = shared[name] / len(ranking)
            scores[name] = own / max(redundancy, _LEAST_REDUNDANCY) if quotient else own - redundancy
        ranking.append(max(scores.items(), key=lambda row: row[1]))
        del relevance[ranking[-1][0]]
    return ranking


def rankings(tagged: TaggedText) -> dict[str, Any]:
    """Pera's Tables 11 to 14, where m is a part of speech and g the first feature. Before a sentence both are `<s>`."""
    (_, head), (values, value), *_ = parts_of(tagged.classes.words)
    tags = tagged.classes.tokens
    places = np.arange(len(tagged.classes.tokens))
    opening = np.maximum.accumulate(places * (tags == START))
    m = head[tags]
    g = value[tags]
    marked = np.array([name != NO_VALUE for name in values])[g]
    results = {}
    for case, at in (("all", places[tags > END]), ("marked", places[(tags > END) & marked])):
        target = g[at].astype(np.int64)
        single = {"m": m[at].astype(np.int64)}
        joint = dict(single)
        for back in range(1, _HISTORY + 1):
            before = np.maximum(at - back, opening[at])
            single[f"m-{back}"] = m[before].astype(np.int64)
            single[f"g-{back}"] = g[before].astype(np.int64)
            joint[f"m-{back}, g-{back}"] = _joint(single[f"m-{back}"], single[f"g-{back}"])
        results[case] = {"relevance": by_relevance(target, single)} | {
            f"{kind} {criterion}": by_mrmr(target, features, criterion == "MIQ")
            for kind, features in (("single", single), ("joint", joint))
            for criterion in ("MIQ", "MID")
        }
    return results


def _joint(one: Longs, other: Longs) -> Longs:
    return one * (int(other.max()) + 1) + other


def _entropy(codes: Longs) -> float:
    shares = np.unique(codes, return_counts=True)[1] / len(codes)
    return float(-shares @ np.log2(shares))
