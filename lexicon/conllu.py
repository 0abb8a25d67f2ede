"""Treebanks in CoNLL-U, as the words that a speaker would say."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from relisten.common.errors import InputError

_COLUMNS = 10
_ID = re.compile(r"(\d{1,9})(?:([-.])(\d{1,9}))?")
_WORD_LINE = re.compile(r"^\d+(?:\t[^\t\n]*){7}", re.MULTILINE)
TREEBANK_NAME = re.compile(r"\.conllu(?:\.\w+)?$", re.IGNORECASE)


class Token(NamedTuple):
    """A multiword token, such as "do" for "de o", is one: `tag` joins its parts' with +, and it has their features."""

    form: str
    tag: str
    features: Mapping[str, str]


def is_conllu(name: str, text: str) -> bool:
    return bool(
        TREEBANK_NAME.search(name) or len(_WORD_LINE.findall(text, 0, 20_000)) > text.count("\n", 0, 20_000) / 3
    )


def parse_conllu(name: str, text: str, lines_before: int = 0) -> Iterator[list[Token]]:
    """Each sentence. Empty nodes are left out."""
    sentence: list[Token] = []
    first = last = 0
    for number, line in enumerate([*text.split("\n"), ""], lines_before + 1):
        if line.lstrip().startswith("#"):
            continue
        cells = [cell.strip() for cell in line.split("\t")] if "\t" in line else line.split()
        if not any(cells):
            yield from [sentence] if sentence else ()
            sentence = []
            first = 0
            last = 0
            continue
        if not (found := _ID.fullmatch(cells[0])) or len(cells) < _COLUMNS - 2 or any(cells[_COLUMNS:]):
            raise InputError(f"{name}: line {number}: not CoNLL-U; a word needs a number and {_COLUMNS} columns")
        at = int(found[1])
        tag = _tag(cells[3], cells[4])
        features = _features(cells[5])
        if found[2] == ".":
            continue
        if at == 1 and sentence and not (first == 1 and not sentence[-1].tag):  # the blank line was lost
            yield sentence
            sentence = []
            first = 0
            last = 0
        if found[2] == "-":
            first = at
            last = int(found[3])
            sentence.append(Token(cells[1], "", {}))
        elif first <= at <= last and sentence:
            form, before, earlier = sentence[-1]
            sentence[-1] = Token(form, f"{before}+{tag}" if before else tag, {**features, **earlier})
        else:
            sentence.append(Token(cells[1], tag, features))


def _tag(universal: str, own: str) -> str:
    return re.sub(r"[\s|<>]", "", own if universal in ("", "_") else universal) or "_"


@cache
def _features(cell: str) -> dict[str, str]:
    return dict(pair.split("=", 1) for pair in "".join(cell.split()).split("|") if "=" in pair)


def spoken_tokens(sentences: Iterable[Sequence[Token]], words_of: Callable[[str], list[str]]) -> Iterator[list[Token]]:
    """Punctuation goes, and a number may become several words. No sentence is empty."""
    said = cache(words_of)
    for sentence in sentences:
        if spoken := [token._replace(form=word) for token in sentence for word in said(token.form)]:
            yield spoken
