"""Writes each smoothing method plainly from its definition, over dicts, as a reference for the real ones."""

import math
from collections import Counter, defaultdict
from functools import cache

from support.language_models import plain_counts


class PlainModel:
    """A slow reference model. `n[length][r]` is the number of n-grams of that length that were seen `r` times."""

    def __init__(self, sentences, order, name, discount=None):
        self.order = order
        self.name = name
        self.discount = discount
        self.words = {word for sentence in sentences for word in sentence} | {"</s>", "<unk>"}
        self.followers = defaultdict(dict)
        self.n = {}
        for length in range(1, order + 1):
            counts = plain_counts(sentences, length)
            if "kneser-ney" in name and length < order:
                predecessors = Counter(longer[1:] for longer in plain_counts(sentences, length + 1))
                counts = {gram: raw if gram[0] == "<s>" else predecessors[gram] for gram, raw in counts.items()}
            counts.pop(("<s>",), None)
            for gram, count in counts.items():
                self.followers[gram[:-1]][gram[-1]] = count
            self.n[length] = Counter(counts.values())
        self._smoothed = cache(self._smoothed)

    def probability(self, history, word):
        history = tuple(history[max(len(history) - self.order + 1, 0) :])
        word = word if word in self.words else "<unk>"
        if self.name in ("add-k", "add-one", "jeffreys-perks"):
            k = self.discount or (0.5 if self.name == "jeffreys-perks" else 1)
            counts = self.followers[history]
            return (counts.get(word, 0) + k) / (sum(counts.values()) + k * len(self.words))
        if self.name == "weighted-average":
            return self._weighted_average(history, word)
        return self._smoothed(history, word)

    def _weighted_average(self, history, word):
        """Equations 2 to 4 of Ha et al., with one more count for the unknown word."""
        tokens = sum(self.followers[()].values())
        terms = [(math.log(tokens), self.followers[()].get(word, 1) / (tokens + 1))]
        for i in range(1, len(history) + 1):
            counts = self.followers[history[-i:]]
            if counts:
                terms.append((math.log(sum(counts.values())) * 2**i, counts.get(word, 0) / sum(counts.values())))
        return sum(weight * value for weight, value in terms) / sum(weight for weight, _ in terms)

    def _smoothed(self, history, word):
        def lower(one):
            return self._smoothed(history[1:], one) if history else 1 / len(self.words)

        counts = self.followers[history]
        if not counts:
            return lower(word)
        own = self._discounted(counts, self.n[len(history) + 1])
        left = 1 - sum(own.values())
        if self.name in ("modified-kneser-ney", "kneser-ney", "witten-bell-interpolated"):
            return own.get(word, 0) + left * lower(word)
        return own[word] if word in own else left * lower(word) / sum(map(lower, self.words - own.keys()))

    def _discounted(self, counts, n):
        """Return the discounted probability of each word that was seen in one context."""
        total = sum(counts.values())
        if "witten-bell" in self.name:
            return {word: c / (total + (self.discount or 1) * len(counts)) for word, c in counts.items()}
        if self.name == "add-k-backoff":
            k = self.discount or 1
            return {word: (c + k) / (total + k * len(self.words)) for word, c in counts.items()}
        if self.name == "linear":
            rate = self.discount or n[1] / sum(c * times for c, times in n.items())
            return {word: (1 - rate) * c / total for word, c in counts.items()}
        ratios = katz_ratios(n) if self.name == "good-turing" else None
        if ratios:
            extra = 0 if min(counts.values()) in ratios else 1
            return {word: ratios.get(c, 1) * c / (total + extra) for word, c in counts.items()}
        if self.name == "modified-kneser-ney":
            return {word: (c - three_discounts(n)[min(c, 3) - 1]) / total for word, c in counts.items()}
        estimated = n[1] / (n[1] + 2 * n[2]) if n[1] and n[2] and self.name != "good-turing" else 0.5
        return {word: (c - (self.discount or estimated)) / total for word, c in counts.items()}


def three_discounts(n):
    """Return modified Kneser-Ney's discounts for counts of 1, 2 and more."""
    found = [0]
    if n[1] and n[2] and n[3]:
        found = [k - (k + 1) * n[1] / (n[1] + 2 * n[2]) * n[k + 1] / n[k] for k in (1, 2, 3)]
    return found if min(found) > 0 else [0.5, 1, 1.5]


def katz_ratios(n):
    """Return Katz's discount ratio for each low count, or None if the counts give none."""
    for k in range(7, 1, -1):
        if not all(n[r] for r in range(1, k + 1)):
            continue
        common = (k + 1) * n[k + 1] / n[1]
        if common < 1:
            ratios = {r: ((r + 1) * n[r + 1] / n[r] / r - common) / (1 - common) for r in range(1, k + 1)}
            if all(0 < ratio < 1 for ratio in ratios.values()):
                return ratios
    return None
