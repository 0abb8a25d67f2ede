"""The recipe on a corpus of one synthetic clip. This checks its workings and measures nothing."""

import json
import shutil


def test_it_runs_on_a_users_corpus_and_resumes(run, tmp_path, corpus):
    output = tmp_path / "results"
    first = run("recipe", "english", "--data", corpus, "-o", output)
    assert first.status == 0
    assert "then 5-gram" in first.out
    results = json.loads((output / "results.json").read_text())
    assert results["test"]["systems"]["balanced"]["wer"] == 0 < results["test"]["systems"]["stock"]["wer"]
    assert results["dev"]["systems"]["trigram"]["wer"] < results["dev"]["systems"]["trigram"]["first_pass_wer"]
    grammars = results["test"]["grammars"]
    assert list(grammars) == ["unigram", "word-pair", "bigram", "trigram"]
    assert grammars["unigram"]["bytes"] < grammars["bigram"]["bytes"] < grammars["trigram"]["bytes"]
    assert grammars["word-pair"]["wer"] < grammars["word-pair"]["first_pass_wer"]
    assert (output / "report.html").read_text().count('src="data:image/svg+xml') == 2

    shutil.rmtree(output / "test/fast")
    second = run("recipe", "english", "--data", corpus, "-o", output)
    assert [line for line in second.err.splitlines() if "making" in line] == [f"relisten: making {output}/test/fast"]
    assert json.loads((output / "results.json").read_text())["dev"] == results["dev"]
