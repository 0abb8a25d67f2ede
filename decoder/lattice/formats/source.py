"""The common form into which every reader turns an external recogniser's output."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.output.transcript import Word

_NON_WORDS = frozenset(("", "!null", "!enter", "!exit", "!sent_start", "!sent_end", "!sil", "#0"))
# HTK's names for silence and for a short pause. Elsewhere they may be words.
_HTK_PAUSES = ("sil", "sp")
UNKNOWN_WORDS = frozenset(("<unk>", "[unk]"))


@dataclass(frozen=True)
class Source:
    """One segment of speech, as read from a file. Those in a row with the same `id` make up one recording."""

    id: str
    # The format family: the key of its traits in `external/kinds.py`, and of its tuned weights in `model.json`.
    kind: str
    # Its `language` has the old model's scores.
    lattice: Lattice
    # False if the file has no times, so that the lattice's are made up.
    timed: bool = True
    # The language weight and the word bonus, if the file states them.
    weights: tuple[float, float] | None = None
    # For an n-best list, the lattice's `words` are those of each hypothesis in turn; this says how many each has.
    lengths: tuple[int, ...] = ()
    # Gives the words that pass 2 chose what the file knows of them and the lattice does not.
    restore: Callable[[Sequence[Word]], Sequence[Word]] | None = None


def is_pause(label: str) -> bool:
    """Whether a label is silence, noise or a sentence mark, as any recogniser spells them."""
    label = label.lower()
    bracketed = label[:1] + label[-1:] in ("<>", "[]") or label.startswith("++")
    return label in _NON_WORDS or (bracketed and label not in UNKNOWN_WORDS)


def is_htk_pause(label: str) -> bool:
    """As `is_pause`, for a label in an SLF file."""
    return is_pause(label) or label.lower() in _HTK_PAUSES
