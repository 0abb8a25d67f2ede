"""Ha et al.'s models as the paper states them: a corpus for each word, and the equations one by one."""

from collections import Counter
from functools import cache
from math import exp, log, sqrt

FUNCTIONS = {
    "T*lnT": lambda t: t * log(t),
    "T": lambda t: t,
    "T/lnT": lambda t: t / log(t),
    "sqrtT": sqrt,
    "lnT": log,
    "sqrt(lnT)": lambda t: sqrt(log(t)),
    "ln(1+lnT)": lambda t: log(1 + log(t)),
    "1/ln(1+lnT)": lambda t: 1 / log(1 + log(t)),
    "1/sqrt(lnT)": lambda t: sqrt(1 / log(t)),
    "1/lnT": lambda t: 1 / log(t),
    "1/sqrtT": lambda t: sqrt(1 / t),
    "lnT/T": lambda t: log(t) / t,
    "1/T": lambda t: 1 / t,
    "1/(T*lnT)": lambda t: 1 / (t * log(t)),
}


def frequencies(sentences):
    """Of every n-gram. The empty one has the number of tokens."""
    marked = [("<s>", *sentence, "</s>") for sentence in sentences]
    counts = Counter(s[i:j] for s in marked for i in range(len(s)) for j in range(i + 1, len(s) + 1))
    counts[()] = sum(len(sentence) + 1 for sentence in sentences)
    return counts


def weighted_average(history, word, parts, plain):
    """Equations 2, 3 and 11. The orders' weights come from `plain`.

    `parts` are corpora, each with its weight, and with whether it has one more token, for `<unk>`.
    """
    terms = []
    for h in (history[len(history) - i :] for i in range(len(history) + 1)):
        if plain[h]:
            ngram = sum(weight * f[*h, word] for weight, f, _ in parts)
            context = sum(weight * (f[h] + (more and not h)) for weight, f, more in parts)
            terms.append((log(plain[h]) * 2 ** len(h), ngram / context))
    return sum(mu * share for mu, share in terms) / sum(mu for mu, _ in terms)


class Literal:
    def __init__(self, sentences, stop_words):
        self.whole = frequencies(sentences)
        self.words = {word for sentence in sentences for word in sentence}
        self.significant = self.words - set(stop_words)
        self.of_word = cache(lambda word: frequencies([sentence for sentence in sentences if word in sentence]))

    def probabilities(self, documents, p):
        for document in documents:
            earlier = []
            for sentence in document:
                for i, word in enumerate([*sentence, "</s>"]):
                    history = ("<s>", *sentence[:i])[max(i + 2 - p.order, 0) :]
                    if word in self.words or word == "</s>":
                        yield self.probability(history, word, self.cues(earlier, sentence, i, word, p), p)
                earlier += sentence

    def cues(self, earlier, sentence, i, target, p):
        """Words with their distances."""
        posterior = p.model.startswith("posterior")
        offsets = enumerate([*earlier, *(sentence if posterior else sentence[:i])], -len(earlier) - i)
        cues = [
            (word, offset)
            for offset, word in sorted(offsets, key=lambda pair: (abs(pair[0]), pair[0]))
            if 0 < abs(offset) < p.cache and word in self.significant and not (posterior and word == target)
        ]
        if posterior and p.ordering != "nearest":
            before = [cue for cue in cues if -i <= cue[1] < 0]
            after = [cue for cue in cues if cue[1] > 0]
            cues = before[:: -1 if p.ordering == "sentence" else 1] + after + [cue for cue in cues if cue[1] < -i]
        return [(word, abs(offset)) for word, offset in cues[: p.word_models]]

    def probability(self, history, word, cues, p):
        beta = FUNCTIONS[p.function]
        m = len(cues)
        corpora = [self.of_word(cue) for cue, _ in cues]
        decays = [exp(-distance / p.decay) for _, distance in cues]
        betas = [beta(corpus[()]) for corpus in corpora]
        both = [b * d for b, d in zip(betas, decays, strict=True)]
        own, weights = {
            "linear": (p.weight, [(1 - p.weight) / m for _ in cues]),
            "exponential": (1, decays),
            "weighted": (beta(self.whole[()]), betas),
            "weighted-exponential": (beta(self.whole[()]), both),
            "linear-weighted-exponential": (p.weight, [(1 - p.weight) * one / sum(both) for one in both]),
        }[p.model.removeprefix("posterior-").removesuffix("-frequency")]
        parts = [(own, self.whole, True)]
        parts += [(weight, corpus, False) for weight, corpus in zip(weights, corpora, strict=True)]
        if p.model.endswith("frequency"):
            return weighted_average(history, word, parts, self.whole)
        total = sum(weight * weighted_average(history, word, [(1, f, more)], f) for weight, f, more in parts)
        return total / (own + sum(weights))
