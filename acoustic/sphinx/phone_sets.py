"""The phones that a PocketSphinx acoustic model knows, and whether a lexicon keeps to them."""

import re
from collections import defaultdict
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.progress import first_few
from relisten.common.streams import read_bytes
from relisten.lexicon.pronunciation.dictionary import Dictionary

# A row of a text definition with no left or right context.
_BASE_PHONE = re.compile(rb"^ *(\S+) +- +- +- ", re.MULTILINE)


def read_phones(model: Path) -> tuple[str, ...]:
    """From the folder's `mdef`, binary or text."""
    definition = read_bytes(path := model / "mdef")
    if definition.startswith(b"BMDF"):
        counts, end = binary_counts(definition)
        names = definition[end:].split(b"\0", counts[0])[:-1]
    else:
        names = _BASE_PHONE.findall(definition)
    if not names:
        raise InputError(f"{path}: defines no phones; give the folder of a PocketSphinx acoustic model")
    return tuple(name.decode(errors="replace") for name in names)


def binary_counts(definition: bytes) -> tuple[list[int], int]:
    """The ten that open a binary `mdef`, and where they end. The first is of phones, and the fifth of senones."""
    start = 12 + int.from_bytes(definition[8:12], "little")
    return [int.from_bytes(definition[at : at + 4], "little") for at in range(start, start + 40, 4)], start + 40


def unknown_phones(dictionary: Dictionary, model: Path) -> dict[str, list[str]]:
    """Each phone that the model lacks, with the words that use it. PocketSphinx would drop them without a word."""
    known = set(read_phones(model))
    words = defaultdict(list)
    for word, pronunciations in dictionary.items():
        for phone in sorted(set(" ".join(pronunciations).split()) - known):
            words[phone].append(word)
    return dict(words)


def check_phones(dictionary: Dictionary, model: Path) -> None:
    if unknown := unknown_phones(dictionary, model):
        phones = first_few([f"{phone} (in {words[0]})" for phone, words in unknown.items()])
        raise InputError(f"{model}: lacks the phones {phones}; give a model trained on this lexicon's units")
