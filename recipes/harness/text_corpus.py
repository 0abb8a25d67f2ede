"""Finds a text corpus with train, dev and test splits, and tokenises it once for an experiment."""

import re
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from relisten.common.atomic import atomic_folder
from relisten.common.errors import InputError
from relisten.common.streams import digest_of
from relisten.common.text import files_under, read_texts
from relisten.lexicon.normalise import tokenise
from relisten.recipes.harness.corpus_files import SPLITS
from relisten.recipes.harness.resuming import claim_folder, run_once

# Where the public set keeps each language's text.
ENGLISH_BOOKS = "en/text/books.tar.xz"
VIETNAMESE_NEWS = "vi/text/news.tar.xz"

_BLANK_LINE = re.compile(r"\n\s*\n")


@dataclass(frozen=True)
class TextCorpus:
    """The tokenised files of a corpus, with one sentence on each line."""

    train: Path
    dev: Path
    test: Path
    public: bool  # whether it is the public set rather than the user's own text

    @property
    def files(self) -> tuple[Path, Path, Path]:
        """Train, dev and test, in that order."""
        return self.train, self.dev, self.test


def prepare_text_corpus(
    data: Path, work: Path, *, public_archive: str, language: str | None, documents: bool = False
) -> TextCorpus:
    """Tokenise a corpus into `work/text/`, as a resumable step.

    `data` holds the folders `train/`, `dev/` and `test/`, or is an archive of them, or holds `public_archive`. With
    no `language` the text is taken to be tokenised already. If `documents`, a blank line ends each document. That is
    not the default because KenLM would take the blank line for an empty sentence.
    """
    public = (data / public_archive).is_file()
    source = data / public_archive if public else data
    split_folders = [source / split for split in SPLITS]
    if source.is_file():
        files = [source]
    elif all(folder.is_dir() for folder in split_folders):
        files = [file for folder in split_folders for file in files_under(folder)]
    else:
        raise InputError(f"{data}: needs the folders train/, dev/ and test/, or {public_archive}; see docs/results.md")
    if any(work.resolve().is_relative_to(folder.resolve()) for folder in split_folders):
        raise InputError(f"{work}: is among the texts; name a folder elsewhere")
    claim_folder(work)
    output = work / "text"
    inputs = [digest_of(files), [str(file.relative_to(source)) for file in files], language, documents]
    run_once(output, inputs, lambda: _write_splits(source, output, language, documents))
    return TextCorpus(train=output / "train.txt", dev=output / "dev.txt", test=output / "test.txt", public=public)


def _write_splits(source: Path, output: Path, language: str | None, documents: bool) -> None:
    """Append each text of `source`, tokenised, to the file of the split that its path names."""
    paths = [source] if source.is_file() else [source / split for split in SPLITS]
    with atomic_folder(output) as scratch, ExitStack() as stack:
        files = {split: stack.enter_context((scratch / f"{split}.txt").open("wb")) for split in SPLITS}
        for name, text in read_texts(paths):
            split = next((part for part in Path(name).relative_to(source).parts if part in SPLITS), None)
            if split is None:
                continue
            for document in _BLANK_LINE.split(tokenise(text, language)):
                lines = "".join(f"{line}\n" for line in document.split("\n") if line.strip())
                if lines and documents:
                    lines += "\n"
                files[split].write(lines.encode())
        for split, file in files.items():
            if file.tell() == 0:
                raise InputError(f"{source}: has no text in {split}/; see docs/results.md")
