"""The recipe on a corpus of one synthetic clip. This checks its workings and measures nothing."""

import json

import pytest

from relisten import Word
from relisten.recipes.harness.word_timing import align_live_lines, start_time_errors
from relisten.recipes.streaming import measurements


def test_it_runs_on_a_users_corpus(run, tmp_path, corpus, microphone, monkeypatch):
    monkeypatch.setattr(measurements, "_ROUNDS", 1)
    assert run("recipe", "streaming", "--data", corpus, "-o", tmp_path / "out", "--hours", 0.003).status == 0
    results = json.loads((tmp_path / "out/results.json").read_text())
    assert [row["wer"] for row in results["wer"].values()] == [0, 0, pytest.approx(0, abs=0.25)]
    assert results["live"]["warnings"] == []
    assert results["batch"]["same"] is True
    assert min(results["live"]["delays"]) > 0
    assert abs(results["long"]["drift"][0][1]) < 0.05
    assert "data:image/svg+xml" in (tmp_path / "out/report.html").read_text()


def test_a_word_is_compared_with_its_nearest_namesake():
    reference = [Word("a", 1, 2), Word("a", 5, 6), Word("b", 9, 10)]
    words = [Word("a", 4.75, 6), Word("b", 1, 2), Word("c", 1, 2), Word("b", 9.5, 10)]
    assert start_time_errors(words, reference, max_error_s=1).tolist() == [[4.75, -0.25], [9.5, 0.5]]


def test_live_lines_are_put_on_the_recordings_clock_however_long_the_listener_took_to_load():
    line = {"words": [{"text": "a", "start": 61.0, "end": 62.0}], "end": 62.25, "arrived": 2.75}
    assert align_live_lines([line], [Word("a", 1, 2)]) == ([0.75], (Word("a", 1, 2),))
