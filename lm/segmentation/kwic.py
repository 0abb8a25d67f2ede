"""Key words in context: a sheet on which a person marks where a listed string really is a word."""

import csv
import io
import re
import unicodedata
import zlib
from pathlib import Path

import numpy as np

from relisten.common.atomic import atomic_file
from relisten.common.errors import InputError
from relisten.common.spreadsheets import find_header, named_cells, read_sheet
from relisten.lm.arrays import Longs
from relisten.lm.ngram.corpus import END, Corpus
from relisten.lm.segmentation.lattice import SegmentLattice

_COLUMNS = ("mark", "before", "word", "after", "place")
# It starts with a letter, so that no spreadsheet takes it for a number or a date.
_PLACE = re.compile(r"at(\d{1,10})n(\d{1,6})c([0-9a-f]{4})")
_YES = "x 1 1.0 y yes true ok v o có đúng はい ○ 〇 ◯ ✓ ✔ wahr vrai".split()
_NO = {"", "0", "0.0", "n", "no", "false", "-", "?", "không", "sai", "いいえ", "×", "falsch", "faux"}
_CHECKED_AROUND = 3


def write_sheet(lattice: SegmentLattice, limit: int, width: int, path: Path) -> int:
    """Up to `limit` places of each word, spread over the text, with `width` units on each side. Returns the rows."""
    arcs = np.flatnonzero(lattice.word > END)
    arcs = arcs[np.argsort(lattice.word[arcs], kind="stable")]
    word = lattice.word[arcs]
    rank = np.arange(len(arcs)) - word.searchsorted(word)
    total = np.bincount(word)[word]
    arcs = arcs[rank * limit % total < limit]
    text = io.StringIO()
    sheet = csv.writer(text, delimiter="\t" if path.suffix.lower() == ".tsv" else ",")
    sheet.writerow(_COLUMNS)
    for start, length in zip(lattice.start[arcs].tolist(), lattice.length[arcs].tolist(), strict=True):
        sentence = lattice.openings.searchsorted(start)
        end = start + length
        left = max(start - width, lattice.openings[sentence - 1] + 1)
        right = min(end + width, lattice.openings[sentence] - 1)
        cells = (lattice.spelling(a, b - a) for a, b in ((left, start), (start, end), (end, right)))
        shown = (cell.replace(lattice.joiner or " ", " ") for cell in cells)
        place = f"at{start}n{length}c{_check(lattice.text, start, length)}"
        sheet.writerow(["", *(f"'{cell}" if cell.startswith(tuple("=+-@")) else cell for cell in shown), place])
    with atomic_file(path) as scratch:
        scratch.write_bytes(text.getvalue().encode("utf-8-sig"))  # Excel needs the mark to tell the encoding
    return len(arcs)


def read_marks(path: Path, text: Corpus, encoding: str | None) -> tuple[Longs, Longs]:
    """The starts and lengths of the marked words. Only `mark` and `place` are read, in any order of rows."""
    sheet = read_sheet(path, encoding, ascii_will_do=True)
    if not (header := find_header(sheet, {"mark": ("mark",), "place": ("place",)}, ("mark", "place"))):
        raise InputError(f"{path}: has no columns `mark` and `place`; give a sheet from `lm kwic`, with its header")
    marked: dict[tuple[int, int], int] = {}
    for line, cells in named_cells(sheet, path, header):
        if (mark := unicodedata.normalize("NFKC", cells.get("mark", "")).lower()) in _NO:
            continue
        if "\ufffd" in mark:
            raise InputError(f"{path}: line {line}: the mark cannot be read; name the sheet's --encoding")
        if mark not in _YES:
            raise InputError(f"{path}: line {line}: {mark[:20]!r} is no mark; write x for a word, and else nothing")
        if not (place := _PLACE.fullmatch(cells.get("place", "").lower())):
            raise InputError(f"{path}: line {line}: the place is damaged; copy it from a new sheet")
        start = int(place[1])
        length = int(place[2])
        inside = 0 < start < start + length < len(text.tokens) and (text.tokens[start : start + length] > END).all()
        if not inside or _check(text, start, length) != place[3]:
            raise InputError(
                f"{path}: line {line}: is not of this text; give the same texts and options as to `lm kwic`"
            )
        marked[start, length] = line
    starts, lengths = np.array(spans := sorted(marked), np.int64).reshape(-1, 2).T
    for at in np.flatnonzero(starts[1:] < (starts + lengths)[:-1])[:1]:
        lines = " and ".join(map(str, sorted((marked[spans[at]], marked[spans[at + 1]]))))
        raise InputError(f"{path}: lines {lines}: mark words that overlap; keep one of the marks")
    return starts, lengths


def _check(text: Corpus, start: int, length: int) -> str:
    around = text.tokens[max(start - _CHECKED_AROUND, 0) : start + length + _CHECKED_AROUND]
    return f"{zlib.crc32(' '.join(text.words[unit] for unit in around).encode()) & 0xFFFF:04x}"
