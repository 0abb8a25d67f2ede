"""Reads a translation system's n-best lists and references into arrays, with a row for each sentence."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from relisten.common.errors import InputError
from relisten.common.text import read_text
from relisten.decoder.lattice.formats.nbest import parse_moses_nbest
from relisten.evaluation.bleu import lower_case_statistics
from relisten.lm.arrays import Doubles, Longs

# Moses names a group of features "lm:" or, since version 2, "LM0=".
_LM_FEATURE = re.compile(r"lm:|LM\d+=")
# Totals are printed to six digits, so weights that explain them less well than this are not the decoder's.
_LARGEST_RESIDUAL = 0.01


@dataclass(frozen=True)
class Lists:
    """N-best lists. A short list is filled up with copies of its last hypothesis.

    Attributes:
        references: A translation of each sentence, in lower case.
        texts: Every hypothesis in lower case, list after list.
        rows: Sentences x ranks: where each hypothesis is in `texts`.
        totals: Sentences x ranks: the decoder's score.
        old_lm: The part of `totals` that the decoder's own LMs gave, unless the features do not tell.
        statistics: Sentences x ranks x BLEU's statistics.
    """

    references: list[str]
    texts: list[str]
    rows: Longs
    totals: Doubles
    old_lm: Doubles | None
    statistics: Doubles

    @property
    def lengths(self) -> Longs:
        """Sentences x ranks: the number of tokens."""
        return np.array([len(text.split()) for text in self.texts])[self.rows]


def read_lists(nbest_file: Path, reference_file: Path) -> Lists:
    """Read lists in Moses's format, and a line of reference for each."""
    content = read_text(nbest_file)
    lists = [entries for _, entries in parse_moses_nbest(content, str(nbest_file))]
    references = read_text(reference_file).lower().removesuffix("\n").split("\n")
    if len(references) != len(lists):
        raise InputError(
            f"{reference_file}: has {len(references):,} lines for the {len(lists):,} lists of {nbest_file.name}; "
            "give one line for each list"
        )
    sizes = np.array([len(entries) for entries in lists])
    rows = (np.cumsum(sizes) - sizes)[:, None] + np.minimum(np.arange(sizes.max()), sizes[:, None] - 1)
    texts = [entry.text.lower().strip() for entries in lists for entry in entries]
    totals = np.array([entry.score for entries in lists for entry in entries], np.float64)
    old_lm = _old_lm_scores([line.split("|||")[2] for line in content.split("\n") if line.strip()], totals, rows)
    statistics = lower_case_statistics(np.repeat(references, sizes).tolist(), texts)
    return Lists(references, texts, rows, totals[rows], old_lm, statistics[rows])


def _old_lm_scores(feature_fields: Sequence[str], totals: Doubles, rows: Longs) -> Doubles | None:
    """The weighted LM features. The file lacks the weights, but each total is a weighted sum, so they can be solved.

    Only differences within a list are used, as Moses does not print its penalty for unknown source words.
    """
    named = [_named_features(field) for field in feature_fields]
    names = [name for name, _ in named[0]]
    is_lm = np.array([bool(_LM_FEATURE.fullmatch(name)) for name in names])
    if not is_lm.any() or any([name for name, _ in features] != names for features in named):
        return None
    values = np.array([[value for _, value in features] for features in named])
    value_changes = (values[rows] - values[rows[:, :1]]).reshape(-1, len(names))
    total_changes = (totals[rows] - totals[rows[:, :1]]).ravel()
    weights = np.linalg.lstsq(value_changes, total_changes)[0]
    if np.abs(value_changes @ weights - total_changes).max() > _LARGEST_RESIDUAL:
        return None
    scores: Doubles = (values[:, is_lm] @ weights[is_lm])[rows]
    return scores


def _named_features(field: str) -> list[tuple[str, float]]:
    """Each number of "d: 0 -7.6 lm: -41.3", with the name that last came before it."""
    features = []
    name = ""
    for token in field.split():
        try:
            features.append((name, float(token)))
        except ValueError:
            name = token
    return features
