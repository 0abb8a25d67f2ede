"""Finds the text and the speech of each language in the public data."""

from pathlib import Path

from relisten.common.atomic import atomic_file
from relisten.common.errors import InputError
from relisten.common.streams import digest_of
from relisten.common.text import read_texts
from relisten.recipes.harness.resuming import run_once
from relisten.recipes.harness.text_corpus import VIETNAMESE_NEWS

# Each language's files of text, as patterns under the data's folder.
TEXTS = {"vi": (VIETNAMESE_NEWS,), "pt": ("pt/bosque-*.conllu*", "pt/parliament.tar.xz")}


def find_speech_tables(data: Path, language: str, part: str) -> dict[str, Path]:
    """Return the tables of a language's dev or test speech, by name. There may be none."""
    return {table.stem: table for table in sorted((data / language / "speech").glob(f"*{part}.tsv"))}


def find_texts(data: Path, language: str) -> list[Path]:
    """Return a language's files of text."""
    texts = []
    for pattern in TEXTS[language]:
        found = sorted(data.glob(pattern))
        if not found:
            raise InputError(f"{data}: needs {pattern}; see docs/corpora.md")
        texts += found
    return texts


def training_part(archive: Path, folder: Path) -> Path:
    """Return one file with the documents of an archive's `train/`, as they are written. It is the step `folder`."""
    path = folder / "train.txt"

    def extract() -> None:
        with atomic_file(path) as scratch, scratch.open("w", encoding="utf-8") as file:
            for name, text in read_texts([archive]):
                if "train" in Path(name).relative_to(archive).parts:
                    file.write(f"{text}\n\n")

    run_once(folder, digest_of([archive]), extract)
    return path
