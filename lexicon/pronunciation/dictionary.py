"""Pronunciation dictionaries in the Sphinx format: a word, then its phones; `word(2)` is a second pronunciation."""

import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path

from relisten.common.atomic import write_text
from relisten.common.errors import InputError
from relisten.common.text import read_text

# Each word's pronunciations. One pronunciation is a string of phones between spaces.
Dictionary = dict[str, list[str]]


def base_word(entry: str) -> str:
    """Return an entry's word without the number of its variant: `word` for `word(2)`."""
    word, _, variant = entry.rpartition("(")
    return word if word and variant.endswith(")") and variant[:-1].isdigit() else entry


def read_dictionary(path: Path, encoding: str | None = None) -> Dictionary:
    """Read a dictionary in the Sphinx format or in Kaldi's. Lines that start with `;;` or `##` are comments."""
    dictionary: Dictionary = {}
    for number, line in enumerate(read_text(path, encoding).split("\n"), 1):
        if line.startswith((";;", "##")):
            continue
        fields = line.split(maxsplit=1)
        if len(fields) == 1:
            raise InputError(f"{path}: line {number}: {fields[0]!r} has no phones; write them after the word")
        if fields:
            entry, phones = fields
            dictionary.setdefault(base_word(entry), []).append(phones.strip())
    return dictionary


def sphinx_entries(dictionary: Dictionary) -> Iterator[tuple[str, str]]:
    """Yield each pronunciation with the name that Sphinx gives it: `word`, `word(2)` and so on."""
    for word, pronunciations in dictionary.items():
        for variant, phones in enumerate(pronunciations, 1):
            entry = word if variant == 1 else f"{word}({variant})"
            yield entry, phones


def write_dictionary(dictionary: Dictionary, path: Path) -> None:
    """Write a dictionary in the Sphinx format, with its words in order."""
    write_text(path, format_dictionary(dict(sorted(dictionary.items()))))


def format_dictionary(dictionary: Dictionary, format: str = "sphinx") -> str:
    """Return a dictionary as the text of a file. Kaldi's lexicon.txt repeats a word where Sphinx numbers it."""
    if format not in ("sphinx", "kaldi"):
        raise InputError(f"there is no lexicon format {format!r}; choose from: sphinx, kaldi")
    if format == "kaldi":
        return "".join(f"{base_word(entry)} {phones}\n" for entry, phones in sphinx_entries(dictionary))
    return "".join(f"{entry} {phones}\n" for entry, phones in sphinx_entries(dictionary))


def look_up(words: Iterable[str], dictionary: Dictionary) -> Dictionary:
    """Return the pronunciations of those `words` that `dictionary` has, with or without their accents."""
    found = ((word, dictionary.get(word) or dictionary.get(without_accents(word))) for word in words)
    return {word: pronunciations for word, pronunciations in found if pronunciations}


def without_accents(word: str) -> str:
    """Return a word without its combining marks: "cafe" for "café"."""
    return "".join(letter for letter in unicodedata.normalize("NFD", word) if not unicodedata.combining(letter))


def copy_dictionary_without(words: frozenset[str], source: Path, copy: Path) -> None:
    """Copy a pronunciation dictionary, leaving out every variant of some words."""
    with source.open(encoding="utf-8") as lines, copy.open("w", encoding="utf-8") as kept:
        kept.writelines(line for line in lines if line.strip() and base_word(line.split(maxsplit=1)[0]) not in words)
