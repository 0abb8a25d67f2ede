"""A text corpus in three parts, tokenised once for an experiment."""

import re
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from relisten.common.atomic import atomic_folder
from relisten.common.errors import InputError
from relisten.common.streams import digest_of
from relisten.common.text import files_under, read_texts
from relisten.lexicon.normalise import tokenised
from relisten.recipes.harness.resuming import claim, once

_SPLITS = ("train", "dev", "test")


@dataclass(frozen=True)
class TextCorpus:
    """The `files` of train, dev and test, each with a sentence on every line."""

    files: tuple[Path, ...]
    public: bool


def tokenised_splits(
    data: Path, public_archive: str, language: str | None, work: Path, documents: bool = False
) -> TextCorpus:
    """`data` holds the folders `train/`, `dev/` and `test/`, or is an archive of them, or holds `public_archive`.

    A blank line ends each of the `documents` only if they are wanted, as KenLM would take it for an empty sentence.
    """
    public = (data / public_archive).is_file()
    source = data / public_archive if public else data
    if not (source.is_file() or all((source / split).is_dir() for split in _SPLITS)):
        raise InputError(f"{data}: needs the folders train/, dev/ and test/, or {public_archive}; see docs/results.md")
    files = [source] if source.is_file() else [file for split in _SPLITS for file in files_under(source / split)]
    if any(work.resolve().is_relative_to((source / split).resolve()) for split in _SPLITS):
        raise InputError(f"{work}: is among the texts; name a folder elsewhere")
    claim(work)
    folder = work / "text"
    inputs = [digest_of(files), [str(file.relative_to(source)) for file in files], language, documents]
    once(folder, inputs, lambda: _tokenise(source, language, folder, documents))
    return TextCorpus(tuple(folder / f"{split}.txt" for split in _SPLITS), public)


def _tokenise(source: Path, language: str | None, folder: Path, documents: bool) -> None:
    with atomic_folder(folder) as scratch, ExitStack() as stack:
        outputs = {split: stack.enter_context((scratch / f"{split}.txt").open("wb")) for split in _SPLITS}
        for name, text in read_texts([source] if source.is_file() else [source / split for split in _SPLITS]):
            if split := next((part for part in Path(name).relative_to(source).parts if part in outputs), None):
                for document in re.split(r"\n\s*\n", tokenised(text, language)):
                    lines = "".join(f"{line}\n" for line in document.split("\n") if line.strip())
                    outputs[split].write((f"{lines}\n" if lines and documents else lines).encode())
        if empty := [split for split, file in outputs.items() if not file.tell()]:
            raise InputError(f"{source}: has no text in {empty[0]}/; see docs/results.md")
