"""Splitting plain text into documents and passages, by telling which line breaks mean something and which only wrap."""

import re
from collections.abc import Iterator
from itertools import islice, pairwise
from math import ceil

_BLANK_LINES = re.compile(r"\n\s*\n")
# The closing quotation marks, brackets and emphasis that may follow a punctuation mark.
_CLOSERS = r"""["'’”)\]_*]*"""
_SENTENCE_END = re.compile(rf"[.!?…]{_CLOSERS}(?:\s|$)")
_SENTENCE_END_IN_MID_LINE = re.compile(rf"[.!?…]{_CLOSERS}\s")
_FINAL_PUNCTUATION = re.compile(rf"[.!?…:;,—-]{_CLOSERS}$")
_LINE_END_CHARS = 8
# A bullet, a Markdown quotation or heading, or an item's number.
_LIST_MARKER = re.compile(r"(?:[-*+•·>]|#+|\d{1,2}[.)])\s+")

# Prose has a full stop about every 20 words; transcripts and queries have next to none.
_MAX_WORDS_PER_STOP = 150
_SAMPLE_CHARS = 200_000
_MIN_WRAP_CHARS = 30
_MAX_WRAP_CHARS = 100
# How much of a block's width a line must fill to count as wrapped. Sentences that end in mid-line show prose.
# Punctuation at the very end may also close a list, so it needs fuller lines.
_MIN_FILL_IN_CLEAR_PROSE = 0.6
_MIN_FILL_IN_LIKELY_PROSE = 0.85


def split_documents(text: str) -> Iterator[list[str]]:
    """Split one file into documents, each a list of passages that no sentence crosses.

    Punctuated text is one document, and its wrapped lines are joined. In text without punctuation each line is a
    passage and a blank line ends a document.
    """
    blocks = [[line.strip() for line in block.strip().split("\n")] for block in _BLANK_LINES.split(text)]
    if is_punctuated(text):
        yield [passage for lines in blocks for passage in _join_wrapped_lines(lines)]
    else:
        for lines in blocks:
            yield [_strip_list_marker(line) for line in lines]


def is_punctuated(text: str) -> bool:
    """Whether the text marks the ends of its sentences, judging by its start."""
    sample = text[:_SAMPLE_CHARS]
    stops_needed = ceil(len(sample.split()) / _MAX_WORDS_PER_STOP)
    return len(list(islice(_SENTENCE_END.finditer(sample), stops_needed))) == stops_needed


def _join_wrapped_lines(lines: list[str]) -> Iterator[str]:
    """Yield the passages of a block of lines that has no blank line in it."""
    if len(lines) == 1:
        yield _strip_list_marker(lines[0])
        return
    width = min(max(map(len, lines)), _MAX_WRAP_CHARS)
    is_clear_prose = any(_SENTENCE_END_IN_MID_LINE.search(line) for line in lines)
    is_prose = is_clear_prose or _ends_in_punctuation(lines[-1])
    min_fill = _MIN_FILL_IN_CLEAR_PROSE if is_clear_prose else _MIN_FILL_IN_LIKELY_PROSE
    full_line_chars = max(min_fill * width, _MIN_WRAP_CHARS)
    passage = [_strip_list_marker(lines[0])]
    for above, line in pairwise(lines):
        # A wrapped line is full: the next word would not have fitted on it, or nearly.
        next_word = line.split(" ", 1)[0]
        is_wrapped = is_prose and len(above) + 1 + len(next_word) >= full_line_chars
        if is_wrapped and not _starts_list_item(line, above) and not above.startswith("#"):
            passage.append(line)
        else:
            yield " ".join(passage)
            passage = [_strip_list_marker(line)]
    yield " ".join(passage)


def _starts_list_item(line: str, above: str) -> bool:
    if not _LIST_MARKER.match(line):
        return False
    # A number with a full stop may also be the end of a wrapped sentence.
    return not line[0].isdigit() or _ends_in_punctuation(above)


def _ends_in_punctuation(line: str) -> bool:
    return bool(_FINAL_PUNCTUATION.search(line[-_LINE_END_CHARS:]))


def _strip_list_marker(line: str) -> str:
    marker = _LIST_MARKER.match(line)
    return line[marker.end() :] if marker else line
