"""Writes and opens the folder of a hybrid grammar, which may be interpolated with an n-gram LM.

docs/formats.md describes the files.
"""

import json
from pathlib import Path

import numpy as np

from relisten.common.atomic import write_text
from relisten.common.errors import InputError, reading
from relisten.common.manifests import checksum, read_manifest
from relisten.lm.arrays import Ints
from relisten.lm.file_names import NGRAM_LM_FILE
from relisten.lm.formats.rlm import open_rlm, write_rlm
from relisten.lm.hybrid.file_names import CLASS_LM, MANIFEST, MEMBERS, WORD_LM
from relisten.lm.hybrid.grammar import HybridGrammar
from relisten.lm.hybrid.tagged import PART_SEPARATOR
from relisten.lm.hybrid.word_ngrams import CLASS_PREFIX, WORD_LM_ORDER
from relisten.lm.ngram.corpus import RESERVED
from relisten.lm.transforms.mixture import Mixture

_FORMAT = "relisten hybrid grammar"
_VERSION = 1
_CHECKSUMMED = (CLASS_LM, MEMBERS)
_MEMBER_BYTES = 8  # a word id and a class id
_FLOAT_BYTES = 4


def write_hybrid(folder: Path, grammar: HybridGrammar, weight: float) -> None:
    """Write a grammar and its interpolation weight. If that is below 1, the caller must write the n-gram LM too."""
    write_rlm(grammar.class_lm.to_model(), folder / CLASS_LM)
    write_rlm(grammar.word_lm.to_model(), folder / WORD_LM)
    agreement = b"" if grammar.agreement is None else grammar.agreement.astype("<f4").tobytes()
    (folder / MEMBERS).write_bytes(grammar.members.astype("<i4").tobytes() + agreement)
    manifest = {
        "format": _FORMAT,
        "version": _VERSION,
        "share": weight,
        "members": len(grammar.members),
        "crc32": _checksums(folder),
    }
    write_text(folder / MANIFEST, json.dumps(manifest, indent=2) + "\n")


def open_hybrid(folder: Path) -> HybridGrammar | Mixture:
    """Open a grammar. If its interpolation weight is below 1, return its mixture with the folder's n-gram LM."""
    path = folder / MANIFEST
    manifest = read_manifest(path, _FORMAT, _VERSION)
    weight = manifest.get("share")
    if not (isinstance(weight, int | float) and 0 < weight <= 1):
        raise InputError(f"{path}: `share` is {weight!r}; make it a number above 0, up to 1")
    member_count = manifest.get("members")
    grammar = None
    if manifest.get("crc32") == _checksums(folder) and isinstance(member_count, int):
        grammar = _read_grammar(folder, member_count)
    if grammar is None:
        raise InputError(f"{folder}: was changed or damaged after training; copy or train it again")
    return grammar if weight == 1 else Mixture(open_rlm(folder / NGRAM_LM_FILE), grammar, weight)


def _checksums(folder: Path) -> dict[str, object]:
    return {name: checksum(folder / name) for name in _CHECKSUMMED}


def _read_grammar(folder: Path, member_count: int) -> HybridGrammar | None:
    """Read a grammar, or return None if the kernels could not index it safely. A checksum does not show that."""
    class_lm = open_rlm(folder / CLASS_LM)
    word_lm = open_rlm(folder / WORD_LM)
    with reading(folder / MEMBERS):
        data = (folder / MEMBERS).read_bytes()
    class_names = [word.removeprefix(CLASS_PREFIX) for word in word_lm.words if word.startswith(CLASS_PREFIX)]
    classes = (*RESERVED, *(name for name in class_names if name not in RESERVED))
    members_bytes = _MEMBER_BYTES * member_count
    has_right_size = len(data) - members_bytes in (0, _FLOAT_BYTES * len(classes) ** 2)
    if word_lm.order != WORD_LM_ORDER or member_count <= 0 or not has_right_size:
        return None
    members = np.frombuffer(data, "<i4", 2 * member_count).reshape(-1, 2).astype(np.int32)
    if not _are_valid_members(members, word_count=len(word_lm.words) - len(class_names), class_count=len(classes)):
        return None
    agreement = np.frombuffer(data, "<f4", offset=members_bytes).reshape(-1, len(classes))
    feature_counts = {name.count(PART_SEPARATOR) for name in classes[len(RESERVED) :]}
    if len(feature_counts) != 1 or not np.isfinite(agreement).all():
        return None
    return HybridGrammar(
        classes=classes,
        members=members,
        class_lm=class_lm,
        word_lm=word_lm,
        agreement=agreement if agreement.size else None,
    )


def _are_valid_members(members: Ints, word_count: int, class_count: int) -> bool:
    """Return whether the (word, class) rows cover every word in order, and name only classes that exist."""
    words, tags = members.T
    distinct_words = words[np.diff(words, prepend=-1) != 0]
    return bool(np.array_equal(distinct_words, np.arange(word_count)) and tags.min() >= 0 and tags.max() < class_count)
