"""Reading treebanks in CoNLL-U, the format of Universal Dependencies, as tagged sentences."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from relisten.common.errors import InputError

# A treebank's file name, which may have the ending of a compressed file too.
TREEBANK_NAME = re.compile(r"\.conllu(?:\.\w+)?$", re.IGNORECASE)

_COLUMNS = 10
# The last two columns, DEPS and MISC, may be missing.
_MIN_COLUMNS = 8
# 3 is a word, 3-4 a multiword token, and 3.1 an empty node.
_ID = re.compile(r"(?P<first>\d{1,9})(?:(?P<separator>[-.])(?P<last>\d{1,9}))?")
_WORD_LINE = re.compile(r"^\d+(?:\t[^\t\n]*){7}", re.MULTILINE)
_SAMPLE_CHARS = 20_000
# Words are numbered from 1, so none is in this range.
_NO_MULTIWORD = range(1)


class Token(NamedTuple):
    """A word as it is written, with its part of speech and its morphological features.

    A multiword token, such as Portuguese "do" for "de o", is one `Token`. Its `tag` joins those of its parts with "+",
    and it has the features of all of them.
    """

    form: str
    tag: str
    features: Mapping[str, str]


def is_conllu(name: str, text: str) -> bool:
    """Whether a file is a treebank: by its name, or because over a third of its first lines describe a word."""
    if TREEBANK_NAME.search(name):
        return True
    return len(_WORD_LINE.findall(text, 0, _SAMPLE_CHARS)) > text.count("\n", 0, _SAMPLE_CHARS) / 3


def parse_conllu(name: str, text: str, lines_before: int = 0) -> Iterator[list[Token]]:
    """Yield each sentence's tokens, without empty nodes. `name` and `lines_before` place the text for messages."""
    sentence: list[Token] = []
    multiword_ids = _NO_MULTIWORD  # The ids of the latest multiword token's parts.
    for number, line in enumerate([*text.split("\n"), ""], lines_before + 1):
        if line.lstrip().startswith("#"):
            continue
        cells = [cell.strip() for cell in line.split("\t")] if "\t" in line else line.split()
        if not any(cells):
            if sentence:
                yield sentence
            sentence = []
            multiword_ids = _NO_MULTIWORD
            continue
        id_match = _ID.fullmatch(cells[0])
        if not id_match or len(cells) < _MIN_COLUMNS or any(cells[_COLUMNS:]):
            raise InputError(f"{name}: line {number}: not CoNLL-U; a word needs a number and {_COLUMNS} columns")
        if id_match["separator"] == ".":
            continue
        word_id = int(id_match["first"])
        # Word 1 starts a sentence even if the blank line was lost, unless it is the first part of a multiword token.
        if word_id == 1 and sentence and (multiword_ids.start != 1 or sentence[-1].tag):
            yield sentence
            sentence = []
            multiword_ids = _NO_MULTIWORD
        _, form, _, universal_tag, own_tag, features = cells[:6]
        token = Token(form, _part_of_speech(universal_tag, own_tag), _parse_features(features))
        if id_match["separator"] == "-":
            multiword_ids = range(word_id, int(id_match["last"]) + 1)
            sentence.append(Token(form, "", {}))
        elif sentence and word_id in multiword_ids:
            sentence[-1] = _add_part(sentence[-1], token)
        else:
            sentence.append(token)


def spoken_tokens(sentences: Iterable[Sequence[Token]], normalise: Callable[[str], list[str]]) -> Iterator[list[Token]]:
    """Replace each token by its spoken words, which keep its tags.

    Punctuation goes, and a number may become several words. A sentence with no word left is skipped.
    """
    words_of = cache(normalise)
    for sentence in sentences:
        spoken = [token._replace(form=word) for token in sentence for word in words_of(token.form)]
        if spoken:
            yield spoken


def _add_part(multiword: Token, part: Token) -> Token:
    """Add a part's tag and features to a multiword token. Where features differ, the earlier part's stay."""
    tag = f"{multiword.tag}+{part.tag}" if multiword.tag else part.tag
    return Token(multiword.form, tag, {**part.features, **multiword.features})


def _part_of_speech(universal_tag: str, own_tag: str) -> str:
    """Return the UPOS tag, or else the treebank's own, without the characters that a word class's name cannot hold."""
    tag = own_tag if universal_tag in ("", "_") else universal_tag
    return re.sub(r"[\s|<>]", "", tag) or "_"


@cache
def _parse_features(cell: str) -> dict[str, str]:
    """Parse a cell such as `Gender=Fem|Number=Sing`."""
    pairs = "".join(cell.split()).split("|")
    return dict(pair.split("=", 1) for pair in pairs if "=" in pair)
