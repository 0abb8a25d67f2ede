"""What a reader makes of another recogniser's output."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relisten.decoder.lattice import PAUSE, Lattice
from relisten.lexicon.dictionary import base_word

_NO_WORDS = frozenset(("", "!null", "!enter", "!exit", "!sent_start", "!sent_end", "!sil", "sil", "sp", "#0"))
UNKNOWN_WORDS = frozenset(("<unk>", "[unk]"))


@dataclass(frozen=True)
class Source:
    """One stretch of speech. Those in a row with the same `id` are the pieces of one recording.

    The lattice's `language` has the old model's scores, and `weights` are the file's own for them and for each word.
    In an n-best list, the lattice's `words` are those of each hypothesis in turn, and `lengths` says how many each has.
    """

    id: str
    kind: str
    lattice: Lattice
    timed: bool = True
    weights: tuple[float, float] | None = None
    lengths: tuple[int, ...] = ()


def labelled(labels: Iterable[str]) -> tuple[list[str], NDArray[np.int64]]:
    """The distinct words among `labels`, and each label's index in them; PAUSE for silence, noise and marks."""
    labels = list(labels)
    words: dict[str, int] = {}
    ids = {
        label: PAUSE if _is_pause(label.lower()) else words.setdefault(base_word(label), len(words))
        for label in dict.fromkeys(labels)
    }
    return list(words), np.fromiter(map(ids.__getitem__, labels), np.int64, len(labels))


def _is_pause(label: str) -> bool:
    bracketed = label[:1] + label[-1:] in ("<>", "[]") or label.startswith("++")
    return label in _NO_WORDS or (bracketed and label not in UNKNOWN_WORDS)
