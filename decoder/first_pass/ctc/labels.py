"""A CTC network's labels: characters, or subword pieces as SentencePiece, GPT-2 or WordPiece mark them."""

import json
import os
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any

from relisten.common.errors import InputError
from relisten.common.text import PathLike, find_beside, read_text

# The names that networks give the blank, in order of preference, and the space between words.
_BLANKS = ("<blank>", "<blk>", "[blank]", "<ctc_blank>", "<b>", "", "<pad>", "[pad]", "<eps>", "<epsilon>", "_", "-")
_SPACES = (" ", "|", "<space>", "<sp>")
# SentencePiece and GPT-2 mark the piece that starts a word. WordPiece marks those that continue one.
_WORD_START_MARKS = ("▁", "Ġ", " ")
_CONTINUATION_MARK = "##"
_SPECIAL_TOKEN = re.compile(r"<.+>|\[.+\]|#\d+|⁇")
_BYTE_TOKEN = re.compile(r"<0x([0-9A-F]{2})>")
# Unicode's letters, marks and numbers, and the surrogates that stand for single bytes.
_LETTER_CATEGORY = re.compile("[LMN]|Cs")
_LABEL_FILES = ("labels.json", "vocab.json", "tokens.txt", "labels.txt", "vocab.txt", "alphabet.json")
# icefall ends its list of tokens with these, for building graphs. The network has no columns for them.
_DISAMBIGUATION_SYMBOL = re.compile(r"#\d+")
_JSON_START = re.compile(r'\s*[\[{]\s*"')
_NUMBERED_LINE = re.compile(r"(?P<name>.*)[ \t](?P<column>\d{1,9})")

# The labels as a caller may give them: in order, with their columns, or as a file.
LabelSource = Iterable[str] | Mapping[str, int] | Mapping[int, str] | PathLike


@dataclass(frozen=True)
class Labels:
    """What each column of a CTC network's output does to the text."""

    letters: tuple[str, ...]  # per column: the lower-case letters that it adds
    opens: tuple[bool, ...]  # per column: whether it starts a new word
    blank: int  # the column of the blank
    written: tuple[str, ...]  # per column: its letters with any punctuation, after a space if it is marked as a start

    @classmethod
    def of(cls, names: Sequence[str], columns: int) -> "Labels":
        """Interpret label `names` for scores with so many `columns`. With one column more, the last is the blank."""
        blank = len(names) if columns > len(names) else _find_blank(names)
        is_wordpiece = any(name.startswith(_CONTINUATION_MARK) and name.strip("#") for name in names)
        column_names = [_decode_byte_token(name) for name in [*names, ""][:columns]]
        if not (is_wordpiece or any(map(_marks_word_start, column_names))):
            raise InputError('none of the CTC labels starts a word; name the space " " or "|", or mark pieces with ▁')
        letters = []
        opens = []
        written = []
        for name in column_names:
            text = _unmarked_text(name)
            label_letters = "".join(filter(is_letter, text))
            is_first_wordpiece = is_wordpiece and bool(text) and not name.startswith(_CONTINUATION_MARK)
            # Punctuation separates words, or "10.5" would become 105.
            starts_with_punctuation = text[:1] != label_letters[:1]
            letters.append(label_letters)
            is_marked = _marks_word_start(name) or is_first_wordpiece
            opens.append(is_marked or starts_with_punctuation)
            written.append(f" {text}" if is_marked else text)
        letters[blank] = ""
        opens[blank] = False
        written[blank] = ""
        return cls(tuple(letters), tuple(opens), blank, tuple(written))


def allowed_column_counts(names: Sequence[str]) -> tuple[int, ...]:
    """Return the numbers of columns that scores over these labels may have, the plainest first.

    There may be one more, for a blank with no name; or two fewer, if a tokenizer added its sentence marks last.
    Disambiguation symbols at the end have no columns, as a rule.
    """
    counts = (len(names), len(names) + 1)
    symbols = len(list(takewhile(_DISAMBIGUATION_SYMBOL.fullmatch, reversed(names))))
    if 0 < symbols < len(names):
        return (len(names) - symbols, *counts)
    if set(names[-2:]) == {"<s>", "</s>"}:
        return (*counts, len(names) - 2)
    return counts


def label_names(given: LabelSource) -> tuple[str, ...]:
    """Return the labels that a caller gave, in the order of their columns."""
    if isinstance(given, str | os.PathLike):
        return read_labels(Path(given))
    return _in_column_order(given)


def labels_beside(scores: Path, encoding: str | None = None) -> tuple[str, ...] | None:
    """Read the labels from a file with one of the usual names beside a file of `scores`, if there is one."""
    path = find_beside(scores, _LABEL_FILES)
    return read_labels(path, encoding) if path else None


def read_labels(path: Path, encoding: str | None = None) -> tuple[str, ...]:
    """Read labels from a JSON list, a `vocab.json`, or one on each line, numbered as in `tokens.txt` or not."""
    text = read_text(path, encoding)
    try:
        labels = _parse_json_labels(text, path) if _JSON_START.match(text) else _parse_label_lines(text)
        return _in_column_order(labels)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path}: is not whole JSON; give the labels as a list of strings") from None


def _fold(name: str) -> str:
    return unicodedata.normalize("NFC", name).lower()


def _find_blank(names: Sequence[str]) -> int:
    folded_names = [_fold(name) for name in names]
    for blank_name in _BLANKS:
        if blank_name in folded_names:
            return folded_names.index(blank_name)
    raise InputError('none of the CTC labels is the blank; name it "<blank>"')


def _decode_byte_token(name: str) -> str:
    """Turn a label such as <0xC3> into its byte. Part of a letter is a surrogate until the whole word is spelled."""
    byte_token = _BYTE_TOKEN.fullmatch(name)
    return bytes.fromhex(byte_token[1]).decode(errors="surrogateescape") if byte_token else name


def _marks_word_start(name: str) -> bool:
    return _fold(name) in _SPACES or name.startswith(_WORD_START_MARKS)


def _unmarked_text(name: str) -> str:
    """Return a label in lower case, without its tokenizer's marks. A space or a special token has no text."""
    folded = _fold(name)
    if folded in _SPACES or _SPECIAL_TOKEN.fullmatch(folded):
        return ""
    if name.startswith(_WORD_START_MARKS):
        folded = folded[1:]
    return folded.removeprefix(_CONTINUATION_MARK)


def is_letter(character: str) -> bool:
    """Whether the search spells words with this character, as it does with digits, apostrophes and hyphens too."""
    return character in "'-" or bool(_LETTER_CATEGORY.match(unicodedata.category(character)))


def _parse_label_lines(text: str) -> list[str] | dict[str, int]:
    """Return the labels in order, or with their columns if every line has one."""
    lines = [line.rstrip() or line[:1] for line in text.rstrip("\n").split("\n")]  # a line of spaces is the space
    numbered = [_NUMBERED_LINE.fullmatch(line) for line in lines if line.strip()]
    if all(numbered):
        return {match["name"] or " ": int(match["column"]) for match in numbered if match}
    ends_in_stray_space = lines[-1] == " " and any(line in _SPACES for line in lines[:-1])
    return lines[:-1] if ends_in_stray_space else lines


def _parse_json_labels(text: str, path: Path) -> Any:
    """Parse a list, pyctcdecode's alphabet, or a vocabulary with the tokens that fine-tuning added beside it."""
    content = json.loads(text)
    if not isinstance(content, dict):
        return content
    if isinstance(content.get("labels"), list):
        return content["labels"]
    if not all(isinstance(column, int) for column in content.values()):
        raise InputError("is no table of labels and their columns; save what the tokenizer's get_vocab() gives")
    added_path = find_beside(path, ["added_tokens.json"])
    added_tokens = json.loads(read_text(added_path).strip() or "{}") if added_path else None
    return content | added_tokens if isinstance(added_tokens, dict) else content


def _in_column_order(labels: Any) -> tuple[str, ...]:
    """Check labels that come in order, or as a mapping to or from their columns, and return them in order."""
    if isinstance(labels, Mapping):
        pairs = [(key, value) if isinstance(key, str) else (value, key) for key, value in labels.items()]
        name_by_column = {column: name for name, column in pairs if isinstance(column, int)}
        if set(name_by_column) != set(range(len(labels))):
            raise InputError("the CTC labels are not numbered from 0 without a gap; give one for each column")
        labels = [name_by_column[column] for column in range(len(labels))]
    names = tuple(labels) if isinstance(labels, Iterable) else ()
    if not (any(names) and all(isinstance(name, str) for name in names)):
        raise InputError("the CTC labels are not a list of strings; give one for each column")
    return names
