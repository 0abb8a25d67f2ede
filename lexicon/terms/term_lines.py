"""The layout of a list of terms: which part of a line is a term, and which its pronunciation."""

import csv
import re
from collections.abc import Iterator

from relisten.common.progress import log
from relisten.common.spreadsheets import quoted_rows
from relisten.lexicon.english.phones import PHONES, VOWELS
from relisten.lexicon.pronunciation.dictionary import base_word

_TERM_HEADS = {"word", "words", "term", "terms", "phrase", "phrases", "hotword", "hotwords", "keyword", "keywords"}
_SOUND_HEADS = {"pronunciation", "pronunciations", "phones", "phonemes", "sounds like", "soundslike", "sounds_like"}
_OTHER_HEADS = {"definition", "meaning", "description", "category", "notes", "count", "weight"}
_HEADER_WITHIN_LINES = 5
_COMMENT = re.compile(r"(?:^|\s)#(?:\s|#|$).*|^;;.*|^```.*|^sep=.$")
_MARKER = re.compile(r"^(?:[-*+•·]\s+(?:\[[ x]\]\s+)?|\(?\d+[.)]\s+|[a-z]\)\s+|[a-z]\.\t|o\t)(?!=)")
_NEXT_CELL = re.compile(r"(?<!\d),|,(?!\d{3})|[;\t]")
_PROBABILITY = re.compile(r"[01]\.\d+")
# A word with its count or id after it, or before it as `uniq -c` prints.
_NUMBERED = re.compile(r"(\S{1,99}?)[ ,;]+[\d.]+|\d+ +(\S+)")
# As other recognisers' lists have it, and unlike "John 3:16".
_BOOST = re.compile(r"(?:(?<!\d)[:|]\d{1,2}|[:|] ?\d+\.\d+| /[\de.+-]+/)$")
_LATEST_CUT = 12
_FEWEST_COUNTED = 5
_FEWEST_WITH_CAPITALS = 50


def listed_terms(text: str) -> Iterator[tuple[int, str, str]]:
    """The line number, the term as written, and what stands for its pronunciation."""
    if (terms := tabled_terms(text)) is not None:
        yield from terms
        return
    lines = [_BOOST.sub("", line) for line in bare_lines(text)]
    if not any(map(_NEXT_CELL.search, lines)) and (bare := without_counts(lines)) and _are_counted(bare):
        log.warning("the numbers in the list of words are taken for counts; if they are said, write them as words")
        lines = bare
    for number, line in enumerate(lines, 1):
        yield from ((number, written, said) for written, said in _entries(line))


def bare_lines(text: str) -> list[str]:
    """Without comments and bullets."""
    return [_MARKER.sub("", line) for line in _uncommented(text)]


def without_counts(lines: list[str]) -> list[str] | None:
    """If nearly every line is one word with a number."""
    numbered = [_NUMBERED.fullmatch(line.replace("\t", " ").strip()) for line in lines]
    if sum(map(bool, numbered)) <= 0.9 * sum(map(bool, lines)):
        return None
    return [match[1] or match[2] if match else line for match, line in zip(numbered, lines, strict=True)]


def tabled_terms(text: str) -> list[tuple[int, str, str]] | None:
    """As `listed_terms`, if there is a header."""
    lines = _uncommented(text)
    for at, line in enumerate(lines[:_HEADER_WITHIN_LINES]):
        for delimiter in "\t,;|":
            heads = [cell.strip(' "').lower() for cell in line.split(delimiter)]
            sure = not any(lines[:at]) or not (_SOUND_HEADS | _OTHER_HEADS).isdisjoint(heads)
            if len(heads) > 1 and not _TERM_HEADS.isdisjoint(heads) and sure:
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


def _are_counted(lines: list[str]) -> bool:
    """Names such as "Windows 11" have capitals, and come in short lists or with a word repeated."""
    words = [line for line in lines if line]
    return len(set(words)) == len(words) >= (_FEWEST_COUNTED if "".join(words).islower() else _FEWEST_WITH_CAPITALS)


def _uncommented(text: str) -> list[str]:
    return [_COMMENT.sub("", line).strip(" ") for line in text.split("\n")]


def _table(lines: list[str], header: int, delimiter: str, heads: list[str]) -> Iterator[tuple[int, str, str]]:
    body = lines[header + 1 :]
    try:
        rows = quoted_rows("\n".join(body), delimiter)
    except csv.Error:
        readers = (csv.reader([line], delimiter=delimiter, skipinitialspace=True) for line in body)
        rows = [(number, next(reader, [])) for number, reader in enumerate(readers, 1)]
    for number, cells in rows:
        row = list(zip(heads, (" ".join(cell.split()).strip('"') for cell in cells), strict=False))
        written, said = (next((cell for head, cell in row if head in kind), "") for kind in (_TERM_HEADS, _SOUND_HEADS))
        if delimiter == "|" and len(cells) == 1:  # a line after the table
            written = _MARKER.sub("", cells[0])
        if written.strip("-:"):  # Markdown rules off its header
            yield header + 1 + number, written, said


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
    """A dictionary's line, or else a phrase. One phone needs a stress mark or a lower-case word, unlike "Keflex ER"."""
    for cut in range(1, min(len(fields), _LATEST_CUT)):
        said = " ".join(fields[cut:])
        stressed = said[-1].isdigit() and fields[0].isupper()
        if (
            phone_of(fields[cut]) in PHONES
            and resembles_phones(said)
            and (" " in said or fields[0].islower() or stressed)
        ):
            return " ".join(fields[: cut - (cut > 1 and bool(_PROBABILITY.fullmatch(fields[cut - 1])))]), said
    return " ".join(fields), ""
