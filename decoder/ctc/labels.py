"""A CTC network's labels: characters, or subword pieces as SentencePiece, GPT-2 or WordPiece mark them."""

import json
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.text import beside, read_text

_BLANKS = ("<blank>", "<blk>", "[blank]", "<ctc_blank>", "<b>", "", "<pad>", "[pad]", "<eps>", "<epsilon>", "_", "-")
_SPACES = (" ", "|", "<space>", "<sp>")
_WORD_STARTS = ("▁", "Ġ", " ")
_SPECIAL = re.compile(r"<.+>|\[.+\]|#\d+|⁇")


@dataclass(frozen=True)
class Labels:
    """For each column: the lower-case `letters` that it adds, and whether it `opens` a word. `blank` is a column."""

    letters: tuple[str, ...]
    opens: tuple[bool, ...]
    blank: int

    @classmethod
    def of(cls, names: Sequence[str], columns: int) -> "Labels":
        """With one column more than `names`, the last is the blank."""
        folded = [unicodedata.normalize("NFC", name).lower() for name in names]
        blank = len(names) if columns > len(names) else next((folded.index(b) for b in _BLANKS if b in folded), -1)
        if blank < 0:
            raise InputError('none of the CTC labels is the blank; name it "<blank>"')
        word_pieces = any(name.startswith("##") and name.strip("#") for name in names)
        letters, opens = [], []
        for name, lower in zip([*names, ""][:columns], [*folded, ""], strict=False):
            silent, marked = lower in _SPACES or _SPECIAL.fullmatch(lower), name.startswith(_WORD_STARTS)
            text = "" if silent else lower[1:] if marked else lower.removeprefix("##")
            letters.append("".join(one for one in text if one in "'-" or unicodedata.category(one)[0] in "LMN"))
            opens.append(lower in _SPACES or marked or (word_pieces and bool(text) and not name.startswith("##")))
        letters[blank], opens[blank] = "", False
        if not any(opens):
            raise InputError('none of the CTC labels starts a word; name the space " " or "|", or mark pieces with ▁')
        return cls(tuple(letters), tuple(opens), blank)


def label_names(given: Sequence[str] | Mapping[str, int]) -> tuple[str, ...]:
    """In the order of the columns."""
    if isinstance(given, Mapping):
        if not all(isinstance(n, int) for n in given.values()) or sorted(given.values()) != list(range(len(given))):
            raise InputError("the CTC labels are not numbered from 0 without a gap; give one for each column")
        given = sorted(given, key=given.__getitem__)
    if not (isinstance(given, Sequence) and given and all(isinstance(name, str) for name in given)):
        raise InputError("the CTC labels are not a list of strings; give one for each column")
    return tuple(given)


def labels_beside(scores: Path) -> tuple[str, ...] | None:
    path = beside(scores, ("labels.json", "vocab.json", "tokens.txt", "labels.txt"))
    return read_labels(path) if path else None


def read_labels(path: Path) -> tuple[str, ...]:
    """JSON as a list or as `vocab.json`, or a label on each line, maybe with its number as in `tokens.txt`."""
    text = read_text(path)
    try:
        if re.match(r'\s*[\[{]\s*"', text):
            return label_names(json.loads(text))
        lines = text.removesuffix("\n").split("\n")
        numbered = [re.fullmatch(r"(.*)[ \t](\d{1,9})", line) for line in lines]
        return label_names({one[1] or " ": int(one[2]) for one in numbered if one} if all(numbered) else lines)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path}: is not whole JSON; give the labels as a list of strings") from None
