"""What a reader makes of another recogniser's output."""

from dataclasses import dataclass

from relisten.decoder.lattice.graph import Lattice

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


def is_pause(label: str) -> bool:
    """Silence, noise and marks, as any recogniser spells them."""
    label = label.lower()
    bracketed = label[:1] + label[-1:] in ("<>", "[]") or label.startswith("++")
    return label in _NO_WORDS or (bracketed and label not in UNKNOWN_WORDS)
