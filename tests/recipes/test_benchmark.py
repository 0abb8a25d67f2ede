"""The recipe on random text. This checks its workings and measures nothing."""

import json

from relisten.recipes.benchmark import experiment
from relisten.recipes.benchmark.report import report
from support.language_models import zipf_text


def test_it_leaves_out_absent_and_failing_peers(run, tmp_path, text_corpus, monkeypatch):
    failing_lmplz = tmp_path / "lmplz"
    failing_lmplz.write_text("#!/bin/sh\necho 'no memory' >&2\nexit 1\n")
    failing_lmplz.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(experiment, "_GROWTH_FRACTIONS", (0.5,))
    result = run("recipe", "benchmark", "--data", text_corpus, "-o", tmp_path / "out", "--tokenized", "--rounds", 1)
    assert result.status == 0
    assert "left out: build_binary" in result.err
    assert "lmplz stopped: no memory" in result.err
    results = json.loads((tmp_path / "out/results.json").read_text())
    (measured,) = results["rounds"]
    assert measured["kenlm"] == {}
    assert measured["bounded_is_same"]
    assert measured["growth"][0]["words"] == sum(map(len, zipf_text(0)[:200]))

    measured["ours"]["text_to_table"]["seconds"] = 2
    cost = {"seconds": 3, "cpu_seconds": 1, "peak_bytes": 1}
    measured["kenlm"] = {"text_to_arpa": cost, "arpa_to_table": cost}
    assert report(results).tables[0].rows[0][1:4] == ("2.0", "6.0", "3.0 (3.0 to 3.0)")
