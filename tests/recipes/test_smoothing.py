"""The recipe on random text. This checks its workings and measures nothing."""

import json

from relisten.recipes.smoothing.paper import PAPER_COLUMNS, ranking_differences


def test_it_has_the_papers_layout_and_resumes(run, tmp_path, text_corpus):
    command = "recipe", "smoothing", "--data", text_corpus, "-o", tmp_path / "out", "--tokenized", "--max-words", 50
    first = run(*command)
    second = run(*command)
    assert first.status == 0
    assert first.out == second.out
    assert "making" not in second.err
    results = json.loads((tmp_path / "out/results.json").read_text())
    assert list(results["table"]) == list(PAPER_COLUMNS)
    assert results["vocabulary"] == 50
    assert results["tuned"]["linear"][2]["perplexity"] > results["tuned"]["jelinek-mercer"][2]["perplexity"] > 10
    assert "data:image/svg" in (tmp_path / "out/report.html").read_text()


def test_only_pairs_in_another_order_than_the_papers_are_named():
    table = {name: list(column.syllables) for name, column in PAPER_COLUMNS.items()}
    assert ranking_differences(table) == []
    table["Witten-Bell"][2] = 63
    swaps = [(swap["order"], swap["better"], swap["worse"]) for swap in ranking_differences(table)]
    assert swaps == [(3, "Witten-Bell", "Good-Turing")]
