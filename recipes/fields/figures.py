"""The recipe's figures: each system's errors in a field, and paired comparisons within and across fields."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from relisten.evaluation.alignment import Errors, Pair, align
from relisten.evaluation.normalisers import Normaliser
from relisten.evaluation.passages import errors_to_resample
from relisten.evaluation.significance import bootstrap_interval, bootstrap_rates, percentile_interval
from relisten.evaluation.term_errors import TermScore, TermSet, score_terms
from relisten.reports.pages import Results


@dataclass(frozen=True, kw_only=True)
class Scored:
    """One system's result in one field.

    Attributes:
        alignments: The alignment of each recording, by id.
        errors: The number of errors in each unit of the bootstrap: a recording, or a passage of a long one.
        words: The number of reference words in each unit.
        terms: How it did on the field's terms, if there are any.
    """

    alignments: dict[str, list[Pair]]
    errors: list[int]
    words: list[int]
    terms: TermScore | None

    def as_json(self) -> Results:
        """Return the error rate with its interval, the errors of each kind, and the terms' figures."""
        totals = Errors.of(chain.from_iterable(self.alignments.values()))
        return {
            "wer": totals.wer,
            "interval": bootstrap_interval(self.errors, self.words),
            "substitutions": totals.substitutions,
            "deletions": totals.deletions,
            "insertions": totals.insertions,
            "terms": self.terms.as_json() if self.terms else None,
        }


def score_system(
    references: Mapping[str, str], hypotheses: Mapping[str, str], normalise: Normaliser, terms: TermSet | None
) -> Scored:
    """Align one system's hypotheses with a field's references."""
    alignments = {name: align(normalise(text), normalise(hypotheses[name])) for name, text in references.items()}
    units = errors_to_resample(alignments)
    return Scored(
        alignments=alignments,
        errors=[unit.errors for unit in units],
        words=[unit.reference_words for unit in units],
        terms=score_terms(alignments.values(), terms) if terms else None,
    )


def compare(pairs: Sequence[tuple[Scored, Scored]]) -> Results:
    """Compare a system with a baseline, given (system, baseline) for each of one or more fields.

    The `difference` and the `ratio` pool the fields' errors. The `mean_ratio` gives each field the same weight. A ratio
    is None where the baseline makes no errors.
    """
    errors = [count for system, _ in pairs for count in system.errors]
    baseline_errors = [count for _, baseline in pairs for count in baseline.errors]
    words = [count for system, _ in pairs for count in system.words]
    differences = [own - other for own, other in zip(errors, baseline_errors, strict=True)]
    has_ratio = sum(baseline_errors) > 0
    return {
        "wer": sum(errors) / sum(words),
        "baseline_wer": sum(baseline_errors) / sum(words),
        "difference": sum(differences) / sum(words),
        "interval": bootstrap_interval(differences, words),
        "ratio": sum(errors) / sum(baseline_errors) if has_ratio else None,
        "ratio_interval": bootstrap_interval(errors, baseline_errors) if has_ratio else None,
        **_mean_ratio(pairs),
        "terms": _compare_terms([(own.terms, other.terms) for own, other in pairs if own.terms and other.terms]),
    }


def _mean_ratio(pairs: Sequence[tuple[Scored, Scored]]) -> Results:
    if not all(any(baseline.errors) for _, baseline in pairs):
        return {"mean_ratio": None, "mean_ratio_interval": None}
    ratios = [sum(system.errors) / sum(baseline.errors) for system, baseline in pairs]
    samples = [bootstrap_rates(system.errors, baseline.errors, seed) for seed, (system, baseline) in enumerate(pairs)]
    return {"mean_ratio": sum(ratios) / len(ratios), "mean_ratio_interval": percentile_interval(np.mean(samples, 0))}


def _compare_terms(pairs: Sequence[tuple[TermScore, TermScore]]) -> Results | None:
    if not pairs:
        return None
    missed = sum(system.missed for system, _ in pairs)
    baseline_missed = sum(baseline.missed for _, baseline in pairs)
    return {
        "missed": missed,
        "baseline_missed": baseline_missed,
        "gained": baseline_missed - missed,
        "extra_false": sum(system.false - baseline.false for system, baseline in pairs),
    }
