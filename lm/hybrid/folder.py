"""A hybrid grammar on disk, alone or with the table that it is mixed with. docs/formats.md describes it."""

import json
from pathlib import Path

import numpy as np

from relisten.common.atomic import write_text
from relisten.common.errors import InputError, reading
from relisten.common.manifests import checksum, read_manifest
from relisten.lm.file_names import TABLE
from relisten.lm.formats.rlm import open_rlm, write_rlm
from relisten.lm.hybrid.file_names import CLASSES, MANIFEST, MEMBERS, WORDS
from relisten.lm.hybrid.grammar import HybridGrammar
from relisten.lm.ngram.corpus import RESERVED
from relisten.lm.transforms.mixture import Mixture

_FORMAT = "relisten hybrid grammar"
_VERSION = 1
_CHECKSUMMED = (CLASSES, MEMBERS)


def write_hybrid(folder: Path, grammar: HybridGrammar, share: float) -> None:
    """With a `share` below 1 the rest is a table's, which is the caller's to write."""
    write_rlm(grammar.class_table.to_model(), folder / CLASSES)
    write_rlm(grammar.word_table.to_model(), folder / WORDS)
    agreement = b"" if grammar.agreement is None else grammar.agreement.astype("<f4").tobytes()
    (folder / MEMBERS).write_bytes(grammar.pairs.astype("<i4").tobytes() + agreement)
    manifest = {
        "format": _FORMAT,
        "version": _VERSION,
        "share": share,
        "members": len(grammar.pairs),
        "crc32": {name: checksum(folder / name) for name in _CHECKSUMMED},
    }
    write_text(folder / MANIFEST, json.dumps(manifest, indent=2) + "\n")


def open_hybrid(folder: Path) -> HybridGrammar | Mixture:
    manifest = read_manifest(path := folder / MANIFEST, _FORMAT, _VERSION)
    if not (isinstance(share := manifest.get("share"), int | float) and 0 < share <= 1):
        raise InputError(f"{path}: `share` is {share!r}; make it a number above 0, up to 1")
    whole = manifest.get("crc32") == {name: checksum(folder / name) for name in _CHECKSUMMED}
    if not (whole and isinstance(members := manifest.get("members"), int) and (grammar := _read(folder, members))):
        raise InputError(f"{folder}: was changed or damaged after training; copy or train it again")
    return grammar if share == 1 else Mixture(open_rlm(folder / TABLE), grammar, share)


def _read(folder: Path, members: int) -> HybridGrammar | None:
    """None unless the kernels can walk it safely, which a checksum does not show."""
    class_table = open_rlm(folder / CLASSES)
    word_table = open_rlm(folder / WORDS)
    with reading(folder / MEMBERS):
        data = (folder / MEMBERS).read_bytes()
    names = [word[1:] for word in word_table.words if word.startswith(" ")]
    classes = (*RESERVED, *(name for name in names if name not in RESERVED))
    if word_table.order != 3 or members <= 0 or len(data) - 8 * members not in (0, 4 * len(classes) ** 2):
        return None
    pairs = np.frombuffer(data, "<i4", 2 * members).reshape(-1, 2).astype(np.int32)
    agreement = np.frombuffer(data, "<f4", offset=8 * members).reshape(-1, len(classes))
    word, tag = pairs.T
    every_word = np.array_equal(word[np.diff(word, prepend=-1) != 0], np.arange(len(word_table.words) - len(names)))
    if not (every_word and tag.min() >= 0 and tag.max() < len(classes) and np.isfinite(agreement).all()):
        return None
    if len({name.count("|") for name in classes[len(RESERVED) :]}) != 1:
        return None
    return HybridGrammar(classes, pairs, class_table, word_table, agreement if agreement.size else None)
