"""The result of `relisten.wer`, and its JSON form. The JSON keys are released, so each is written out here."""

from dataclasses import dataclass
from typing import Any

from relisten.evaluation.alignment import Errors, Pair
from relisten.evaluation.bleu import Bleu
from relisten.evaluation.term_errors import TermScore


@dataclass(frozen=True)
class Comparison:
    """How a system compares with another on the same references.

    Attributes:
        wer: The other system's word error rate.
        difference: The scored system's rate minus the other's. Below zero, the scored system is better.
        interval: The 95% confidence interval of that difference.
        p_value: The two-sided p-value of a paired permutation test.
        terms: The other system's result on the terms, if any were given.
        bleu: Its BLEU score, if that was asked for.
    """

    wer: float
    difference: float
    interval: tuple[float, float]
    p_value: float
    terms: TermScore | None = None
    bleu: Bleu | None = None


@dataclass(frozen=True, kw_only=True)
class Score(Errors):
    """The errors of a set of hypotheses: the totals that `Errors` has, and their breakdown. Rates are fractions.

    Attributes:
        interval: The 95% confidence interval of the word error rate.
        syllable_error_rate: The edit distance in syllables, per reference syllable.
        character_error_rate: The same in characters, counting the spaces between words.
        speakers: The errors of each speaker.
        utterances: The errors of each utterance, by id.
        alignments: The (reference word, hypothesis word) pairs of each utterance. A missing side is None.
        confusions: Each kind of error as (reference word, hypothesis word, count), commonest first.
        missing: The ids with no hypothesis, which were scored as empty.
        extra: The ids with no reference, which were left out.
        against: The comparison with another system, if one was given.
        terms: How well the terms were recognised, if any were given.
        bleu: The BLEU score, if it was asked for.
    """

    interval: tuple[float, float]
    syllable_error_rate: float
    character_error_rate: float
    speakers: dict[str, Errors]
    utterances: dict[str, Errors]
    alignments: dict[str, list[Pair]]
    confusions: list[tuple[str | None, str | None, int]]
    missing: list[str]
    extra: list[str]
    against: Comparison | None
    terms: TermScore | None = None
    bleu: Bleu | None = None

    def headline(self) -> dict[str, Any]:
        """Return the part of `as_json` that a table of results needs."""
        return {"wer": self.wer, "interval": self.interval, "against": _comparison_json(self.against)}

    def as_json(self) -> dict[str, Any]:
        """Return a copy of the score as plain values, as `relisten wer --json` prints it."""
        return {
            **_errors_json(self),
            "interval": self.interval,
            "syllable_error_rate": self.syllable_error_rate,
            "character_error_rate": self.character_error_rate,
            "speakers": {speaker: _errors_json(errors) for speaker, errors in self.speakers.items()},
            "utterances": {name: _errors_json(errors) for name, errors in self.utterances.items()},
            "alignments": {name: list(pairs) for name, pairs in self.alignments.items()},
            "confusions": list(self.confusions),
            "missing": list(self.missing),
            "extra": list(self.extra),
            "against": _comparison_json(self.against),
            **_optional_json(self.terms, self.bleu),
        }


def _errors_json(errors: Errors) -> dict[str, float]:
    return {
        "wer": errors.wer,
        "substitutions": errors.substitutions,
        "deletions": errors.deletions,
        "insertions": errors.insertions,
        "reference_words": errors.reference_words,
    }


def _comparison_json(comparison: Comparison | None) -> dict[str, Any] | None:
    if comparison is None:
        return None
    return {
        "wer": comparison.wer,
        "difference": comparison.difference,
        "interval": comparison.interval,
        "p_value": comparison.p_value,
        **_optional_json(comparison.terms, comparison.bleu),
    }


def _optional_json(terms: TermScore | None, bleu: Bleu | None) -> dict[str, Any]:
    """The keys that are there only if their figures were asked for."""
    figures: dict[str, Any] = {}
    if terms:
        figures["terms"] = terms.as_json()
    if bleu:
        figures["bleu"] = {"score": bleu.score, "lower_case": bleu.lower_case, "signature": bleu.signature}
    return figures
