"""Finding and tokenising a text corpus's three splits."""

import tarfile

import pytest

from relisten import InputError
from relisten.recipes.harness.text_corpus import prepare_text_corpus


def test_an_archive_splits_as_its_folders_do(tmp_path, text_corpus):
    with tarfile.open(tmp_path / "corpus.tar.xz", "w:xz") as archive:
        archive.add(text_corpus, "corpus")
    expected = [(text_corpus / split / "text.txt").read_text() for split in ("train", "dev", "test")]
    for data in (text_corpus, tmp_path / "corpus.tar.xz"):
        prepared = prepare_text_corpus(data, tmp_path / f"{data.name}.out", public_archive="none", language=None)
        assert [file.read_text() for file in prepared.files] == expected


def test_a_folder_without_the_splits_is_refused(tmp_path):
    with pytest.raises(InputError, match="needs the folders"):
        prepare_text_corpus(tmp_path, tmp_path / "out", public_archive="none", language=None)
