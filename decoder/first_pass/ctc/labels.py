"""A CTC network's labels: characters, or subword pieces as SentencePiece, GPT-2 or WordPiece mark them."""

import json
import os
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from relisten.common.errors import InputError
from relisten.common.text import PathLike, beside, read_text

_BLANKS = ("<blank>", "<blk>", "[blank]", "<ctc_blank>", "<b>", "", "<pad>", "[pad]", "<eps>", "<epsilon>", "_", "-")
_SPACES = (" ", "|", "<space>", "<sp>")
_WORD_STARTS = ("▁", "Ġ", " ")
_SPECIAL = re.compile(r"<.+>|\[.+\]|#\d+|⁇")
_BYTE = re.compile(r"<0x([0-9A-F]{2})>")
_LETTER = re.compile("[LMN]|Cs")

LabelSource = Iterable[str] | Mapping[str, int] | Mapping[int, str] | PathLike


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
        letters = []
        opens = []
        spaced = word_pieces
        for name, lower in zip([*names, ""][:columns], [*folded, ""], strict=False):
            if byte := _BYTE.fullmatch(name):  # part of a letter; the bytes of a word are joined when it is spelled
                name = lower = bytes.fromhex(byte[1]).decode(errors="surrogateescape").lower()
            starts = lower in _SPACES or name.startswith(_WORD_STARTS)
            text = "" if lower in _SPACES or _SPECIAL.fullmatch(lower) else lower[starts:].removeprefix("##")
            letters.append("".join(one for one in text if one in "'-" or _LETTER.match(unicodedata.category(one))))
            # Punctuation parts words, or "10.5" would become 105.
            starts_piece = word_pieces and bool(text) and not name.startswith("##")
            opens.append(starts or starts_piece or text[:1] != letters[-1][:1])
            spaced |= starts
        letters[blank] = ""
        opens[blank] = False
        if not spaced:
            raise InputError('none of the CTC labels starts a word; name the space " " or "|", or mark pieces with ▁')
        return cls(tuple(letters), tuple(opens), blank)


def widths(names: Sequence[str]) -> tuple[int, ...]:
    """The columns that scores may have: also a blank with no name, or none for the marks that a tokenizer adds last."""
    return len(names), len(names) + 1, *([len(names) - 2] if set(names[-2:]) == {"<s>", "</s>"} else [])


def label_names(given: LabelSource) -> tuple[str, ...]:
    """In the order of the columns."""
    if isinstance(given, str | os.PathLike):
        return read_labels(Path(given))
    return _in_order(given)


def labels_beside(scores: Path) -> tuple[str, ...] | None:
    path = beside(scores, ("labels.json", "vocab.json", "tokens.txt", "labels.txt"))
    return read_labels(path) if path else None


def read_labels(path: Path) -> tuple[str, ...]:
    """JSON as a list or as `vocab.json`, or a label on each line, maybe with its number as in `tokens.txt`."""
    text = read_text(path)
    try:
        if re.match(r'\s*[\[{]\s*"', text):
            return _in_order(_unwrapped(json.loads(text), path))
        lines = [line.rstrip() or line[:1] for line in text.rstrip("\n").split("\n")]
        if all(numbered := [re.fullmatch(r"(.*)[ \t](\d{1,9})", line) for line in lines if line.strip()]):
            return _in_order({one[1] or " ": int(one[2]) for one in numbered if one})
        return _in_order(lines[:-1] if lines[-1] == " " and not set(_SPACES).isdisjoint(lines[:-1]) else lines)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path}: is not whole JSON; give the labels as a list of strings") from None


def _unwrapped(given: Any, path: Path) -> Any:
    """From pyctcdecode's alphabet, or a vocabulary with the tokens that fine-tuning added beside it."""
    if not isinstance(given, dict):
        return given
    if isinstance(given.get("labels"), list):
        return given["labels"]
    if not all(isinstance(column, int) for column in given.values()):
        raise InputError("is no table of labels and their columns; save what the tokenizer's get_vocab() gives")
    added = beside(path, ["added_tokens.json"])
    more = json.loads(read_text(added).strip() or "{}") if added else None
    return given | more if isinstance(more, dict) else given


def _in_order(given: Any) -> tuple[str, ...]:
    if isinstance(given, Mapping):
        pairs = [(label, n) if isinstance(label, str) else (n, label) for label, n in given.items()]
        by_column = {n: label for label, n in pairs if isinstance(n, int)}
        if set(by_column) != set(range(len(given))):
            raise InputError("the CTC labels are not numbered from 0 without a gap; give one for each column")
        given = [by_column[n] for n in range(len(given))]
    names = tuple(given) if isinstance(given, Iterable) else ()
    if not (any(names) and all(isinstance(name, str) for name in names)):
        raise InputError("the CTC labels are not a list of strings; give one for each column")
    return names
