"""The phones that a PocketSphinx acoustic model knows, and whether a lexicon keeps to them."""

import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from relisten.common.errors import InputError
from relisten.common.progress import first_few
from relisten.common.streams import read_bytes
from relisten.lexicon.pronunciation.dictionary import Dictionary

# A row of a text definition with no left or right context.
_BASE_PHONE = re.compile(rb"^ *(\S+) +- +- +- ", re.MULTILINE)
_BINARY_SIGNATURE = b"BMDF"
_BINARY_COUNT_FIELDS = 10


class BinaryHeader(NamedTuple):
    """What we need from the start of a binary `mdef`: two of its counts, and the offset of the phones' names."""

    phone_count: int
    senone_count: int
    names_offset: int


def read_phones(model: Path) -> tuple[str, ...]:
    """Return the phones in a model folder's definition, `mdef`, which may be binary or text."""
    path = model / "mdef"
    definition = read_bytes(path)
    if definition.startswith(_BINARY_SIGNATURE):
        header = parse_binary_header(definition)
        names = definition[header.names_offset :].split(b"\0", header.phone_count)[:-1]
    else:
        names = _BASE_PHONE.findall(definition)
    if not names:
        raise InputError(f"{path}: defines no phones; give the folder of a PocketSphinx acoustic model")
    return tuple(name.decode(errors="replace") for name in names)


def parse_binary_header(definition: bytes) -> BinaryHeader:
    """Parse the start of a binary `mdef`: a signature, a version, a description after its length, and ten counts."""
    description_bytes = int.from_bytes(definition[8:12], "little")
    start = 12 + description_bytes
    end = start + 4 * _BINARY_COUNT_FIELDS
    counts = [int.from_bytes(definition[offset : offset + 4], "little") for offset in range(start, end, 4)]
    return BinaryHeader(phone_count=counts[0], senone_count=counts[4], names_offset=end)


def unknown_phones(dictionary: Dictionary, model: Path) -> dict[str, list[str]]:
    """Return each phone that the model lacks, with the words that use it. PocketSphinx would drop those silently."""
    known = set(read_phones(model))
    words = defaultdict(list)
    for word, pronunciations in dictionary.items():
        for phone in sorted(set(" ".join(pronunciations).split()) - known):
            words[phone].append(word)
    return dict(words)


def check_phones(dictionary: Dictionary, model: Path) -> None:
    """Refuse a dictionary that uses phones which the model lacks."""
    unknown = unknown_phones(dictionary, model)
    if unknown:
        phones = first_few([f"{phone} (in {words[0]})" for phone, words in unknown.items()])
        raise InputError(f"{model}: lacks the phones {phones}; give a model trained on this lexicon's units")
