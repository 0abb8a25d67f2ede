"""The smoothing and benchmark recipes on random text. This checks their workings and measures nothing."""

import json
import tarfile

import pytest

from relisten import InputError
from relisten.recipes.benchmark import experiment as benchmark
from relisten.recipes.benchmark import report as benchmark_report
from relisten.recipes.harness.text_corpus import tokenised_splits
from relisten.recipes.smoothing.report import PAPER_COLUMNS, ranking_differences
from support.language_models import write_text, zipf_text


@pytest.fixture
def corpus(tmp_path):
    for seed, split in enumerate(("train", "dev", "test")):
        (folder := tmp_path / "corpus" / split).mkdir(parents=True)
        write_text(folder / "text.txt", zipf_text(seed))
    return tmp_path / "corpus"


def test_smoothing_has_the_papers_layout_and_resumes(run, tmp_path, corpus):
    command = "recipe", "smoothing", "--data", corpus, "-o", tmp_path / "out", "--tokenized", "--max-words", 50
    first = run(*command)
    second = run(*command)
    assert first.status == 0 and first.out == second.out and "making" not in second.err
    results = json.loads((tmp_path / "out/results.json").read_text())
    assert list(results["table"]) == list(PAPER_COLUMNS) and results["vocabulary"] == 50
    assert results["tuned"]["linear"][2]["perplexity"] > results["tuned"]["jelinek-mercer"][2]["perplexity"] > 10
    assert "data:image/svg" in (tmp_path / "out/report.html").read_text()


def test_only_pairs_in_another_order_than_the_papers_are_named():
    table = {name: list(figures) for name, (_, figures) in PAPER_COLUMNS.items()}
    assert ranking_differences(table) == []
    table["Witten-Bell"][2] = 63
    assert [(one["order"], one["better"], one["worse"]) for one in ranking_differences(table)] == [
        (3, "Witten-Bell", "Good-Turing")
    ]


def test_the_benchmark_leaves_out_absent_and_failing_peers(run, tmp_path, corpus, monkeypatch):
    (peer := tmp_path / "lmplz").write_text("#!/bin/sh\necho 'no memory' >&2\nexit 1\n")
    peer.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(benchmark, "_SHARES", (0.5,))
    result = run("recipe", "benchmark", "--data", corpus, "-o", tmp_path / "out", "--tokenized", "--rounds", 1)
    assert result.status == 0 and "left out: build_binary" in result.err and "lmplz stopped: no memory" in result.err
    results = json.loads((tmp_path / "out/results.json").read_text())
    (measured,) = results["rounds"]
    assert measured["kenlm"] == {} and measured["bounded_is_same"]
    assert measured["growth"][0]["words"] == sum(map(len, zipf_text(0)[:200]))

    measured["ours"]["text_to_table"]["seconds"] = 2
    cost = {"seconds": 3, "cpu_seconds": 1, "peak_bytes": 1}
    measured["kenlm"] = {"text_to_arpa": cost, "arpa_to_table": cost}
    assert benchmark_report.report(results).tables[0].rows[0][1:4] == ("2.0", "6.0", "3.0 (3.0 to 3.0)")


def test_an_archive_splits_as_its_folders_do(tmp_path, corpus):
    with tarfile.open(tmp_path / "corpus.tar.xz", "w:xz") as archive:
        archive.add(corpus, "corpus")
    found = [
        tokenised_splits(data, "none", None, tmp_path / f"{data.name}.out")
        for data in (corpus, tmp_path / "corpus.tar.xz")
    ]
    for one in found:
        assert [file.read_text() for file in one.files] == [
            (corpus / file.stem / "text.txt").read_text() for file in one.files
        ]
    with pytest.raises(InputError, match="needs the folders"):
        tokenised_splits(tmp_path, "none", None, tmp_path / "out")
