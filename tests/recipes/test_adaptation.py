"""The recipe on a corpus of one synthetic clip. This checks its workings and measures nothing."""

import json
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relisten.recipes.adaptation import experiment as adaptation
from relisten.recipes.adaptation.confidence_quality import area_under_roc, confidence_quality
from relisten.recipes.adaptation.hotword_trial import count_hits


def test_it_runs_on_a_users_corpus(run, tmp_path, corpus, monkeypatch):
    monkeypatch.setattr(adaptation, "guess_quality", partial(adaptation.guess_quality, every=100))
    (corpus / "text/unrelated.txt").write_text("Show me the flights to Boston.")
    (corpus / "text/train").mkdir()
    (corpus / "text/train/book.txt").write_text("It was a dark night at sea.")
    assert run("recipe", "adaptation", "--data", corpus, "-o", tmp_path / "out").status == 0
    results = json.loads((tmp_path / "out/results.json").read_text())
    systems = results["systems"]
    hotwords = results["hotwords"]
    assert max(systems[name]["wer"] for name in ("related", "both")) < systems["unrelated"]["wer"]
    assert systems["hotwords"]["hotwords"]["found"] > systems["unadapted"]["hotwords"]["found"]
    assert len({*hotwords["targets"], *hotwords["decoys"]}) == 11 + 400
    assert (tmp_path / "out/report.html").read_text().count('src="data:image/svg+xml') == 2


@given(st.lists(st.tuples(st.integers(0, 4), st.booleans()), max_size=12))
def test_the_area_counts_pairs(rated):
    correct = [score for score, good in rated if good]
    wrong = [score for score, good in rated if not good]
    wins = [np.heaviside(a - b, 0.5) for a in correct for b in wrong]  # a tie counts half
    area = area_under_roc(np.array([score for score, _ in rated]), np.array([good for _, good in rated], bool))
    assert area == (pytest.approx(np.mean(wins)) if wins else None)


def test_confidences_follow_their_words_through_the_normaliser():
    quality = confidence_quality({"a": "new relic is up"}, {"a": "new-relic his"}, {"a": [0.9, 0.3]}, "en")
    assert quality["area_under_roc"] == 1
    assert quality["calibration_error"] == pytest.approx((0.1 + 0.1 + 0.3) / 3)


def test_hits_and_false_alarms():
    pairs = [("rare", "rare"), ("rare", "decoy"), (None, "rare"), ("rare", None), ("the", "a")]
    assert count_hits([pairs], ["rare"], ["decoy"]) == {"said": 3, "found": 1, "false": 2}
