"""Chooses a fair list of hotwords for a test set, and counts its hits and false alarms.

The list hides the rarest words of the references (the targets) among rare words that nobody says (the decoys).
"""

import random
from collections.abc import Iterable, Sequence

from relisten.evaluation.alignment import Pair
from relisten.lexicon.pronunciation.dictionary import Dictionary
from relisten.lm.ngram.trie import BackoffModel

_TARGETS = 100
_DECOYS = 400


def choose_targets_and_decoys(
    reference_words: set[str], general_lm: BackoffModel, dictionary: Dictionary
) -> tuple[list[str], list[str]]:
    """Return the targets and the decoys, the same on every run.

    Rarity is unigram probability under `general_lm`. Decoys are dictionary words that are as rare as some target.
    """
    generator = random.Random(0)
    unigrams = dict(zip(general_lm.words, general_lm.logp[0].tolist(), strict=True))
    unseen_logp = min(unigrams.values())

    def logp(word: str) -> float:
        return float(unigrams.get(word, unseen_logp))

    shuffled = generator.sample(sorted(reference_words), len(reference_words))  # so that ties break at random
    targets = sorted(shuffled, key=logp)[:_TARGETS]
    max_logp = max(map(logp, targets), default=unseen_logp)
    candidates = [
        word for word in dictionary if word.isalpha() and word not in reference_words and logp(word) <= max_logp
    ]
    return targets, generator.sample(candidates, _DECOYS)


def count_hits(alignments: Iterable[Sequence[Pair]], targets: Iterable[str], decoys: Iterable[str]) -> dict[str, int]:
    """Count the targets that were `said`, those of them that were `found`, and the `false` alarms of any hotword."""
    target_set = set(targets)
    hotwords = target_set.union(decoys)
    pairs = [pair for alignment in alignments for pair in alignment]
    return {
        "said": sum(reference in target_set for reference, _ in pairs),
        "found": sum(reference in target_set and hypothesis == reference for reference, hypothesis in pairs),
        "false": sum(hypothesis in hotwords and hypothesis != reference for reference, hypothesis in pairs),
    }
