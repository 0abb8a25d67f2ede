"""Scoring a field's terms: recall, precision, and the error rates on terms (B-WER) and on other words (U-WER)."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from relisten.evaluation.alignment import Errors, Pair

_OUTER_PUNCTUATION = re.compile(r"^\W+|\W+$")


class TermSet:
    """Terms, each of one or more normalised words. They are recognised whatever their case and outer punctuation."""

    def __init__(self, terms: Iterable[Sequence[str]]) -> None:
        self._terms = {tuple(map(_fold, term)) for term in terms if term}
        self._lengths = sorted({len(term) for term in self._terms}, reverse=True)

    def __len__(self) -> int:
        return len(self._terms)

    def occurrences(self, words: Sequence[str | None]) -> list[tuple[str, range]]:
        """Find the terms in one side of an alignment, longest first and without overlap. Each has its index range."""
        indexes = [index for index, word in enumerate(words) if word is not None]
        folded = tuple(_fold(word) for word in words if word is not None)
        found = []
        start = 0
        while start < len(folded):
            candidates = (folded[start : start + length] for length in self._lengths)
            term = next((candidate for candidate in candidates if candidate in self._terms), ())
            if term:
                found.append((" ".join(term), range(indexes[start], indexes[start + len(term) - 1] + 1)))
            start += max(len(term), 1)
        return found


@dataclass(frozen=True, kw_only=True)
class TermScore:
    """How well the terms were recognised. Rates are fractions.

    Attributes:
        found: The occurrences of terms in the references that were recognised whole.
        missed: The other occurrences in the references.
        false: The occurrences in the hypotheses that are not in the references.
        biased: The errors on the words of terms, with insertions of terms. Their rate is the B-WER.
        unbiased: All other errors. Their rate is the U-WER.
        by_term: (found, missed, false) for each term that occurs on either side, most errors first.
    """

    found: int
    missed: int
    false: int
    biased: Errors
    unbiased: Errors
    by_term: dict[str, tuple[int, int, int]]

    @property
    def recall(self) -> float | None:
        """The fraction of the references' terms that were found, if they have any."""
        return self.found / (self.found + self.missed) if self.found or self.missed else None

    @property
    def precision(self) -> float | None:
        """The fraction of the hypotheses' terms that are right, if they have any."""
        return self.found / (self.found + self.false) if self.found or self.false else None

    def as_json(self) -> dict[str, Any]:
        """Return the figures as plain values."""
        return {
            "found": self.found,
            "missed": self.missed,
            "false": self.false,
            "recall": self.recall,
            "precision": self.precision,
            "b_wer": self.biased.wer,
            "u_wer": self.unbiased.wer,
            "term_words": self.biased.reference_words,
            "other_words": self.unbiased.reference_words,
            "by_term": {
                term: {"found": found, "missed": missed, "false": false}
                for term, (found, missed, false) in self.by_term.items()
            },
        }


def score_terms(alignments: Iterable[Sequence[Pair]], terms: TermSet) -> TermScore:
    """Count the terms in aligned utterances.

    As in Le et al. (2021), a substitution or deletion belongs to its reference word, and an insertion to the inserted
    word. So a term in place of an ordinary word is a false term, but counts towards the U-WER.
    """
    found: Counter[str] = Counter()
    missed: Counter[str] = Counter()
    false: Counter[str] = Counter()
    biased: list[Pair] = []
    unbiased: list[Pair] = []
    for pairs in alignments:
        in_reference = terms.occurrences([reference for reference, _ in pairs])
        in_hypothesis = terms.occurrences([hypothesis for _, hypothesis in pairs])
        found.update(term for term, span in in_reference if _is_right(pairs, span))
        missed.update(term for term, span in in_reference if not _is_right(pairs, span))
        false.update(term for term, span in in_hypothesis if not _is_right(pairs, span))
        on_terms = {index for _, span in in_reference for index in span}
        on_terms |= {index for _, span in in_hypothesis for index in span if pairs[index][0] is None}
        biased += [pair for index, pair in enumerate(pairs) if index in on_terms]
        unbiased += [pair for index, pair in enumerate(pairs) if index not in on_terms]
    worst_first = sorted(found + missed + false, key=lambda term: (-missed[term] - false[term], term))
    return TermScore(
        found=found.total(),
        missed=missed.total(),
        false=false.total(),
        biased=Errors.of(biased),
        unbiased=Errors.of(unbiased),
        by_term={term: (found[term], missed[term], false[term]) for term in worst_first},
    )


def _is_right(pairs: Sequence[Pair], span: range) -> bool:
    """Whether both sides have the same words in a span. Case counts here, if the normaliser has kept it."""
    return all(
        reference is not None and hypothesis is not None and _bare(reference) == _bare(hypothesis)
        for reference, hypothesis in pairs[span.start : span.stop]
    )


def _bare(word: str) -> str:
    return word if word.isalnum() else _OUTER_PUNCTUATION.sub("", word)


def _fold(word: str) -> str:
    return _bare(word).casefold()
