"""Turning the lines of printed pages into paragraphs, without running headers, footers, page numbers and code."""

import re
from collections import Counter
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from relisten.common.documents.hyphenation import join_hyphenated_words

_PAGE_NUMBER = re.compile(r"\W*(?:(?:page|p\.) ?)?(?:\d{1,4}|[ivx]{1,6})(?: ?(?:of|/) ?\d{1,4})?\W*", re.IGNORECASE)
_PAGE_LABEL = re.compile(r"\bpage \d+(?: of \d+)?\W*$|^page \d+ (?:of \d|\W)", re.IGNORECASE)
_CONTENTS_ENTRY = re.compile(r"(?:\. ?){5}\s*\d+$")
_BULLET = re.compile(r"[•◦▪■●‣\uf0a7\uf0b7\x7f]\s*|[-–*] |\d{1,2}[.)] (?=[A-Z])")
_NUMBER_AT_AN_END = re.compile(r"^\d{1,4} | \d{1,4}$")
_DIGITS = re.compile(r"\d+")
# Headers and footers lie within this fraction of the page's height from its edge. Body text never lies in the rim.
_MARGIN = 0.2
_RIM = 0.06
_MAX_MARGIN_LINES = 3
_MIN_REPEATS = 3
# Lines are set apart if their distance is this many times the usual one.
_GAP_RATIO = 1.35
_SINGLE_SPACING = 0.018
_MAX_SPACING = 0.04
# A line that wraps has at least this fraction of the characters of a usual one.
_MIN_FILL = 0.8
_MIN_WRAPPED_CHARS = 30


class Line(NamedTuple):
    """A printed line. `depth` is its baseline's distance from the top of the page, as a fraction of the height."""

    text: str
    depth: float
    font_size: float
    is_monospaced: bool


def page_paragraphs(pages: list[list[Line]]) -> list[str]:
    """Return the paragraphs of a document, given each page's lines in reading order. They run on over pages."""
    spacing = _usual_spacing(pages)
    lines = [line for page in _without_furniture(pages, spacing) for line in page]
    if not lines:
        return []
    # A typewriter font marks code, unless most of the document is set in it.
    if sum(len(line.text) for line in lines if line.is_monospaced) < 0.8 * sum(len(line.text) for line in lines):
        lines = [line for line in lines if not line.is_monospaced]
    full_line_chars = max(_MIN_FILL * median_low(len(line.text) for line in lines), _MIN_WRAPPED_CHARS)
    parts = [_without_bullet(lines[0].text)]
    for above, line in pairwise(lines):
        if _continues(above, line, spacing, full_line_chars):
            parts.append(f"\n{line.text}")
        else:
            parts.append(f"\n\n{_without_bullet(line.text)}")
    return [paragraph.replace("\n", " ") for paragraph in join_hyphenated_words("".join(parts)).split("\n\n")]


def _usual_spacing(pages: list[list[Line]]) -> float:
    steps = [line.depth - above.depth for page in pages for above, line in pairwise(page)]
    return median_low([step for step in steps if _SINGLE_SPACING / 4 < step < _MAX_SPACING] or [_SINGLE_SPACING])


def _without_furniture(pages: list[list[Line]], spacing: float) -> list[list[Line]]:
    """Drop page numbers, tables of contents, and marginal lines that recur in one place on several pages."""
    margins = [_margin_lines(page, spacing) for page in pages]
    repeats = Counter(key for margin in margins for key in set(map(_recurrence_key, margin)))
    min_repeats = 2 if len(pages) <= 2 * _MIN_REPEATS else _MIN_REPEATS
    # A running header may name a chapter of one page. Its number, and its place among the others, give it away.
    numbered = [[line for line in margin if _NUMBER_AT_AN_END.search(line.text)] for margin in margins]
    pages_by_place = Counter(place for lines in numbered for place in set(map(_place, lines)))
    header_places = {place for place, count in pages_by_place.items() if count >= max(len(pages) / 2, _MIN_REPEATS)}
    bodies = []
    for page, margin, with_numbers in zip(pages, margins, numbered, strict=True):
        furniture = {line for line in margin if _PAGE_NUMBER.fullmatch(line.text) or _PAGE_LABEL.search(line.text)}
        furniture |= {line for line in with_numbers if _place(line) in header_places}
        numbered_depths = {line.depth for line in furniture}
        furniture |= {line for line in margin if line.depth in numbered_depths}
        furniture |= {line for line in margin if repeats[_recurrence_key(line)] >= min_repeats and not _is_body(line)}
        bodies.append([line for line in page if line not in furniture and not _CONTENTS_ENTRY.search(line.text)])
    return bodies


def _is_body(line: Line) -> bool:
    """Whether a marginal line is a whole sentence inside the usual print area, as on a page that holds little else."""
    return line.text.endswith(".") and 1.5 * _RIM < line.depth < _MARGIN


def _recurrence_key(line: Line) -> tuple[str, float]:
    return _DIGITS.sub("0", line.text), _place(line)


def _place(line: Line) -> float:
    return round(line.depth, 2)


def _margin_lines(page: list[Line], spacing: float) -> list[Line]:
    """Return the few lines at the top and the bottom of a page that are set apart from its body."""
    from_top = sorted(page, key=lambda line: line.depth)
    marginal = [line for line in page if not _RIM < line.depth < 1 - _RIM]
    for ordered in (from_top, from_top[::-1]):
        if ordered and _PAGE_NUMBER.fullmatch(ordered[0].text):
            marginal.append(ordered[0])
        for count, (line, following) in enumerate(pairwise(ordered[: _MAX_MARGIN_LINES + 1]), 1):
            if abs(following.depth - line.depth) > _GAP_RATIO * spacing:
                marginal += [outer for outer in ordered[:count] if not _MARGIN < outer.depth < 1 - _MARGIN]
                break
    return marginal


def _continues(above: Line, line: Line, spacing: float, full_line_chars: float) -> bool:
    """Whether a line goes on with the paragraph above it, which may be in another column or on another page."""
    if _BULLET.match(line.text):
        return False
    is_full = len(above.text) >= full_line_chars
    is_set_apart = line.depth - above.depth > _GAP_RATIO * spacing
    if line.text[0].islower():
        return is_full or not is_set_apart or above.text.endswith(("-", ","))
    return is_full and not is_set_apart and abs(line.font_size - above.font_size) < 1


def _without_bullet(text: str) -> str:
    bullet = _BULLET.match(text)
    return text[bullet.end() :] if bullet else text
