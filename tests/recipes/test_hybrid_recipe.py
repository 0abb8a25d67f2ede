"""The recipe on a synthetic language and one synthetic clip. This checks its workings and measures nothing."""

import json

from support import treebanks


def test_it_runs_on_a_users_corpus_and_resumes(run, tmp_path, corpus):
    arguments = "recipe", "hybrid", "--data", treebanks.write(corpus), "-o", tmp_path / "out", "--language", "en"
    first = run(*arguments)
    assert first.status == 0, first.err
    results = json.loads((tmp_path / "out/results.json").read_text())
    assert results["tagger"]["spoken"] > 0.99
    assert results["rankings"]["marked"]["relevance"][0][0] == "g-1"
    bigram = {name: row["perplexity"] for name, row in results["adaptation"]["Kneser-Ney bigram"].items()}
    assert bigram["our rule"] < bigram["not adapted"] < bigram["our rule, random counts"] * 1.01
    assert results["speech"]["large"]["systems"]["mixed with the hybrid"]["scores"]["test"]["wer"] < 0.1
    assert all(f"Table {number})" in first.out for number in (11, 12, 13, 14, 17, 19))
    again = run(*arguments)
    assert again.out == first.out
    assert "making" not in again.err
