"""BLEU, for translations, as sacrebleu computes it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from relisten.lm.arrays import Doubles

_ORDER = 4
_DRAWS = 10_000
_SEED = 0


@dataclass(frozen=True, kw_only=True)
class Bleu:
    """Corpus BLEU of the texts as they are written, from 0 to 100.

    Attributes:
        score: With sacrebleu's defaults, under which case counts.
        lower_case: The same with both sides in lower case.
        signature: sacrebleu's record of its settings and version, to quote with the score.
    """

    score: float
    lower_case: float
    signature: str


def corpus_bleu(references: Sequence[str], hypotheses: Sequence[str]) -> Bleu:
    """Score hypotheses against one reference each."""
    from sacrebleu.metrics.bleu import BLEU

    # `force` only silences a warning about text that looks tokenised, which names options that we do not have.
    cased = BLEU(force=True)
    score = cased.corpus_score(hypotheses, [references]).score
    lower_case = BLEU(force=True, lowercase=True).corpus_score(hypotheses, [references]).score
    return Bleu(score=score, lower_case=lower_case, signature=str(cased.get_signature()))


def lower_case_statistics(references: Sequence[str], hypotheses: Sequence[str]) -> Doubles:
    """A row of sacrebleu's statistics for each pair, whose sums give the corpus's `Bleu.lower_case`.

    The columns are the lengths of the hypothesis and the reference, the matched n-grams by order, and all n-grams.
    """
    from sacrebleu.metrics.bleu import BLEU

    metric = BLEU(force=True, lowercase=True)
    pairs = list(zip(references, hypotheses, strict=True))
    rows = {}
    for reference, hypothesis in set(pairs):
        score = metric.corpus_score([hypothesis], [[reference]])
        rows[reference, hypothesis] = [score.sys_len, score.ref_len, *score.counts, *score.totals]
    return np.array([rows[pair] for pair in pairs], np.float64)


def bleu_of_statistics(statistics: Doubles) -> Doubles:
    """BLEU from summed statistics, which are the last axis. This is sacrebleu's formula, for many corpora at once."""
    hypothesis_length = statistics[..., 0]
    reference_length = statistics[..., 1]
    matches = statistics[..., 2 : 2 + _ORDER]
    totals = statistics[..., 2 + _ORDER :]
    # The first order with no match counts half of one, the next a quarter, and so on.
    smoothed = np.where(matches > 0, matches, 0.5 ** np.cumsum(matches <= 0, axis=-1))
    with np.errstate(divide="ignore", invalid="ignore"):
        log_brevity = np.minimum(1 - reference_length / hypothesis_length, 0)
        scores = 100 * np.exp(log_brevity + np.log(smoothed / totals).mean(axis=-1))
    return np.where(matches.any(axis=-1) & totals.all(axis=-1), scores, 0.0)


def bootstrap_bleu(statistics: Doubles) -> Doubles:
    """BLEU in each bootstrap sample of the sentences. Every call draws alike, so two systems' results are paired."""
    sentences = len(statistics)
    uses = np.random.default_rng(_SEED).multinomial(sentences, np.full(sentences, 1 / sentences), _DRAWS)
    return bleu_of_statistics(uses @ statistics)
