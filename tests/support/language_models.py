"""Small models, and Kneser-Ney written plainly from its definition."""

from collections import Counter, defaultdict

import numpy as np
from hypothesis import strategies as st

from relisten.lm.corpus import Corpus
from relisten.lm.counts import count_ngrams
from relisten.lm.kneser_ney import kneser_ney

small_texts = st.lists(st.lists(st.sampled_from("abcde"), min_size=1, max_size=11), min_size=1, max_size=25)


def zipf_text(seed, sentences=400, vocabulary=300):
    """Enough text to estimate real discounts."""
    random = np.random.default_rng(seed)
    weights = 1 / np.arange(1, vocabulary + 1) ** 1.3
    lengths = random.integers(1, 12, sentences)
    return [[f"w{i}" for i in random.choice(vocabulary, length, p=weights / weights.sum())] for length in lengths]


def train(sentences, order, least=()):
    return kneser_ney(count_ngrams(Corpus.from_documents([sentences]), order), least)


def word_scores(table, words):
    """The natural log probability of each word in turn, from the start of a sentence."""
    scores, state = [], table.start()[None]
    for word in table.word_ids(words):
        logp, state = table.score(state, np.array([word], np.int32))
        scores.append(float(logp[0]))
    return scores


def plain_counts(sentences, length):
    marked = [("<s>", *sentence, "</s>") for sentence in sentences]
    return Counter(words[i : i + length] for words in marked for i in range(len(words) - length + 1))


class PlainKneserNey:
    def __init__(self, sentences, order):
        self.order = order
        self.size = len({word for sentence in sentences for word in sentence}) + 2  # with </s> and <unk>
        self.followers, self.discounts = defaultdict(dict), {}
        for length in range(1, order + 1):
            counts = plain_counts(sentences, length)
            if length < order:
                predecessors = Counter(longer[1:] for longer in plain_counts(sentences, length + 1))
                counts = {gram: raw if gram[0] == "<s>" else predecessors[gram] for gram, raw in counts.items()}
            counts.pop(("<s>",), None)
            for gram, count in counts.items():
                self.followers[gram[:-1]][gram[-1]] = count
            n = Counter(counts.values())
            found = [0]
            if n[1] and n[2] and n[3]:
                found = [k - (k + 1) * n[1] / (n[1] + 2 * n[2]) * n[k + 1] / n[k] for k in (1, 2, 3)]
            self.discounts[length] = [0, *(found if min(found) > 0 else (0.5, 1, 1.5))]

    def probability(self, history, word):
        history = tuple(history[max(len(history) - self.order + 1, 0) :])
        lower = self.probability(history[1:], word) if history else 1 / self.size
        counts, discount = self.followers[history], self.discounts[len(history) + 1]
        if not counts:
            return lower
        freed = sum(discount[min(count, 3)] for count in counts.values())
        own = counts.get(word, 0)
        return (own - discount[min(own, 3)] + freed * lower) / sum(counts.values())
