"""A fair trial for hotwords: the rarest words that were said, hidden among rare words that were not."""

import random
from collections.abc import Iterable, Sequence

from relisten.evaluation.alignment import Pair
from relisten.lexicon.pronunciation.dictionary import Dictionary
from relisten.lm.ngram.trie import BackoffModel

_TARGETS = 100
_DECOYS = 400


def targets_and_decoys(said: set[str], general: BackoffModel, dictionary: Dictionary) -> tuple[list[str], list[str]]:
    """Rarity is by the `general` model. Decoys are drawn from the words that are as rare as some target."""
    draw = random.Random(0)
    logp = dict(zip(general.words, general.logp[0].tolist(), strict=True))
    unseen = min(logp.values())
    rarest = sorted(draw.sample(sorted(said), len(said)), key=lambda word: logp.get(word, unseen))[:_TARGETS]
    bar = max((logp.get(word, unseen) for word in rarest), default=unseen)
    rare = [word for word in dictionary if word.isalpha() and word not in said and logp.get(word, unseen) <= bar]
    return rarest, draw.sample(rare, _DECOYS)


def hits(alignments: Iterable[Sequence[Pair]], targets: Iterable[str], decoys: Iterable[str]) -> dict[str, int]:
    """How often a target was said, and then found; and how often any hotword was heard where it was not said."""
    wanted = set(targets)
    listed = {*targets, *decoys}
    pairs = [pair for alignment in alignments for pair in alignment]
    return {
        "said": sum(said in wanted for said, _ in pairs),
        "found": sum(said in wanted and said == heard for said, heard in pairs),
        "false": sum(heard in listed and said != heard for said, heard in pairs),
    }
