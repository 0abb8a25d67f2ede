"""The layout of plain text: which line breaks mean something, and which only wrap."""

import re
from collections.abc import Iterator
from itertools import pairwise

_BLANK_LINES = re.compile(r"\n\s*\n")
_SENTENCE_END = re.compile(r"""[.!?…]["'’”)\]_*]*(?:\s|$)""")
_NEXT_SENTENCE = re.compile(r"""[.!?…]["'’”)\]_*]*\s""")
_CLOSED = re.compile(r"""[.!?…:;,—-]["'’”)\]_*]*$""")
_LIST_ITEM = re.compile(r"(?:[-*+•·>]|#+|\d{1,2}[.)])\s+")
# Prose has a full stop about every 20 words; transcripts and queries have next to none.
_MOST_WORDS_PER_STOP = 150
_NARROWEST_WRAP = 30
_WIDEST_WRAP = 100


def split_documents(text: str) -> Iterator[list[str]]:
    """Split one file into documents, each a list of passages that no sentence crosses.

    Punctuated text is one document, and its wrapped lines are joined. In text without punctuation each line is a
    passage and a blank line ends a document.
    """
    blocks = [[line.strip() for line in block.strip().split("\n")] for block in _BLANK_LINES.split(text)]
    if is_punctuated(text):
        yield [passage for lines in blocks for passage in _unwrap(lines)]
    else:
        yield from ([_without_marker(line) for line in lines] for lines in blocks)


def is_punctuated(text: str) -> bool:
    sample = text[:200_000]
    return len(_SENTENCE_END.findall(sample)) * _MOST_WORDS_PER_STOP >= len(sample.split())


def _unwrap(lines: list[str]) -> Iterator[str]:
    width = min(max(map(len, lines)), _WIDEST_WRAP)
    # Sentences that start in mid-line show prose. A stop at the very end may also close a list, so it counts for less.
    flowing = any(_NEXT_SENTENCE.search(line) for line in lines)
    prose = flowing or _CLOSED.search(lines[-1][-8:])
    passage = [_without_marker(lines[0])]
    for above, line in pairwise(lines):
        # A wrapped line is full: the next word would not have fitted on it, or nearly.
        reach = len(above) + len(line.split(" ", 1)[0]) + 1
        full = reach >= max((0.6 if flowing else 0.85) * width, _NARROWEST_WRAP)
        if not (prose and full) or _starts_item(line, above) or above.startswith("#"):
            yield " ".join(passage)
            passage = [_without_marker(line)]
        else:
            passage.append(line)
    yield " ".join(passage)


def _starts_item(line: str, above: str) -> bool:
    """A number with a full stop may also be the end of a wrapped sentence: it is an item only after a closed line."""
    return bool(_LIST_ITEM.match(line)) and not (line[0].isdigit() and not _CLOSED.search(above[-8:]))


def _without_marker(line: str) -> str:
    marker = _LIST_ITEM.match(line)
    return line[marker.end() :] if marker else line
