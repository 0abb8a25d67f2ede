"""Finding the English recipes' text and speech."""

import tarfile

import pytest

from relisten import InputError
from relisten.recipes.harness.english_data import find_english_data
from support.sailing import TEXT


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
