"""A slow reference for the models of Ha et al., as the paper states them: a corpus for each word, and each equation."""

from collections import Counter
from functools import cache
from math import exp, log, sqrt
from typing import NamedTuple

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


class Component(NamedTuple):
    """The global model or a word model, with its weight. The global one has an extra token, for `<unk>`."""

    weight: float
    counts: Counter
    extra_tokens: int


def count_all_ngrams(sentences):
    """Count the n-grams of every length. The empty n-gram has the number of tokens."""
    counts = Counter()
    for sentence in sentences:
        tokens = ("<s>", *sentence, "</s>")
        counts.update(tokens[start:end] for start in range(len(tokens)) for end in range(start + 1, len(tokens) + 1))
    counts[()] = sum(len(sentence) + 1 for sentence in sentences)
    return counts


def weighted_average(history, word, components, mu_counts):
    """Compute equations 2, 3 and 11. The orders' weights μ come from `mu_counts`."""
    terms = []
    for length in range(len(history) + 1):
        context = history[len(history) - length :]
        if mu_counts[context]:
            ngram_count = sum(part.weight * part.counts[*context, word] for part in components)
            context_count = sum(part.weight * part.counts[context] for part in components)
            if not context:
                context_count += sum(part.weight * part.extra_tokens for part in components)
            terms.append((log(mu_counts[context]) * 2**length, ngram_count / context_count))
    return sum(mu * frequency for mu, frequency in terms) / sum(mu for mu, _ in terms)


class LiteralModels:
    """All 14 models of one training text. `word_model(word)` counts the sentences that hold the word."""

    def __init__(self, sentences, stop_words):
        self.global_counts = count_all_ngrams(sentences)
        self.words = {word for sentence in sentences for word in sentence}
        self.significant = self.words - set(stop_words)
        self.word_model = cache(lambda word: count_all_ngrams([tokens for tokens in sentences if word in tokens]))

    def probabilities(self, documents, parameters):
        """Yield the probability of each known word and each sentence end."""
        for document in documents:
            earlier = []
            for sentence in document:
                for position, word in enumerate([*sentence, "</s>"]):
                    history = ("<s>", *sentence[:position])[max(position + 2 - parameters.order, 0) :]
                    if word in self.words or word == "</s>":
                        triggers = self.triggers(earlier, sentence, position, word, parameters)
                        yield self.probability(history, word, triggers, parameters)
                earlier += sentence

    def triggers(self, earlier, sentence, position, target, parameters):
        """Return the (word, distance) triggers of the target at `position`, after the document's `earlier` words."""
        is_posterior = parameters.model.startswith("posterior")
        visible = [*earlier, *(sentence if is_posterior else sentence[:position])]
        nearest_first = sorted(enumerate(visible, -len(earlier) - position), key=lambda pair: (abs(pair[0]), pair[0]))
        found = [
            (word, offset)
            for offset, word in nearest_first
            if 0 < abs(offset) < parameters.cache and word in self.significant and not (is_posterior and word == target)
        ]
        if is_posterior and parameters.ordering != "nearest":
            history = [(word, offset) for word, offset in found if -position <= offset < 0]
            later = [(word, offset) for word, offset in found if offset > 0]
            other_sentences = [(word, offset) for word, offset in found if offset < -position]
            if parameters.ordering == "sentence":
                history.reverse()
            found = history + later + other_sentences
        return [(word, abs(offset)) for word, offset in found[: parameters.word_models]]

    def probability(self, history, word, triggers, parameters):
        """Compute one of equations 6 to 15."""
        beta = FUNCTIONS[parameters.function]
        word_models = [self.word_model(trigger) for trigger, _ in triggers]
        decays = [exp(-distance / parameters.decay) for _, distance in triggers]
        betas = [beta(counts[()]) for counts in word_models]
        products = [size_weight * decay for size_weight, decay in zip(betas, decays, strict=True)]
        rest = 1 - parameters.weight
        global_weight, weights = {
            "linear": (parameters.weight, [rest / len(triggers) for _ in triggers]),
            "exponential": (1, decays),
            "weighted": (beta(self.global_counts[()]), betas),
            "weighted-exponential": (beta(self.global_counts[()]), products),
            "linear-weighted-exponential": (parameters.weight, [rest * value / sum(products) for value in products]),
        }[parameters.model.removeprefix("posterior-").removesuffix("-frequency")]
        components = [Component(global_weight, self.global_counts, extra_tokens=1)]
        for weight, counts in zip(weights, word_models, strict=True):
            components.append(Component(weight, counts, extra_tokens=0))
        if parameters.model.endswith("frequency"):
            return weighted_average(history, word, components, self.global_counts)
        total = sum(
            part.weight * weighted_average(history, word, [part._replace(weight=1)], part.counts) for part in components
        )
        return total / (global_weight + sum(weights))
