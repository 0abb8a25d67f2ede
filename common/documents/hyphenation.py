"""Joining the words that are hyphenated at a line end."""

import re

_HYPHEN_AT_LINE_END = re.compile(r"[-‐\u00ad][ \t]*\n")
_BROKEN_WORD = re.compile(r"\b([^\W\d_]{1,40})([-‐\u00ad])[ \t]*\n[ \t]*([^\W\d_]+)")
_WORD = re.compile(r"[^\W\d_]+(?:-[^\W\d_]+)*")
_SOFT_HYPHEN = "\u00ad"
# Words that usually keep their hyphen, as the first or the last part of a compound.
_COMPOUND_HEADS = frozenset(
    """well self half long short high low full first second third cross double single follow real open twenty thirty
    forty fifty sixty seventy eighty ninety two three four five""".split()
)
_COMPOUND_TAILS = frozenset(
    """based related known term specific free up old year time level scale risk dependent induced driven associated like
    looking the of lhe lhes""".split()
)
# The endings that make one word of such a first part, as in "short-er".
_SUFFIXES = frozenset("er ers est ing ed ly ness en ened ening ish ity ize ized age ary teen th ties way light".split())
# As in "pre- and post-operative".
_CONJUNCTIONS = frozenset(("and", "or"))


def join_hyphenated_words(text: str) -> str:
    """Mend each word that is broken over two lines. A compound keeps its hyphen.

    How the text spells the word elsewhere decides, and failing that a list of the usual parts of compounds.
    """
    if not _HYPHEN_AT_LINE_END.search(text):
        return text
    spellings = set(_WORD.findall(text.lower()))

    def mend(match: re.Match[str]) -> str:
        head, hyphen, tail = match.groups()
        if tail[0].isupper() and not (head.isupper() and tail.isupper() and len(tail) > 1):
            return match[0]  # A name, or the next speaker after one who broke off.
        if hyphen == _SOFT_HYPHEN or (head + tail).lower() in spellings:
            return head + tail
        if tail.lower() in _CONJUNCTIONS:
            return f"{head}- {tail}"
        is_acronym = head.isupper() and tail.islower()
        is_compound = is_acronym or f"{head}-{tail}".lower() in spellings or _is_compound(head.lower(), tail.lower())
        return f"{head}-{tail}" if is_compound else head + tail

    return _BROKEN_WORD.sub(mend, text)


def _is_compound(head: str, tail: str) -> bool:
    return len(head) == 1 or tail in _COMPOUND_TAILS or (head in _COMPOUND_HEADS and tail not in _SUFFIXES)
