"""The layout of a list of terms: which part of a line is a term, and which its pronunciation."""

import csv
import re
from collections.abc import Iterator

from relisten.lexicon.dictionary import base_word
from relisten.lexicon.english_phones import PHONES, VOWELS

_TERM_HEADS = {"word", "words", "term", "terms", "phrase", "phrases", "hotword", "hotwords", "keyword", "keywords"}
_SOUND_HEADS = {"pronunciation", "pronunciations", "phones", "phonemes", "sounds like", "soundslike", "sounds_like"}
_HEADER_WITHIN_LINES = 5
_COMMENT = re.compile(r"(?:^|\s)#(?:\s|#|$).*|^;;.*|^```.*|^sep=.$")
_MARKER = re.compile(r"^(?:[-*+•·]\s+(?:\[[ x]\]\s+)?|\(?\d+[.)]\s+|[a-z]\)\s+|[a-z]\.\t|o\t)(?!=)")
_NEXT_CELL = re.compile(r"(?<!\d),|,(?!\d{3})|[;\t]")
_PROBABILITY = re.compile(r"[01]\.\d+")
_LATEST_CUT = 12


def listed_terms(text: str) -> Iterator[tuple[int, str, str]]:
    """The line number, the term as written, and what stands for its pronunciation."""
    if (terms := tabled_terms(text)) is not None:
        yield from terms
        return
    for number, line in enumerate(bare_lines(text), 1):
        yield from ((number, written, said) for written, said in _entries(line))


def bare_lines(text: str) -> list[str]:
    """Without comments and bullets."""
    return [_MARKER.sub("", line) for line in _uncommented(text)]


def tabled_terms(text: str) -> list[tuple[int, str, str]] | None:
    """As `listed_terms`, if there is a header."""
    lines = _uncommented(text)
    for at, line in enumerate(lines[:_HEADER_WITHIN_LINES]):
        for delimiter in "\t,;":
            heads = [cell.strip(' "').lower() for cell in line.split(delimiter)]
            if len(heads) > 1 and not _TERM_HEADS.isdisjoint(heads) and (not at or _SOUND_HEADS.intersection(heads)):
                return list(_table(lines, at, delimiter, heads))
    return None


def phone_of(field: str) -> str:
    """Without a stress mark."""
    return vowel if (vowel := field.upper().rstrip("012")) in VOWELS else field.upper()


def resembles_phones(said: str) -> bool:
    """In capitals, even with a slip in them. Letters on their own, as in "vitamin B C", do not."""
    phones = list(map(phone_of, said.split()))
    known = [phone for phone in phones if phone in PHONES]
    if said.islower():
        return len(known) == len(phones) > 1 and not VOWELS.isdisjoint(known)
    return said.isupper() and 3 * len(known) >= 2 * len(phones) and any(len(phone) > 1 for phone in known)


def _uncommented(text: str) -> list[str]:
    return [_COMMENT.sub("", line).strip(" ") for line in text.split("\n")]


def _table(lines: list[str], header: int, delimiter: str, heads: list[str]) -> Iterator[tuple[int, str, str]]:
    for number, line in enumerate(lines[header + 1 :], header + 2):
        cells = next(csv.reader([line[: csv.field_size_limit()]], delimiter=delimiter, skipinitialspace=True), [])
        row = list(zip(heads, map(str.strip, cells), strict=False))
        written, said = (next((cell for head, cell in row if head in kind), "") for kind in (_TERM_HEADS, _SOUND_HEADS))
        if written:
            yield number, written, said


def _entries(line: str) -> list[tuple[str, str]]:
    """Only `=` makes other words a pronunciation: a second column may as well hold a category."""
    cells = [cell for cell in (cell.strip(' "') for cell in _NEXT_CELL.split(re.sub(r"\s*=\s*", "=", line))) if cell]
    entries: list[tuple[str, str]] = []
    for cell in [cell for cell in cells if any(map(str.isalpha, cell))] or cells[:1]:
        if "=" in cell:
            written, _, said = cell.partition("=")
            entries.append((written.strip('"'), said.strip('"')))
        elif entries and resembles_phones(cell) and (" " in cell or "\t" in line):
            entries[-1:] = [entries[-1]] * bool(entries[-1][1]) + [(entries[-1][0], cell)]
        else:
            entries.append(_with_phones(cell.split()))
    return [(base_word(written), said) for written, said in entries]


def _with_phones(fields: list[str]) -> tuple[str, str]:
    """A dictionary's line, or else a phrase. One phone counts only after a word in lower case, unlike "Keflex ER"."""
    for cut in range(1, min(len(fields), _LATEST_CUT)):
        said = " ".join(fields[cut:])
        if phone_of(fields[cut]) in PHONES and resembles_phones(said) and (" " in said or fields[0].islower()):
            return " ".join(fields[: cut - (cut > 1 and bool(_PROBABILITY.fullmatch(fields[cut - 1])))]), said
    return " ".join(fields), ""
