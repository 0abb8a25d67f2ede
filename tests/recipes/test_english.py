"""The recipe on a corpus of one synthetic clip. This checks its workings and measures nothing."""

import json
import shutil
import tarfile

import pytest

from relisten import InputError
from relisten.recipes.harness.english_data import find_english_data
from relisten.recipes.harness.resuming import once
from support.sailing import TEXT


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


def test_a_step_is_redone_when_its_inputs_change_or_it_failed(tmp_path):
    (product := tmp_path / "product").mkdir()
    assert [once(product, inputs, lambda n=n: n) for n, inputs in enumerate("aab")] == [0, 0, 2]
    with pytest.raises(ZeroDivisionError):
        once(product, "c", lambda: 1 / 0)
    assert once(product, "b", lambda: 3) == 3


def test_only_the_train_part_of_the_books_is_used(tmp_path, corpus):
    with tarfile.open(corpus / "text/books.tar.xz", "w:xz") as archive:
        archive.add(TEXT, "train/one.txt")
        archive.add(corpus / "speech/test/transcripts.tsv", "test/two.txt")
    assert [path.read_text() for path in find_english_data(corpus, tmp_path / "work").text] == [TEXT.read_text()]


def test_it_never_writes_among_other_files(corpus):
    for output, cause in [(corpus, "no recipe wrote"), (corpus / "text/results", "among the texts")]:
        with pytest.raises(InputError, match=cause):
            find_english_data(corpus, output)


def test_an_incomplete_corpus_fails_at_once(tmp_path, corpus):
    (corpus / "speech/test/transcripts.tsv").write_text("a\tone\nb\ttwo\n")
    with pytest.raises(InputError, match="no recording for b"):
        find_english_data(corpus, tmp_path / "work")
    with pytest.raises(InputError, match="needs text/, speech/dev/ and speech/test/"):
        find_english_data(tmp_path, tmp_path / "work")
