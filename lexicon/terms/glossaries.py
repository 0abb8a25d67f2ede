"""The lines of a glossary: a term with its definition, or an acronym with its expansion."""

import re

_DEFINED_TERM = re.compile(r"([^\t,;=]{1,80}?)(?:: +| +[-–—]{1,2} +|—)(?=.*[^\W\d_]{2})([^=]+)")
_TERM_WITH_BRACKETS = re.compile(r"([^\t,;=()]{1,200}?) +\(([^\t,;=()]{2,200})\)")
_ACRONYM = re.compile(r"(?=.*[A-Z].*[A-Z])[\w&/.-]{2,10}")
_MAX_EXPANSION_WORDS = 8
_MAX_SUBTITLE_WORDS = 4


def parse_glossary_line(line: str) -> tuple[list[str], str] | None:
    """Return the terms of a glossary's line, with a note if it could mean something else. Other lines give None."""
    bracketed = _TERM_WITH_BRACKETS.fullmatch(line)
    if bracketed and (_expands(bracketed[1], bracketed[2]) or _expands(bracketed[2], bracketed[1])):
        return list(bracketed.groups()), ""
    defined = _DEFINED_TERM.fullmatch(line)
    if not defined:
        return None
    term, definition = defined.groups()
    names = parse_glossary_line(term)
    expansion = re.split(r"[,;(]|\.(?: |$)| [-–—] ", definition)[0].strip()
    if _expands(term, expansion) or _expands(expansion, term):
        return [term, expansion], ""
    if definition.istitle() and len(definition.split()) <= _MAX_SUBTITLE_WORDS and "," not in definition:
        return [line], "the line is taken for one name; if it has two terms, put a comma between them"
    if _is_list(definition):
        items = [item.strip() for item in definition.split(",")]
        return items, "the line is taken for a heading and its terms; put each term on a line of its own"
    return names[0] if names else [term], "the rest is taken for a definition, and ignored; give each term its own line"


def _expands(acronym: str, phrase: str) -> bool:
    """Whether the acronym starts as the phrase does, and its other letters occur there in order."""
    if not _ACRONYM.fullmatch(acronym) or len(phrase.split()) > _MAX_EXPANSION_WORDS or len(phrase) <= len(acronym):
        return False
    first, *others = filter(str.isalpha, acronym.lower())
    letters = iter(phrase.lower()[1:])
    return phrase.lower().startswith(first) and all(letter in letters for letter in others)


def _is_list(text: str) -> bool:
    """Whether the text is several items of a word or two, as in "Drugs: apixaban, metoprolol"."""
    items = text.split(",")
    return len(items) > 1 and not text.endswith(".") and all(len(item.split()) <= 2 for item in items)
