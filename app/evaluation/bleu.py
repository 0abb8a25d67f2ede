"""BLEU, for translations, as sacrebleu computes it."""

from collections.abc import Sequence
from dataclasses import dataclass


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
