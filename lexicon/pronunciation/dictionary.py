"""Pronunciation dictionaries in the Sphinx format: a word, then its phones; `word(2)` is a second pronunciation."""

import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path

from relisten.common.atomic import write_text
from relisten.common.errors import InputError
from relisten.common.text import read_text

# Each pronunciation is a string of phones between spaces.
Dictionary = dict[str, list[str]]


def base_word(entry: str) -> str:
    """`word` for `word(2)`."""
    word, _, variant = entry.rpartition("(")
    return word if word and variant.endswith(")") and variant[:-1].isdigit() else entry


def read_dictionary(path: Path, encoding: str | None = None) -> Dictionary:
    dictionary: Dictionary = {}
    for number, line in enumerate(read_text(path, encoding).split("\n"), 1):
        fields = [] if line.startswith((";;", "##")) else line.split(None, 1)
        if len(fields) == 1:
            raise InputError(f"{path}: line {number}: {fields[0]!r} has no phones; write them after the word")
        if fields:
            dictionary.setdefault(base_word(fields[0]), []).append(fields[1].strip())
    return dictionary


def entries(dictionary: Dictionary) -> Iterator[tuple[str, str]]:
    """Each pronunciation under its own name."""
    for word, pronunciations in dictionary.items():
        for variant, phones in enumerate(pronunciations, 1):
            yield f"{word}({variant})" if variant > 1 else word, phones


def write_dictionary(dictionary: Dictionary, path: Path) -> None:
    write_text(path, as_text(dict(sorted(dictionary.items()))))


def as_text(dictionary: Dictionary, format: str = "sphinx") -> str:
    """Kaldi's lexicon.txt repeats a word for each pronunciation."""
    if format not in ("sphinx", "kaldi"):
        raise InputError(f"there is no lexicon format {format!r}; choose from: sphinx, kaldi")
    return "".join(
        f"{base_word(entry) if format == 'kaldi' else entry} {phones}\n" for entry, phones in entries(dictionary)
    )


def look_up(words: Iterable[str], dictionary: Dictionary) -> Dictionary:
    """The pronunciations of those `words` that `dictionary` has, with or without their accents."""
    found = ((word, dictionary.get(word) or dictionary.get(without_accents(word))) for word in words)
    return {word: pronunciations for word, pronunciations in found if pronunciations}


def without_accents(word: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFD", word) if not unicodedata.combining(letter))
