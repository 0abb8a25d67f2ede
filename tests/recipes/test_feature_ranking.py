"""Feature ranking by mutual information, and by minimal redundancy and maximal relevance (mRMR)."""

import numpy as np
import pytest

from relisten.recipes.hybrid.feature_ranking import by_mrmr, mutual_information


def test_mrmr_passes_over_a_copy():
    high, low, noise = np.random.default_rng(0).integers(0, [[4], [2], [2]], (3, 4000))
    assert mutual_information(high, high) == pytest.approx(2, abs=0.01)
    features = {"noise": noise, "high": high, "copy": high, "low": low}
    for quotient in (False, True):
        assert [name for name, _ in by_mrmr(2 * high + low, features, quotient)[:2]] == ["high", "low"]
